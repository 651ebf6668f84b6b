// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/user_arrays.h"
#include "support/seeds.h"

#include <gnuradio/uwbstc/limits.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uwbstc
{

Eigen::Map<const Eigen::MatrixXd> checked_codewords(const part_recipe& recipe,
                                                    const std::string& name,
                                                    const std::vector<std::string>& axes)
{
    const auto& [shape, values] = recipe.get<real_array>(name);
    if (shape.size() != axes.size()) {
        refuse("{} has the shape ({}), but needs {} axes: [{}]",
               name,
               fmt::join(shape, ", "),
               axes.size(),
               fmt::join(axes, "]["));
    }
    const auto last = shape.end() - 1;
    checked_count("the number of antennas in " + name, last[-2], 1, limits::antennas);
    checked_count(
        "the number of symbol times in " + name, last[-1], 1, limits::symbol_times);
    checked_count("the number of positions in " + name, *last, 1, limits::positions);
    const double size =
        std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
    if (size != static_cast<double>(values.size()) || values.empty() ||
        size > limits::code_values) {
        refuse("{} has {} values in the shape ({}), but must fill it with 1 to {}",
               name,
               values.size(),
               fmt::join(shape, ", "),
               limits::code_values);
    }
    double peak = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isfinite(values[i])) {
            std::vector<std::size_t> place(shape.size());
            for (std::size_t axis = shape.size(), rest = i; axis-- > 0;
                 rest /= shape[axis]) {
                place[axis] = rest % shape[axis];
            }
            refuse("{}[{}] is {}, but must be finite",
                   name,
                   fmt::join(place, "]["),
                   std::isnan(values[i]) ? "NaN" : "infinite");
        }
        peak = std::max(peak, std::abs(values[i]));
    }
    checked_real("the largest amplitude in " + name, peak, 1e-6, 1e6);
    const Eigen::Index rows = last[-2] * last[-1] * *last;
    return { values.data(), rows, static_cast<Eigen::Index>(values.size()) / rows };
}

Eigen::VectorXd generic_direction(Eigen::Index size)
{
    return Eigen::VectorXd::NullaryExpr(size, [size](Eigen::Index i) {
        return (std::ldexp(static_cast<double>(random_word(0, i)), -63) - 1) / size;
    });
}

std::optional<std::pair<int, int>>
find_equal_codewords(const Eigen::VectorXd& shadows,
                     double scale,
                     const std::function<Eigen::VectorXd(int)>& codeword)
{
    // Closer amplitudes would be sent as the same float.
    const double tolerance = 1e-7 * scale;
    std::vector<int> order(shadows.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) {
        return std::pair(shadows[a], a) < std::pair(shadows[b], b);
    });
    for (auto first = order.begin(); first != order.end(); ++first) {
        for (auto second = first + 1;
             second != order.end() && shadows[*second] - shadows[*first] <= tolerance;
             ++second) {
            if ((codeword(*first) - codeword(*second)).cwiseAbs().maxCoeff() <=
                tolerance) {
                return std::minmax(*first, *second);
            }
        }
    }
    return std::nullopt;
}

} // namespace gr::uwbstc
