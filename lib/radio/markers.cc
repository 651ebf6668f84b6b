// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/markers.h"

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

template <typename Bytes>
markers differential_markers(const Bytes& bytes, int start, int period)
{
    markers section{ { start, { 1.0F, 1.0F } } };
    for (const std::uint8_t byte : bytes) {
        for (int bit = 7; bit >= 0; --bit) {
            const float sign = section.back().sign[0] * sign_of(byte >> bit);
            section.push_back({ section.back().start + period, { sign, sign } });
        }
    }
    return section;
}

} // namespace

marker_plan::marker_plan(int slot)
    : d_slot(slot), d_beacon(differential_markers(beacon_word, 0, period()))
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

markers marker_plan::header(const packet_header::bytes& packed) const
{
    return differential_markers(packed, d_header_start, period());
}

int marker_plan::opening_samples() const
{
    return d_header_start + (1 + 8 * packet_header::size) * period();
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
