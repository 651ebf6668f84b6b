// SPDX-License-Identifier: GPL-3.0-or-later
#include "part.h"

#include <gnuradio/uwbstc/channel_model.h>

namespace gr::uwbstc
{

namespace
{

//! Any thread may draw from it, or be the last to hold it.
class function_model final : public channel_model
{
public:
    static constexpr int usual_length = 1 << 15;

    static sptr make(const py::function& function, int longest)
    {
        return std::make_shared<function_model>(function, longest);
    }

    function_model(const py::function& function, int longest)
        : d_function(new py::function(function),
                     [](const py::function* held) {
                         const py::gil_scoped_acquire locked;
                         delete held;
                     }),
          d_name(py::str(py::getattr(function, "__name__", py::str("function")))),
          d_longest(longest)
    {
    }

    std::string name() const override { return d_name; }
    int longest_response(double /*sample_rate*/) const override { return d_longest; }

    ray_set rays(double /*sample_rate*/,
                 std::uint64_t seed,
                 std::uint64_t realisation,
                 int pair) const override
    {
        const py::gil_scoped_acquire locked;
        const py::object drawn =
            py::module_::import("gnuradio.uwbstc._engines.own_channel")
                .attr("draw_rays")(*d_function, seed, realisation, pair);
        auto [delays, gains] =
            drawn.cast<std::pair<std::vector<float>, std::vector<float>>>();
        return { std::move(delays), std::move(gains) };
    }

    py::dict arguments() const
    {
        return py::dict("function"_a = *d_function, "longest_response"_a = d_longest);
    }

private:
    const std::shared_ptr<const py::function> d_function;
    const std::string d_name;
    const int d_longest;
};

} // namespace

template <>
struct part_traits<channel_model> {
    static python_recipe recipe(const channel_model& model)
    {
        const auto* own = dynamic_cast<const function_model*>(&model);
        return own ? python_recipe("from-function", own->arguments(), "")
                   : to_python(model.recipe());
    }

    static channel_model::sptr make(const std::string& family, const py::kwargs& settings)
    {
        return family == "from-function"
                   ? function_model::make(settings["function"],
                                          settings["longest_response"].cast<int>())
                   : make_part<channel_model>(family, settings);
    }

    static bool has_factory(const std::string& family)
    {
        return family.rfind("from-", 0) == 0;
    }
};

void bind_channel_model(py::module_& module)
{
    py::class_<channel_model, channel_model::sptr> type(
        module,
        "channel_model",
        "Where the impulse responses of a channel come from.\n\n"
        "A seed, a realisation number and an antenna pair always give the same "
        "response.");
    bind_part(type);
    type.def_static("named",
                    &make_part<channel_model>,
                    "name"_a = "cm2",
                    "A built-in model, such as 'cm1' to 'cm4' (IEEE 802.15.3a), 'flat' "
                    "or 'awgn', with any settings that it has.")
        .def_static(
            "from_function",
            &function_model::make,
            "function"_a,
            "longest_response"_a = function_model::usual_length,
            "Your own model: function(generator) gives (delays in seconds, gains).\n\n"
            "It gets a seeded NumPy generator for each antenna pair and burst, and must "
            "draw from\n"
            "that alone. Delays count from the first ray, and may span "
            "`longest_response` samples.")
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
            "it.");
}

} // namespace gr::uwbstc
