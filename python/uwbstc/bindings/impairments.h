// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "part.h"

#include <gnuradio/uwbstc/channel_impairments.h>

// In Python, a channel_impairments is a dictionary of multipath_channel's keywords.
namespace gr::uwbstc
{

inline channel_impairments read_impairments(const py::dict& keywords)
{
    part_family family{ "multipath_channel" };
    for (const auto& row : channel_impairments::declared()) {
        family.settings.push_back(row.second);
    }
    const part_recipe given = read_call(family, py::args(), keywords);
    channel_impairments result;
    for (const auto& [member, declared] : channel_impairments::declared()) {
        if (keywords.contains(declared.name)) {
            result.*member = given.get<double>(declared.name);
        }
    }
    return result;
}

//! Only those that are on.
inline py::dict to_keywords(const channel_impairments& impairments)
{
    py::dict keywords;
    for (const auto& [member, declared] : channel_impairments::declared()) {
        if (impairments.*member != 0) {
            keywords[declared.name.c_str()] = impairments.*member;
        }
    }
    return keywords;
}

} // namespace gr::uwbstc
