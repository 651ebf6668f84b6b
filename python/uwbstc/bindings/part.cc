// SPDX-License-Identifier: GPL-3.0-or-later
#include "part.h"

#include <gnuradio/uwbstc/limits.h>
#include <gnuradio/uwbstc/receivers.h>

#include <algorithm>

namespace gr::uwbstc
{
namespace
{

template <class... Values>
std::string text(const char* pattern, const Values&... values)
{
    return py::str(pattern).format(values...);
}

template <class Value>
using dense_array = py::array_t<Value, py::array::c_style | py::array::forcecast>;

//! Unlike pybind11's conversions, it drops no imaginary part and copies nothing huge.
template <class Value>
dense_array<Value> real_numbers(const std::string& name, const py::handle& value)
{
    const py::array array = py::array::ensure(value);
    const char kind = array ? array.dtype().kind() : 'O';
    if (kind == 'c') {
        throw py::value_error(
            name +
            ": the values are complex, but must be real, as impulse radio has no "
            "carrier; ResponseSet moves a baseband channel to its carrier, and a complex "
            "code can send its I and Q rails in symbol times of their own");
    }
    if (kind == 'O' && py::isinstance<py::sequence>(value)) {
        throw py::value_error(
            name + " has rows of different shapes, but must be an array of numbers");
    }
    if (std::string_view("biuf").find(kind) == std::string_view::npos ||
        array.ndim() == 0) {
        throw py::cast_error();
    }
    if (array.size() > limits::code_values) {
        throw py::value_error(text("{} has {} values, but the limit is {}",
                                   name,
                                   array.size(),
                                   limits::code_values));
    }
    return dense_array<Value>::ensure(array);
}

struct reader {
    template <class Value>
    setting_value operator()(const Value& /*type*/) const
    {
        return value.cast<Value>();
    }
    setting_value operator()(bool /*type*/) const
    {
        // A count in the wrong place must not pass for True.
        if (!value.equal(py::bool_(true)) && !value.equal(py::bool_(false))) {
            throw py::cast_error();
        }
        return value.cast<bool>();
    }
    setting_value operator()(const real_array& /*type*/) const
    {
        const auto array = real_numbers<double>(name, value);
        return real_array{ { array.shape(), array.shape() + array.ndim() },
                           { array.data(), array.data() + array.size() } };
    }
    setting_value operator()(const response_list& /*type*/) const
    {
        response_list responses;
        for (const py::object& row : value.cast<std::vector<py::object>>()) {
            const auto taps = real_numbers<float>(name, row);
            if (taps.ndim() != 1) {
                throw py::cast_error();
            }
            responses.emplace_back(taps.data(), taps.data() + taps.size());
        }
        return responses;
    }

