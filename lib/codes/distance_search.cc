// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/distance_search.h"

#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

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

} // namespace

code_distance codebook_distance(const code_base& code,
                                const std::vector<int>& representatives)
{
    Eigen::MatrixXd first(code.data_slots(), code.antennas());
    Eigen::MatrixXd difference(code.data_slots(), code.antennas());
    Eigen::FullPivLU<Eigen::MatrixXd> gram;
    gram.setThreshold(singular);
    int rank = code.antennas();
    double least = std::numeric_limits<double>::infinity();
    for (const int symbol : representatives) {
        code.write(&symbol, first.setZero().data());
        for (int other = 0; other < code.alphabet(); ++other) {
            if (other != symbol) {
                code.write(&other, difference.setZero().data());
                difference -= first;
                gram.compute(difference.transpose().lazyProduct(difference));
                rank = std::min(rank, static_cast<int>(gram.rank()));
                least = std::min(least, gram.determinant());
            }
        }
    }
    return { rank, rank < code.antennas() ? 0.0 : std::sqrt(least) };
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
