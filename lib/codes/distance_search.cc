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

//! The least rank of D'D over all differences D, and the root of its least determinant.
struct criterion {
    int rank = 0;
    std::optional<double> gain;
};

//! The columns of D, and the place in a codeword of each of its entries.
struct matrix_layout {
    int columns;
    std::vector<int> places;
};

matrix_layout by_antenna(const code_base& code)
{
    matrix_layout layout{ code.antennas(),
                          std::vector<int>(code.antennas() * code.data_slots()) };
    std::iota(layout.places.begin(), layout.places.end(), 0);
    return layout;
}

matrix_layout by_time(const code_base& code)
{
    matrix_layout layout = by_antenna(code);
    layout.columns = code.symbol_times();
    const auto time = [&](int place) {
        return place % code.data_slots() / code.positions();
    };
    std::stable_sort(layout.places.begin(), layout.places.end(), [&](int a, int b) {
        return time(a) < time(b);
    });
    return layout;
}

//! \param search takes a layout to its criterion
template <class Search>
code_distance in_both_layouts(const code_base& code, Search search)
{
    const auto [rank, gain] = search(by_antenna(code));
    const bool is_vector = code.antennas() == 1 && code.symbol_times() == 1;
    const bool is_wide = code.symbol_times() > code.antennas() * code.positions();
    return { rank,
             gain,
             gain,
             is_vector ? gain
             : is_wide ? 0.0
                       : search(by_time(code)).gain };
}

//! The criterion over the differences that it is shown.
class worst_difference
{
public:
    explicit worst_difference(const matrix_layout& layout)
        : d_rows(static_cast<int>(layout.places.size()) / layout.columns),
          d_rank(layout.columns),
          d_gram(d_rank, d_rank)
    {
    }

    //! Whether this many take no more than some seconds.
    bool can_take(double differences) const
    {
        return differences * (d_rows * d_gram.size() + 400) <= 2e10;
    }

    //! \param difference in the order of the layout
    void take(const Eigen::VectorXd& difference)
    {
        const auto matrix = difference.reshaped(d_rows, d_gram.rows());
        d_gram.noalias() = matrix.transpose().lazyProduct(matrix);
        const auto pivots = d_factors.compute(d_gram).vectorD();
        const auto rank = (pivots.array() > singular * pivots.maxCoeff()).count();
        d_rank = std::min(d_rank, static_cast<int>(rank));
        d_least = std::min(d_least, pivots.prod());
    }

    criterion result() const
    {
        return { d_rank, d_rank < d_gram.rows() ? 0.0 : std::sqrt(d_least) };
    }

private:
    const int d_rows;
    int d_rank;
    double d_least = std::numeric_limits<double>::infinity();
    Eigen::MatrixXd d_gram;
    Eigen::LDLT<Eigen::MatrixXd> d_factors;
};

criterion search_codebook(const code_base& code,
                          const matrix_layout& layout,
                          std::vector<int> representatives)
{
    worst_difference worst(layout);
    const bool is_symmetric = !representatives.empty();
    if (!is_symmetric) {
        if (!worst.can_take(0.5 * code.alphabet() * code.alphabet())) {
            return {};
        }
        representatives.resize(code.alphabet());
        std::iota(representatives.begin(), representatives.end(), 0);
    }
    Eigen::VectorXd first(layout.places.size());
    Eigen::VectorXd second(first.size());
    Eigen::VectorXd difference(first.size());
    for (const int symbol : representatives) {
        code.write(&symbol, first.setZero().data());
        for (int other = is_symmetric ? 0 : symbol; other < code.alphabet(); ++other) {
            if (other != symbol) {
                code.write(&other, second.setZero().data());
                second -= first;
                std::transform(layout.places.begin(),
                               layout.places.end(),
                               difference.begin(),
                               [&](int place) { return second[place]; });
                worst.take(difference);
            }
        }
    }
    return worst.result();
}

criterion search_blocks(const std::vector<codeword_block>& blocks,
                        const constellation& points,
                        bool cyclic)
{
    const int full_rank = static_cast<int>(blocks.size()) + 1;
    determinant_search search(blocks, points, cyclic);
    if (!search.is_feasible()) {
        return { full_rank, std::nullopt };
    }
    const double least = search.least_determinant();
    if (least < singular) {
        return { 1, 0.0 };
    }
    return { full_rank, std::sqrt(least) };
}

criterion search_basis(const linear_code& code, const matrix_layout& layout)
{
    Eigen::MatrixXd generator(code.generator().rows(), code.generator().cols());
    for (int row = 0; row < generator.rows(); ++row) {
        generator.row(row) = code.generator().row(layout.places[row]);
    }
    if (layout.columns == 2) {
        // The quicker search judges determinants on a fixed scale.
        const double scale = generator.colwise().norm().maxCoeff();
        const Eigen::MatrixXcd both = generator.cast<std::complex<double>>() / scale;
        const codeword_block block{ both.topRows(both.rows() / 2),
                                    both.bottomRows(both.rows() / 2) };
        const auto [rank, gain] = search_blocks({ block }, code.points(), false);
        return gain ? criterion{ rank, *gain * scale * scale } : criterion{};
    }
    const std::vector<symbol_difference> differences = nonzero_differences(code.points());
    const int count = code.symbols_per_codeword();
    worst_difference worst(layout);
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

//! With a column for each antenna. I and Q are further rows, as the channel is real.
codeword_block transposed(const codeword_block& block)
{
    const Eigen::Index m = block[0].rows() / 2;
    codeword_block columns;
    for (int antenna = 0; antenna < 2; ++antenna) {
        const auto first = block[0].middleRows(antenna * m, m);
        const auto second = block[1].middleRows(antenna * m, m);
        Eigen::MatrixXd rails(4 * m, first.cols());
        rails << first.real(), second.real(), first.imag(), second.imag();
        columns[antenna] = rails.cast<std::complex<double>>();
    }
    return columns;
}

} // namespace

code_distance codebook_distance(const code_base& code,
                                const std::vector<int>& representatives)
{
    return in_both_layouts(code, [&](const matrix_layout& layout) {
        return search_codebook(code, layout, representatives);
    });
}

code_distance basis_distance(const linear_code& code)
{
    return in_both_layouts(
        code, [&](const matrix_layout& layout) { return search_basis(code, layout); });
}

code_distance block_distance(const std::vector<codeword_block>& blocks,
                             const constellation& points,
                             bool cyclic)
{
    std::vector<codeword_block> turned(blocks.size());
    std::transform(blocks.begin(), blocks.end(), turned.begin(), transposed);
    const auto [rank, gain] = search_blocks(blocks, points, cyclic);
    return { rank, gain, search_blocks(turned, points, cyclic).gain, gain };
}

} // namespace gr::uwbstc
