# SPDX-License-Identifier: GPL-3.0-or-later
"""What drivers say while a stream runs.

GNU Radio hands a program neither the return code of a refused stream nor the exception that
ends a block's thread. The cause is only in what it and the driver print.
"""

import contextlib
import os
import re
import threading
from collections.abc import Iterator

_PIPE_BYTES = 1 << 16
_MOST_COMPLAINTS = 4
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_DEAD_THREAD = re.compile(r"ERROR thread\[.*?>\]: (.*)")
_FAILED_CALL = re.compile(r"(Soapy (?:sink|source) error: .*)")
_ERROR = re.compile(r"(?:\[(?:ERROR|CRITICAL|FATAL)\]|:(?:error|critical):) (.*)")


class DriverLog:
    """Passes on what C++ prints, each error only once, and remembers the errors."""

    def __init__(self) -> None:
        self.complaints: list[str] = []  #: the first few that differ
        self.failed_calls = 0  #: reads and writes that failed, and not by a timeout
        self.thread_died = False

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Takes over the descriptors of standard output and error."""
        originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        outlet, inlet = os.pipe()
        reader = threading.Thread(target=self._relay, args=(outlet, os.dup(2)), daemon=True)
        reader.start()
        try:
            for descriptor in originals:
                os.dup2(inlet, descriptor)
            yield
        finally:
            for descriptor, original in originals.items():
                os.dup2(original, descriptor)
                os.close(original)
            os.close(inlet)
            reader.join(1.0)  # A driver's child process may hold the pipe open.

    def _relay(self, outlet: int, terminal: int) -> None:
        while chunk := os.read(outlet, _PIPE_BYTES):
            news = [line for line in chunk.splitlines(keepends=True)
                    if self._is_news(_COLOUR.sub("", line.decode(errors="replace")))]
            with contextlib.suppress(OSError):  # The drivers must never wait for a reader.
                os.write(terminal, b"".join(news))
        os.close(outlet)
        os.close(terminal)

    def _is_news(self, line: str) -> bool:
        found = _DEAD_THREAD.search(line) or _FAILED_CALL.search(line) or _ERROR.search(line)
        if not found:
            return True
        complaint = found[1].strip().rstrip(".")
        if found.re is _FAILED_CALL and complaint.endswith("TIMEOUT"):
            return False  # The queue is full, and the write is tried again.
        is_new = complaint not in self.complaints
        if is_new and len(self.complaints) < _MOST_COMPLAINTS:
            self.complaints.append(complaint)
        self.failed_calls += found.re is _FAILED_CALL
        self.thread_died |= found.re is _DEAD_THREAD
        return is_new