    const std::string& name;
    py::object value;
};

struct writer {
    template <class Value>
    py::object operator()(const Value& value) const
    {
        return py::cast(value);
    }
    py::object operator()(const real_array& array) const
    {
        return py::array_t<double>(array.shape, array.values.data());
    }
    py::object operator()(const response_list& responses) const
    {
        py::list rows;
        for (const std::vector<float>& taps : responses) {
            rows.append(to_array(taps));
        }
        return { std::move(rows) };
    }
};

struct type_words {
    const char* annotation;
    const char* description;
};

//! In the order of setting_value.
constexpr std::array<type_words, std::variant_size_v<setting_value>> types{ {
    { "bool", "True or False" },
    { "int", "a whole number within its range" },
    { "int", "a whole number from 0 to 2**64 - 1" },
    { "float", "a number" },
    { "str", "a name" },
    { "ArrayLike", "an array of real numbers" },
    { "ArrayLike", "a list of real responses, such as [[1.0, 0.0, 0.5]]" },
} };

//! The allowed values in words; empty if only the part itself can tell.
std::string range_of(const setting& one)
{
    py::list choices;
    for (const setting_value& choice : one.choices) {
        choices.append(py::str(std::visit(writer(), choice)));
    }
    return one.low < one.high ? text("from {:g} to {:g}", one.low, one.high)
                              : py::str(", ").attr("join")(choices).cast<std::string>();
}

bool holds_arrays(const py::handle& value)
{
    return py::isinstance<py::array>(value) || py::isinstance<py::list>(value);
}

} // namespace

python_recipe to_python(const part_recipe& recipe)
{
    py::dict arguments;
    for (const auto& [name, value] : recipe.arguments) {
        arguments[name.c_str()] = std::visit(writer(), value);
    }
    return { recipe.family, arguments, recipe.digest() };
}

part_recipe
read_call(const part_family& family, const py::args& args, const py::dict& kwargs)
{
    part_recipe recipe{ family.name };
    py::list names;
    for (const setting& one : family.settings) {
        const std::size_t place = names.size();
        names.append(one.name);
        if (place >= args.size() && !kwargs.contains(one.name)) {
            continue;
        }
        const py::object value = place < args.size()
                                     ? py::object(args[place])
                                     : py::object(kwargs[one.name.c_str()]);
        try {
            recipe.arguments.emplace_back(
                one.name, std::visit(reader{ one.name, value }, one.initial));
        } catch (const py::cast_error&) {
            throw py::type_error(text("{} is {!r:.60}, but must be {}",
                                      one.name,
                                      value,
                                      types.at(one.initial.index()).description));
        }
    }
    if (recipe.arguments.size() != args.size() + kwargs.size()) {
        throw py::type_error(
            text("{} takes {}, each once, but got {} by position and {} by name",
                 factory_name(family.name),
                 names,
                 args.size(),
                 py::list(kwargs)));
    }
    return recipe;
}

std::string factory_name(std::string family)
{
    std::replace(family.begin(), family.end(), '-', '_');
    return family;
}

std::string factory_help(const part_family& family, const std::string& type)
{
    std::string signature;
    std::string details;
    for (const setting& one : family.settings) {
        signature += text("{}{}: {}",
                          signature.empty() ? "" : ", ",
                          one.name,
                          types.at(one.initial.index()).annotation);
        signature +=
            one.required ? "" : text(" = {!r}", std::visit(writer(), one.initial));
        const std::string range = range_of(one);
        details += text("\n    {}: {}{}{}.",
                        one.name,
                        one.help,
                        one.unit.empty() ? "" : ", in " + one.unit,
                        range.empty() ? "" : " (" + range + ")");
    }
    return text("{}({}) -> gnuradio.uwbstc.uwbstc_python.{}\n\n{}\n\nArgs:{}",
                factory_name(family.name),
                signature,
                type,
                family.help,
                details);
}

std::string spell_arguments(const python_recipe& recipe)
{
    constexpr py::ssize_t most_printed = 4096;
    std::string all;
    for (const auto& [name, value] : std::get<1>(recipe)) {
        py::ssize_t count = 0;
        py::list rows;
        for (const py::handle row :
             holds_arrays(value) ? py::list(value.cast<py::object>()) : py::list()) {
            count += row.attr("size").cast<py::ssize_t>();
            rows.append(count > most_printed ? py::none() : row.attr("tolist")());
        }
        all += text("{}{}=", all.empty() ? "" : ", ", name);
        all += count > most_printed
                   ? text("<{} values, {}>", count, std::get<2>(recipe))
                   : text("{!r}", holds_arrays(value) ? py::handle(rows) : value);
    }
    return all;
}

py::tuple identity_of(const python_recipe& recipe)
{
    const auto& [family, arguments, digest] = recipe;
    return py::make_tuple(family,
                          digest,
                          digest.empty() ? py::tuple(arguments.attr("values")())
                                         : py::tuple());
}

void bind_declarations(py::module_& module)
{
    py::class_<setting>(module, "_setting")
        .def_readonly("name", &setting::name)
        .def_readonly("label", &setting::label)
        .def_readonly("help", &setting::help)
        .def_readonly("unit", &setting::unit)
        .def_readonly("low", &setting::low)
        .def_readonly("required", &setting::required)
        .def_property_readonly("initial",
                               [](const setting& self) {
                                   return self.required
                                              ? py::none()
                                              : std::visit(writer(), self.initial);
                               })
        .def_property_readonly("kind",
                               [](const setting& self) -> std::string {
                                   return std::holds_alternative<std::uint64_t>(
                                              self.initial)
                                              ? "seed"
                                              : types.at(self.initial.index()).annotation;
                               })
        .def_property_readonly("choices",
                               [](const setting& self) {
                                   std::vector<py::object> choices;
                                   choices.reserve(self.choices.size());
                                   for (const setting_value& choice : self.choices) {
                                       choices.push_back(std::visit(writer(), choice));
                                   }
                                   return choices;
                               })
        .def_property_readonly("range", &range_of);

    py::class_<part_family>(module, "_family")
        .def_readonly("name", &part_family::name)
        .def_readonly("label", &part_family::label)
        .def_readonly("help", &part_family::help)
        .def_readonly("settings", &part_family::settings);

    py::class_<receiver_info>(module, "_receiver_info")
        .def_readonly("name", &receiver_info::name)
        .def_readonly("label", &receiver_info::label)
        .def_readonly("help", &receiver_info::help)
        .def_readonly("differential", &receiver_info::differential)
        .def_readonly("serves_both", &receiver_info::serves_both)
        .def_readonly("needs_channel", &receiver_info::needs_channel);
    module.def("_receivers", &receivers);
}

} // namespace gr::uwbstc
