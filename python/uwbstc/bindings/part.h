// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/uwbstc/part.h>

// Binds what codes, waveforms and channel models share, from their declarations.
namespace gr::uwbstc
{

//! A part's family and arguments in Python, and the digest of its arrays.
using python_recipe = std::tuple<std::string, py::dict, std::string>;

python_recipe to_python(const part_recipe& recipe);

//! Takes a call's arguments as Python would, and converts each to its setting's type.
part_recipe
read_call(const part_family& family, const py::args& args, const py::dict& kwargs);

std::string factory_name(std::string family);

//! The docstring of a family's factory, led by its signature.
std::string factory_help(const part_family& family, const std::string& type);

//! "NAME=VALUE, ...", where a large array is named by the digest.
std::string spell_arguments(const python_recipe& recipe);

//! What two parts must share to be equal.
py::tuple identity_of(const python_recipe& recipe);

template <class Part>
typename Part::sptr make_part(const std::string& name, const py::kwargs& settings)
{
    for (const part_family& family : Part::families()) {
        if (family.name == name) {
            return Part::from_recipe(read_call(family, py::args(), settings));
        }
    }
    return Part::from_recipe({ name }); // which refuses it
}

//! For a part that needs more than its C++ recipe, specialise this.
template <class Part>
struct part_traits {
    static python_recipe recipe(const Part& part) { return to_python(part.recipe()); }
    static constexpr auto make = &make_part<Part>;
    static bool has_factory(const std::string& /*family*/) { return true; }
};

//! Adds a factory for each family, pickling, comparison by value, and a repr.
template <class Part>
void bind_part(py::class_<Part, typename Part::sptr>& type)
{
    using traits = part_traits<Part>;
    const auto name = type.attr("__name__").template cast<std::string>();
    type.def_static("_families", &Part::families)
        .def_static("_make", traits::make, "family"_a)
        .def("_recipe", &traits::recipe)
        .def(py::pickle(&traits::recipe,
                        [](const python_recipe& recipe) {
                            return traits::make(std::get<0>(recipe), std::get<1>(recipe));
                        }))
        .def("__hash__",
             [](const Part& self) { return py::hash(identity_of(traits::recipe(self))); })
        .def(
            "__eq__",
            [](const Part& self, const Part& other) {
                return identity_of(traits::recipe(self))
                    .equal(identity_of(traits::recipe(other)));
            },
            py::is_operator())
        .def("__repr__", [name](const Part& self) {
            const python_recipe recipe = traits::recipe(self);
            const std::string& family = std::get<0>(recipe);
            const std::string arguments = spell_arguments(recipe);
            return traits::has_factory(family)
                       ? name + "." + factory_name(family) + "(" + arguments + ")"
                       : name + ".named('" + family + (arguments.empty() ? "'" : "', ") +
                             arguments + ")";
        });

    py::options options;
    options.disable_function_signatures();
    for (const part_family& family : Part::families()) {
        if (traits::has_factory(family.name)) {
            type.def_static(
                factory_name(family.name).c_str(),
                [family](const py::args& args, const py::kwargs& kwargs) {
                    return Part::from_recipe(read_call(family, args, kwargs));
                },
                factory_help(family, name).c_str());
        }
    }
}

} // namespace gr::uwbstc
