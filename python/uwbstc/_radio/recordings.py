# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings as the two ends of a link."""

import os
import shutil
import stat
from typing import Any

from gnuradio import blocks, gr

from .._support.errors import BadFileError
from .._support.units import format_quantity
from . import sigmf
from .endpoint import Sink, Source, deinterleave, interleave


class RecordingSink(Sink):
    """Writes cf32_le. The metadata comes last, so a recording that has it is whole."""

    def __init__(self, name: str, recording: sigmf.Recording, samples: int) -> None:
        self._meta, self._data = sigmf.paths(name)
        self._recording = recording
        self._size = samples * recording.frame_bytes
        free = shutil.disk_usage(self._data.absolute().parent).free
        if self._size > free + (self._data.stat().st_size if self._data.exists() else 0):
            raise OSError(f"{self._data} would take {format_quantity(self._size, 'B')}, and "
                          f"its disk has {format_quantity(free, 'B')} free")
        descriptor = os.open(self._data, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
        self._file = blocks.file_descriptor_sink(recording.frame_bytes, descriptor)
        self._meta.unlink(missing_ok=True)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        interleave(graph, transmitter, self._recording.channels, self._file)

    def finish(self) -> None:
        written = self._data.stat().st_size
        if written != self._size:
            self.abandon()
            raise OSError(f"{self._data}: only {written} of {self._size} bytes could be written")
        self._meta.write_text(sigmf.metadata_text(self._recording), encoding="utf-8")

    def abandon(self) -> None:
        self._data.unlink(missing_ok=True)


class RecordingSource(Source):
    """Reads the first `channels` channels of a recording: by default up to two."""

    is_live = False

    def __init__(self, name: str, sample_rate: float | None, channels: int | None) -> None:
        meta, self._data = sigmf.paths(name)
        self._recording = recording = sigmf.read_metadata(meta)
        self.sample_rate = recording.sample_rate
        self.channels = channels or min(recording.channels, 2)
        self.sent_with = recording.sent_with
        if sample_rate is not None and abs(sample_rate / self.sample_rate - 1) > 1e-6:
            raise ValueError(f"{meta} was recorded at {format_quantity(self.sample_rate, 'S/s')}, "
                             f"not {format_quantity(sample_rate, 'S/s')}: leave out --sample-rate")
        if self.channels > recording.channels:
            raise ValueError(f"--rx is {self.channels}, but {meta} has only one channel")
        if self.channels < recording.channels:
            self.remarks += (f"using {self.channels} of the {recording.channels} channels",)

        status = self._data.stat()
        self._frames, rest = divmod(status.st_size, recording.frame_bytes)
        if not stat.S_ISREG(status.st_mode) or not self._frames:
            raise BadFileError(f"{self._data} holds no samples")
        open(self._data, "rb").close()  # for a better message than file_source gives
        if rest:
            self.remarks += (f"{self._data} is cut off within a sample: skipping {rest} bytes",)

    def connect(self, graph: gr.top_block, receiver: Any) -> None:
        channels = self._recording.channels
        item, converters = _reader(self._recording.datatype)
        file = blocks.file_source(item, str(self._data), False, 0,
                                  self._frames * self._recording.frame_bytes // item)
        splitter = blocks.stream_to_streams(gr.sizeof_gr_complex, channels)
        graph.connect(file, *converters, splitter)
        deinterleave(graph, splitter, channels, receiver)


def _reader(datatype: str) -> tuple[int, list[Any]]:
    """The size of a file's items, and the blocks that make them complex of full scale 1."""
    if datatype == "cf32_le":
        return gr.sizeof_gr_complex, []
    if datatype == "ci16_le":
        return gr.sizeof_short, [blocks.interleaved_short_to_complex(False, False, 32768.0)]
    # Adding 128 modulo 256 makes offset binary into two's complement.
    unsigned = [blocks.add_const_bb(128)] if datatype == "cu8" else []
    return gr.sizeof_char, [*unsigned, blocks.interleaved_char_to_complex(False, 128.0)]
