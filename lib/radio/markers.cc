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
// Bit k is set where pulse k is negative. The two words are orthogonal.
constexpr std::array<std::uint16_t, 2> signature_words{ 0x4d1e, 0x7b44 };
constexpr int signature_markers = 16;
constexpr int pilot_markers = 12;

float sign_of(std::uint64_t bits) { return (bits & 1) != 0 ? -1.0F : 1.0F; }

markers differential_markers(const std::vector<std::uint8_t>& bits, int start, int period)
{
    markers section{ { start, { 1.0F, 1.0F } } };
    for (const std::uint8_t bit : bits) {
        const float sign = section.back().sign[0] * sign_of(bit);
        section.push_back({ section.back().start + period, { sign, sign } });
    }
    return section;
}

} // namespace

marker_plan::marker_plan(int slot)
    : d_slot(slot), d_beacon(differential_markers(bits_of(beacon_word), 0, period()))
{
    auto gaps = format_generator(0);
    int start = d_beacon.back().start + period();
    for (int k = 0; k < signature_markers; ++k) {
        start += static_cast<int>(gaps() % period());
        d_signature.push_back(
            { start,
              { sign_of(signature_words[0] >> k), sign_of(signature_words[1] >> k) } });
        start += period();
    }
    d_header_start = start;
    d_preamble = d_beacon;
    d_preamble.insert(d_preamble.end(), d_signature.begin(), d_signature.end());
}

markers marker_plan::plain_header(const std::vector<std::uint8_t>& bits) const
{
    return differential_markers(bits, d_header_start, period());
}

markers marker_plan::coded_header(const std::vector<std::uint8_t>& bits) const
{
    return differential_markers(bits, opening_samples(plain_version), period());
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

int marker_plan::opening_samples(int version) const
{
    const int coded = version == coded_version ? 1 + packet_header::coded_size : 0;
    return d_header_start + (1 + packet_header::plain_size + coded) * period();
}

markers marker_plan::pilot(std::uint32_t sequence, int index) const
{
    auto generator = format_generator(std::uint64_t{ sequence } * 65536 + index);
    generator.discard(1); // The first value of a small seed is not random yet.
    const std::uint64_t bits = generator();
    markers section(pilot_markers);
    for (int k = 0; k < pilot_markers; ++k) {
        section[k] = { k * period(),
                       { sign_of(bits >> 2 * k), sign_of(bits >> (2 * k + 1)) } };
    }
    return section;
}

int marker_plan::pilot_samples() const { return pilot_markers * period(); }

} // namespace gr::uwbstc
