// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::uwbstc
{

//! The value that a share of at least one value lies below; `share` is under 1.
template <class Value>
Value quantile(std::vector<Value> values, double share)
{
    const auto place = values.begin() + static_cast<long>(share * values.size());
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

} // namespace gr::uwbstc
