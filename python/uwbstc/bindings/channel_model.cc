// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "real_samples.h"

#include <gnuradio/uwbstc/channel_model.h>

namespace gr::uwbstc
{

void bind_channel_model(py::module_& module)
{
    py::class_<channel_model, channel_model::sptr>(
        module,
        "channel_model",
        "Where the impulse responses of a channel come from.\n\n"
        "A seed, a realisation number and an antenna pair always give the same response.")
        .def_static(
            "named",
            &channel_model::named,
            "name"_a = "cm2",
            "'cm1' to 'cm4' (IEEE 802.15.3a), 'flat' (a Gaussian gain) or 'awgn'.")
        .def_static(
            "from_taps",
            [](const std::vector<real_samples>& taps) {
                return channel_model::from_taps({ taps.begin(), taps.end() });
            },
            "taps"_a,
            "A list of fixed responses: one for all antenna pairs, or one for each,\n"
            "in the order receive antenna * transmit antennas + transmit antenna.")
        .def_static(
            "from_set",
            [](const std::vector<real_samples>& responses, double sample_rate) {
                return channel_model::from_set({ responses.begin(), responses.end() },
                                               sample_rate);
            },
            "responses"_a,
            "sample_rate"_a,
            "A set of responses from which each antenna pair draws with replacement.")
        .def("name",
             &channel_model::name,
             "The name given to named(), or 'taps', or 'set'.")
        .def(
            "rays",
            [](const channel_model& self,
               double sample_rate,
               std::uint64_t seed,
               std::uint64_t realisation,
               int pair) {
                const ray_set rays = self.rays(sample_rate, seed, realisation, pair);
                return std::pair(to_array(rays.delays), to_array(rays.gains));
            },
            "sample_rate"_a,
            "seed"_a,
            "realisation"_a = 0,
            "pair"_a = 0,
            "The delays (seconds after the first arrival) and gains of one response.")
        .def(
            "response",
            [](const channel_model& self,
               double sample_rate,
               std::uint64_t seed,
               std::uint64_t realisation,
               int pair) {
                return to_array(self.response(sample_rate, seed, realisation, pair));
            },
            "sample_rate"_a,
            "seed"_a,
            "realisation"_a = 0,
            "pair"_a = 0,
            "One response with each ray on its nearest sample, as the channel applies "
            "it.")
        .def("__repr__", [](const channel_model& self) {
            return "<channel_model " + self.name() + ">";
        });
}

} // namespace gr::uwbstc
