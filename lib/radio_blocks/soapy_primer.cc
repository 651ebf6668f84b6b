// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_blocks/soapy_primer.h"

#include "blocks/ports.h"

#include <chrono>
#include <thread>

namespace gr::uwbstc
{
namespace
{

// Another kind of reader may never take so few samples.
constexpr int longest_wait_ms = 1000;

} // namespace

bool soapy_primer::write_or_wait(gr::block& block, const gr_vector_void_star& outputs)
{
    if (d_state == state::unsent) {
        gr::tag_t tag;
        tag.key = pmt::mp("packet_len");
        tag.value = pmt::from_long(samples);
        for (unsigned port = 0; port < outputs.size(); ++port) {
            std::fill_n(static_cast<gr_complex*>(outputs[port]), samples, 0.0F);
            tag_output(block, static_cast<int>(port), tag);
        }
        d_state = state::unread;
        return true;
    }
    for (int waited = 0; d_state == state::unread; ++waited) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        if (waited == longest_wait_ms || output_is_drained(block, 0)) {
            d_state = state::over;
        }
    }
    return false;
}

} // namespace gr::uwbstc
