# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that no driver can hold up the program.

A block that throws in start() leaves the flowgraph's start() and stop() waiting for ever, and
a driver may never return from a call. So the main thread makes none of these calls.
"""

import atexit
import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from .driver_log import DriverLog
from .endpoint import Endpoint

_POLL = 0.01
#: Seconds that a radio gets to stop.
_GRACE = 1.5
#: So many failed calls without a sample between them are no passing fault.
_HOPELESS = 4

# Flowgraphs whose radio has failed. Destroying one could hang or crash.
_wrecks: list[gr.top_block] = []


class StreamError(RuntimeError):
    """The samples have stopped moving."""


class Run:
    """A flowgraph under watch. Get one from running()."""

    def __init__(self, graph: gr.top_block, endpoint: Endpoint, timeout: float) -> None:
        self.samples = 0  #: that the endpoint has taken or given
        self._graph, self._endpoint, self._timeout = graph, endpoint, timeout
        self._log = DriverLog()
        self._started, self._ended = threading.Event(), threading.Event()
        self._refusal: Exception | None = None
        self._last_move = time.monotonic()
        self._failed_before = 0

    def pause(self) -> bool:
        """Waits a moment, and tells whether the flowgraph still runs.

        Raises StreamError if the stream is broken, or has stood still for the timeout.
        """
        has_ended = self._ended.wait(_POLL)
        if self._refusal:
            raise self._refusal
        if self._started.is_set() and (samples := self._endpoint.samples()) > self.samples:
            self.samples, self._last_move = samples, time.monotonic()
            self._failed_before = self._log.failed_calls
        if self._log.thread_died or self._log.failed_calls - self._failed_before >= _HOPELESS:
            raise self._failure("failed")
        if not has_ended and self._endpoint.must_move:
            self.require_movement(self._timeout)
        return not has_ended

    def require_movement(self, seconds: float) -> None:
        """Raises StreamError unless a sample has moved in that time."""
        if (idle := time.monotonic() - self._last_move) > seconds:
            raise self._failure("stalled", f"{self._endpoint.standstill} for "
                                f"{min(round(idle, 1), self._timeout):g} s (see --timeout)")

    def _failure(self, verb: str, *causes: str) -> StreamError:
        what = f"{verb} after {self.samples} samples" if self.samples else "did not start"
        return StreamError(f"{self._endpoint.name}: the stream {what}: "
                           + "; ".join([*causes, *self._log.complaints]))

    def _run(self) -> None:
        try:
            self._graph.start()
            try:
                self._endpoint.started()
            except Exception as error:
                self._refusal = error
                self._graph.stop()
            else:
                self._started.set()
            self._graph.wait()
        except Exception as error:
            self._refusal = error
        self._ended.set()

    def _stop(self) -> None:
        self._started.wait()
        self._graph.stop()

    @contextlib.contextmanager
    def _supervised(self) -> Iterator[None]:
        threading.Thread(target=self._run, daemon=True).start()
        try:
            while not self._started.is_set():
                self.pause()
            yield
        except StreamError:
            if self._endpoint.is_radio:
                _wrecks.append(self._graph)
            raise
        finally:
            if not self._ended.is_set():
                threading.Thread(target=self._stop, daemon=True).start()
                if not self._ended.wait(_GRACE if self._endpoint.is_radio else None):
                    _wrecks.append(self._graph)


@contextlib.contextmanager
def running(graph: gr.top_block, endpoint: Endpoint, timeout: float) -> Iterator[Run]:
    """Runs a flowgraph for as long as the context, with an eye on its source or sink."""
    run = Run(graph, endpoint, timeout)
    with contextlib.ExitStack() as stack:
        if endpoint.is_radio:
            stack.enter_context(_on_ctrl_c(signal.SIG_DFL, signal.default_int_handler))
            stack.enter_context(run._log.listening())
        stack.enter_context(run._supervised())
        yield run


@contextlib.contextmanager
def using_a_radio() -> Iterator[None]:
    """Surrounds a command that opens a radio, so that the process can always end.

    Drivers open and close a device while they hold Python's lock, so outside running() Ctrl-C
    ends the process without Python's help.
    """
    status = 1
    try:
        with _on_ctrl_c(signal.default_int_handler, signal.SIG_DFL):
            yield
        status = 0
    finally:
        if _wrecks:
            atexit.register(_exit_at_once, status)


def _exit_at_once(status: int) -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(status)


@contextlib.contextmanager
def _on_ctrl_c(usual: Any, handler: Any) -> Iterator[None]:
    """Swaps the handler, unless the program has one of its own or ignores the signal."""
    if (threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) != usual):
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
