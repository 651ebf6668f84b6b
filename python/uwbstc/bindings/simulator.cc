// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uwbstc/fast_simulator.h>

#include <mutex>

namespace gr::uwbstc
{
namespace
{

using error_counts = std::vector<std::uint32_t>;

//! run() releases the GIL, so Python threads that share a simulator take turns here.
struct shared_simulator {
    explicit shared_simulator(const link_setup& setup)
        : engine(fast_simulator::make(setup))
    {
    }

    fast_simulator::sptr engine;
    std::mutex turn;
};

void bind_link_setup(py::module_& module)
{
    py::class_<link_setup>(module,
                           "link_setup",
                           "A whole simulated link. The receiver's settings are those of "
                           "the decoder block.\n\n"
                           "uplink_gains (rho) and downlink_gains (lambda) are power "
                           "gains, one for each relay.")
        .def(py::init<code::sptr,
                      waveform::sptr,
                      channel_model::sptr,
                      int,
                      double,
                      int,
                      std::string,
                      std::string,
                      int,
                      std::vector<double>,
                      std::vector<double>>(),
             "code"_a,
             "waveform"_a,
             "channel"_a,
             "antennas"_a = 1,
             "window"_a = 10e-9,
             "fingers"_a = 5,
             "receiver"_a = "auto",
             "csi"_a = "auto",
             "burst"_a = 64,
             "uplink_gains"_a = std::vector<double>(),
             "downlink_gains"_a = std::vector<double>())
        .def_readonly("code", &link_setup::code)
        .def_readonly("waveform", &link_setup::waveform)
        .def_readonly("channel", &link_setup::channel)
        .def_readonly("antennas", &link_setup::antennas)
        .def_readonly("window", &link_setup::window)
        .def_readonly("fingers", &link_setup::fingers)
        .def_readonly("receiver", &link_setup::receiver)
        .def_readonly("csi", &link_setup::csi)
        .def_readonly("burst", &link_setup::burst)
        .def_readonly("uplink_gains", &link_setup::uplink_gains)
        .def_readonly("downlink_gains", &link_setup::downlink_gains)
        .def("__repr__", [](const link_setup& self) {
            return py::str("<link_setup {!r} over {!r}, antennas={}, burst={}>")
                .format(self.code, self.channel, self.antennas, self.burst);
        });
}

void bind_burst_errors(py::module_& module)
{
    py::class_<burst_errors>(
        module, "burst_errors", "The errors of a run, burst by burst.")
        .def(py::init<error_counts, error_counts, std::uint64_t>(),
             "symbol_errors"_a,
             "bit_errors"_a,
             "search_limit_hits"_a = 0)
        .def_property_readonly(
            "symbol_errors",
            [](const burst_errors& self) { return to_array(self.symbol_errors); },
            "Wrong symbols in each burst.")
        .def_property_readonly(
            "bit_errors",
            [](const burst_errors& self) { return to_array(self.bit_errors); },
            "Wrong bits in each burst, with symbols as plain binary numbers.")
        .def_readonly("search_limit_hits",
                      &burst_errors::search_limit_hits,
                      "Codewords on which the tree search stopped at its limit.")
        .def("__repr__", [](const burst_errors& self) {
            return py::str("<burst_errors: {} wrong symbols in {} bursts>")
                .format(to_array(self.symbol_errors).attr("sum")(),
                        self.symbol_errors.size());
        });
}

} // namespace

void bind_simulator(py::module_& module)
{
    bind_link_setup(module);
    bind_burst_errors(module);

    py::class_<shared_simulator>(
        module,
        "fast_simulator",
        "Simulates a link with the blocks' own classes, on just the samples that the "
        "receiver looks at.")
        .def(py::init<const link_setup&>(), "setup"_a)
        .def(
            "receiver",
            [](const shared_simulator& self) { return self.engine->receiver(); },
            "The receiver, with 'auto' resolved.")
        .def(
            "csi",
            [](const shared_simulator& self) { return self.engine->csi(); },
            "The channel knowledge, with 'auto' resolved.")
        .def(
            "run",
            [](shared_simulator& self, double ebn0_db, int bursts, std::uint64_t seed) {
                const py::gil_scoped_release unlocked;
                const std::lock_guard lock(self.turn);
                return self.engine->run(ebn0_db, bursts, seed);
            },
            "ebn0_db"_a,
            "bursts"_a,
            "seed"_a,
            "Sends bursts back to back. The result depends on the arguments alone.")
        .def(
            "symbols",
            [](const shared_simulator& self, int bursts, std::uint64_t seed) {
                return to_array(self.engine->symbols(bursts, seed));
            },
            "bursts"_a,
            "seed"_a,
            "The symbols that run() sends with these arguments.")
        .def("__repr__", [](const shared_simulator& self) {
            return py::str("<fast_simulator with receiver={!r}, csi={!r}>")
                .format(self.engine->receiver(), self.engine->csi());
        });
}

} // namespace gr::uwbstc
