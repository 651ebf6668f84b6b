// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "real_samples.h"

#include <gnuradio/uwbstc/waveform.h>

namespace gr::uwbstc
{

void bind_waveform(py::module_& module)
{
    py::class_<waveform, waveform::sptr>(
        module,
        "waveform",
        "The pulse and its timing. Times are in seconds, rounded to whole samples.\n\n"
        "Make one with a factory, such as waveform.for_code(), and give it to both ends.")
        .def_static(
            "gaussian",
            &waveform::gaussian,
            "sample_rate"_a = 20e9,
            "pulse_duration"_a = 0.5e-9,
            "derivative"_a = 0,
            "slot"_a = 100e-9,
            "frame"_a = 0.0,
            "frames"_a = 1,
            "hops"_a = 1,
            "chip"_a = 0.0,
            "hop_seed"_a = 0,
            "A Gaussian pulse or one of its first seven derivatives.\n\n"
            "PPM positions are `slot` apart. A symbol time repeats them in `frames` "
            "frames of length\n`frame` (0: as short as possible). Each frame starts "
            "0 to hops - 1 chips late (chip 0: one\nslot), in a sequence chosen by "
            "hop_seed.")
        .def_static(
            "from_taps",
            [](double sample_rate,
               const real_samples& taps,
               double slot,
               double frame,
               int frames,
               int hops,
               double chip,
               std::uint64_t hop_seed) {
                return waveform::from_taps(
                    sample_rate, taps, slot, frame, frames, hops, chip, hop_seed);
            },
            "sample_rate"_a,
            "taps"_a,
            "slot"_a,
            "frame"_a = 0.0,
            "frames"_a = 1,
            "hops"_a = 1,
            "chip"_a = 0.0,
            "hop_seed"_a = 0,
            "Your own pulse, scaled to unit energy. The rest is as for gaussian().")
        .def_static("for_code",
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
             "Samples per antenna and codeword.")
        .def("__repr__", [](const waveform& self) {
            return py::str("<waveform at {:g} S/s: pulse of {} samples, slot of {}, "
                           "frames={}, hops={}>")
                .format(self.sample_rate(),
                        self.pulse().size(),
                        self.slot_samples(),
                        self.frames(),
                        self.hops());
        });
}

} // namespace gr::uwbstc
