# SPDX-License-Identifier: GPL-3.0-or-later
"""Tektronix's .isf, which is also the answer to WAVFrm?, its .wfm (manual 077-0220), and HDF5."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import BadFileError
from ..arrays import Array, Contents
from ..blobs import Blob
from ..recordings import MOST_CHANNELS
from .traces import (DAMAGED, DIGITAL, ENVELOPE, EQUIVALENT_TIME, NOT_OVER_TIME, Trace, Unfit,
                     block, codes_in, contents_of, in_volts, text_of)

_PIXELS = Unfit("a picture of many sweeps (FastAcq or a waveform database)",
                "acquire in sample mode")
_IQ = Unfit("the I and Q of Spectrum View", "save the channel itself")

_TEXT_BYTES = 1 << 14  #: more than any preamble has, or what follows the curve of a .wfm
_ISF_START = re.compile(rb"[\s;]*:?WFM(P|PRE|O|OUTPRE):", re.I)
_FIELD = re.compile(r'(?<!\w)(\w+) +("[^"]*"|[^;"]*)')
_CURVE = re.compile(rb"[;:\n]CURVE? +(?:#([\dA-F]))?", re.I)
_ISF_TYPES = {"RI": ("i1", "i2", "i4", "i8"), "RP": ("u1", "u2", "u4", "u8"), "FP": ("f4", "f8")}

_WFM_START = re.compile(rb"(\x0f\x0f|\xf0\xf0):WFM#\d{3}")
#: For each version, the places of the vertical axis, the time axis, the time base and the curve.
_WFM_PLACES = {1: (166, 478, 742, 790), 2: (168, 480, 744, 792), 3: (168, 488, 760, 808)}
_WFM_TYPES = ("i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1")
_VECTOR, _LOGIC = 2, 6  # types of data
_MIN_MAX = 1  # a type of storage
_SWEEP_ET = 2
_SUMMARY_ENVELOPE = 2


def is_isf(head: bytes) -> bool:
    """Whether it starts with a waveform's preamble."""
    return bool(_ISF_START.match(head))


class _Preamble:
    """Its fields by their short keywords, with which the long ones start."""

    def __init__(self, text: str) -> None:
        self._fields = [(key.upper(), value.strip(' "\r\n')) for key, value in _FIELD.findall(text)]

    def text(self, keyword: str, default: str | None = None) -> str:
        values = [default, *(value for key, value in self._fields if key.startswith(keyword))]
        if values[-1] is None:
            raise BadFileError(f"its preamble has no {keyword}")
        return values[-1]

    def word(self, keyword: str, default: str | None = None) -> str:
        return self.text(keyword, default).upper()[:3]

    def number(self, keyword: str, default: str | None = None) -> float:
        text = self.text(keyword, default)
        try:
            return float(text)
        except ValueError:
            raise BadFileError(f"its {keyword} is {text!r:.40}, which is no number") from None


def _isf_trace(preamble: _Preamble, data: Blob) -> Trace | Unfit:
    name = preamble.text("WFI", "").partition(",")[0]
    if preamble.word("PT_F", "Y") == "ENV":
        return ENVELOPE.named(name)
    if preamble.word("WFMTYP", "") == "DIG" or re.fullmatch(r"(?i)(ch\d_)?(d\d+|dall)|dig.*", name):
        return DIGITAL.named(name)
    if preamble.word("PT_OR", "") == "COL":
        return _PIXELS.named(name)
    if preamble.word("PT_F", "Y") != "Y" or preamble.word("XUN", "") not in ("S", "SEC", ""):
        return NOT_OVER_TIME.named(name)
    width, points = preamble.number("BYT_N"), preamble.number("NR_P")
    order = {"MSB": ">", "LSB": "<"}.get(preamble.word("BYT_O", "MSB" if width == 1 else None))
    kinds = [kind for kind in _ISF_TYPES.get(preamble.word("BN_F"), ()) if int(kind[1]) == width]
    if not (order and kinds):
        raise BadFileError(f"{DAMAGED}: BYT_NR, BN_FMT and BYT_OR name no type of number")
    frames = data.size // int(points * width) if 1 <= points <= data.size else 0
    if data.size != frames * points * width or frames not in (1, preamble.number("NR_F", "1")):
        raise BadFileError(f"its preamble announces {points:.0f} points of {width:g} bytes, but "
                           f"its curve has {data.size} bytes")
    gain = preamble.number("YMU")
    offset = preamble.number("YZE", "0") - gain * preamble.number("YOF", "0")
    codes = codes_in(data, order + kinds[0], max(frames, 1))
    return Trace(name, in_volts(codes, gain, offset), preamble.number("XIN"))


