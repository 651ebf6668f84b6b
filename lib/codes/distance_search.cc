// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/distance_search.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <numeric>

namespace gr::uwbstc
{
namespace
{

//! Determinants of one block that take a few seconds.
constexpr double most_determinants = 4e8;
//! Far above rounding error, and far below any true determinant within that limit.
constexpr double singular = 1e-12;

//! The difference of two symbols, which has at most two pulses.
struct symbol_difference {
    int first;
    double first_height;
    int second;
    double second_height;
};

std::vector<symbol_difference> nonzero_differences(const constellation& points)
{
    std::vector<symbol_difference> differences;
    for (int first = 0; first < points.positions; ++first) {
        for (int step = 1; step < points.levels; ++step) {
            differences.push_back({ first, 2.0 * step, first, 0.0 });
            differences.push_back({ first, -2.0 * step, first, 0.0 });
        }
        for (int second = first + 1; second < points.positions; ++second) {
            for (int pair = 0; pair < points.levels * points.levels; ++pair) {
                differences.push_back({ first,
                                        points.amplitude(pair % points.levels),
                                        second,
                                        -points.amplitude(pair / points.levels) });
            }
            if (points.levels == 1) {
                differences.push_back({ first, -1.0, second, 1.0 });
            }
        }
    }
    return differences;
}

/*!
 * The entries of a block's 2 x 2 Gram matrix are quadratic forms in the symbol
 * differences. Keeping their values and gradients down the tree makes a leaf cost a few
 * operations, whatever the size of the codeword.
 */
class determinant_search
{
public:
    determinant_search(const std::vector<codeword_block>& blocks,
                       const constellation& points,
                       bool cyclic)
        : d_positions(points.positions),
          d_symbols(static_cast<int>(blocks[0][0].cols()) / d_positions),
          d_differences(nonzero_differences(points)),
          d_blocks(static_cast<int>(blocks.size()))
    {
        // Sign and shift leave the determinant alone, so fix them in the leading symbol.
        std::copy_if(d_differences.begin(),
                     d_differences.end(),
                     std::back_inserter(d_leading),
                     [cyclic](const symbol_difference& difference) {
                         return difference.first_height > 0 &&
                                (!cyclic || difference.first == 0);
                     });
        d_differences.push_back({ 0, 0.0, 0, 0.0 });
        if (is_feasible()) {
            set_forms(blocks);
        }
    }

    bool is_feasible() const
    {
        return static_cast<double>(d_blocks * d_leading.size()) *
                   std::pow(d_differences.size(), d_symbols - 1) <=
               most_determinants;
    }

    double least_determinant()
    {
        for (int leading = 0; leading < d_symbols; ++leading) {
            d_values.col(leading).setZero();
            d_gradients[leading].setZero();
            visit(leading, d_leading);
        }
        return d_least;
    }

private:
    static constexpr int forms_per_block = 4; // both energies, real and imaginary product

    void set_forms(const std::vector<codeword_block>& blocks)
    {
        const int size = d_symbols * d_positions;
        const int forms = forms_per_block * d_blocks;
        d_forms.assign(size, Eigen::MatrixXd(forms, size));
        int form = 0;
        const auto add = [&](const Eigen::MatrixXd& matrix) {
            for (int i = 0; i < size; ++i) {
                d_forms[i].row(form) = (matrix.row(i) + matrix.col(i).transpose()) / 2;
            }
            ++form;
        };
        for (const auto& [left, right] : blocks) {
            const Eigen::MatrixXcd product = left.adjoint().lazyProduct(right);
            add(left.adjoint().lazyProduct(left).real());
            add(right.adjoint().lazyProduct(right).real());
            add(product.real());
            add(product.imag());
        }
        d_values.resize(forms, d_symbols + 1);
        d_gradients.assign(d_symbols, Eigen::MatrixXd(forms, size));
    }

    void visit(int symbol, const std::vector<symbol_difference>& choices)
    {
        const Eigen::MatrixXd& gradient = d_gradients[symbol];
        for (const auto& [first, a, second, b] : choices) {
            const int i = symbol * d_positions + first;
            const int j = symbol * d_positions + second;
            d_values.col(symbol + 1) =
                d_values.col(symbol) + 2 * (a * gradient.col(i) + b * gradient.col(j)) +
                a * a * d_forms[i].col(i) + 2 * a * b * d_forms[i].col(j) +
                b * b * d_forms[j].col(j);
            if (symbol + 1 < d_symbols) {
                d_gradients[symbol + 1] = gradient + a * d_forms[i] + b * d_forms[j];
                visit(symbol + 1, d_differences);
            } else {
                d_least = std::min(d_least, determinant(&d_values(0, d_symbols)));
            }
        }
    }

    double determinant(const double* gram) const
    {
        double product = 1;
        for (int block = 0; block < d_blocks; ++block, gram += forms_per_block) {
            product *= gram[0] * gram[1] - gram[2] * gram[2] - gram[3] * gram[3];
        }
        return product;
    }

