// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/short_convolver.h"

#include "kernels/vector_kernels.h"

#include <algorithm>

namespace gr::uwbstc
{

short_convolver::short_convolver(std::size_t longest_signal) : d_reversed(longest_signal)
{
}

void short_convolver::set_response(const std::vector<float>& response)
{
    const std::size_t margin = d_reversed.size();
    d_length = response.size();
    d_padded.resize(d_length + 2 * margin);
    const auto end =
        std::copy(response.begin(), response.end(), d_padded.begin() + margin);
    std::fill(end, d_padded.end(), 0.0F);
}

std::size_t short_convolver::add(const float* signal, std::size_t count, float* out)
{
    std::reverse_copy(signal, signal + count, d_reversed.begin());
    const std::size_t length = d_length + count - 1;
    const float* first = &d_padded[d_reversed.size() - (count - 1)];
    kernels::correlate_add(first, d_reversed.data(), count, out, length);
    return length;
}

} // namespace gr::uwbstc
