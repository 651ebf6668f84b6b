// SPDX-License-Identifier: GPL-3.0-or-later
// Whole links through the public C++ API, so that the sanitizers see every block.
#include "tests/test_support.h"

#include <gnuradio/blocks/add_blk.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/bytes_to_symbols.h>
#include <gnuradio/uwbstc/correlator_bank.h>
#include <gnuradio/uwbstc/decoder.h>
#include <gnuradio/uwbstc/differential_encoder.h>
#include <gnuradio/uwbstc/encoder.h>
#include <gnuradio/uwbstc/error_rate.h>
#include <gnuradio/uwbstc/fast_simulator.h>
#include <gnuradio/uwbstc/multipath_channel.h>
#include <gnuradio/uwbstc/pulse_shaper.h>
#include <gnuradio/uwbstc/relay.h>
#include <gnuradio/uwbstc/symbols_to_bytes.h>

namespace gr::uwbstc::test
{
namespace
{

std::vector<link_setup> every_kind_of_link()
{
    std::vector<link_setup> links;
    const auto add = [&](const code::sptr& code, const char* receiver, const char* csi) {
        const bool is_flat = code->slots() > code->symbol_times() * code->positions();
        link_setup& link = links.emplace_back();
        link.code = code;
        link.waveform = waveform::for_code(code);
        link.channel = channel_model::named(is_flat ? "flat" : "cm1");
        link.antennas = 2;
        link.fingers = is_flat ? 1 : 5;
        link.receiver = receiver;
        link.csi = csi;
        link.burst = 7;
    };
    add(code::differential_ppm(3), "relative", "auto");
    for (const char* receiver :
         { "pair", "glrt", "viterbi", "template", "weighted", "known-channel" }) {
        add(code::unitary(3, 2), receiver, "auto");
    }
    for (const char* csi : { "perfect", "pilot" }) {
        add(code::real_golden(3, 4), "ml", csi);
        add(code::golden(2, 2, 3), "ml", csi);
        add(code::stomp(3, 2, 2), "ml", csi);
        add(code::stomp(3, 2, 1, 1.0, true), "ml", csi);
    }
    add(code::stomp(4, 3), "ml", "none");
    add(code::relay(2, 2), "ml", "perfect");
    return links;
}

class link_graph
{
public:
    link_graph(const link_setup& link, const std::vector<std::uint8_t>& data)
        : d_link(link)
    {
        const auto& [code, waveform] = std::tie(link.code, link.waveform);
        d_last = blocks::vector_source_b::make(data);
        graph->connect(append(bytes_to_symbols::make(code)), 0, counter, 0);
        append(burst_framer::make(code, link.burst));
        if (code->is_differential()) {
            append(differential_encoder::make(code));
        }
        append(encoder::make(code));
        append(pulse_shaper::make(code, waveform), code->antennas());
        append_paths(correlator_bank::make(
            code, waveform, link.antennas, link.window, link.fingers));
        append(decoder::make(code,
                             waveform,
                             link.antennas,
                             link.window,
                             link.fingers,
                             link.receiver,
                             link.csi,
                             link.burst));
        graph->connect(append(burst_deframer::make()), 0, counter, 1);
        append(symbols_to_bytes::make(code));
        append(sink);
    }

    const top_block_sptr graph = make_top_block("link");
    const error_rate::sptr counter = error_rate::make();
    const blocks::vector_sink_b::sptr sink = blocks::vector_sink_b::make();

private:
    basic_block_sptr append(const basic_block_sptr& block, int ports = 1)
    {
        for (int port = 0; port < ports; ++port) {
            graph->connect(d_last, port, block, port);
        }
        return d_last = block;
    }

    basic_block_sptr append_channel(int antennas)
    {
        const int tx = d_link.code->antennas();
        return append(
            multipath_channel::make(
                d_link.waveform, d_link.channel, tx, antennas, 80, true, ++d_seed),
            tx);
    }

    void append_paths(const basic_block_sptr& destination)
    {
        const basic_block_sptr source = d_last;
        std::vector paths{ append_channel(d_link.antennas) };
        for (int index = 0; index < d_link.code->relays(); ++index) {
            d_last = source;
            append_channel(1);
            append(relay::make(d_link.code, d_link.waveform, index));
            paths.push_back(append_channel(d_link.antennas));
        }
        for (int antenna = 0; antenna < d_link.antennas; ++antenna) {
            const auto sum = blocks::add_ff::make();
            for (std::size_t path = 0; path < paths.size(); ++path) {
                graph->connect(paths[path], antenna, sum, static_cast<int>(path));
            }
            graph->connect(sum, 0, destination, antenna);
        }
        d_last = destination;
    }

    const link_setup& d_link;
    basic_block_sptr d_last;
    std::uint64_t d_seed = 0;
};

TEST(Link, EveryKindCarriesBytesThroughTheBlocks)
{
    std::mt19937 random(6);
    const std::vector<int> values = uniform_symbols(random, 101, 256);
    const std::vector<std::uint8_t> data(values.begin(), values.end());
    for (const link_setup& link : every_kind_of_link()) {
        SCOPED_TRACE(link.code->description() + " " + link.receiver + " " + link.csi);
        const link_graph flowgraph(link, data);
        flowgraph.graph->run();
        EXPECT_EQ(flowgraph.sink->data(), data);
        EXPECT_GE(flowgraph.counter->symbols() * std::log2(link.code->alphabet()),
                  8 * 101);
        EXPECT_EQ(flowgraph.counter->errors(), 0);
    }
}

TEST(Link, EveryKindIsRepeatableInTheFastEngine)
{
    for (const link_setup& link : every_kind_of_link()) {
        SCOPED_TRACE(link.code->description() + " " + link.receiver + " " + link.csi);
        const auto simulator = fast_simulator::make(link);
        const burst_errors noisy = simulator->run(0, 30, 1);
        EXPECT_THAT(noisy.symbol_errors, testing::Contains(testing::Gt(0)));
        EXPECT_THAT(simulator->run(INFINITY, 30, 2).symbol_errors, testing::Each(0));
        EXPECT_EQ(simulator->run(0, 30, 1).bit_errors, noisy.bit_errors);
        EXPECT_NE(simulator->run(0, 30, 3).bit_errors, noisy.bit_errors);
    }
}

TEST(Link, EveryKindCountsOnlyTheDataAfterAPreamble)
{
    for (link_setup& link : every_kind_of_link()) {
        SCOPED_TRACE(link.code->description() + " " + link.receiver + " " + link.csi);
        link.preamble = 20;
        const auto simulator = fast_simulator::make(link);
        EXPECT_THAT(simulator->run(INFINITY, 10, 2).symbol_errors, testing::Each(0));
        const auto guessed = simulator->run(-40, 10, 2).symbol_errors;
        EXPECT_THAT(guessed, testing::Contains(testing::Gt(0)));
        EXPECT_THAT(
            guessed,
            testing::Each(testing::Le(link.burst * link.code->symbols_per_codeword())));
    }
}

} // namespace
} // namespace gr::uwbstc::test
