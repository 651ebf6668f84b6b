// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uwbstc/code.h>

namespace gr::uwbstc
{
namespace
{

using code_class = py::class_<code, code::sptr>;

void bind_code_factories(code_class& type)
{
    type.def_static("unitary",
                    &code::unitary,
                    "positions"_a = 4,
                    "theta"_a = 1,
                    "The unitary differential code for two antennas.\n\n"
                    "It has 2 * positions * theta codewords, with theta from 1 to "
                    "positions - 1.");
    type.def_static("differential_ppm",
                    &code::differential_ppm,
                    "positions"_a = 4,
                    "Differential PPM from one antenna: the baseline of unitary().");

    const auto with_rake =
        [&type](const char* name, auto factory, const std::string& summary) {
            const std::string text =
                summary +
                "\n\nlevels is 1, 2, 4 or 8. Each burst starts with `pilots` training "
                "pulses per antenna,\neach with pilot_energy times the energy of a "
                "symbol time of data.";
            type.def_static(name,
                            factory,
                            "positions"_a = 2,
                            "levels"_a = 2,
                            "pilots"_a = 8,
                            "pilot_energy"_a = 1.0,
                            text.c_str());
        };
    with_rake("real_golden", &code::real_golden, "The real Golden-like 2 x 2 code.");
    with_rake(
        "real_cda", &code::real_cda, "A 2 x 2 baseline from a real division algebra.");
    with_rake("golden", &code::golden, "The complex Golden code: I rail, then Q rail.");
    with_rake("uncoded", &code::uncoded, "Plain PPM-PAM from one antenna.");

    const auto with_relays =
        [&type](const char* name, auto factory, const std::string& summary) {
            const std::string text =
                summary +
                "\n\nbeta1 is the source's power while a relay listens, and beta2 that "
                "of each while\nboth speak; beta1 + 2 * beta2 must be 2.";
            type.def_static(name,
                            factory,
                            "relays"_a = 1,
                            "levels"_a = 1,
                            "beta1"_a = 2.0 / 3,
                            "beta2"_a = 2.0 / 3,
                            text.c_str());
        };
    with_relays(
        "relay", &code::relay, "The distributed code for 1 to 8 relays, with 2-PPM.");
    with_relays(
        "relay_cda", &code::relay_cda, "The baseline of relay(), for odd counts.");

    type.def_static(
        "stomp",
        &code::stomp,
        "alphabet"_a = 2,
        "antennas"_a = 2,
        "pilots"_a = 1,
        "pilot_energy"_a = 1.0,
        "overlay"_a = false,
        "Space-time orthogonal PPM for 1 to 8 antennas.\n\n"
        "Each burst starts with `pilots` training codewords. With overlay, every "
        "codeword\ncarries orthogonal training pulses instead, which needs flat "
        "fading.");
}

} // namespace

void bind_code(py::module_& module)
{
    py::class_<code_distance>(
        module, "code_distance", "How far apart a code's codewords are.")
        .def_readonly("diversity", &code_distance::diversity, "Transmit diversity order.")
        .def_readonly(
            "coding_gain",
            &code_distance::coding_gain,
            "min sqrt(det(D'D)) over all differences D; None if too many to search.")
        .def("__repr__", [](const code_distance& self) {
            return py::str("code_distance(diversity={}, coding_gain={})")
                .format(self.diversity, self.coding_gain);
        });

    code_class type(
        module,
        "code",
        "A space-time code: the map from symbols to pulse amplitudes.\n\n"
        "Make one with a factory, such as code.unitary(), and give it to both "
        "ends of a link.");
    bind_code_factories(type);
    type.def("name", &code::name, "The name on the command line.")
        .def("description", &code::description, "The factory call that makes this code.")
        .def("antennas", &code::antennas, "Transmit antennas.")
        .def("symbol_times", &code::symbol_times, "Symbol times in a codeword.")
        .def("positions", &code::positions, "Slots in a symbol time.")
        .def("alphabet", &code::alphabet, "A symbol is from 0 to alphabet() - 1.")
        .def(
            "symbols_per_codeword", &code::symbols_per_codeword, "Symbols in a codeword.")
        .def("relays", &code::relays, "Relays; 0 unless it is a relay code.")
        .def("is_differential",
             &code::is_differential,
             "Whether it needs differential_encoder.")
        .def("training_codewords",
             &code::training_codewords,
             "Reference or training codewords at the start of each burst.")
        .def("slots", &code::slots, "Amplitudes per antenna and codeword.")
        .def("bits_per_symbol_time",
             &code::bits_per_symbol_time,
             "Information rate, without reference and training.")
        .def(
            "encode",
            [](const code& self, const std::vector<int>& symbols) {
                return py::array_t<double>(
                    { self.antennas(), self.symbol_times(), self.positions() },
                    self.encode(symbols).data());
            },
            "symbols"_a,
            "One codeword at its paper's scale, as [antenna][symbol time][position].\n\n"
            "For a differential code, the one symbol is the index of the codeword.")
        .def("distance",
             &code::distance,
             py::call_guard<py::gil_scoped_release>(),
             "Diversity and coding gain, by a search that can take a few seconds.")
        .def("__repr__", [](const code& self) { return "code." + self.description(); });
}

} // namespace gr::uwbstc
