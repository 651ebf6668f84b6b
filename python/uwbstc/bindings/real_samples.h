// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

namespace gr::uwbstc
{

//! An argument that refuses complex arrays, whose imaginary part NumPy would drop.
struct real_samples : std::vector<float> {
};

} // namespace gr::uwbstc

template <>
struct pybind11::detail::type_caster<gr::uwbstc::real_samples>
    : list_caster<gr::uwbstc::real_samples, float> {
    bool load(handle source, bool convert)
    {
        if (module_::import("numpy").attr("iscomplexobj")(source).cast<bool>()) {
            throw value_error(
                "the taps are complex, but must be real, as impulse radio has no "
                "carrier; ResponseSet moves a baseband channel to its carrier");
        }
        return list_caster::load(source, convert);
    }
};
