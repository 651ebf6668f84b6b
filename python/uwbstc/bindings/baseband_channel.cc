// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uwbstc/baseband_channel.h>

namespace gr::uwbstc
{
namespace
{

baseband_channel::sptr make_baseband_channel(const waveform::sptr& waveform,
                                             const py::object& model,
                                             int tx_antennas,
                                             int rx_antennas,
                                             double snr_db,
                                             double stretch,
                                             double doppler,
                                             bool per_packet,
                                             std::uint64_t seed,
                                             bool headroom)
{
    // Files are read in Python.
    const py::object made = py::module_::import("gnuradio.uwbstc.measured._baseband")
                                .attr("baseband_model")(model);
    return baseband_channel::make(waveform,
                                  made.cast<channel_model::sptr>(),
                                  tx_antennas,
                                  rx_antennas,
                                  snr_db,
                                  stretch,
                                  doppler,
                                  per_packet,
                                  seed,
                                  headroom);
}

} // namespace

void bind_baseband_channel(py::module_& module)
{
    block_class<baseband_channel, gr::sync_block>(
        module,
        "baseband_channel",
        R"(A channel model for the radio path: complex, and stretched in time.

`model` is a channel_model or its name, a ResponseSet, or a channel file. `stretch` multiplies
all delays; 0 fits them into a slot. `snr_db` is the peak power of a pulse over the noise, after
a response of unit energy, or inf for no noise; for an Eb/N0, subtract packet_format.ebn0_db(0)
from it. `doppler` is the largest Doppler shift in Hz. With `per_packet`, each 'tx_sob' or
'packet_len' tag draws new responses. Before a real sink, `headroom` keeps the peaks within
0.8.)")
        .def(py::init(&make_baseband_channel),
             "waveform"_a,
             "model"_a,
             "tx_antennas"_a = 2,
             "rx_antennas"_a = 1,
             "snr_db"_a = 20.0,
             "stretch"_a = 0.0,
             "doppler"_a = 0.0,
             "per_packet"_a = true,
             "seed"_a = 0,
             "headroom"_a = false)
        .def("set_snr_db",
             &baseband_channel::set_snr_db,
             "snr_db"_a,
             "Sets the SNR in dB, also while running; inf for no noise.")
        .def(
            "set_stretch",
            &baseband_channel::set_stretch,
            "stretch"_a,
            "Sets the factor on all delays, also while running; 0 fits them into a slot.")
        .def("set_doppler",
             &baseband_channel::set_doppler,
             "doppler"_a,
             "Sets the largest Doppler shift in Hz, also while running.")
        .def("snr_db", &baseband_channel::snr_db, "The SNR in dB.")
        .def("stretch", &baseband_channel::stretch, "The factor in force, so never 0.")
        .def("doppler", &baseband_channel::doppler, "The largest Doppler shift in Hz.")
        .def("gain_db",
             &baseband_channel::gain_db,
             "The gain that `headroom` puts on signal and noise.")
        .def("limited",
             &baseband_channel::limited,
             "Realisations that `headroom` has turned down further.");
}

} // namespace gr::uwbstc
