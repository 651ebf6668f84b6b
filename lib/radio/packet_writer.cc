// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/packet_writer.h"

#include "radio/relay_source.h"

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

// Keeps the rounding of floats from taking a peak over the limit.
constexpr float rounding_margin = 1 - 1e-5F;

} // namespace

std::unique_ptr<packet_output> packet_output::make(const packet_layout& layout)
{
    if (layout.halves() > 0) {
        return std::make_unique<relay_source>(layout);
    }
    return std::make_unique<packet_writer>(layout);
}

packet_writer::packet_writer(const packet_layout& layout, std::optional<int> only_pulse)
    : d_layout(layout),
      d_only_pulse(only_pulse),
      d_scale(peak * rounding_margin / (layout.marker_amplitude() * layout.pulse_peak())),
      d_burst_start(packet_layout::lead_samples + layout.plan().opening_samples(true) +
                    layout.plan().pilot_samples()),
      d_samples(layout.antennas(),
                std::vector<float>(d_burst_start + layout.burst_period()))
{
}

void packet_writer::push(const std::vector<const void*>& inputs, int count)
{
    for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna) {
        std::copy_n(static_cast<const float*>(inputs[antenna]),
                    count,
                    &d_samples[antenna][d_burst_start + d_filled]);
    }
    d_filled += count;
}

void packet_writer::write_markers(const markers& section, int start)
{
    const std::vector<float>& pulse = d_layout.pulse();
    for (const marker& each : section) {
        for (int turn = 0; turn < d_layout.plan().pulses(); ++turn) {
            if (turn != d_only_pulse.value_or(turn)) {
                continue;
            }
            const float amplitude = each.sign[turn] * d_layout.marker_amplitude();
            std::vector<float>& samples = d_samples[turn % d_samples.size()];
            std::transform(pulse.begin(),
                           pulse.end(),
                           &samples[start + each.start + turn * d_layout.plan().slot()],
                           [amplitude](float tap) { return amplitude * tap; });
        }
    }
}

void packet_writer::open(const packet_header& header, int padding)
{
    const marker_plan& plan = d_layout.plan();
    d_packet_start = plan.opening_samples(true) - plan.opening_samples(header.is_coded());
    for (std::vector<float>& samples : d_samples) {
        std::fill_n(samples.begin(), d_burst_start, 0.0F);
    }
    write_markers(plan.opening(header), d_packet_start + packet_layout::lead_samples);
    write_markers(plan.pilot(header.sequence, 0), d_burst_start - plan.pilot_samples());
    d_header = header;
    d_padding = padding;
    d_bursts_done = 0;
    d_bursts_left = d_layout.payload().bursts(header);
}

void packet_writer::seal()
{
    d_next = d_bursts_done == 0 ? d_packet_start : d_burst_start;
    d_end = d_burst_start + d_layout.burst_period();
    write_markers(d_layout.plan().pilot(d_header.sequence, ++d_bursts_done),
                  d_burst_start + d_layout.burst_samples());
    d_silence = --d_bursts_left == 0 ? packet_layout::tail_samples + d_padding : 0;
    d_filled = 0;
}

void packet_writer::pull(const std::vector<void*>& outputs, int count)
{
    const int stored = std::min(count, d_end - d_next);
    for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna) {
        const float* first = d_samples[antenna].data() + d_next;
        auto* out = static_cast<std::complex<float>*>(outputs[antenna]);
        std::transform(
            first, first + stored, out, [this](float x) { return d_scale * x; });
        std::fill_n(out + stored, count - stored, 0.0F);
    }
    d_next += stored;
    d_silence -= count - stored;
}

void packet_writer::reset() { d_filled = d_next = d_end = d_silence = d_bursts_left = 0; }

} // namespace gr::uwbstc
