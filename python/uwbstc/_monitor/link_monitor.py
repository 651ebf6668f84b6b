# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows a link's status."""

import dataclasses
import math
import threading
import time
from typing import Any

import pmt
from gnuradio import gr

from .. import uwbstc_python as core
from .._support.path_names import path_names
from .readings import Reading, Readings


def _value(item: Any) -> Any:
    """pmt.to_python() tries every type in turn, which is too slow for each burst."""
    if pmt.is_vector(item):
        return [_value(pmt.vector_ref(item, index)) for index in range(pmt.length(item))]
    for is_kind, convert in ((pmt.is_uint64, pmt.to_uint64), (pmt.is_real, pmt.to_double),
                             (pmt.is_bool, pmt.to_bool), (pmt.is_integer, pmt.to_long)):
        if is_kind(item):
            return convert(item)
    return pmt.to_python(item)


def _status(message: Any) -> dict[str, Any]:
    """Empty for a message that is no dictionary."""
    status = {}
    while pmt.is_pair(message) and pmt.is_pair(entry := pmt.car(message)):
        status[str(pmt.car(entry))] = _value(pmt.cdr(entry))
        message = pmt.cdr(message)
    return status


class _Listener(gr.basic_block):
    """Keeps the readings, for any thread."""

    def __init__(self, timeout: float) -> None:
        super().__init__("link_monitor", None, None)
        self.readings = Readings(timeout)
        self.has_ended = threading.Event()
        self.logs = True
        self._lock = threading.Lock()
        self._ended_at = self._logged_at = -math.inf
        self._has_warned = False
        self._is_unfed = True
        self.message_port_register_in(pmt.intern("status"))
        self.set_msg_handler(pmt.intern("status"), self._take)

    def start(self) -> bool:
        self.has_ended.clear()
        return True

    def stop(self) -> bool:
        self._ended_at = time.monotonic()
        self.has_ended.set()
        return True

    def reading(self) -> Reading:
        with self._lock:
            if not self.has_ended.is_set():
                return self.readings.at(time.monotonic())
            last = self.readings.at(self._ended_at)
        state = "No signal: " + ("see the console" if self._is_unfed else "the stream has ended")
        return dataclasses.replace(last, has_signal=False, state=state)

    def _take(self, message: Any) -> None:
        status, now = _status(message), time.monotonic()
        self._is_unfed = False
        if "locked" not in status:
            if not self._has_warned:
                self._has_warned = True
                gr.logger("link_monitor").warn(
                    "a message is no status: connect the port 'status' of a receiver")
            return
        with self._lock:
            self.readings.add(status, now)
        if self.logs and now - self._logged_at >= 1:
            self._logged_at = now
            gr.logger("link_monitor").info(str(self.reading()))


class link_monitor(gr.hier_block2):
    """Shows the "status" messages of a receiver, decoder or sdr_receiver.

    widget() gives its Qt panel. Without that it needs no Qt, and logs summary() each second.

    Args:
        code, waveform, antennas: those of the receiver.
        timeout: seconds without a burst or packet after which it shows "No signal".
    """

    def __init__(self, code: core.code, waveform: core.waveform, antennas: int = 1,
                 timeout: float = 1.0) -> None:
        if not 1 <= antennas <= core.limits.antennas:
            raise ValueError(f"antennas is {antennas}, but must be from 1 to "
                             f"{core.limits.antennas}")
        super().__init__("link_monitor", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        # Only a radio's receiver gives the paths from the relays.
        self._namings = [path_names(code, antennas, with_relays) for with_relays in (False, True)]
        self._sample_rate = waveform.sample_rate()
        self._listener = _Listener(timeout)
        self._panel: Any = None
        self.set_timeout(timeout)
        core._export_port(self.to_basic_block(), self._listener.to_basic_block(), "status",
                          is_input=True)

    def set_timeout(self, timeout: float) -> None:
        """Sets `timeout`, also while running."""
        if not timeout > 0:
            raise ValueError(f"timeout is {timeout}, but must be above 0 s")
        self._listener.readings.timeout = timeout

    def summary(self) -> str:
        """The state, the counts and the estimates in one line."""
        return str(self._listener.reading())

    def widget(self) -> Any:
        """The panel, a QWidget. Ask for it in Qt's thread, before the flowgraph starts."""
        if self._panel is None:
            from .panel import Panel
            self._panel = Panel(self._listener.reading, self._listener.has_ended, self._namings,
                                self._sample_rate)
            self._panel.connect_in(self)
            self._listener.logs = False
        return self._panel
