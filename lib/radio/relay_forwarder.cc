// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/relay_forwarder.h"

#include "support/checks.h"

namespace gr::uwbstc
{
namespace
{

//! The mean delay of a power profile, in samples. Squaring it keeps the noise out.
double centre_of(const Eigen::ArrayXd& power)
{
    const Eigen::ArrayXd weights = (power / power.maxCoeff()).square();
    const auto last = static_cast<double>(power.size() - 1);
    return (weights * Eigen::ArrayXd::LinSpaced(power.size(), 0, last)).sum() /
           weights.sum();
}

} // namespace

relay_forwarder::relay_forwarder(const packet_layout& layout, int index)
    : d_layout(layout),
      d_code(dynamic_cast<const relay_code&>(layout.code())),
      d_half(2 * checked_count("index", index, 0, d_code.relays() - 1))
{
}

bool relay_forwarder::is_for_us(const packet_header& header) const
{
    return half_id::of(header).half == d_half;
}

void relay_forwarder::open(const packet_report& report)
{
    half_id id = half_id::of(report.header);
    ++id.half;
    d_header = id.stamp(report.header);
    d_codewords.clear();
    d_noise_shares.clear();

    // The synchroniser's slots start early, to have the pulse in their middle.
    const std::vector<float>& pulse = d_layout.pulse();
    const double early =
        centre_of(
            report.responses.cast<std::complex<double>>().cwiseAbs2().rowwise().sum()) -
        centre_of(Eigen::ArrayXf::Map(pulse.data(), static_cast<int>(pulse.size()))
                      .square()
                      .cast<double>());
    d_start = report.start + std::lround(early) - packet_layout::lead_samples +
              half_start(d_layout, d_header, id.half) -
              half_start(d_layout, d_header, d_half);
}

std::optional<relay_forwarder::transmission>
relay_forwarder::add(const burst_rails& burst, const burst_channel& channel)
{
    const matched_half heard = match_half(d_layout, d_half, burst, channel);
    const double power = heard.gram(0, 0);
    const double gain = power > 0 ? d_code.amplification(power, heard.noise_variance) : 0;
    d_noise_shares.push_back(power > 0 ? d_code.noise_share(power, heard.noise_variance)
                                       : 1);

    const slot_timing& timing = d_layout.timing();
    const float most = d_layout.marker_amplitude() / timing.frame_gain();
    Eigen::ArrayXf amplitudes = Eigen::ArrayXf::Zero(d_code.slots());
    for (int codeword = 0; codeword < d_layout.burst(); ++codeword) {
        constexpr int slots = relay_code::half_slots;
        amplitudes.segment<slots>((d_half + 1) * slots) =
            (gain * heard.slots.row(0).segment<slots>(codeword * slots).transpose())
                .cast<float>()
                .array()
                .max(-most)
                .min(most);
        const std::size_t start = d_codewords.size();
        d_codewords.resize(start + timing.codeword_samples());
        timing.modulate(amplitudes.data(), codeword, &d_codewords[start]);
    }
    if (static_cast<int>(d_noise_shares.size()) < d_layout.payload().bursts(d_header)) {
        return std::nullopt;
    }
    return transmission{ d_start,
                         write_half(d_layout, d_header, d_codewords, d_noise_shares) };
}

} // namespace gr::uwbstc
