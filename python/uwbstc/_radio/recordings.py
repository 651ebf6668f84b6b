# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as the two ends of a link."""

import os
import shutil
from typing import Any

from gnuradio import blocks, gr

from .._support.units import format_quantity
from . import sigmf
from .captures import Capture
from .endpoint import Port, Sink, Source, interleave


class RecordingSink(Sink):
    """Writes cf32_le. The metadata comes last, so a recording that has it is whole."""

    def __init__(self, name: str, recording: sigmf.Recording, samples: int) -> None:
        self.name = name
        self._meta, self._data = sigmf.paths(name)
        self._recording = recording
        self._size = samples * recording.frame_bytes
        free = shutil.disk_usage(self._data.absolute().parent).free
        if self._size > free + (self._data.stat().st_size if self._data.exists() else 0):
            raise OSError(f"{self._data} would take {format_quantity(self._size, 'B')}, and "
                          f"its disk has {format_quantity(free, 'B')} free")
        descriptor = os.open(self._data, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
        self.block = blocks.file_descriptor_sink(recording.frame_bytes, descriptor)
        self._meta.unlink(missing_ok=True)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        interleave(graph, transmitter, self._recording.channels, self.block)

    def finish(self, transmitter: Any, timeout: float) -> None:
        written = self._data.stat().st_size
        if written != self._size:
            raise OSError(f"{self._data}: only {written} of {self._size} bytes could be written")
        self._meta.write_text(sigmf.metadata_text(self._recording), encoding="utf-8")

    def abandon(self) -> None:
        self._data.unlink(missing_ok=True)


class RecordingSource(Source):
    """Reads the first `channels` channels of a capture: by default up to two."""

    must_move = False

    def __init__(self, capture: Capture, channels: int | None) -> None:
        self._capture, recording = capture, capture.recording
        self.name = str(capture.data)
        self.sample_rate = capture.sample_rate
        self.channels = channels or min(recording.channels, 2)
        self.length = capture.frames
        self.sent_with = recording.sent_with
        self.remarks = capture.remarks
        if self.channels > recording.channels:
            raise ValueError(f"--rx is {self.channels}, but {self.name} has only one channel")
        if self.channels < recording.channels:
            self.remarks += (f"using {self.channels} of the {recording.channels} channels",)
        self.block = blocks.stream_to_streams(gr.sizeof_gr_complex, recording.channels)

    def connect(self, graph: gr.top_block) -> list[Port]:
        recording = self._capture.recording
        item, converters = _reader(recording.datatype)
        if recording.header_bytes % item:  # file_source can skip only whole items.
            item, converters = 1, [blocks.stream_to_vector(1, item), *converters]
        file = blocks.file_source(item, self.name, False, recording.header_bytes // item,
                                  self._capture.frames * recording.frame_bytes // item)
        graph.connect(file, *converters, self.block)
        for spare in range(self.channels, recording.channels):
            graph.connect((self.block, spare), blocks.null_sink(gr.sizeof_gr_complex))
        return super().connect(graph)


def _reader(datatype: str) -> tuple[int, list[Any]]:
    """The size of a file's items, and the blocks that make them complex of full scale 1."""
    if datatype == "cf32_le":
        return gr.sizeof_gr_complex, []
    if datatype == "ci16_le":
        return gr.sizeof_short, [blocks.interleaved_short_to_complex(False, False, 32768.0)]
    # Adding 128 modulo 256 makes offset binary into two's complement.
    unsigned = [blocks.add_const_bb(128)] if datatype == "cu8" else []
    return gr.sizeof_char, [*unsigned, blocks.interleaved_char_to_complex(False, 128.0)]
