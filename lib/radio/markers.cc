// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/markers.h"

#include "radio/bits.h"
#include "radio/whitening.h"

namespace gr::uwbstc
{
namespace
{

// Half of the bits are set, so that a steady tone cancels; sidelobes are at most 8 / 64.
constexpr std::array<std::uint8_t, marker_plan::beacon_steps / 8> beacon_word{
    0xc4, 0x86, 0xb3, 0xf0, 0x22, 0xab, 0x16, 0xf7
};
// Bit k is set where pulse k is negative. The words are orthogonal.
constexpr std::array<std::uint16_t, most_sdr_senders> signature_words{
    0x4d1e, 0x7b44, 0x9752, 0x987c
};
constexpr int signature_markers = 16;
constexpr int pilot_markers = 12;

} // namespace

marker marker_plan::marker_at(int start, std::uint64_t bits) const
{
    marker result{ start, by_pulse<float>::Zero() };
    for (int pulse = 0; pulse < d_pulses; ++pulse) {
        result.sign[pulse] = (bits >> pulse & 1) != 0 ? -1.0F : 1.0F;
    }
    return result;
}

markers marker_plan::differential(const std::vector<std::uint8_t>& bits, int start) const
{
    markers section{ marker_at(start, 0) };
    for (const std::uint8_t bit : bits) {
        const marker last = section.back();
        section.push_back(
            { last.start + period(), last.sign * (bit != 0 ? -1.0F : 1.0F) });
    }
    return section;
}

marker_plan::marker_plan(int slot, int pulses)
    : d_slot(slot), d_pulses(pulses), d_beacon(differential(bits_of(beacon_word), 0))
{
    auto gaps = format_generator(0);
    int start = d_beacon.back().start + period();
    for (int k = 0; k < signature_markers; ++k) {
        start += static_cast<int>(gaps() % period());
        std::uint64_t bits = 0;
        for (int pulse = 0; pulse < pulses; ++pulse) {
            bits |= (signature_words[pulse] >> k & 1U) << pulse;
        }
        d_signature.push_back(marker_at(start, bits));
        start += period();
    }
    d_header_start = start;
    d_preamble = d_beacon;
    d_preamble.insert(d_preamble.end(), d_signature.begin(), d_signature.end());
}

markers marker_plan::plain_header(const std::vector<std::uint8_t>& bits) const
{
    return differential(bits, d_header_start);
}

markers marker_plan::coded_header(const std::vector<std::uint8_t>& bits) const
{
    return differential(bits, opening_samples(false));
}

markers marker_plan::opening(const packet_header& header) const
{
    markers all = d_preamble;
    const auto append = [&all](const markers& section) {
        all.insert(all.end(), section.begin(), section.end());
    };
    append(plain_header(header.plain_bits()));
    if (header.is_coded()) {
        append(coded_header(header.coded_bits()));
    }
    return all;
}

int marker_plan::opening_samples(bool is_coded) const
{
    const int coded = is_coded ? 1 + packet_header::coded_size : 0;
    return d_header_start + (1 + packet_header::plain_size + coded) * period();
}

markers marker_plan::pilot(std::uint32_t sequence, int index) const
{
    auto generator = format_generator(std::uint64_t{ sequence } * 65536 + index);
    generator.discard(1); // The first value of a small seed is not random yet.
    constexpr int bits_per_value = 2 * pilot_markers;
    std::uint64_t bits = generator() % (1 << bits_per_value);
    bits |= std::uint64_t{ generator() } << bits_per_value;
    markers section;
    for (int k = 0; k < pilot_markers; ++k) {
        section.push_back(marker_at(k * period(), bits >> d_pulses * k));
    }
    return section;
}

int marker_plan::pilot_samples() const { return pilot_markers * period(); }

} // namespace gr::uwbstc
