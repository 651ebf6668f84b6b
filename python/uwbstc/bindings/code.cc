// SPDX-License-Identifier: GPL-3.0-or-later
#include "part.h"

#include <gnuradio/uwbstc/code.h>

namespace gr::uwbstc
{

void bind_code(py::module_& module)
{
    py::class_<code_distance>(
        module, "code_distance", "How far apart a code's codewords are.")
        .def_readonly(
            "diversity",
            &code_distance::diversity,
            "Transmit diversity order; 0 if a user's code is too large to search.")
        .def_readonly("coding_gain",
                      &code_distance::coding_gain,
                      "That of the code's paper: coding_gain_by_time for the Golden-like "
                      "and relay\n"
                      "codes, and coding_gain_by_antenna for all others.")
        .def_readonly(
            "coding_gain_by_antenna",
            &code_distance::coding_gain_by_antenna,
            "min sqrt(det(D'D)) over all differences D, with a column for each antenna.\n"
            "None if there are too many to search.")
        .def_readonly("coding_gain_by_time",
                      &code_distance::coding_gain_by_time,
                      "The same, with a column for each symbol time.")
        .def("__repr__", [](const code_distance& self) {
            return py::str("code_distance(diversity={}, coding_gain={}, "
                           "coding_gain_by_antenna={}, coding_gain_by_time={})")
                .format(self.diversity,
                        self.coding_gain,
                        self.coding_gain_by_antenna,
                        self.coding_gain_by_time);
        });

    py::class_<code, code::sptr> type(
        module,
        "code",
        "A space-time code: the map from symbols to pulse amplitudes.\n\n"
        "Make one with a factory, such as code.unitary(), and give it to both "
        "ends of a link.");
    bind_part(type);
    type.def("name", &code::name, "The name on the command line.")
        .def("description", &code::description, "The factory call that makes this code.")
        .def("digest",
             &code::digest,
             "Identifies the codewords of a user's code; else empty.")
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
        .def("has_rake",
             &code::has_rake,
             "If not, its receiver keeps a window of samples.")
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
             "Diversity and coding gains, by a search that can take a few seconds.");
}

} // namespace gr::uwbstc
