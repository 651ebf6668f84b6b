// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/rare_sampler.h"

#include "observed_burst.h"

#include <chrono>
#include <optional>

namespace gr::uwbstc
{
namespace
{

rare_sampler::own_receiver receiver_of(const std::optional<py::function>& decide)
{
    if (!decide) {
        return {};
    }
    return [decide = *decide](const observed_burst& burst, int* symbols) {
        const py::gil_scoped_acquire locked;
        const symbol_array decided(call_with(decide, burst));
        if (decided.size() != static_cast<py::ssize_t>(burst.symbols.size())) {
            throw std::invalid_argument(
                "expected a decision for each symbol of the burst");
        }
        std::copy_n(decided.data(), decided.size(), symbols);
    };
}

//! For code that runs without the GIL. It takes that ten times a second to call `poll`.
auto throttled(const py::function& poll)
{
    using clock = std::chrono::steady_clock;
    return [&poll, due = clock::time_point()](auto... arguments) mutable {
        if (clock::now() >= due) {
            const py::gil_scoped_acquire locked;
            poll(arguments...);
            due = clock::now() + std::chrono::milliseconds(100);
        }
    };
}

} // namespace

void bind_rare_sampler(py::module_& module)
{
    py::class_<rare_ladder>(module, "_rare_ladder")
        .def_readonly("trials", &rare_ladder::trials);
    py::class_<rare_run>(module, "_rare_run")
        .def_readonly("symbol_errors", &rare_run::symbol_errors)
        .def_readonly("bit_errors", &rare_run::bit_errors)
        .def_readonly("byte_error_share", &rare_run::byte_error_share)
        .def_readonly("error_bursts", &rare_run::error_bursts)
        .def_readonly("edge_errors", &rare_run::edge_errors)
        .def_readonly("trials", &rare_run::trials)
        .def_readonly("search_limit_hits", &rare_run::search_limit_hits);
    py::class_<rare_sampler>(module, "_rare_sampler")
        .def(py::init(
                 [](const link_setup& setup, const std::optional<py::function>& decide) {
                     return rare_sampler::make(setup, receiver_of(decide));
                 }),
             "setup"_a,
             "decide"_a)
        .def("bytes", &rare_sampler::bytes)
        .def(
            "build_ladder",
            [](rare_sampler& self,
               double ebn0_db,
               std::uint64_t seed,
               std::uint64_t most_trials,
               const py::function& progress) {
                const py::gil_scoped_release unlocked;
                return self.build_ladder(ebn0_db, seed, most_trials, throttled(progress));
            },
            "ebn0_db"_a,
            "seed"_a,
            "most_trials"_a,
            "progress"_a)
        .def(
            "run",
            [](rare_sampler& self,
               const rare_ladder& ladder,
               std::uint64_t seed,
               const py::function& poll) {
                const py::gil_scoped_release unlocked;
                return self.run(ladder, seed, throttled(poll));
            },
            "ladder"_a,
            "seed"_a,
            "poll"_a);
}

} // namespace gr::uwbstc
