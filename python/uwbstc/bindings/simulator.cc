// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/received_array.h"
#include "impairments.h"
#include "observed_burst.h"
#include "part.h"
#include "simulation/error_counter.h"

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

    //! Calls a method of the engine that may take a while.
    template <auto method, class... Values>
    static auto call(shared_simulator& self, const Values&... values)
    {
        const py::gil_scoped_release unlocked;
        const std::lock_guard lock(self.turn);
        return (*self.engine.*method)(values...);
    }

    fast_simulator::sptr engine;
    std::mutex turn;
};

void observe(shared_simulator& self,
             double ebn0_db,
             int bursts,
             std::uint64_t seed,
             const py::function& take)
{
    const py::gil_scoped_release unlocked;
    const std::lock_guard lock(self.turn);
    self.engine->observe(ebn0_db, bursts, seed, [&](const observed_burst& burst) {
        const py::gil_scoped_acquire locked;
        call_with(take, burst);
    });
}

template <class Value>
void assign(Value& member, const setting_value& value)
{
    member = std::get<Value>(value);
}

link_setup with_options(link_setup setup, const py::kwargs& values)
{
    part_family family{ "link_setup" };
    for (const link_option& option : link_options()) {
        family.settings.push_back(option.declared);
    }
    const part_recipe given = read_call(family, py::args(), values);
    for (const link_option& option : link_options()) {
        if (values.contains(option.declared.name)) {
            std::visit(
                [&](auto member) {
                    assign(setup.*member, given.at(option.declared.name));
                },
                option.member);
        }
    }
    return setup;
}

