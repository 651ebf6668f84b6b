// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <gnuradio/basic_block.h>
#include <gnuradio/block.h>
#include <gnuradio/uwbstc/fallible.h>

#include <memory>
#include <type_traits>
#include <vector>

namespace py = pybind11;
using namespace pybind11::literals;

namespace gr::uwbstc
{

void bind_declarations(py::module_& module);
void bind_code(py::module_& module);
void bind_waveform(py::module_& module);
void bind_channel_model(py::module_& module);
void bind_blocks(py::module_& module);
void bind_packet_to_symbols(py::module_& module);
void bind_packet_coder(py::module_& module);
void bind_radio(py::module_& module);
void bind_baseband_channel(py::module_& module);
void bind_simulator(py::module_& module);
void bind_rare_sampler(py::module_& module);

template <class Value>
py::array_t<Value> to_array(const std::vector<Value>& values)
{
    return py::array_t<Value>(static_cast<py::ssize_t>(values.size()), values.data());
}

//! Declares a block's class below the GNU Radio classes in `Bases`.
template <class Block, class... Bases>
auto block_class(py::module_& module, const char* name, const char* documentation)
{
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>
        result(module, name, documentation);
    result.def("__repr__", [](const Block& block) {
        return py::str("<uwbstc.{} block {!r}>").format(block.name(), block.alias());
    });
    if constexpr (std::is_base_of_v<fallible, Block>) {
        result.def(
            "error",
            [](const Block& block) { return block.error(); },
            "Why the block ended the stream; empty if it has not.");
    }
    return result;
}

} // namespace gr::uwbstc
