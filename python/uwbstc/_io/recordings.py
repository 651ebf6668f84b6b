# SPDX-License-Identifier: GPL-3.0-or-later
"""What SDR programs record: raw samples, WAV, and GNU Radio's File Meta Sink."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.errors import BadFileError
from .arrays import MOST_VARIABLES, Array, Contents, end_to_end, stored
from .blobs import CUT_OFF, Blob

MOST_CHANNELS = 64
#: SigMF's names: real or complex, the type of a number, and its byte order.
_DATATYPE = re.compile(r"[rc]([iu]8|([iu]16|[iuf]32|f64)_[lb]e)")
#: The datatype of a file without metadata, by the end of its name.
RAW_SUFFIXES = {".cf32": "cf32_le", ".fc32": "cf32_le", ".cfile": "cf32_le", ".cf64": "cf64_le",
                ".fc64": "cf64_le", ".cs16": "ci16_le", ".sc16": "ci16_le", ".cs8": "ci8",
                ".sc8": "ci8", ".cu8": "cu8"}
_GQRX_NAME = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(\d{1,12})_fc\.raw", re.I)
_WAV_PCM, _WAV_FLOAT, _WAV_EXTENSIBLE = 1, 3, 0xFFFE
_META_HEADER_BYTES = 149
_META_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i8", 4: "<i8", 5: "<f4", 6: "<f8"}
_PMT_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}


def parse_datatype(value: object) -> str:
    """SigMF's name of a type of samples. It may also be that of a file, such as cs16."""
    name = str(value).strip().lower()
    name = RAW_SUFFIXES.get("." + name.lstrip("."), name)
    for whole in (name, name + "_le", re.sub("8_[lb]e$", "8", name)):  # a byte has no order
        if _DATATYPE.fullmatch(whole):
            return whole
    raise ValueError("expected a SigMF datatype such as cf32_le, ci16_le, ci8, cu8 or rf32_le, not "
                     f"{value!r:.40}")


def number_type(datatype: str) -> np.dtype[Any]:
    """Of I, Q or a real sample."""
    bits, _, order = datatype[2:].partition("_")
    return np.dtype(f"{'>' if order == 'be' else '<'}{datatype[1]}{int(bits) // 8}")


def frame_bytes(datatype: str, channels: int) -> int:
    """Of one sample of every channel."""
    return channels * number_type(datatype).itemsize * (2 if datatype[0] == "c" else 1)


def at_full_scale(numbers: NDArray[Any], is_complex: bool) -> NDArray[Any]:
    """Floats, where whole numbers span -1 to 1, and unsigned ones have their zero midway."""
    values = numbers.astype("f8" if numbers.dtype.str[1:] == "f8" else "f4", copy=False)
    if numbers.dtype.kind != "f":
        values = values / np.float32(2 ** (8 * numbers.itemsize - 1)) - (numbers.dtype.kind == "u")
    return values.view(f"c{2 * values.itemsize}") if is_complex else values