def read_isf(file: Blob) -> Contents:
    """A preamble and a curve for each trace."""
    traces: list[Trace | Unfit] = []
    while len(traces) <= MOST_CHANNELS and is_isf(head := file.read(0, _TEXT_BYTES)):
        if not (curve := _CURVE.search(head)):
            raise BadFileError("it has a preamble but no curve: save the answer to WAVFrm?")
        if not curve[1]:
            raise BadFileError("its curve is not binary: fetch it after DATa:ENCdg RIBinary")
        place = curve.end() + int(curve[1], 16)
        if not (size := head[curve.end():place]).isdigit():
            raise BadFileError(f"{DAMAGED}: its curve has no length")
        data = block(file, place, int(size))
        traces.append(_isf_trace(_Preamble(head[:curve.start()].decode("latin-1")), data))
        file = file.part(place + data.size)
    if file.read(0, _TEXT_BYTES).strip(b"\0\r\n; ") and len(traces) <= MOST_CHANNELS:
        # A transfer as text inserts bytes among the samples, which shows only here.
        raise BadFileError(f"{file.size} bytes follow its curve: save one frame, and copy the file "
                           "as binary")
    return contents_of(traces)


def is_wfm(head: bytes) -> bool:
    """Whether it starts with a byte order and a version."""
    return bool(_WFM_START.match(head))


def _frames(data: Blob, dtype: np.dtype[Any], count: int, length: int, stride: int) -> Array:
    """So many frames of `length` codes, which start `stride` bytes apart."""
    def items(first: int, wanted: int) -> NDArray[Any]:
        parts, end = [], first + wanted
        while first < end:
            frame, start = divmod(first, length)
            taken = min(length - start, end - first)
            parts.append(data.read(frame * stride + start * dtype.itemsize, taken * dtype.itemsize))
            first += taken
        return np.frombuffer(b"".join(parts), dtype)
    return Array("", (count, length), dtype, items)


def read_wfm(file: Blob) -> Contents:
    """One trace, of one record or of FastFrame's."""
    order, version = "<" if file.read(0, 1) == b"\x0f" else ">", int(file.read(7, 3))
    if version not in _WFM_PLACES:
        raise BadFileError(f"it is a .wfm of version {version}, not 1 to 3: save it as CSV")
    vertical, horizontal, time_base, curve = _WFM_PLACES[version]
    width, place, label, more_frames = file.unpack(order + "BI20x32sI", 15)
    dimensions, data_type, acquired, summary = file.unpack(order + "2I24xIH", 118)
    gain, offset, kind, storage, null = file.unpack(order + "2d56x2I4s", vertical)
    interval, unit = file.unpack(order + "d12x20s", horizontal)
    sweep, is_spectrum = file.unpack(order + "2I", time_base + 4)
    # Each frame has points for interpolation, which are not of the record, at both ends.
    start, stop, stride = file.unpack(order + "3I", curve + 14)
    summary *= version > 1
    if data_type != _VECTOR:
        return contents_of([DIGITAL if data_type == _LOGIC else _PIXELS])
    if is_spectrum or dimensions > 1 or text_of(unit).lower() not in ("s", ""):
        return contents_of([NOT_OVER_TIME])
    if storage == _MIN_MAX or summary == _SUMMARY_ENVELOPE and not more_frames:
        tail = file.read(place + stride * (more_frames + 1), _TEXT_BYTES)
        return contents_of([_IQ if b"IQ_" in tail else ENVELOPE])
    if (storage or kind >= len(_WFM_TYPES) or int(_WFM_TYPES[kind][1]) != width or place < curve
            or not start <= stop <= stride or start % width or stop % width or stride % width):
        raise BadFileError(DAMAGED)

    frames, remarks = more_frames + 1, [EQUIVALENT_TIME] * (sweep == _SWEEP_ET)
    data, dtype = block(file, place, frames * stride), np.dtype(order + _WFM_TYPES[kind])
    if summary and more_frames:
        frames -= 1
        remarks.append("skipping the last frame, which is a summary of the others")
    if 0 < acquired < frames:
        remarks.append(f"only {acquired} of its {frames} frames were acquired")
        frames = acquired
    codes = _frames(data.part(start), dtype, frames, (stop - start) // width, stride)
    # Instruments that mark points as not acquired do so with the lowest code. Others leave 0 here.
    lowest = np.iinfo(dtype).min if dtype.kind == "i" else None
    has_holes = lowest is not None and np.frombuffer(null, dtype)[0] == lowest
    volts = in_volts(codes, gain, offset, (lambda values: values == lowest) if has_holes else None)
    return contents_of([Trace(text_of(label), volts, interval)], remarks)


def from_hdf5(variables: Mapping[str, Array]) -> Contents | None:
    """None unless the variables are just those that the instrument saves."""
    if variables.keys() != {"Data", "Spacing", "StartTime"}:
        return None
    data, spacing = variables["Data"], variables["Spacing"]
    if len(data.shape) != 1 or spacing.size != 1:
        return None
    interval = float(spacing.load().item())
    # The file has no units. No sweep is this slow, so these are hertz.
    return contents_of([NOT_OVER_TIME if interval >= 1 else Trace("", in_volts(data), interval)])
