# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as the two ends of a link."""

import os
import select
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .._io import sigmf
from .._io.blobs import Descriptor
from .._io.capture import Capture, open_capture
from .._io.formats import HEAD_BYTES, STANDARD_INPUT, has_signature, is_pipe, open_stream
from .._io.recordings import at_full_scale, frame_bytes, number_type, raw_type_by_name
from .._io.writing import check_writable, replacing
from .._support.errors import BadFileError
from .._support.units import format_quantity
from .endpoint import Sink, Source, interleave

#: Samples. With GNU Radio's usual buffer, Python's share of the time would show.
_BUFFER = 1 << 18
_PIPED_TYPE = "cf32_le"


class RecordingSink(Sink):
    """Writes cf32_le. The files get their names only when both are whole."""

    def __init__(self, name: str, recording: sigmf.Recording, samples: int) -> None:
        self.name = name
        self._meta, self._data = sigmf.paths(name)
        self._recording = recording
        self._size = samples * recording.frame_bytes
        check_writable(self._meta)
        free = shutil.disk_usage(self._data.absolute().parent).free
        if self._size > free:
            raise OSError(f"{self._data} would take {format_quantity(self._size, 'B')}, and "
                          f"its disk has {format_quantity(free, 'B')} free")
        self._writing = replacing(self._data)
        self._draft = self._writing.__enter__()
        self.block = blocks.file_descriptor_sink(recording.frame_bytes,
                                                 os.dup(self._draft.fileno()))

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        interleave(graph, transmitter, self._recording.channels, self.block)

    def finish(self, transmitter: Any, timeout: float) -> None:
        written = os.fstat(self._draft.fileno()).st_size
        if written != self._size:
            raise OSError(f"{self._data}: only {written} of {self._size} bytes could be written")
        # The metadata is written first, so that a full disk costs neither of the old files.
        with replacing(self._meta) as meta:
            meta.write(sigmf.metadata_text(self._recording).encode())
            meta.flush()
            self._writing.__exit__(None, None, None)

    def abandon(self) -> None:
        self._writing.__exit__(GeneratorExit, GeneratorExit(), None)


class _Player(gr.sync_block):
    """Plays what `fetch` gives: up to so many samples as [channel][time], or None at the end."""

    def __init__(self, channels: int, fetch: Callable[[int], NDArray[Any] | None]) -> None:
        super().__init__("recording", None, [np.complex64] * channels)
        self._fetch = fetch
        self.fault: Exception | None = None
        for port in range(channels):
            self.set_min_output_buffer(port, _BUFFER)

    def work(self, _: Any, outputs: Any) -> int:
        """Called by the scheduler."""
        try:
            samples = self._fetch(len(outputs[0]))
        except (OSError, ValueError) as error:
            self.fault, samples = error, None
        if samples is None:
            return -1
        with np.errstate(over="ignore", invalid="ignore"):
            for output, row in zip(outputs, samples):
                output[:len(row)] = row
        return samples.shape[1]


class RecordingSource(Source):
    """The first channels of a recording: by default up to two."""

    must_move = False

    def __init__(self, name: str, files: list[Path], rate: float, available: int,
                 wanted: int | None) -> None:
        self.name, self.files, self.sample_rate = name, files, rate
        self.channels = wanted or min(available, 2)
        if self.channels > available:
            raise ValueError(f"--rx is {self.channels}, but {name} has only one channel")
        if self.channels < available:
            self.remarks = (f"using {self.channels} of the {available} channels",)
        self.block = _Player(self.channels, self._fetch)

    def _fetch(self, most: int) -> NDArray[Any] | None:
        raise NotImplementedError

    def check(self) -> None:
        if self.block.fault:
            raise BadFileError(f"{self.name}: {self.block.fault}")


class _Stored(RecordingSource):
    def __init__(self, name: str, capture: Capture, rate: float, wanted: int | None) -> None:
        super().__init__(name, capture.files, rate, len(capture.samples), wanted)
        self._samples, self._done = capture.samples, 0
        self.length, self.sent_with = len(capture.samples[0]), capture.sent_with
        self.remarks = (*capture.remarks, *self.remarks)

    def _fetch(self, most: int) -> NDArray[Any] | None:
        samples = self._samples[:self.channels, self._done:self._done + most]
        self._done += most
        return samples if samples.size else None


class _Piped(RecordingSource):
    """Raw samples as they come, so that a program can feed it from a radio."""

    def __init__(self, name: str, started: tuple[Descriptor, bytes], datatype: str, rate: float,
                 channels: int) -> None:
        super().__init__(name, [], rate, channels, channels)
        (self._pipe, self._held), self._datatype = started, datatype

    def _fetch(self, most: int) -> NDArray[Any] | None:
        frame = frame_bytes(self._datatype, self.channels)
        # It returns now and then, so that the flowgraph can be stopped.
        if len(self._held) < frame and select.select([self._pipe.number], [], [], 0.1)[0]:
            if not (data := os.read(self._pipe.number, most * frame)):
                return None
            self._held += data
        size = min(len(self._held) // frame, most) * frame
        numbers = np.frombuffer(self._held[:size], number_type(self._datatype))
        self._held = self._held[size:]
        return at_full_scale(numbers, True).reshape(-1, self.channels).T


def _head_of(pipe: Descriptor, name: str, timeout: float) -> bytes:
    head = b""
    while len(head) < HEAD_BYTES:
        if not select.select([pipe.number], [], [], min(timeout, 1e9))[0]:
            raise RuntimeError(f"no samples came from {name} for {timeout:g} s")
        if not (data := os.read(pipe.number, HEAD_BYTES - len(head))):
            break
        head += data
    return head


def open_recording(names: Sequence[str], capture_rate: float | None, sent_rate: float | None,
                   datatype: str | None, channels: int | None, timeout: float) -> RecordingSource:
    """Without a rate in the file, the rate is `capture_rate`, or else the sender's."""
    name, started = ",".join(names), None

    def checked_rate(rate: float | None, is_complex: bool) -> float:
        if not is_complex:
            raise BadFileError(f"{name} holds real samples, which are for --wideband; a radio's "
                               "are I and Q")
        if not (rate := rate or sent_rate):
            raise ValueError(f"{name} does not state its rate: give the sender's --sample-rate, "
                             "and --capture-rate if it was recorded at another")
        return rate

    if name in STANDARD_INPUT or Path(name).is_fifo():
        if is_pipe(pipe := open_stream(name)):
            started = pipe, _head_of(pipe, name, timeout)
            if started[1] and not has_signature(started[1]):
                known = datatype or raw_type_by_name(Path(name).name)[0]
                datatype = known or _PIPED_TYPE
                source = _Piped(name, started, datatype,
                                checked_rate(capture_rate, datatype[0] == "c"), channels or 1)
                source.remarks += (f"taking the samples as {datatype}; --capture-format names "
                                   "another type",) * (not known)
                return source
        elif not has_signature(os.pread(pipe.number, HEAD_BYTES, 0)):
            datatype = datatype or _PIPED_TYPE
    elif names[1:] and all(Path(one).is_fifo() for one in names):
        datatype = datatype or raw_type_by_name(Path(names[0]).name)[0] or _PIPED_TYPE
    capture = open_capture(names, capture_rate, datatype, 1 if names[1:] else channels or 1,
                           started)
    is_complex = capture.samples[0].dtype.kind == "c"
    return _Stored(name, capture, checked_rate(capture.sample_rate, is_complex), channels)