def _samples(numbers: Array, is_complex: bool, channels: int, rate: float | None) -> Contents:
    """From a row of numbers, in which the channels take turns."""
    if not 1 <= channels <= MOST_CHANNELS:
        raise BadFileError(f"it has {channels} channels, but may have 1 to {MOST_CHANNELS}")
    if rate is not None and not 1 <= rate <= 1e15:
        raise BadFileError(f"its sample rate is {rate:g}, but must be from 1 to 1e15")
    width = 2 if is_complex else 1
    if not (frames := numbers.size // (width * channels)):
        raise BadFileError("it holds no samples")

    def items(first: int, count: int) -> NDArray[Any]:
        return at_full_scale(numbers.items(width * first, width * count), is_complex)
    return Contents([Array("", (frames, channels), items(0, 1).dtype, items,
                           axes=("time", "channel"))], sample_rate=rate)


def _numbers(file: Blob, dtype: Any) -> Array:
    return stored("", file, dtype, (file.size // np.dtype(dtype).itemsize,))


def read_raw(file: Blob, datatype: str, channels: int, rate: float | None = None) -> Contents:
    """Samples and nothing else."""
    contents = _samples(_numbers(file, number_type(datatype)), datatype[0] == "c", channels, rate)
    if rest := file.size % frame_bytes(datatype, channels):
        contents.remarks.append(f"it is cut off within a sample: skipping {rest} bytes")
    return contents


def raw_type_by_name(name: str) -> tuple[str | None, float | None]:
    """The datatype and the rate, as far as the name of a raw file tells them."""
    if gqrx := _GQRX_NAME.fullmatch(name):
        return "cf32_le", float(gqrx[1])
    return RAW_SUFFIXES.get("." + name.lower().rpartition(".")[2]), None


def _wav_chunks(file: Blob) -> Iterator[tuple[bytes, int, int]]:
    """The name, place and stated size of each."""
    place = 12
    for _ in range(MOST_VARIABLES):
        name, size = file.unpack("<4sI", place)
        yield name, place + 8, size
        place += 8 + size + size % 2
    raise BadFileError(CUT_OFF)


def _widened(triples: Blob) -> Array:
    """Numbers of three bytes, as the top of four."""
    def items(first: int, count: int) -> NDArray[Any]:
        rows = np.frombuffer(triples.read(3 * first, 3 * count), "u1").reshape(-1, 3)
        return np.pad(rows, ((0, 0), (1, 0))).view("<i4").ravel()
    return Array("", (triples.size // 3,), np.dtype("<i4"), items)


def read_wav(file: Blob) -> Contents:
    """RIFF or RF64. Each two channels are I and Q; an odd number of them is real."""
    layout, long_size = None, None
    for name, place, size in _wav_chunks(file):
        if name == b"ds64":
            long_size, = file.unpack("<Q", place + 8)
        elif name == b"fmt ":
            layout = file.unpack("<2H2I2H", place)
            if layout[0] == _WAV_EXTENSIBLE:
                layout = (*file.unpack("<H", place + 24), *layout[1:])
        elif name == b"data":
            break
    if layout is None:
        raise BadFileError("the WAV file has no format ahead of its data")
    coding, tracks, rate, _, frame, _ = layout
    width, rest = divmod(frame, max(tracks, 1))
    if rest or width not in {_WAV_PCM: (1, 2, 3, 4), _WAV_FLOAT: (4, 8)}.get(coding, ()):
        raise BadFileError(f"the WAV file has the coding {coding} with {frame} bytes for {tracks} "
                           "channels, but must have PCM of 8 to 32 bits, or floats")
    stated, left = long_size if size == 0xFFFFFFFF else size, file.size - place
    # A program that is stopped leaves the size open, and one that passes 4 GiB lets it wrap.
    is_open = not stated or left - stated >= 1 << 32
    data = file.part(place, left if is_open else min(stated or 0, left))
    numbers = _widened(data) if width == 3 else _numbers(
        data, f"<{'f' if coding == _WAV_FLOAT else 'u' if width == 1 else 'i'}{width}")
    contents = _samples(numbers, tracks % 2 == 0, tracks if tracks % 2 else tracks // 2, rate)
    if stated and stated > left:
        contents.remarks.append(f"it is cut off: it has {left} of its {stated} bytes of samples")
    return contents


def is_meta_header(head: bytes) -> bool:
    """Whether it starts with the PMT dictionary of GNU Radio's File Meta Sink."""
    return head[:1] in (b"\x07", b"\x09") and b"\x02\x00\x07rx_rate" in head[:_META_HEADER_BYTES]


def _meta_field(header: Blob, key: bytes) -> Any:
    """GNU Radio's own parser would trust the lengths in a damaged file."""
    symbol = b"\x02" + len(key).to_bytes(2, "big") + key
    place = header.read(0, _META_HEADER_BYTES).find(symbol) + len(symbol)
    kind, = header.unpack("B", place)
    if place < len(symbol) or kind not in (0, 1, *_PMT_NUMBERS):
        raise BadFileError(f"a header of the File Meta Sink has no {key.decode()}")
    return kind == 0 if kind < 2 else header.unpack(_PMT_NUMBERS[kind], place + 1)[0]


def read_meta_sink(file: Blob, detached: Blob | None = None) -> Contents:
    """Segments of samples, each behind a header, unless those are in a file of their own."""
    headers, header_place, place = detached or file, 0, 0
    segments: list[Array] = []
    layouts, remarks = set(), []
    while header_place + _META_HEADER_BYTES <= headers.size:
        start, size, *layout = (_meta_field(headers.part(header_place), key) for key in (
            b"strt", b"bytes", b"type", b"cplx", b"size", b"rx_rate"))
        if (start < _META_HEADER_BYTES or layout[0] not in _META_TYPES
                or not all(isinstance(number, int) for number in (start, size, layout[2]))):
            raise BadFileError(CUT_OFF)
        if len(segments) == 10 * MOST_VARIABLES:
            raise BadFileError(f"it has more than {len(segments)} segments")
        place = min(place + (0 if detached else start), file.size)
        following = header_place + start if detached else place
        # The sink fills in the size only when it ends a segment.
        if not size and not is_meta_header(headers.read(following, _META_HEADER_BYTES)):
            size = file.size - place
        if size > file.size - place:
            remarks.append("it is cut off within its last segment")
        data = file.part(place, min(size, file.size - place))
        place += data.size
        header_place = following if detached else place
        if data.size:
            layouts.add(tuple(layout))
            segments.append(_numbers(data, _META_TYPES[layout[0]]))
    if len(layouts) != 1:
        raise BadFileError("its segments differ in rate or type" if layouts
                           else "it holds no samples")
    (_, is_complex, item, rate), = layouts
    channels = item / (segments[0].dtype.itemsize * (2 if is_complex else 1))
    # For complex samples, some programs give the size of I alone.
    return replace(_samples(end_to_end(segments), is_complex, math.ceil(channels), rate),
                   remarks=remarks[:1])
