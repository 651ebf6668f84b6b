// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "impairments.h"

#include <gnuradio/uwbstc/burst_deframer.h>
#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/burst_sync.h>
#include <gnuradio/uwbstc/bytes_to_symbols.h>
#include <gnuradio/uwbstc/correlator_bank.h>
#include <gnuradio/uwbstc/decoder.h>
#include <gnuradio/uwbstc/differential_encoder.h>
#include <gnuradio/uwbstc/digitiser.h>
#include <gnuradio/uwbstc/encoder.h>
#include <gnuradio/uwbstc/error_rate.h>
#include <gnuradio/uwbstc/multipath_channel.h>
#include <gnuradio/uwbstc/pulse_shaper.h>
#include <gnuradio/uwbstc/receiver.h>
#include <gnuradio/uwbstc/relay.h>
#include <gnuradio/uwbstc/symbols_to_bytes.h>
#include <gnuradio/uwbstc/transmitter.h>

namespace gr::uwbstc
{
namespace
{

void bind_stream_blocks(py::module_& module)
{
    block_class<bytes_to_symbols>(
        module, "bytes_to_symbols", "Writes bytes as symbols (int) of a code's alphabet.")
        .def(py::init(&bytes_to_symbols::make), "code"_a, "max_wait"_a = 0.05)
        .def("group_bytes", &bytes_to_symbols::group_bytes, "Bytes converted at a time.")
        .def(
            "group_symbols", &bytes_to_symbols::group_symbols, "Symbols that they give.");

    block_class<symbols_to_bytes>(module, "symbols_to_bytes", "Undoes bytes_to_symbols.")
        .def(py::init(&symbols_to_bytes::make), "code"_a);

    block_class<burst_framer>(module,
                              "burst_framer",
                              "Cuts symbols into bursts of `burst` data codewords.\n\n"
                              "It adds placeholders for the reference or training, and "
                              "writes a 'burst' tag on\neach. A burst is padded when the "
                              "input ends, or has not filled it in `max_wait` s.\n"
                              "`preamble` known codewords stand in front of the data.")
        .def(py::init(&burst_framer::make),
             "code"_a,
             "burst"_a = 64,
             "max_wait"_a = 0.1,
             "preamble"_a = 0);

    block_class<burst_deframer>(
        module,
        "burst_deframer",
        "Strips the placeholders and padding of burst_framer.\n\n"
        "With `soft_bits` it takes the decoder's soft output, and gives plain floats.")
        .def(py::init(&burst_deframer::make), "soft_bits"_a = 0)
        .def("lost", &burst_deframer::lost, "Data symbols whose samples never came.");

    block_class<error_rate>(
        module,
        "error_rate",
        "Compares sent symbols (input 0) with received ones (input 1).\n\n"
        "The optional output is the error rate over the latest `memory` symbols; 0 for "
        "all.\nIt is 1 while nothing has arrived for `max_wait` s. After lost symbols, "
        "which count\nas errors, the block finds its place again.")
        .def(py::init(&error_rate::make), "memory"_a = 0, "max_wait"_a = 1.0)
        .def("symbols", &error_rate::symbols, "Symbols compared since the last reset().")
        .def("errors", &error_rate::errors, "Wrong symbols since the last reset().")
        .def("lost", &error_rate::lost, "Those of errors() that never arrived.")
        .def("reset", &error_rate::reset, "Starts counting anew.");
}

void bind_transmit_blocks(py::module_& module)
{
    block_class<differential_encoder, gr::sync_block>(
        module,
        "differential_encoder",
        "Turns symbols into codeword indices, restarting from the reference in each "
        "burst.")
        .def(py::init(&differential_encoder::make), "code"_a);

    block_class<encoder, gr::sync_decimator, gr::sync_block>(
        module,
        "encoder",
        "Turns symbols into pulse amplitudes with an energy of 1 per bit.\n\n"
        "Each transmit antenna has an output of vectors of code.slots() floats. Outside\n"
        "bursts, a codeword is padded if it has not filled in `max_wait` s.")
        .def(py::init(&encoder::make), "code"_a, "max_wait"_a = 0.1);

    block_class<pulse_shaper, gr::sync_interpolator, gr::sync_block>(
        module, "pulse_shaper", "Turns each antenna's amplitudes into samples.")
        .def(py::init(&pulse_shaper::make), "code"_a, "waveform"_a);
}

void bind_channel_blocks(py::module_& module)
{
    block_class<multipath_channel, gr::sync_block>(
        module,
        "multipath_channel",
        "Convolves with a response for each antenna pair, and adds white Gaussian "
        "noise.\n\n"
        "With per_burst it draws new responses at each 'burst' tag. A stream without "
        "such tags\ngets new ones every `burst` codewords of `code`, or never for 0. "
        "Give each channel block\nits own seed. Where several are added, leave `noise` "
        "on in only one. `gain` is a power\ngain. The setters also work while it "
        "runs.\n\n"
        "The further keywords are impairments, each off at 0: clock_offset (ppm), "
        "jitter, unknown_start\nand asynchrony (s), correlation, tone and tone_bandwidth "
        "(Hz), and tone_power.")
        .def(py::init([](const waveform::sptr& waveform,
                         const channel_model::sptr& model,
                         int tx_antennas,
                         int rx_antennas,
                         double ebn0_db,
                         bool per_burst,
                         std::uint64_t seed,
                         bool noise,
                         double gain,
                         int burst,
                         const code::sptr& code,
                         const py::kwargs& impairments) {
                 return multipath_channel::make(waveform,
                                                model,
                                                tx_antennas,
                                                rx_antennas,
                                                ebn0_db,
                                                per_burst,
                                                seed,
                                                noise,
                                                gain,
                                                read_impairments(impairments),
                                                burst,
                                                code);
             }),
             "waveform"_a,
             "model"_a,
             "tx_antennas"_a = 2,
             "rx_antennas"_a = 1,
             "ebn0_db"_a = 20.0,
             "per_burst"_a = true,
             "seed"_a = 0,
             "noise"_a = true,
             "gain"_a = 1.0,
             "burst"_a = 0,
             "code"_a = py::none())
        .def("set_ebn0_db",
             &multipath_channel::set_ebn0_db,
             "ebn0_db"_a,
             "Sets Eb/N0 in dB, also while running; inf for no noise.")
        .def("set_per_burst",
             &multipath_channel::set_per_burst,
             "per_burst"_a,
             "Whether to draw new responses for each burst.")
        .def("set_noise",
             &multipath_channel::set_noise,
             "noise"_a,
             "Whether to add noise.")
        .def("set_gain",
             &multipath_channel::set_gain,
             "gain"_a,
             "Sets the power gain, from the next burst on.")
        .def("set_correlation",
             &multipath_channel::set_correlation,
             "correlation"_a,
             "Sets the antennas' correlation, from the next burst on.")
        .def("set_clock_offset",
             &multipath_channel::set_clock_offset,
             "ppm"_a,
             "Sets by how much the sender's clock is faster.")
        .def("set_jitter",
             &multipath_channel::set_jitter,
             "seconds"_a,
             "Sets the standard deviation of each pulse's time.")
        .def("set_tone",
             &multipath_channel::set_tone,
             "hertz"_a,
             "Sets the tone's frequency; 0 for off.")
        .def("set_tone_bandwidth",
             &multipath_channel::set_tone_bandwidth,
             "hertz"_a,
             "Sets the tone's bandwidth.")
        .def("set_tone_power",
             &multipath_channel::set_tone_power,
             "power"_a,
             "Sets the tone's mean square; 0 for off.")
        .def("ebn0_db", &multipath_channel::ebn0_db, "Eb/N0 in dB.")
        .def("gain", &multipath_channel::gain, "The power gain.")
        .def(
            "impairments",
            [](const multipath_channel& block) {
                return to_keywords(block.impairments());
            },
            "Those that are on, by their keywords.");

    block_class<relay, gr::sync_block>(
        module,
        "relay",
        "Half-duplex amplify-and-forward relay number `index`, counted from 0.\n\n"
        "It sits between two multipath_channel blocks, and has as many fingers as the "
        "destination.")
        .def(py::init(&relay::make),
             "code"_a,
             "waveform"_a,
             "index"_a = 0,
             "fingers"_a = 5);
}

void bind_receive_blocks(py::module_& module)
{
    block_class<digitiser>(
        module,
        "digitiser",
        "A receiver's filter and ADC, for any receiver to follow.\n\n"
        "`rx_filter` is 'none', 'matched' or a bandwidth in Hz. `adc_bits` is 0 for no "
        "rounding.\n`adc_rate` is the waveform's rate divided by an integer, or 0 for "
        "that "
        "rate itself.")
        .def(py::init([](const waveform::sptr& waveform,
                         int antennas,
                         const std::variant<std::string, double>& rx_filter,
                         int adc_bits,
                         double adc_rate,
                         double max_wait) {
                 const std::string text = py::str(py::cast(rx_filter));
                 return digitiser::make(
                     waveform, antennas, text, adc_bits, adc_rate, max_wait);
             }),
             "waveform"_a,
             "antennas"_a = 1,
             "rx_filter"_a = "none",
             "adc_bits"_a = 0,
             "adc_rate"_a = 0.0,
             "max_wait"_a = 0.5);

    block_class<burst_sync>(
        module,
        "burst_sync",
        "Finds the bursts in received samples, and tags them.\n\n"
        "It follows 'burst' tags where there are any. The settings are the decoder's.")
        .def(py::init(&burst_sync::make),
             "code"_a,
             "waveform"_a,
             "antennas"_a = 1,
             "window"_a = 10e-9,
             "fingers"_a = 5,
             "burst"_a = 64,
             "clock_ppm"_a = 0.0,
             "preamble"_a = 0,
             "max_wait"_a = 1.0,
             "rake"_a = "partial",
             "finger_spacing"_a = 0.0);

    block_class<correlator_bank, gr::sync_decimator, gr::sync_block>(
        module,
        "correlator_bank",
        "Reduces each codeword's samples to a vector, as [slot][antenna][tap].\n\n"
        "The taps are the first `window` seconds of a slot for a differential code or "
        "with\n"
        "fingers=0, and Rake fingers otherwise. With a window that is longer than a "
        "slot,\n"
        "the vector is all samples, as [antenna][sample].")
        .def(py::init(&correlator_bank::make),
             "code"_a,
             "waveform"_a,
             "antennas"_a = 1,
             "window"_a = 10e-9,
             "fingers"_a = 5,
             "burst"_a = 64,
             "clock_ppm"_a = 0.0,
             "preamble"_a = 0,
             "max_wait"_a = 1.0,
             "rake"_a = "partial",
             "finger_spacing"_a = 0.0)
        .def_static("output_size",
                    &correlator_bank::output_size,
                    "code"_a,
                    "waveform"_a,
                    "antennas"_a = 1,
                    "window"_a = 10e-9,
                    "fingers"_a = 5,
                    "burst"_a = 64,
                    "clock_ppm"_a = 0.0,
                    "preamble"_a = 0,
                    "rake"_a = "partial",
                    "finger_spacing"_a = 0.0,
                    "The length of the output vector for these settings.");

    block_class<decoder, gr::sync_interpolator, gr::sync_block>(
        module,
        "decoder",
        "Decides the vectors of a correlator_bank with the same settings.\n\n"
        "Without 'burst' tags the stream is continuous. Output 1, if connected, has a\n"
        "vector of LLRs for each symbol. `clock_ppm` is the largest clock offset to "
        "follow.")
        .def(py::init(&decoder::make),
             "code"_a,
             "waveform"_a,
             "antennas"_a = 1,
             "window"_a = 10e-9,
             "fingers"_a = 5,
             "receiver"_a = "auto",
             "csi"_a = "auto",
             "burst"_a = 64,
             "clock_ppm"_a = 0.0,
             "preamble"_a = 0,
             "max_wait"_a = 0.1,
             "rake"_a = "partial",
             "finger_spacing"_a = 0.0,
             "delay_error"_a = 0.0)
        .def("search_limit_hits",
             &decoder::search_limit_hits,
             "Codewords on which the sphere decoder stopped at limits.search_nodes.");
}

template <class Block>
auto hier_class(py::module_& module, const char* name, const char* documentation)
{
    return py::class_<Block, gr::hier_block2, gr::basic_block, std::shared_ptr<Block>>(
               module, name, documentation)
        .def(
            "error",
            [](const Block& block) { return block.error(); },
            "Why a block inside ended the stream; empty if none has.");
}

void bind_modem(py::module_& module)
{
    hier_class<transmitter>(
        module,
        "transmitter",
        "Data in, and the samples of each transmit antenna out.\n\n"
        "It chains bytes_to_symbols, burst_framer, differential_encoder (if the code is\n"
        "differential), encoder and pulse_shaper. `item` is 'bytes' or 'symbols' (int).")
        .def(py::init(&transmitter::make),
             "code"_a,
             "waveform"_a,
             "burst"_a = 64,
             "item"_a = "bytes",
             "max_wait"_a = 0.1,
             "preamble"_a = 0)
        .def("accepted", &transmitter::accepted, "Bytes or symbols taken in so far.");

    hier_class<receiver>(
        module,
        "receiver",
        "The samples of each receive antenna in, and data out.\n\n"
        "It does the work of burst_sync, correlator_bank, decoder, burst_deframer and\n"
        "symbols_to_bytes, and has their settings. `item` is 'bytes', 'symbols' (int) "
        "or\n"
        "'llrs' (float, positive for a 1). The port 'status' gives the estimates of each "
        "burst.")
        .def(py::init(&receiver::make),
             "code"_a,
             "waveform"_a,
             "antennas"_a = 1,
             "window"_a = 10e-9,
             "fingers"_a = 5,
             "receiver"_a = "auto",
             "csi"_a = "auto",
             "burst"_a = 64,
             "item"_a = "bytes",
             "clock_ppm"_a = 0.0,
             "preamble"_a = 0,
             "max_wait"_a = 1.0,
             "rake"_a = "partial",
             "finger_spacing"_a = 0.0,
             "delay_error"_a = 0.0)
        .def("delivered", &receiver::delivered, "Items written to the output so far.")
        .def("lost",
             &receiver::lost,
             "Data symbols whose samples never came, or whose burst was not detected.")
        .def("search_limit_hits",
             &receiver::search_limit_hits,
             "Codewords on which the sphere decoder stopped at limits.search_nodes.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_stream_blocks(module);
    bind_transmit_blocks(module);
    bind_channel_blocks(module);
    bind_receive_blocks(module);
    bind_modem(module);
}

} // namespace gr::uwbstc
