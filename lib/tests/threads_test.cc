// SPDX-License-Identifier: GPL-3.0-or-later
// What other threads may do beside a running link. ThreadSanitizer judges these best.
#include "tests/test_support.h"

#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <gnuradio/uwbstc/correlator_bank.h>
#include <gnuradio/uwbstc/decoder.h>
#include <gnuradio/uwbstc/error_rate.h>
#include <gnuradio/uwbstc/fast_simulator.h>
#include <gnuradio/uwbstc/multipath_channel.h>
#include <gnuradio/uwbstc/packet_sync.h>
#include <gnuradio/uwbstc/packet_to_symbols.h>
#include <gnuradio/uwbstc/preamble_inserter.h>
#include <gnuradio/uwbstc/receiver.h>
#include <gnuradio/uwbstc/symbols_to_packet.h>
#include <gnuradio/uwbstc/transmitter.h>

#include <chrono>
#include <future>
#include <thread>

namespace gr::uwbstc::test::threads
{

void connect_ports(top_block& graph,
                   const basic_block_sptr& from,
                   const basic_block_sptr& to,
                   int count)
{
    for (int port = 0; port < count; ++port) {
        graph.connect(from, port, to, port);
    }
}

//! Asks again and again, as a window's timer does.
template <class Condition>
bool comes_true(Condition&& condition)
{
    using namespace std::chrono;
    const auto deadline = steady_clock::now() + minutes(4);
    while (!condition()) {
        if (steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(milliseconds(1));
    }
    return true;
}

TEST(Threads, ARunningLinkIsWatchedAndAdjusted)
{
    const auto code = code::unitary();
    const auto waveform = waveform::for_code(code);
    std::mt19937 random(1);
    const auto source = blocks::vector_source_i::make(
        uniform_symbols(random, 101, code->alphabet()), true);
    const auto sender = transmitter::make(code, waveform, 8, "symbols");
    const auto channel =
        multipath_channel::make(waveform, channel_model::named("cm1"), 2, 1, 80);
    const auto listener =
        receiver::make(code, waveform, 1, 10e-9, 5, "auto", "auto", 8, "symbols");
    const auto counter = error_rate::make();
    const auto graph = make_top_block("watched");
    graph->connect(source, 0, sender, 0);
    connect_ports(*graph, sender, channel, 2);
    graph->connect(channel, 0, listener, 0);
    graph->connect(source, 0, counter, 0);
    graph->connect(listener, 0, counter, 1);

    graph->start();
    EXPECT_TRUE(comes_true([&] {
        EXPECT_EQ(sender->error() + channel->error() + listener->error(), "");
        EXPECT_EQ(listener->search_limit_hits(), 0);
        return counter->symbols() > 100;
    }));
    EXPECT_EQ(counter->errors(), 0);
    channel->set_gain(0.5);
    channel->set_clock_offset(10);
    channel->set_ebn0_db(-10);
    counter->reset();
    EXPECT_TRUE(comes_true([&] { return counter->errors() > 20; }));
    graph->stop();
    graph->wait();
}

TEST(Threads, PacketsArePostedAndCountedWhileTheRadioLinkRuns)
{
    const auto code = code::unitary();
    const auto waveform = sdr_waveform();
    const auto format = packet_format::make(code, waveform);
    const double slot = waveform->slot_samples() / waveform->sample_rate();
    const auto source = packet_to_symbols::make(format);
    const auto modem = transmitter::make(code, waveform, format->burst(), "symbols");
    const auto inserter = preamble_inserter::make(format, "none", 2000);
    const auto sync = packet_sync::make(format, 2);
    const auto bank = correlator_bank::make(code, waveform, 4, slot, 0);
    const auto decisions =
        decoder::make(code, waveform, 4, slot, 0, "template", "auto", format->burst());
    const auto sink = symbols_to_packet::make(format);
    const auto graph = make_top_block("radio");
    graph->connect(source, 0, modem, 0);
    connect_ports(*graph, modem, inserter, 2);
    connect_ports(*graph, inserter, sync, 2);
    connect_ports(*graph, sync, bank, 4);
    graph->connect(bank, 0, decisions, 0);
    graph->connect(decisions, 0, sink, 0);

    graph->start();
    // More than are awaited: each pushes the end of the one before through the buffers.
    for (std::uint8_t number = 0; number < 8; ++number) {
        source->_post(pmt::mp("pdus"),
                      pmt::cons(pmt::make_dict(), pmt::make_u8vector(50, number)));
    }
    EXPECT_TRUE(comes_true([&] {
        EXPECT_EQ(source->rejected() + sync->bad_headers() + sink->crc_errors(), 0);
        return sink->packets() >= 4 && source->packets() == 8 &&
               !std::isnan(sync->snr_db() + sync->frequency_offset());
    }));
    graph->stop();
    graph->wait();
}

TEST(Threads, SimulatorsShareTheirParts)
{
    for (const auto& code : { code::unitary(), code::real_golden(), code::stomp() }) {
        link_setup link;
        link.code = code;
        link.waveform = waveform::for_code(code);
        link.channel = channel_model::named("flat");
        link.fingers = 1;
        const auto count = [&] {
            return fast_simulator::make(link)->run(3, 20, 1).symbol_errors;
        };
        auto first = std::async(std::launch::async, count);
        auto second = std::async(std::launch::async, count);
        const auto together = std::pair(first.get(), second.get());
        EXPECT_EQ(together, std::pair(count(), count()));
    }
}

} // namespace gr::uwbstc::test::threads