    const int d_positions;
    const int d_symbols;
    std::vector<symbol_difference> d_differences;
    std::vector<symbol_difference> d_leading;
    const int d_blocks;
    std::vector<Eigen::MatrixXd> d_forms;     //!< [i](form, j)
    Eigen::MatrixXd d_values;                 //!< (form, depth)
    std::vector<Eigen::MatrixXd> d_gradients; //!< [depth](form, j)
    double d_least = std::numeric_limits<double>::infinity();
};

//! The least rank and determinant of D'D over the differences D that it is shown.
class worst_difference
{
public:
    explicit worst_difference(const code_base& code)
        : d_slots(code.data_slots()), d_rank(code.antennas()), d_gram(d_rank, d_rank)
    {
    }

    //! Whether this many take no more than some seconds.
    bool can_take(double differences) const
    {
        return differences * (d_slots * d_gram.size() + 400) <= 2e10;
    }

    void take(const Eigen::VectorXd& difference)
    {
        const auto matrix = difference.reshaped(d_slots, d_gram.rows());
        d_gram.noalias() = matrix.transpose().lazyProduct(matrix);
        const auto pivots = d_factors.compute(d_gram).vectorD();
        const auto rank = (pivots.array() > singular * pivots.maxCoeff()).count();
        d_rank = std::min(d_rank, static_cast<int>(rank));
        d_least = std::min(d_least, pivots.prod());
    }

    code_distance result() const
    {
        return { d_rank, d_rank < d_gram.rows() ? 0.0 : std::sqrt(d_least) };
    }

private:
    const int d_slots;
    int d_rank;
    double d_least = std::numeric_limits<double>::infinity();
    Eigen::MatrixXd d_gram;
    Eigen::LDLT<Eigen::MatrixXd> d_factors;
};

} // namespace

code_distance codebook_distance(const code_base& code, std::vector<int> representatives)
{
    worst_difference worst(code);
    const bool is_symmetric = !representatives.empty();
    if (!is_symmetric) {
        if (!worst.can_take(0.5 * code.alphabet() * code.alphabet())) {
            return {};
        }
        representatives.resize(code.alphabet());
        std::iota(representatives.begin(), representatives.end(), 0);
    }
    Eigen::VectorXd first(code.data_slots() * code.antennas());
    Eigen::VectorXd difference(first.size());
    for (const int symbol : representatives) {
        code.write(&symbol, first.setZero().data());
        for (int other = is_symmetric ? 0 : symbol; other < code.alphabet(); ++other) {
            if (other != symbol) {
                code.write(&other, difference.setZero().data());
                worst.take(difference -= first);
            }
        }
    }
    return worst.result();
}

code_distance basis_distance(const linear_code& code)
{
    const Eigen::MatrixXd& generator = code.generator();
    if (code.antennas() == 2) {
        // The quicker search judges determinants on a fixed scale.
        const double scale = generator.colwise().norm().maxCoeff();
        const Eigen::MatrixXcd both = generator.cast<std::complex<double>>() / scale;
        const codeword_block block{ both.topRows(code.data_slots()),
                                    both.bottomRows(code.data_slots()) };
        const auto [diversity, gain] = linear_distance({ block }, code.points(), false);
        return gain ? code_distance{ diversity, *gain * scale * scale } : code_distance{};
    }
    const std::vector<symbol_difference> differences = nonzero_differences(code.points());
    const int count = code.symbols_per_codeword();
    worst_difference worst(code);
    if (!worst.can_take(std::pow(differences.size() + 1, count))) {
        return {};
    }
    // Each difference is met once, when its last symbol that is not zero is added.
    std::vector<Eigen::VectorXd> sums(count + 1, Eigen::VectorXd::Zero(generator.rows()));
    const std::function<void(int, int)> extend = [&](int from, int depth) {
        for (int symbol = from; symbol < count; ++symbol) {
            const auto columns =
                generator.middleCols(symbol * code.positions(), code.positions());
            for (const auto& [first, a, second, b] : differences) {
                sums[depth + 1] =
                    sums[depth] + a * columns.col(first) + b * columns.col(second);
                worst.take(sums[depth + 1]);
                extend(symbol + 1, depth + 1);
            }
        }
    };
    extend(0, 0);
    return worst.result();
}

code_distance linear_distance(const std::vector<codeword_block>& blocks,
                              const constellation& points,
                              bool cyclic)
{
    const int full_diversity = static_cast<int>(blocks.size()) + 1;
    determinant_search search(blocks, points, cyclic);
    if (!search.is_feasible()) {
        return { full_diversity, std::nullopt };
    }
    const double least = search.least_determinant();
    if (least < singular) {
        return { 1, 0.0 };
    }
    return { full_diversity, std::sqrt(least) };
}

} // namespace gr::uwbstc
