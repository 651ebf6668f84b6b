// SPDX-License-Identifier: GPL-3.0-or-later
// Uses the C++ API of release 1.0.0 with every argument. It only has to compile.
#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/error_rate.h>
#include <gnuradio/uwbstc/fast_simulator.h>
#include <gnuradio/uwbstc/instruction_set.h>
#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/packet_sync.h>
#include <gnuradio/uwbstc/packet_to_symbols.h>
#include <gnuradio/uwbstc/preamble_inserter.h>
#include <gnuradio/uwbstc/relay.h>
#include <gnuradio/uwbstc/symbols_to_packet.h>

#include "examples/cpp/uwb_link.cc"

using namespace gr::uwbstc;

void use_the_parts()
{
    for (const code::sptr& code : { code::unitary(4, 1),
                                    code::differential_ppm(4),
                                    code::real_golden(2, 2, 8, 1.0),
                                    code::real_cda(2, 2, 8, 1.0),
                                    code::golden(2, 2, 8, 1.0),
                                    code::uncoded(2, 2, 8, 1.0),
                                    code::relay(1, 1, 1.0, 0.5),
                                    code::relay_cda(1, 1, 1.0, 0.5),
                                    code::stomp(2, 2, 1, 1.0, false) }) {
        const auto [diversity, gain] = code->distance();
        std::cout << code->name() << code->description() << code->encode({ 0 })[0]
                  << code->slots() << diversity << *gain << limits::positions;
    }
    waveform::gaussian(20e9, 0.5e-9, 0, 100e-9, 0.0, 1, 1, 0.0, 0)->hop_offset(0);
    waveform::from_taps(20e9, { 1.0F }, 1e-9, 0.0, 1, 1, 0.0, 0)->pulse();
    channel_model::from_taps({ { 1.0F } })->rays(20e9, 0, 0, 0).delays.size();
    channel_model::from_set({ { 1.0F } }, 20e9)->response(20e9, 0, 0, 0);
}

void use_the_blocks(const code::sptr& code,
                    const waveform::sptr& waveform,
                    const channel_model::sptr& model)
{
    burst_tag::from_pmt(burst_tag{ 1, 64, 64 }.to_pmt());
    burst_framer::make(code, 64);
    multipath_channel::make(waveform, model, 2, 1, 20.0, true, 0, true, 1.0)->ebn0_db();
    relay::make(code, waveform, 0, 5)->error();
    correlator_bank::make(code, waveform, 1, 10e-9, 5);
    correlator_bank::output_size(code, waveform, 1, 10e-9, 5);
    decoder::make(code, waveform, 1, 10e-9, 5, "auto", "auto", 64)->search_limit_hits();
    error_rate::make(0)->reset();

    const auto format = packet_format::make(code, sdr_waveform(4e6, 12));
    packet_to_symbols::make(format)->rejected();
    preamble_inserter::make(format, "uhd", packet_format::max_padding);
    packet_sync::make(format, packet_format::version)->snr_db();
    symbols_to_packet::make(format)->crc_errors();

    const link_setup setup{
        code, waveform, model, 1, 10e-9, 5, "auto", "auto", 64, {}, {}
    };
    const burst_errors errors = fast_simulator::make(setup)->run(10.0, 1, 0);
    std::cout << errors.symbol_errors[0] << errors.bit_errors[0] << instruction_set();
}
