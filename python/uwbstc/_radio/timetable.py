# SPDX-License-Identifier: GPL-3.0-or-later
"""Start times for the packets of a radio that sends timed bursts."""

import math
import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

#: Seconds that a packet gets for its way to the radio.
LEAD = 0.1
#: Seconds between bursts: a radio calls one late that starts the instant the last ends.
GUARD = 1e-4

_TX_TIME = pmt.intern("tx_time")


class Timetable(gr.basic_block):
    """Gives each PDU without a "tx_time" the earliest one that the radio can keep."""

    def __init__(self, clock: Callable[[], float], packets: Any, waveform: Any,
                 padding: int) -> None:
        super().__init__("timetable", in_sig=None, out_sig=None)
        self._clock = clock
        self._format = packets
        self._rate = waveform.sample_rate()
        self._padding = padding
        self.booked_until = -math.inf
        self._lock = threading.Lock()
        port = pmt.intern("pdus")
        self.message_port_register_in(port)
        self.message_port_register_out(port)
        self.set_msg_handler(port, self.forward)

    def forward(self, message: Any) -> None:
        """The message handler."""
        self.message_port_pub(pmt.intern("pdus"), self.stamp(message))

    def stamp(self, message: Any) -> Any:
        """The message with a time. A faulty one is left for packet_to_symbols to refuse."""
        try:
            metadata, payload = pmt.car(message), pmt.cdr(message)
            padding = pmt.to_long(pmt.dict_ref(metadata, pmt.intern("padding"), pmt.from_long(0)))
            if pmt.dict_has_key(metadata, _TX_TIME) or not 0 <= padding <= self._format.max_padding:
                return message
            samples = self._format.packet_samples(pmt.length(payload)) + self._padding + padding
            return pmt.cons(pmt.dict_add(metadata, _TX_TIME, self._book(samples)), payload)
        except (ValueError, TypeError):
            return message

    def _book(self, samples: int) -> Any:
        with self._lock:
            start = max(self.booked_until + GUARD, self._clock() + LEAD)
            self.booked_until = start + samples / self._rate
        return pmt.make_tuple(pmt.from_uint64(int(start)), pmt.from_double(start % 1))
