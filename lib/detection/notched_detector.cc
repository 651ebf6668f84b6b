// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/notched_detector.h"

namespace gr::uwbstc
{

notched_detector::notched_detector(const front_end& front, int burst)
    : detector(front, burst),
      d_inner(make_detector(front, { front, "weighted", "auto" }, burst)),
      d_notch(front.taps())
{
}

burst_view notched_detector::notched(const burst_view& input) const
{
    return { d_windows.data(),
             input.codewords,
             input.is_framed,
             input.channels,
             input.follows_last };
}

void notched_detector::find_symbols(const burst_view& input, int* symbols)
{
    d_windows.assign(input.observations,
                     input.observations + (1 + input.codewords) * d_front.size());
    d_notch.apply(d_windows.data(), d_windows.size() / d_front.taps());
    d_inner->detect(notched(input), symbols);
}

void notched_detector::compute_llrs(const burst_view& input,
                                    const int* /*symbols*/,
                                    float* llrs)
{
    std::vector<int> again(input.codewords);
    d_inner->detect(notched(input), again.data(), llrs);
}

} // namespace gr::uwbstc
