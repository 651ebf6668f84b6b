// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/relay_halves.h"

#include "codes/relay_code.h"
#include "radio/packet_writer.h"

namespace gr::uwbstc
{
namespace
{

constexpr int half_shift = packet_layout::relay_sequence_bits;
constexpr int turnaround_shift = half_shift + 4;
// Keeps the weights finite on a recording without noise.
constexpr double quietest_noise = 1e-6;

//! Alternating, so that a report has no line at the carrier.
float report_sign(int slot) { return slot % 2 == 0 ? 1.0F : -1.0F; }

} // namespace

half_id half_id::of(const packet_header& header)
{
    return { header.sequence % (1U << half_shift),
             static_cast<int>(header.sequence % (1U << turnaround_shift) >> half_shift),
             static_cast<int>(header.sequence >> turnaround_shift) };
}

packet_header half_id::stamp(packet_header header) const
{
    header.sequence = sequence | static_cast<std::uint32_t>(half) << half_shift |
                      static_cast<std::uint32_t>(turnaround_ms) << turnaround_shift;
    return header;
}

std::int64_t
half_start(const packet_layout& layout, const packet_header& header, int half)
{
    return half * layout.unbroken_samples(header) +
           (half + 1) / 2 * layout.samples_in_ms(half_id::of(header).turnaround_ms);
}

std::vector<std::complex<float>> write_half(const packet_layout& layout,
                                            const packet_header& header,
                                            const std::vector<float>& codewords,
                                            const std::vector<double>& noise_shares)
{
    const half_id id = half_id::of(header);
    const bool is_relay = !noise_shares.empty();
    packet_writer writer(layout,
                         id.is_speaking() ? std::optional<int>(is_relay) : std::nullopt);
    const std::vector<float>& pulse = layout.pulse();
    const auto taps = static_cast<int>(pulse.size());
    const int part = layout.air_codeword_samples();
    const float* next = codewords.data() + id.half * part;

    std::vector<std::complex<float>> samples(layout.unbroken_samples(header));
    std::complex<float>* out = samples.data();
    std::vector<float> report(layout.report_samples());
    for (int burst = 0; burst < layout.payload().bursts(header); ++burst) {
        for (int slot = 0; is_relay && slot < packet_layout::report_slots; ++slot) {
            Eigen::ArrayXf::Map(&report[slot * layout.plan().slot()], taps) =
                Eigen::ArrayXf::Map(pulse.data(), taps) * report_sign(slot) *
                layout.marker_amplitude() *
                static_cast<float>(std::sqrt(noise_shares[burst]));
        }
        writer.push({ report.data() }, layout.report_samples());
        for (int codeword = 0; codeword < layout.burst(); ++codeword) {
            writer.push({ next + (std::ptrdiff_t{ burst } * layout.burst() + codeword) *
                                     layout.timing().codeword_samples() },
                        part);
        }
        if (burst == 0) {
            writer.open(header, 0);
        }
        writer.seal();
        const int count = writer.pending();
        writer.pull({ out }, count);
        out += count;
    }
    return samples;
}

matched_half match_half(const packet_layout& layout,
                        int half,
                        const burst_rails& burst,
                        const burst_channel& channel)
{
    const slot_timing& timing = layout.timing();
    const int slot = layout.plan().slot();
    // The I and Q of all antennas make one real vector.
    Eigen::MatrixX2f responses(2 * burst.antennas * slot, 2);
    for (int rx = 0; rx < burst.antennas; ++rx) {
        responses.middleRows(2 * rx * slot, slot) =
            channel.responses.middleCols(2 * rx, 2).real();
        responses.middleRows((2 * rx + 1) * slot, slot) =
            channel.responses.middleCols(2 * rx, 2).imag();
    }
    if (half % 2 == 0) {
        responses.col(0) = (responses.col(0) + responses.col(1)) / 2;
        responses.col(1).setZero();
    }
    const auto match = [&](int start) {
        Eigen::Vector2f sum = Eigen::Vector2f::Zero();
        for (int rail = 0; rail < 2 * burst.antennas; ++rail) {
            sum +=
                responses.middleRows(rail * slot, slot)
                    .transpose()
                    .lazyProduct(Eigen::VectorXf::Map(burst.rails[rail] + start, slot));
        }
        return Eigen::Vector2d(sum.cast<double>());
    };

    matched_half heard{ Eigen::Matrix2Xd::Zero(2,
                                               relay_code::half_slots * layout.burst()),
                        responses.transpose().lazyProduct(responses).cast<double>(),
                        0,
                        1 };
    const int part = layout.air_codeword_samples();
    for (int column = 0; column < heard.slots.cols(); ++column) {
        const int codeword = column / relay_code::half_slots;
        const slot_timing::slot& place =
            timing
                .slots()[half * relay_code::half_slots + column % relay_code::half_slots];
        for (int repeat = 0; repeat < timing.waveform().frames(); ++repeat) {
            heard.slots.col(column) +=
                timing.frame_gain() *
                match(layout.report_samples() + (codeword - half) * part + place.offset +
                      timing.frame_start(codeword, place.symbol_time, repeat));
        }
    }
    heard.noise_variance = channel.noise_power / 2 + quietest_noise * heard.gram.trace();

    double report = 0;
    for (int index = 0; index < packet_layout::report_slots; ++index) {
        report += report_sign(index) * match(index * slot)[1];
    }
    if (const double full =
            packet_layout::report_slots * layout.marker_amplitude() * heard.gram(1, 1);
        full > 0) {
        heard.noise_share = std::pow(std::clamp(report / full, 0.0, 1.0), 2);
    }
    return heard;
}

} // namespace gr::uwbstc
