// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/relay_source.h"

#include "radio/relay_halves.h"

namespace gr::uwbstc
{

void relay_source::push(const std::vector<const void*>& inputs, int count)
{
    const auto* samples = static_cast<const float*>(inputs[0]);
    d_codewords.insert(d_codewords.end(), samples, samples + count);
    d_filled += count;
}

bool relay_source::is_between_packets() const { return d_bursts_left == 0; }

void relay_source::open(const packet_header& header, int padding)
{
    d_header = header;
    d_padding = padding;
    d_bursts_left = d_layout.payload().bursts(header);
}

void relay_source::seal()
{
    d_filled = 0;
    if (--d_bursts_left == 0) {
        d_halves_left = d_layout.halves();
        write_next_half();
    }
}

void relay_source::write_next_half()
{
    const half_id id{ d_header.sequence,
                      d_layout.halves() - d_halves_left--,
                      d_layout.turnaround_ms() };
    d_half = write_half(d_layout, id.stamp(d_header), d_codewords);
    if (!id.is_speaking()) {
        d_half.resize(d_half.size() + d_layout.samples_in_ms(id.turnaround_ms));
    } else if (d_halves_left == 0) {
        d_half.resize(d_half.size() + d_padding);
        d_codewords.clear();
    }
    d_next = 0;
}

int relay_source::pending() const { return static_cast<int>(d_half.size()) - d_next; }

void relay_source::pull(const std::vector<void*>& outputs, int count)
{
    std::copy_n(
        d_half.begin() + d_next, count, static_cast<std::complex<float>*>(outputs[0]));
    d_next += count;
    if (pending() == 0 && d_halves_left > 0) {
        write_next_half();
    }
}

void relay_source::reset()
{
    d_codewords.clear();
    d_half.clear();
    d_filled = d_bursts_left = d_halves_left = d_next = 0;
}

} // namespace gr::uwbstc
