// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/code.h>
#include <gnuradio/uwbstc/packet_format.h>
#include <gnuradio/uwbstc/waveform.h>

#include <stdexcept>

// For the C++ that Companion generates. It copies expressions such as code.alphabet()
// from Python as they stand, and knows no type for a variable but the built-in ones.
namespace gr::uwbstc::companion
{

//! A handle that passes for a bool in the generated getter and setter.
template <class Part>
struct variable : Part::sptr {
    operator bool() const { return this->get() != nullptr; }
    variable& operator=(bool) { throw std::logic_error("this variable cannot be set"); }
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define UWBSTC_FORWARD(method)                                                           \
    template <class... Arguments>                                                        \
    auto method(const Arguments&... values) const                                        \
    {                                                                                    \
        return get()->method(values...);                                                 \
    }
// NOLINTEND(bugprone-macro-parentheses)

struct code_variable : variable<code> {
    using variable::operator=;
    UWBSTC_FORWARD(alphabet)
    UWBSTC_FORWARD(antennas)
    UWBSTC_FORWARD(positions)
    UWBSTC_FORWARD(relays)
    UWBSTC_FORWARD(slots)
    UWBSTC_FORWARD(symbols_per_codeword)
};

struct waveform_variable : variable<waveform> {
    using variable::operator=;
    UWBSTC_FORWARD(codeword_samples)
    UWBSTC_FORWARD(frame_samples)
    UWBSTC_FORWARD(sample_rate)
    UWBSTC_FORWARD(slot_samples)
};

struct packet_format_variable : variable<packet_format> {
    using variable::operator=;
    UWBSTC_FORWARD(antennas)
    UWBSTC_FORWARD(burst)
    UWBSTC_FORWARD(packet_samples)
};

#undef UWBSTC_FORWARD

} // namespace gr::uwbstc::companion
