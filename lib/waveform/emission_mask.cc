// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/checks.h"

#include <gnuradio/uwbstc/emission_mask.h>

#include <limits>

namespace gr::uwbstc
{
namespace
{

constexpr double no_limit = std::numeric_limits<double>::infinity();

//! The masks of 47 CFR 15.517 and 15.519 differ only beside the band.
emission_mask fcc_mask(const char* name, const char* title, double beside_dbm)
{
    return { name,
             title,
             3.1e9,
             10.6e9,
             // Below 960 MHz, 15.209 limits the field strength to about this.
             { { 0, 0.96e9, -41.3, no_limit, no_limit },
               { 0.96e9, 1.61e9, -75.3, no_limit, no_limit },
               { 1.164e9, 1.24e9, no_limit, no_limit, -85.3 },
               { 1.559e9, 1.61e9, no_limit, no_limit, -85.3 },
               { 1.61e9, 1.99e9, beside_dbm - 2, no_limit, no_limit },
               { 1.99e9, 3.1e9, beside_dbm, no_limit, no_limit },
               { 3.1e9, 10.6e9, -41.3, 0, no_limit },
               { 10.6e9, no_limit, beside_dbm, no_limit, no_limit } } };
}

} // namespace

const std::vector<emission_mask>& emission_mask::all()
{
    static const std::vector<emission_mask> masks{
        fcc_mask("fcc-indoor", "FCC, indoor", -51.3),
        fcc_mask("fcc-handheld", "FCC, hand-held", -61.3),
        { "etsi",
          "ETSI, generic",
          6e9,
          8.5e9,
          { { 0, 1.6e9, -90, -50, no_limit },
            { 1.6e9, 2.7e9, -85, -45, no_limit },
            { 2.7e9, 3.4e9, -70, -36, no_limit },
            { 3.4e9, 3.8e9, -80, -40, no_limit },
            { 3.8e9, 6e9, -70, -30, no_limit },
            { 6e9, 8.5e9, -41.3, 0, no_limit },
            { 8.5e9, 10.6e9, -65, -25, no_limit },
            { 10.6e9, no_limit, -85, -45, no_limit } } }
    };
    return masks;
}

const emission_mask& emission_mask::named(const std::string& name)
{
    std::string names;
    for (const emission_mask& mask : all()) {
        if (mask.name == name) {
            return mask;
        }
        names += (names.empty() ? "" : ", ") + mask.name;
    }
    refuse("mask is '{}', but must be one of: {}", name, names);
}

} // namespace gr::uwbstc
