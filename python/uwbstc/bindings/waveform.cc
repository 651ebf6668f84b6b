// SPDX-License-Identifier: GPL-3.0-or-later
#include "part.h"

#include <gnuradio/uwbstc/emission_mask.h>
#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

void bind_waveform(py::module_& module)
{
    py::class_<waveform, waveform::sptr> type(
        module,
        "waveform",
        "The pulse and its timing. Times are in seconds, rounded to whole samples.\n\n"
        "Make one with a factory, such as waveform.for_code(), and give it to both "
        "ends.");
    bind_part(type);
    type.def_static("for_code",
                    &waveform::for_code,
                    "code"_a,
                    "sample_rate"_a = 20e9,
                    "The pulse and timing of a code's paper.")
        .def("sample_rate", &waveform::sample_rate, "Samples per second.")
        .def(
            "pulse",
            [](const waveform& self) { return to_array(self.pulse()); },
            "The pulse, with unit energy.")
        .def(
            "training_pulse",
            [](const waveform& self) { return to_array(self.training_pulse()); },
            "The orthogonal pulse of overlaid training.")
        .def("slot_samples", &waveform::slot_samples, "Samples between PPM positions.")
        .def("chip_samples", &waveform::chip_samples, "Samples between hopping offsets.")
        .def("frames", &waveform::frames, "Frames per symbol time.")
        .def("hops", &waveform::hops, "Number of time-hopping offsets.")
        .def("hop_offset",
             &waveform::hop_offset,
             "frame"_a,
             "Samples by which this frame of a burst starts late.")
        .def("frame_samples", &waveform::frame_samples, "code"_a, "Samples in a frame.")
        .def("codeword_samples",
             &waveform::codeword_samples,
             "code"_a,
             "Samples per antenna and codeword.");

    using limit = emission_mask::limit;
    py::class_<limit>(module, "_emission_limit")
        .def_readonly("low", &limit::low)
        .def_readonly("high", &limit::high)
        .def_readonly("mean_dbm", &limit::mean_dbm)
        .def_readonly("peak_dbm", &limit::peak_dbm)
        .def_readonly("line_dbm", &limit::line_dbm);
    py::class_<emission_mask>(module, "_emission_mask")
        .def_readonly("name", &emission_mask::name)
        .def_readonly("title", &emission_mask::title)
        .def_readonly("band_low", &emission_mask::band_low)
        .def_readonly("band_high", &emission_mask::band_high)
        .def_readonly("limits", &emission_mask::limits);
    module.def("_emission_masks", [] { return emission_mask::all(); });
}

} // namespace gr::uwbstc
