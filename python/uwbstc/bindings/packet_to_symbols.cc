// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <pybind11/functional.h>

#include <gnuradio/uwbstc/packet_to_symbols.h>

namespace gr::uwbstc
{
namespace
{

//! The block logs a std::logic_error and drops the packet. Any other would end its
//! thread.
packet_to_symbols::radio_clock reporting(packet_to_symbols::radio_clock clock)
{
    if (!clock) {
        return clock;
    }
    return [clock = std::move(clock)] {
        try {
            return clock();
        } catch (const std::exception& fault) {
            throw std::invalid_argument(
                std::string("clock must give the time as a number of seconds: ") +
                fault.what());
        }
    };
}

packet_to_symbols::sptr make_packet_to_symbols(const packet_format::sptr& format,
                                               int queue,
                                               const py::object& clock,
                                               int padding,
                                               double lead,
                                               double max_delay)
{
    if (!clock.is_none() && !py::isinstance<py::function>(clock)) {
        throw py::type_error("clock must be a function that gives seconds, or None");
    }
    return packet_to_symbols::make(
        format,
        queue,
        reporting(clock.cast<packet_to_symbols::radio_clock>()),
        padding,
        lead,
        max_delay);
}

} // namespace

void bind_packet_to_symbols(py::module_& module)
{
    block_class<packet_to_symbols, gr::sync_block>(
        module,
        "packet_to_symbols",
        R"(Queues and numbers the byte PDUs on 'pdus', and writes each as the symbols (int) of a
packet.

Their metadata may hold 'tx_time', a tuple of whole seconds and a fraction, and 'padding',
samples of silence to add. At most `queue` wait. `clock` is a function that gives the radio's
time in seconds: with it every packet gets a time, at least `lead` seconds ahead, which leaves
room for the `padding` of the preamble_inserter. A PDU that would wait more than `max_delay`
seconds is dropped, as in sdr_transmitter.)")
        .def(py::init(&make_packet_to_symbols),
             "format"_a,
             "queue"_a = 8192,
             "clock"_a = py::none(),
             "padding"_a = 0,
             "lead"_a = 0.1,
             "max_delay"_a = 0.0)
        .def("packets", &packet_to_symbols::packets, "PDUs taken so far.")
        .def("rejected", &packet_to_symbols::rejected, "Faulty messages dropped so far.")
        .def("dropped",
             &packet_to_symbols::dropped,
             "Messages that found the queue full, or would wait too long.")
        .def("queued", &packet_to_symbols::queued, "Messages that wait.")
        .def("delay",
             &packet_to_symbols::delay,
             "Seconds for which a PDU that came now would wait for the air.")
        .def("watch",
             &packet_to_symbols::watch,
             "inserter"_a,
             "Makes delay() count the packets on their way to that block. Call "
             "it\nbefore the flowgraph starts.")
        .def("booked_until",
             &packet_to_symbols::booked_until,
             "The clock's time when the packets that it has timed will be out.");
}

} // namespace gr::uwbstc
