// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/golden_algebra.h"

#include <unsupported/Eigen/KroneckerProduct>

#include <cmath>
#include <complex>
#include <vector>

namespace gr::uwbstc::algebra
{
namespace
{

constexpr double pi = 3.14159265358979323846;

bool is_prime(int number)
{
    for (int divisor = 2; divisor * divisor <= number; ++divisor) {
        if (number % divisor == 0) {
            return false;
        }
    }
    return true;
}

//! r^0, r^1, ..., r^(p-2) mod p for the least primitive root r of an odd prime p.
std::vector<int> primitive_powers(int prime)
{
    std::vector<int> powers;
    for (int root = 2; static_cast<int>(powers.size()) != prime - 1; ++root) {
        powers = { 1 };
        for (int power = root; power != 1; power = power * root % prime) {
            powers.push_back(power);
        }
    }
    return powers;
}

Eigen::MatrixXd power_of_two_bases(int degree)
{
    Eigen::MatrixXd bases(degree, degree);
    for (int i = 0; i < degree; ++i) {
        for (int j = 0; j < degree; ++j) {
            bases(i, j) = std::cos(pi * (2 * i + 1) * (2 * j + 1) / (4 * degree));
        }
    }
    return std::sqrt(2.0 / degree) * bases;
}

//! The self-dual normal basis of the degree-q subfield of the p-th cyclotomic field.
Eigen::MatrixXd odd_bases(int degree)
{
    if (degree == 1) {
        return Eigen::MatrixXd::Ones(1, 1);
    }
    int prime = degree + 1;
    while (!is_prime(prime)) {
        prime += degree;
    }
    const std::vector<int> powers = primitive_powers(prime);
    int lambda = 1;
    while (lambda * (powers[1] - 1) % prime != 1) {
        ++lambda;
    }
    Eigen::VectorXd traces = Eigen::VectorXd::Zero(degree);
    for (int e = 0; e < prime - 1; ++e) {
        const auto w = [&](int exponent) {
            return std::polar(1.0, 2 * pi * (powers[e] * exponent % prime) / prime);
        };
        std::complex<double> z = w(lambda) * (1.0 - w(1));
        for (int j = 0; j < (prime - 1) / 2; ++j) {
            z *= 1.0 - w(powers[j]);
        }
        traces[e % degree] += z.real() / prime;
    }
    Eigen::MatrixXd bases(degree, degree);
    for (int i = 0; i < degree; ++i) {
        for (int j = 0; j < degree; ++j) {
            bases(i, j) = traces[(i + j) % degree];
        }
    }
    return bases;
}

} // namespace

Eigen::MatrixXd real_generator(const Eigen::MatrixXd& omega)
{
    const Eigen::Index m = omega.rows();
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(m, m);
    const Eigen::MatrixXd basis = Eigen::RowVector2d(1, golden_ratio).normalized();
    const Eigen::MatrixXd conjugate =
        Eigen::RowVector2d(1, golden_conjugate).normalized();

    Eigen::MatrixXd generator = Eigen::MatrixXd::Zero(4 * m, 4 * m);
    const auto place = [&](int entry,
                           int first_symbol,
                           const Eigen::MatrixXd& weights,
                           const Eigen::MatrixXd& shift) {
        generator.block(entry * m, first_symbol * m, m, 2 * m) =
            Eigen::kroneckerProduct(weights, shift);
    };
    place(0, 0, basis, identity);
    place(1, 2, basis, identity);
    place(2, 2, conjugate, omega);
    place(3, 0, conjugate, identity);
    return generator;
}

Eigen::MatrixXd on_each_position(const Eigen::MatrixXd& scalar_code, int positions)
{
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(positions, positions);
    return Eigen::kroneckerProduct(scalar_code, identity);
}

Eigen::MatrixXd with_orthogonal_energy(const Eigen::MatrixXd& generator,
                                       const constellation& points)
{
    const Eigen::Index symbols = generator.cols() / points.positions;
    return generator * std::sqrt(static_cast<double>(symbols) * points.mean_energy() /
                                 mean_codeword_energy(generator, points));
}

Eigen::MatrixXd conjugate_bases(int degree)
{
    int odd = degree;
    while (odd % 2 == 0) {
        odd /= 2;
    }
    return Eigen::kroneckerProduct(power_of_two_bases(degree / odd), odd_bases(odd));
}

} // namespace gr::uwbstc::algebra
