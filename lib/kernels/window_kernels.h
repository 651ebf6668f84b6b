// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

//! Vector code for many short rows of samples, where a call for each would cost too much.
namespace gr::uwbstc::kernels
{

//! A filter for windows with zeros beyond their ends, laid out for filter_windows().
struct window_filter {
    static constexpr std::size_t piece = 16; //!< samples that are filtered at once
    static constexpr std::size_t group = 4;  //!< taps that are applied at once

    std::size_t pieces; //!< in a window
    std::size_t groups;
    //! [piece][tap][sample]: the tap, or zero where it or its result is outside the
    //! window.
    const float* taps;
};

//! Filters windows that start `stride` apart into consecutive ones of whole pieces. `in`
//! is the sample for the first tap. Of each it reads pieces * piece + groups * group
//! samples.
void filter_windows(const window_filter& filter,
                    const float* in,
                    std::size_t stride,
                    std::size_t count,
                    float* out);

//! energies[i] = the sum of squares of row i.
void row_energies(const float* rows,
                  std::size_t count,
                  std::size_t length,
                  float* energies);

//! Multiplies every row by `weights`, sample by sample.
void weigh_rows(const float* weights, std::size_t count, std::size_t length, float* rows);

} // namespace gr::uwbstc::kernels
