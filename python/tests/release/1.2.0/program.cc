// SPDX-License-Identifier: GPL-3.0-or-later
// Uses what release 1.2.0 added to the C++ API, with every argument. It only has to
// compile.
#include <gnuradio/uwbstc/baseband_channel.h>
#include <gnuradio/uwbstc/burst_sync.h>
#include <gnuradio/uwbstc/digitiser.h>
#include <gnuradio/uwbstc/error_rate.h>
#include <gnuradio/uwbstc/fast_simulator.h>
#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/packet_to_symbols.h>
#include <gnuradio/uwbstc/receiver.h>
#include <gnuradio/uwbstc/receivers.h>
#include <gnuradio/uwbstc/relay_combiner.h>
#include <gnuradio/uwbstc/sdr_relay.h>
#include <gnuradio/uwbstc/transmitter.h>

#include "examples/cpp/uwb_link.cc"

using namespace gr::uwbstc;

void use_the_codes()
{
    for (const code::sptr& code : { code::real_golden(2, 2, 8, 1.0, "gray"),
                                    code::real_cda(2, 2, 8, 1.0, "gray"),
                                    code::golden(2, 2, 8, 1.0, "gray"),
                                    code::uncoded(2, 2, 8, 1.0, "gray"),
                                    code::relay(1, 2, 1.0, 0.5, 8, 1.0, "gray"),
                                    code::relay_cda(1, 2, 1.0, 0.5, 8, 1.0, "gray"),
                                    code::bpsk(8, 1.0),
                                    code::alamouti(2, 2, 8, 1.0, "gray"),
                                    code::spatial_multiplexing(2, 2, 2, 8, 1.0, "gray"),
                                    code::transmitted_reference(),
                                    code::energy_detection(2) }) {
        const code_distance distance = code->distance();
        std::cout << code->has_rake() << distance.coding_gain_by_antenna.value_or(0)
                  << distance.coding_gain_by_time.value_or(0);
    }
    std::cout << receivers()[0].serves_both << limits::preamble << limits::adc_bits
              << limits::window_samples << limits::equalised_slots;
}

void use_the_blocks(const code::sptr& code,
                    const waveform::sptr& waveform,
                    const channel_model::sptr& model)
{
    const std::string rake = "selective";
    burst_framer::make(code, 64, 0.1, 8);
    encoder::make(code, 0.1);
    transmitter::make(code, waveform, 64, "bytes", 0.1, 8);
    digitiser::make(waveform, 1, "matched", 4, 5e9, 0.5)->error();
    burst_sync::make(code, waveform, 1, 1e-8, 5, 64, 0, 8, 1, rake, 0);
    correlator_bank::make(code, waveform, 1, 1e-8, 5, 64, 0, 8, 1, rake, 0);
    correlator_bank::output_size(code, waveform, 1, 1e-8, 5, 64, 0, 8, rake, 0);
    decoder::make(code, waveform, 1, 1e-8, 5, "ml", "auto", 64, 0, 8, 1, rake, 0, 0);
    receiver::make(
        code, waveform, 1, 1e-8, 5, "ml", "auto", 64, "bytes", 0, 8, 1, rake, 0, 0);
    error_rate::make(0, 1.0)->lost();

    const auto channel = multipath_channel::make(
        waveform, model, 2, 1, 20, true, 0, true, 1, {}, 64, code);
    channel->set_per_burst(false);
    channel->set_noise(false);
    channel->set_gain(channel->gain());
    channel->set_correlation(channel->impairments().correlation);
    channel->set_clock_offset(40);
    channel->set_jitter(5e-12);
    channel->set_tone(1e9);
    channel->set_tone_bandwidth(1e6);
    channel->set_tone_power(0.1);
}

void use_the_radio(const code::sptr& code,
                   const channel_model::sptr& model,
                   const preamble_inserter::sptr& inserter,
                   const symbols_to_packet::sptr& sink)
{
    const waveform::sptr waveform = sdr_waveform(4e6, 12, 1, 1, 0);
    const auto format =
        packet_format::make(code, waveform, "none", packet_format::default_turnaround);
    const auto source = packet_to_symbols::make(format, 8192, nullptr, 0, 0.1, 0.3);
    source->watch(inserter);
    std::cout << source->dropped() << source->delay() << inserter->samples();
    relay_combiner::make(format, 1)->report_to(sink);

    const auto relay = sdr_relay::make(code, waveform, 0, "uhd", sdr_relay::max_advance);
    std::cout << relay->forwarded() << relay->broken_off() << relay->foreign_packets()
              << relay->snr_db() << relay->frequency_offset() << relay->booked_until();

    const auto air =
        baseband_channel::make(waveform, model, 2, 1, 20, 0, 0, true, 0, true);
    air->set_snr_db(air->snr_db());
    air->set_stretch(air->stretch());
    air->set_doppler(air->doppler());
    std::cout << air->gain_db() << air->limited() << air->error();
}

void use_the_simulator(link_setup setup)
{
    setup.preamble = setup.adc_bits = 4;
    setup.rake = "selective";
    setup.rx_filter = "matched";
    setup.finger_spacing = setup.adc_rate = setup.delay_error = 0;
    const soft_decisions decided = fast_simulator::make(setup)->send({ 0, 1 }, 10.0, 0);
    std::cout << decided.symbols[0] << decided.llrs[0] << decided.search_limit_hits
              << setup.observation_shape()[0];
}
