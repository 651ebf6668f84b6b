// SPDX-License-Identifier: GPL-3.0-or-later
// Sends a line of text from two antennas to one over CM2, and prints what arrives.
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
#include <gnuradio/uwbstc/multipath_channel.h>
#include <gnuradio/uwbstc/pulse_shaper.h>
#include <gnuradio/uwbstc/symbols_to_bytes.h>

#include <iostream>
#include <string>
#include <vector>

namespace uwbstc = gr::uwbstc;

int main()
{
    const std::string text = "Two antennas, and no channel estimate.";
    const std::vector<std::uint8_t> sent(text.begin(), text.end());

    const auto code = uwbstc::code::unitary();
    const auto waveform = uwbstc::waveform::for_code(code);
    const auto model = uwbstc::channel_model::named("cm2");
    const double ebn0_db = 35;
    const auto sink = gr::blocks::vector_sink_b::make();
    const std::vector<gr::block_sptr> chain = {
        gr::blocks::vector_source_b::make(sent),
        uwbstc::bytes_to_symbols::make(code),
        uwbstc::burst_framer::make(code),
        uwbstc::differential_encoder::make(code),
        uwbstc::encoder::make(code),
        uwbstc::pulse_shaper::make(code, waveform),
        uwbstc::multipath_channel::make(waveform, model, code->antennas(), 1, ebn0_db),
        uwbstc::correlator_bank::make(code, waveform),
        uwbstc::decoder::make(code, waveform),
        uwbstc::burst_deframer::make(),
        uwbstc::symbols_to_bytes::make(code),
        sink,
    };

    const auto graph = gr::make_top_block("uwb_link");
    for (std::size_t next = 1; next < chain.size(); ++next) {
        const int ports = chain[next]->input_signature()->min_streams();
        for (int port = 0; port < ports; ++port) {
            graph->connect(chain[next - 1], port, chain[next], port);
        }
    }
    graph->run();

    const std::vector<std::uint8_t> received = sink->data();
    std::cout << std::string(received.begin(), received.end()) << '\n';
    return received == sent ? 0 : 1;
}
