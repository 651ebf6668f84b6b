// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/checks.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::uwbstc
{

int checked_count(std::string_view name, int value, int low, int high)
{
    if (value < low || value > high) {
        refuse("{} is {}, but must be from {} to {}", name, value, low, high);
    }
    return value;
}

double checked_real(std::string_view name, double value, double low, double high)
{
    if (std::isnan(value) || value < low || value > high) {
        refuse("{} is {:g}, but must be from {:g} to {:g}", name, value, low, high);
    }
    return value;
}

std::string checked_choice(std::string_view name,
                           const std::string& value,
                           std::initializer_list<std::string_view> allowed)
{
    if (std::find(allowed.begin(), allowed.end(), value) == allowed.end()) {
        refuse(
            "{} is '{}', but must be one of: {}", name, value, fmt::join(allowed, ", "));
    }
    return value;
}

std::string with_unit(double value, std::string_view unit)
{
    constexpr std::array prefixes{ "p", "n", "u", "m", "", "k", "M", "G", "T" };
    constexpr int no_prefix = 4;
    // The margin keeps 1e-9 from being written as 1000 p.
    const double step = std::floor(std::log10(std::abs(value)) / 3 + 1e-9);
    if (std::isnan(step) || std::abs(step) > no_prefix) {
        return fmt::format("{:g} {}", value, unit);
    }
    const char* prefix = prefixes.at(static_cast<int>(step) + no_prefix);
    return fmt::format("{:g} {}{}", value / std::pow(1000.0, step), prefix, unit);
}

} // namespace gr::uwbstc
