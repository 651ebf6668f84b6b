// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uwbstc/instruction_set.h>
#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/simulator_digest.h>

namespace gr::uwbstc
{
namespace
{

struct limit_table {
};

void bind_limits(py::module_& module)
{
    py::class_<limit_table> table(
        module, "limits", "The largest settings that are accepted.");
    table.attr("positions") = limits::positions;
    table.attr("alphabet") = limits::alphabet;
    table.attr("antennas") = limits::antennas;
    table.attr("stomp_antennas") = limits::stomp_antennas;
    table.attr("relays") = limits::relays;
    table.attr("fingers") = limits::fingers;
    table.attr("frames") = limits::frames;
    table.attr("pilots") = limits::pilots;
    table.attr("preamble") = limits::preamble;
    table.attr("burst") = limits::burst;
    table.attr("adc_bits") = limits::adc_bits;
    table.attr("symbol_times") = limits::symbol_times;
    table.attr("code_values") = limits::code_values;
    table.attr("basis_size") = limits::basis_size;
    table.attr("pulse_samples") = limits::pulse_samples;
    table.attr("response_samples") = limits::response_samples;
    table.attr("window_samples") = limits::window_samples;
    table.attr("equalised_slots") = limits::equalised_slots;
    table.attr("channel_samples") = limits::channel_samples;
    table.attr("codeword_samples") = limits::codeword_samples;
    table.attr("burst_observations") = limits::burst_observations;
    table.attr("search_nodes") = limits::search_nodes;
}

} // namespace
} // namespace gr::uwbstc

PYBIND11_MODULE(uwbstc_python, module)
{
    using namespace gr::uwbstc;

    // The blocks' base classes are registered there.
    py::module_::import("gnuradio.gr");

    module.attr("__version__") = UWBSTC_VERSION;
    module.def("instruction_set",
               &instruction_set,
               "The vector instructions chosen for this processor, such as 'AVX2'.");
    module.def("_simulator_digest", &simulator_digest);
    bind_limits(module);
    bind_declarations(module);
    bind_code(module);
    bind_waveform(module);
    bind_channel_model(module);
    bind_blocks(module);
    bind_radio(module);
    bind_baseband_channel(module);
    bind_simulator(module);
    bind_rare_sampler(module);
}
