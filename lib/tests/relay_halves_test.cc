// SPDX-License-Identifier: GPL-3.0-or-later
// A relay code from its source to its destination, for the sanitizers to watch.
#include "codes/codeword_encoder.h"
#include "radio/half_combiner.h"
#include "radio/relay_forwarder.h"
#include "radio/relay_source.h"

#include <gtest/gtest.h>

namespace gr::uwbstc::test
{
namespace
{

using air_samples = std::vector<std::complex<float>>;

air_samples source_packet(const packet_layout& layout,
                          const packet_header& header,
                          const std::vector<int>& symbols)
{
    relay_source source(layout);
    codeword_encoder encoder(layout.shared_code());
    std::vector<float> amplitudes(layout.code().slots());
    std::vector<float> codeword(layout.timing().codeword_samples());
    source.open(header, 0);
    const int step = layout.code().symbols_per_codeword();
    for (int index = 0; index < static_cast<int>(symbols.size()) / step; ++index) {
        encoder.encode(&symbols[index * step], amplitudes.data());
        layout.timing().modulate(
            amplitudes.data(), index % layout.burst(), codeword.data());
        source.push({ codeword.data() }, static_cast<int>(codeword.size()));
        if (source.wanted() == 0) {
            source.seal();
        }
    }
    air_samples samples;
    while (const int count = source.pending()) {
        samples.resize(samples.size() + count);
        source.pull({ &*(samples.end() - count) }, count);
    }
    return samples;
}

template <class OnHalf, class OnBurst>
void follow_halves(const packet_layout& layout,
                   const air_samples& samples,
                   OnHalf on_half,
                   OnBurst on_burst)
{
    synchroniser sync(layout, 1);
    std::vector<float> storage(2 * layout.burst_samples());
    const std::array rails{ &storage[0], &storage[layout.burst_samples()] };
    const auto* end = samples.data() + samples.size();
    for (const auto* next = samples.data(); sync.wanted() <= end - next;) {
        const int count = sync.wanted();
        sync.push(&next, count);
        next += count;
        if (const auto result = sync.step(rails.data());
            result == synchroniser::event::packet) {
            on_half(sync.report());
        } else if (result == synchroniser::event::burst) {
            on_burst(sync, burst_rails{ rails.data(), 1, layout.burst_samples() });
        }
    }
}

void add_relay(const packet_layout& layout,
               int index,
               const air_samples& sent,
               air_samples& heard)
{
    relay_forwarder relay(layout, index);
    const auto on_half = [&](const packet_report& half) {
        if (relay.is_for_us(half.header)) {
            relay.open(half);
        }
    };
    follow_halves(
        layout, sent, on_half, [&](const synchroniser& sync, const burst_rails& burst) {
            const auto forwarded = relay.is_for_us(sync.report().header)
                                       ? relay.add(burst, sync.channel())
                                       : std::nullopt;
            for (std::size_t n = 0; forwarded && n < forwarded->samples.size(); ++n) {
                heard.at(forwarded->start + n) += forwarded->samples[n];
            }
        });
}

TEST(RelayHalves, TheRelaysAloneCarryAPacket)
{
    for (const int relays : { 1, 2 }) {
        const packet_layout layout(
            code::relay(relays), sdr_waveform(4e6, 9, 2, 3), "convolutional", 1e-3);
        const std::vector<std::uint8_t> payload(40, 0x5a);
        const packet_header header = layout.header(40, 0xfff00007);
        const air_samples sent =
            source_packet(layout, header, layout.payload().encode(header, payload));
        ASSERT_EQ(sent.size(), layout.packet_samples(header));

        air_samples heard(sent.size());
        for (int index = 0; index < relays; ++index) {
            add_relay(layout, index, sent, heard);
        }
        half_combiner combiner(layout);
        follow_halves(
            layout,
            heard,
            [&](const packet_report& half) { combiner.open_half(half); },
            [&](const synchroniser& sync, const burst_rails& burst) {
                combiner.add(sync.bursts_done() - 1, burst, sync.channel());
            });
        ASSERT_TRUE(combiner.is_open());
        EXPECT_EQ(combiner.report().header.sequence, 7);
        std::vector<int> symbols;
        std::vector<float> soft;
        combiner.decide(true, symbols, soft);
        const received_payload read = layout.payload().decode(header, symbols, soft);
        EXPECT_TRUE(read.is_intact && read.bytes == payload);
    }
}

} // namespace
} // namespace gr::uwbstc::test
