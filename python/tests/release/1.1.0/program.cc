// SPDX-License-Identifier: GPL-3.0-or-later
// Uses what release 1.1.0 added to the C++ API, with every argument. It only has to
// compile.
#include <gnuradio/uwbstc/burst_sync.h>
#include <gnuradio/uwbstc/custom_code.h>
#include <gnuradio/uwbstc/emission_mask.h>
#include <gnuradio/uwbstc/fast_simulator.h>
#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/packet_coder.h>
#include <gnuradio/uwbstc/packet_format.h>
#include <gnuradio/uwbstc/packet_sync.h>
#include <gnuradio/uwbstc/packet_to_symbols.h>
#include <gnuradio/uwbstc/receiver.h>
#include <gnuradio/uwbstc/receivers.h>
#include <gnuradio/uwbstc/simulator_digest.h>
#include <gnuradio/uwbstc/transmitter.h>

#include "examples/cpp/uwb_link.cc"

using namespace gr::uwbstc;

class own_code final : public custom_code
{
public:
    own_code() : custom_code(layout{ "own" }) {}
    std::vector<double> encode(const std::vector<int>& symbols) const override
    {
        return { 1.0 - symbols[0], 1.0 * symbols[0] };
    }
};

void use_the_parts()
{
    const real_array basis{ { 1, 2, 1, 1, 2 }, { 1, 0, 0, 1 } };
    const real_array codebook{ { 2, 1, 1, 2 }, { 1, 0, 0, 1 } };
    for (const code::sptr& code : { code::from_basis(basis, 1, 8, 1.0),
                                    code::from_codebook(codebook, false, 8, 1.0),
                                    code::relay(1, 1, 1.0, 0.5, 8, 1.0),
                                    code::relay_cda(1, 1, 1.0, 0.5, 8, 1.0),
                                    code::sptr(std::make_shared<own_code>()) }) {
        std::cout << code->digest()
                  << code::from_recipe(code->recipe())->recipe().digest();
    }
    waveform::for_mask("etsi", 40e9, 1e-9, 100e-9, 0.0, 1, 1, 0.0, 0)
        ->recipe()
        .get<int>("hops");
    waveform::from_recipe(
        waveform::hrp(5, 20e9, 12e-9, 100e-9, 0.0, 1, 1, 0.0, 0)->recipe());
    channel_model::from_set({ { 1.0F } }, 20e9, 1, 1)->longest_response(20e9);
    std::cout << code::families()[0].settings[0].name << waveform::families()[0].label
              << channel_model::families()[0].help << receivers()[0].needs_channel
              << emission_mask::named("etsi").limits[0].mean_dbm << limits::code_values;
}

void use_the_blocks(const code::sptr& code,
                    const waveform::sptr& waveform,
                    const channel_model::sptr& model)
{
    bytes_to_symbols::make(code, 0.05);
    burst_framer::make(code, 64, 0.1);
    transmitter::make(code, waveform, 64, "bytes", 0.1)->accepted();
    const channel_impairments impairments{ 40.0, 5e-12, 1e-6, 0.0, 0.5, 1e9, 1e6, 0.1 };
    multipath_channel::make(waveform, model, 2, 1, 20.0, true, 0, true, 1.0, impairments);
    burst_sync::make(code, waveform, 1, 10e-9, 5, 64, 40.0)->error();
    correlator_bank::make(code, waveform, 1, 10e-9, 5, 64, 40.0);
    correlator_bank::output_size(code, waveform, 1, 10e-9, 5, 64, 40.0);
    decoder::make(code, waveform, 1, 10e-9, 5, "auto", "auto", 64, 40.0);
    burst_deframer::make(3)->lost();
    const receiver::sptr whole =
        receiver::make(code, waveform, 1, 10e-9, 5, "auto", "auto", 64, "llrs", 40.0);
    std::cout << whole->delivered() << whole->lost() << whole->search_limit_hits()
              << whole->error();

    const auto format = packet_format::make(code, sdr_waveform(4e6, 12), "convolutional");
    packet_to_symbols::make(format, 8192, [] { return 0.0; }, 0)->booked_until();
    packet_sync::make(format, 2)->observations();
    const auto coder = packet_coder::make(code, waveform, 64, packet_format::fec_of(2));
    coder->symbols(coder->header_of(1, 0), { 7 });
}

void use_the_simulator(const code::sptr& code,
                       const waveform::sptr& waveform,
                       const channel_model::sptr& model)
{
    link_setup setup{ code,   waveform, model, 1,   10e-9, 5,     "auto",
                      "auto", 64,       {},    {},  40.0,  5e-12, "acquire",
                      40.0,   1,        1e9,   1e6, 3.0,   0.5,   "nominal" };
    setup.clock_offset = setup.clock_ppm = setup.jitter = setup.correlation = 0;
    setup.tone = setup.tone_bandwidth = setup.sir = setup.users = 0;
    setup.timing = "perfect";
    setup.eb = "actual";
    for (const link_option& option : link_options()) {
        std::visit([&](auto member) { std::cout << setup.*member; }, option.member);
        std::cout << option.group << option.declared.name;
    }
    const link_path path = setup.paths()[0];
    std::cout << (path.sender == link_path::source) << path.impairments.unknown_start;

    const fast_simulator::sptr simulator = fast_simulator::make(setup);
    simulator->observe(10.0, 1, 0, [](const observed_burst& burst) {
        std::cout << burst.symbols[0] << burst.observations[burst.size - 1]
                  << burst.responses[0][0] << burst.noise_variance;
    });
    std::cout << simulator->run(10.0, 1, 0).byte_bit_errors << simulator->energy(10.0)
              << simulator->nominal_ebn0_db(10.0) << simulator_digest();
}
