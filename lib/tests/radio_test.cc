// SPDX-License-Identifier: GPL-3.0-or-later
// The packet format and the synchroniser on hostile input, for the sanitizers to watch.
#include "radio/packet_writer.h"
#include "radio/payload.h"
#include "radio/synchroniser.h"
#include "tests/test_support.h"

#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include <map>

namespace gr::uwbstc::test
{
namespace
{

using baseband = std::vector<std::complex<float>>;
using sync_event = synchroniser::event;

packet_header any_header()
{
    return { *rc::gen::arbitrary<std::uint8_t>(),
             *rc::gen::arbitrary<std::uint16_t>(),
             *rc::gen::arbitrary<std::uint16_t>(),
             *rc::gen::arbitrary<std::uint32_t>() };
}

//! The first `bursts` bursts of a packet from one antenna, with silence for their data.
baseband
empty_packet(const packet_layout& layout, const packet_header& header, int bursts)
{
    packet_writer writer(layout);
    const std::vector<float> silence(layout.burst_samples());
    baseband samples;
    writer.open(header, 0);
    for (int burst = 0; burst < bursts; ++burst) {
        writer.push({ silence.data() }, writer.wanted());
        writer.seal();
        const int count = writer.pending();
        samples.resize(samples.size() + count);
        writer.pull({ &*(samples.end() - count) }, count);
    }
    return samples;
}

//! How often each event occurs. The rails must always be finite.
std::map<sync_event, int> synchronise(const packet_layout& layout,
                                      const baseband& samples)
{
    synchroniser sync(layout, 1);
    std::vector<float> storage(2 * layout.burst_samples());
    const std::array rails{ &storage[0], &storage[layout.burst_samples()] };
    std::map<sync_event, int> events;
    for (const auto* next = samples.data();
         sync.wanted() <= samples.data() + samples.size() - next;) {
        const int count = sync.wanted();
        sync.push(&next, count);
        next += count;
        ++events[sync.step(rails.data())];
        RC_ASSERT(std::isfinite(std::accumulate(storage.begin(), storage.end(), 0.0)));
    }
    return events;
}

RC_GTEST_PROP(PacketHeader, SurvivesPacking, ())
{
    const packet_header header = any_header();
    const auto parsed = packet_header::parse(header.pack());
    RC_ASSERT(parsed && parsed->version == header.version &&
              parsed->profile == header.profile);
    RC_ASSERT(parsed->length == header.length && parsed->sequence == header.sequence);
}

RC_GTEST_PROP(PacketHeader, UpToThreeWrongBitsAreNoticed, ())
{
    packet_header::bytes packed = any_header().pack();
    const auto bits =
        *rc::gen::unique<std::vector<int>>(*rc::gen::inRange<std::size_t>(1, 4),
                                           rc::gen::resize(100, rc::gen::inRange(0, 88)));
    for (const int bit : bits) {
        packed[bit / 8] ^= 1 << bit % 8;
    }
    RC_ASSERT(!packet_header::parse(packed));
}

RC_GTEST_PROP(PacketPayload, SurvivesAnyAlphabetButNoWrongSymbol, ())
{
    const int positions = *rc::gen::inRange(2, 24);
    const packet_layout layout(code::unitary(positions, *rc::gen::inRange(1, positions)),
                               sdr_waveform());
    const auto payload = *rc::gen::arbitrary<std::vector<std::uint8_t>>();
    const packet_header header = layout.header(static_cast<int>(payload.size()),
                                               *rc::gen::arbitrary<std::uint32_t>());
    std::vector<int> symbols = encode_payload(layout, header.sequence, payload);
    RC_ASSERT(static_cast<int>(symbols.size()) ==
              layout.bursts(header.length) * layout.burst_symbols());
    RC_ASSERT(decode_payload(layout, header, symbols) == payload);

    // A group's first symbol is its most significant.
    symbols[0] = (symbols[0] + 1) % layout.code().alphabet();
    RC_ASSERT(decode_payload(layout, header, symbols).value_or(payload) == payload);
}

RC_GTEST_PROP(Synchroniser, AnyHeaderWithAGoodCrcLeavesItReadyForTheNextPacket, ())
{
    const packet_layout layout(code::differential_ppm(),
                               sdr_waveform(4e6, *rc::gen::inRange(4, 40)));
    packet_header odd = any_header();
    if (*rc::gen::arbitrary<bool>()) {
        odd = layout.header(*rc::gen::inRange(200, 65536), odd.sequence);
    }
    baseband samples = empty_packet(layout, odd, 1);
    const baseband good = empty_packet(layout, layout.header(0, 0), layout.bursts(0));
    samples.insert(samples.end(), good.begin(), good.end());
    samples.resize(samples.size() + layout.burst_period());

    auto events = synchronise(layout, samples);
    RC_ASSERT(events[sync_event::foreign_packet] + events[sync_event::lost_packet] == 1);
    RC_ASSERT(events[sync_event::packet] - events[sync_event::lost_packet] == 1);
}

RC_GTEST_PROP(Synchroniser, ThePacketAfterAnyDamageIsFound, ())
{
    const packet_layout layout(code::differential_ppm(),
                               sdr_waveform(4e6, *rc::gen::inRange(4, 40)));
    baseband samples = empty_packet(layout, layout.header(60, 0), layout.bursts(60));
    const auto place = [&] {
        return samples.begin() +
               *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, samples.size()));
    };
    const float junk =
        *rc::gen::element(0.0F, 1e-30F, 9e5F, -3e38F, std::nanf(""), HUGE_VALF);
    const auto [first, last] = std::minmax({ place(), place() });
    std::fill(first, last, junk);
    const auto [cut, rest] = std::minmax({ place(), place() });
    samples.erase(cut, rest);

    const baseband good = empty_packet(layout, layout.header(0, 1), layout.bursts(0));
    samples.insert(samples.end(), good.begin(), good.end());
    samples.resize(samples.size() + layout.burst_period());
    auto before = synchronise(
        layout,
        { samples.begin(),
          samples.end() - layout.burst_period() - static_cast<long>(good.size()) });
    auto after = synchronise(layout, samples);
    RC_ASSERT(after[sync_event::burst] >= before[sync_event::burst] + layout.bursts(0));
}

} // namespace
} // namespace gr::uwbstc::test
