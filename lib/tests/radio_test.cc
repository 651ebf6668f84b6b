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
baseband empty_packet(const packet_layout& layout,
                      const packet_header& header,
                      int bursts,
                      int antenna = 0)
{
    packet_writer writer(layout);
    const std::vector<float> silence(layout.burst_samples());
    baseband samples;
    writer.open(header, 0);
    for (int burst = 0; burst < bursts; ++burst) {
        writer.push(std::vector<const void*>(layout.antennas(), silence.data()),
                    writer.wanted());
        writer.seal();
        const int count = writer.pending();
        samples.resize(samples.size() + count);
        baseband unheard(count);
        std::vector<void*> outputs(layout.antennas(), unheard.data());
        outputs[antenna] = &*(samples.end() - count);
        writer.pull(outputs, count);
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

std::vector<float> soft_of(const std::vector<std::uint8_t>& bits)
{
    std::vector<float> soft(bits.size());
    std::transform(
        bits.begin(), bits.end(), soft.begin(), [](int bit) { return bit - 0.5F; });
    return soft;
}

//! Flips from one to `most` of the values.
void flip_some(std::vector<float>& soft, std::size_t most)
{
    for (const std::size_t place : *rc::gen::unique<std::vector<std::size_t>>(
             *rc::gen::resize(100, rc::gen::inRange<std::size_t>(1, most + 1)),
             rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, soft.size())))) {
        soft[place] *= -1;
    }
}

bool operator==(const packet_header& a, const packet_header& b)
{
    return a.version == b.version && a.profile == b.profile && a.length == b.length &&
           a.sequence == b.sequence;
}

bool holds(const std::optional<packet_header>& parsed, const packet_header& header)
{
    return parsed && *parsed == header;
}

std::string any_fec() { return *rc::gen::element<std::string>("none", "convolutional"); }

RC_GTEST_PROP(PacketHeader, SurvivesPacking, ())
{
    const packet_header header = any_header();
    const auto parsed = packet_header::from_plain(soft_of(header.plain_bits()));
    RC_ASSERT(holds(parsed, header));
}

RC_GTEST_PROP(PacketHeader, UpToThreeWrongBitsAreNoticed, ())
{
    std::vector<float> soft = soft_of(any_header().plain_bits());
    flip_some(soft, 3);
    RC_ASSERT(!packet_header::from_plain(soft));
}

// The code's free distance is 10.
RC_GTEST_PROP(PacketHeader, UpToFourWrongCodedBitsAreCorrected, ())
{
    const packet_header header = any_header();
    std::vector<float> soft = soft_of(header.coded_bits());
    flip_some(soft, 4);
    const auto parsed = packet_header::from_coded(soft);
    RC_ASSERT(holds(parsed, header));
}

RC_GTEST_PROP(ErrorCorrection, BridgesAGapOfAFifthAtAnyScale, ())
{
    const auto bytes = *rc::gen::nonEmpty<std::vector<std::uint8_t>>();
    const int size = static_cast<int>(bytes.size());
    const int places = error_correction::coded_bits(size) + *rc::gen::inRange(0, 500);
    std::vector<float> soft = soft_of(error_correction::encode(bytes, places));
    const float scale = *rc::gen::element(1e-20F, 1.0F, 1e20F);
    std::for_each(soft.begin(), soft.end(), [scale](float& value) { value *= scale; });
    std::fill_n(soft.begin() + *rc::gen::resize(100, rc::gen::inRange(0, places * 4 / 5)),
                places / 5,
                *rc::gen::element(0.0F, std::nanf("")));
    RC_ASSERT(error_correction::decode(soft, size) == bytes);
}

RC_GTEST_PROP(PacketPayload, SurvivesAnyAlphabetAndNoWrongSymbolGoesUnnoticed, ())
{
    const int positions = *rc::gen::inRange(2, 24);
    const packet_layout layout(code::unitary(positions, *rc::gen::inRange(1, positions)),
                               sdr_waveform(),
                               any_fec());
    const payload_coder& coder = layout.payload();
    const auto payload = *rc::gen::arbitrary<std::vector<std::uint8_t>>();
    const packet_header header = layout.header(static_cast<int>(payload.size()),
                                               *rc::gen::arbitrary<std::uint32_t>());
    std::vector<int> symbols = coder.encode(header, payload);
    RC_ASSERT(static_cast<int>(symbols.size()) ==
              coder.bursts(header) * layout.burst_symbols());
    const received_payload clean = coder.decode(header, symbols);
    RC_ASSERT(clean.is_intact && clean.bytes == payload);

    symbols[0] = (symbols[0] + 1) % layout.code().alphabet();
    const received_payload damaged = coder.decode(header, symbols);
    RC_ASSERT(!damaged.is_intact || damaged.bytes == payload);
    RC_ASSERT(damaged.is_intact || !header.is_coded());
}

RC_GTEST_PROP(Synchroniser, AnyHeaderWithAGoodCrcLeavesItReadyForTheNextPacket, ())
{
    const packet_layout layout(
        code::differential_ppm(), sdr_waveform(4e6, *rc::gen::inRange(4, 40)), any_fec());
    packet_header odd = any_header();
    if (*rc::gen::arbitrary<bool>()) {
        odd = layout.header(0, odd.sequence);
        odd.length = *rc::gen::inRange(200, 65536);
    }
    baseband samples = empty_packet(layout, odd, 1);
    const baseband good = empty_packet(
        layout, layout.header(0, 0), layout.payload().bursts(layout.header(0, 0)));
    samples.insert(samples.end(), good.begin(), good.end());
    samples.resize(samples.size() + 3 * layout.burst_period());

    auto events = synchronise(layout, samples);
    RC_ASSERT(events[sync_event::foreign_packet] + events[sync_event::lost_packet] == 1);
    RC_ASSERT(events[sync_event::packet] - events[sync_event::lost_packet] == 1);
}

RC_GTEST_PROP(Synchroniser, FollowsAPacketFromAnyOneOfItsAntennas, ())
{
    const int antennas = *rc::gen::inRange(2, most_sdr_senders + 1);
    const packet_layout layout(
        code::stomp(2, antennas), sdr_waveform(4e6, *rc::gen::inRange(4, 40)), any_fec());
    const packet_header header = layout.header(0, *rc::gen::arbitrary<std::uint32_t>());
    const int bursts = layout.payload().bursts(header);
    const baseband samples =
        empty_packet(layout, header, bursts, *rc::gen::inRange(0, antennas));
    RC_ASSERT(synchronise(layout, samples)[sync_event::burst] == bursts);
}

RC_GTEST_PROP(Synchroniser, ThePacketAfterAnyDamageIsFound, ())
{
    const packet_layout layout(
        code::differential_ppm(), sdr_waveform(4e6, *rc::gen::inRange(4, 40)), any_fec());
    baseband samples = empty_packet(
        layout, layout.header(60, 0), layout.payload().bursts(layout.header(60, 0)));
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

    const baseband good = empty_packet(
        layout, layout.header(0, 1), layout.payload().bursts(layout.header(0, 0)));
    samples.insert(samples.end(), good.begin(), good.end());
    samples.resize(samples.size() + layout.burst_period());
    auto before = synchronise(
        layout,
        { samples.begin(),
          samples.end() - layout.burst_period() - static_cast<long>(good.size()) });
    auto after = synchronise(layout, samples);
    RC_ASSERT(after[sync_event::burst] >=
              before[sync_event::burst] + layout.payload().bursts(layout.header(0, 0)));
}

} // namespace
} // namespace gr::uwbstc::test
