// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "observed_burst.h"
#include "radio/error_correction.h"

#include <gnuradio/uwbstc/packet_coder.h>

namespace gr::uwbstc
{

namespace
{

//! A function of one vector, on arrays and without the GIL.
template <class Value, auto function>
auto on_array(const py::array_t<Value, py::array::c_style | py::array::forcecast>& values)
{
    const std::vector<Value> given(values.data(), values.data() + values.size());
    std::vector<std::uint8_t> result;
    {
        const py::gil_scoped_release unlocked;
        result = function(given);
    }
    return to_array(result);
}

} // namespace

void bind_packet_coder(py::module_& module)
{
    module.def("_convolutional_encode",
               &on_array<std::uint8_t, error_correction::encode_bits>,
               "bits"_a);
    module.def(
        "_viterbi_decode", &on_array<float, error_correction::decode_llrs>, "llrs"_a);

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
