// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uwbstc/packet_coder.h>

namespace gr::uwbstc
{

void bind_packet_coder(py::module_& module)
{
    py::class_<packet_coder::header>(module, "_packet_header")
        .def_readonly("version", &packet_coder::header::version)
        .def_readonly("length", &packet_coder::header::length)
        .def_readonly("sequence", &packet_coder::header::sequence);

    py::class_<packet_coder, packet_coder::sptr>(
        module, "_packet_coder", "The header and the payload of packets.")
        .def(py::init(&packet_coder::make),
             "code"_a,
             "waveform"_a,
             "burst"_a,
             "fec"_a = "none")
        .def("header_of", &packet_coder::header_of, "length"_a, "sequence"_a)
        .def("header_bits", &packet_coder::header_bits, "header"_a)
        .def("read_header", &packet_coder::read_header, "soft"_a)
        .def("bursts", &packet_coder::bursts, "header"_a)
        .def("symbols", &packet_coder::symbols, "header"_a, "payload"_a)
        .def("read_payload",
             &packet_coder::read_payload,
             "header"_a,
             "decisions"_a,
             "soft"_a);
}

} // namespace gr::uwbstc