void bind_link_setup(py::module_& module)
{
    py::class_<link_path> path(
        module,
        "link_path",
        "One way that a signal takes. Its ends are relays, by their number from 0, "
        "or\nlink_path.source, link_path.destination and link_path.other_user.");
    path.def_readonly(
            "sender", &link_path::sender, "A relay's number, source or other_user.")
        .def_readonly(
            "receiver", &link_path::receiver, "A relay's number, or destination.")
        .def_readonly("gain", &link_path::gain, "Of power.")
        .def_readonly("adds_noise",
                      &link_path::adds_noise,
                      "True for the first path into each receiver.")
        .def_readonly("waveform", &link_path::waveform, "The sender's.")
        .def_property_readonly(
            "impairments",
            [](const link_path& self) { return to_keywords(self.impairments); },
            "Keywords of multipath_channel.");
    path.attr("source") = link_path::source;
    path.attr("destination") = link_path::destination;
    path.attr("other_user") = link_path::other_user;

    py::class_<link_setup> setup(module,
                                 "link_setup",
                                 "A whole simulated link. The receiver's settings are "
                                 "those of the decoder block.\n\n"
                                 "uplink_gains (rho) and downlink_gains (lambda) are "
                                 "power gains, one for each relay.\n"
                                 "The further keywords are options of Link.");
    for (const link_option& option : link_options()) {
        std::visit(
            [&](auto member) {
                setup.def_readonly(
                    option.declared.name.c_str(), member, option.declared.help.c_str());
            },
            option.member);
    }
    module.def("_impairments", [] {
        std::vector<setting> all;
        for (const auto& row : channel_impairments::declared()) {
            all.push_back(row.second);
        }
        return all;
    });
    module.def("_link_options", [] {
        std::vector<std::pair<std::string, setting>> options;
        for (const link_option& option : link_options()) {
            options.emplace_back(option.group, option.declared);
        }
        return options;
    });
    setup
        .def(py::init([](const code::sptr& code,
                         const waveform::sptr& waveform,
                         const channel_model::sptr& channel,
                         int antennas,
                         double window,
                         int fingers,
                         const std::string& receiver,
                         const std::string& csi,
                         int burst,
                         const std::vector<double>& uplink_gains,
                         const std::vector<double>& downlink_gains,
                         const py::kwargs& options) {
                 return with_options({ code,
                                       waveform,
                                       channel,
                                       antennas,
                                       window,
                                       fingers,
                                       receiver,
                                       csi,
                                       burst,
                                       uplink_gains,
                                       downlink_gains },
                                     options);
             }),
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
        .def_readonly("code", &link_setup::code, "The code.")
        .def_readonly("waveform", &link_setup::waveform, "The waveform.")
        .def_readonly("channel", &link_setup::channel, "The channel_model.")
        .def_readonly("antennas", &link_setup::antennas, "Receive antennas.")
        .def_readonly("window", &link_setup::window, "Integration time in seconds.")
        .def_readonly("fingers", &link_setup::fingers, "Rake fingers.")
        .def_readonly("receiver", &link_setup::receiver, "The decoder's rule, or 'auto'.")
        .def_readonly(
            "csi", &link_setup::csi, "The decoder's channel knowledge, or 'auto'.")
        .def_readonly("burst", &link_setup::burst, "Data codewords in a burst.")
        .def_readonly("uplink_gains",
                      &link_setup::uplink_gains,
                      "Power gain from the source to each relay; empty for 1.")
        .def_readonly("downlink_gains",
                      &link_setup::downlink_gains,
                      "Power gain from each relay to the destination; empty for 1.")
        .def("paths",
             &link_setup::paths,
             "What both engines run. Path i draws its channels from seed + i.")
        .def(
            "observation_shape",
            [](const link_setup& self) {
                const auto [slots, antennas, taps] = self.observation_shape();
                return std::tuple(slots, antennas, taps);
            },
            "Of the output of correlator_bank for a codeword: slots, antennas and taps.")
        .def("__repr__", [](const link_setup& self) {
            return py::str("<link_setup {!r} over {!r}, antennas={}, burst={}>")
                .format(self.code, self.channel, self.antennas, self.burst);
        });
}

burst_errors count_errors(const link_setup& setup,
                          const symbol_array& sent,
                          const symbol_array& decided,
                          std::uint64_t search_limit_hits)
{
    const int burst = setup.burst * setup.code->symbols_per_codeword();
    if (sent.size() != decided.size() || sent.size() % burst != 0) {
        throw std::invalid_argument("expected as many whole bursts decided as sent");
    }
    error_counter counter(setup.code->alphabet());
    for (py::ssize_t first = 0; first < sent.size(); first += burst) {
        counter.add_burst(sent.data() + first, decided.data() + first, burst);
    }
    burst_errors errors = counter.errors();
    errors.search_limit_hits = search_limit_hits;
    return errors;
}

//! Each tag is its offset, its key and its serialised value.
py::tuple
receive(const link_setup& setup,
        const py::array_t<float, py::array::c_style | py::array::forcecast>& samples,
        const std::vector<std::tuple<std::uint64_t, std::string, py::bytes>>& tags,
        bool is_soft)
{
    if (samples.ndim() != 2 || samples.shape(0) != setup.antennas) {
        throw std::invalid_argument("expected a row of samples for each antenna");
    }
    std::vector<const float*> rows(setup.antennas);
    for (int antenna = 0; antenna < setup.antennas; ++antenna) {
        rows[antenna] = samples.data() + antenna * samples.shape(1);
    }
    std::vector<gr::tag_t> stream_tags;
    for (const auto& [offset, key, value] : tags) {
        gr::tag_t& tag = stream_tags.emplace_back();
        tag.offset = offset;
        tag.key = pmt::mp(key);
        tag.value = pmt::deserialize_str(value);
    }
    received_array result;
    try {
        const py::gil_scoped_release unlocked;
        result =
            receive_array(setup, rows, samples.shape(1), std::move(stream_tags), is_soft);
    } catch (const std::invalid_argument& fault) {
        throw std::runtime_error(fault.what()); // as from a flowgraph
    }
    return py::make_tuple(to_array(result.symbols), to_array(result.llrs));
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
                      "Codewords on which the sphere decoder stopped at its limit.")
        .def_readonly("byte_bits",
                      &burst_errors::byte_bits,
                      "The bits in the bytes that the run's symbols unpack to.")
        .def_readonly("byte_bit_errors",
                      &burst_errors::byte_bit_errors,
                      "The wrong ones among those.")
        .def("__repr__", [](const burst_errors& self) {
            return py::str("<burst_errors: {} wrong symbols in {} bursts>")
                .format(to_array(self.symbol_errors).attr("sum")(),
                        self.symbol_errors.size());
        });
    py::class_<soft_decisions>(
        module, "soft_decisions", "What the receiver makes of some bursts.")
        .def(py::init<std::vector<int>, std::vector<float>, std::uint64_t>(),
             "symbols"_a,
             "llrs"_a,
             "search_limit_hits"_a = 0)
        .def_property_readonly(
            "symbols",
            [](const soft_decisions& self) { return to_array(self.symbols); },
            "The decided symbols.")
        .def_property_readonly(
            "llrs",
            [](const soft_decisions& self) { return to_array(self.llrs); },
            "ln(P(1) / P(0)) of their bits, the most significant first; 0 in a lost "
            "burst.")
        .def_readonly("search_limit_hits",
                      &soft_decisions::search_limit_hits,
                      "Codewords on which the sphere decoder stopped at its limit.")
        .def("__repr__", [](const soft_decisions& self) {
            return py::str("<soft_decisions of {} symbols>").format(self.symbols.size());
        });
    module.def("_count_errors",
               &count_errors,
               "setup"_a,
               "sent"_a,
               "decided"_a,
               "search_limit_hits"_a = 0);
}

} // namespace

void bind_simulator(py::module_& module)
{
    bind_link_setup(module);
    bind_burst_errors(module);
    module.def(
        "_receive", &receive, "setup"_a, "samples"_a, "tags"_a, "is_soft"_a = false);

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
            "energy",
            &shared_simulator::call<&fast_simulator::energy, double>,
            "ebn0_db"_a,
            "The energy per bit that source and relays really send, over the nominal Eb.")
        .def("nominal_ebn0_db",
             &shared_simulator::call<&fast_simulator::nominal_ebn0_db, double>,
             "ebn0_db"_a,
             "What the channel blocks must be given: ebn0_db itself unless eb is "
             "'actual'.")
        .def("run",
             &shared_simulator::call<&fast_simulator::run, double, int, std::uint64_t>,
             "ebn0_db"_a,
             "bursts"_a,
             "seed"_a,
             "Sends bursts back to back. The result depends on the arguments alone.")
        .def(
            "send",
            [](shared_simulator& self,
               const symbol_array& symbols,
               double ebn0_db,
               std::uint64_t seed) {
                return shared_simulator::call<&fast_simulator::send>(
                    self,
                    std::vector<int>(symbols.data(), symbols.data() + symbols.size()),
                    ebn0_db,
                    seed);
            },
            "symbols"_a,
            "ebn0_db"_a,
            "seed"_a,
            "As run(), with the same channels and noise, for whole bursts of your own "
            "symbols.")
        .def("_observe", &observe, "ebn0_db"_a, "bursts"_a, "seed"_a, "take"_a)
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
