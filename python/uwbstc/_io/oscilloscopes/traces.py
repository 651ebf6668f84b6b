# SPDX-License-Identifier: GPL-3.0-or-later
"""What the formats share: traces of codes or volts, of which only samples over time are of use."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.errors import BadFileError
from ..arrays import Array, Contents, stored
from ..blobs import Blob
from ..names import role_of
from ..recordings import MOST_CHANNELS

DAMAGED = "its header is damaged"
EQUIVALENT_TIME = "it was sampled in equivalent time, which is right only for a signal that repeats"
_SAVE_CHANNEL = "save an analogue channel"


class Trace(NamedTuple):
    """One channel's samples."""

    name: str
    volts: Array  #: as [time] or [segment][time]
    interval: float  #: in seconds


class Unfit(NamedTuple):
    """A trace that is no row of samples over time."""

    what: str
    remedy: str = _SAVE_CHANNEL
    name: str = ""

    def named(self, name: str) -> "Unfit":
        """The same, of a trace with that name."""
        return self._replace(name=name)


ENVELOPE = Unfit("pairs of minima and maxima (peak detect or envelope)", "acquire in sample mode")
NOT_OVER_TIME = Unfit("a spectrum or another curve that is not over time")
HISTOGRAM = Unfit("a histogram")
DIGITAL = Unfit("logic levels")


def text_of(field: bytes) -> str:
    """Up to its first null."""
    return field.partition(b"\0")[0].decode("latin-1").strip()


def block(file: Blob, place: int, size: int) -> Blob:
    """The bytes of samples that a header announces."""
    if min(place, size) < 0:
        raise BadFileError(DAMAGED)
    if place + size > file.size:
        raise BadFileError(f"the file is cut off: it has {max(file.size - place, 0)} of its {size} "
                           "bytes of samples")
    return file.part(place, size)


def codes_in(data: Blob, dtype: str, segments: int = 1) -> Array:
    """All of a block, in segments of one length."""
    length, rest = divmod(data.size, segments * np.dtype(dtype).itemsize)
    if rest:
        raise BadFileError(DAMAGED)
    return stored("", data, dtype, (segments, length))


def in_volts(codes: Array, gain: float = 1.0, offset: float = 0.0,
             is_hole: Callable[[NDArray[Any]], NDArray[Any]] | None = None) -> Array:
    """With NaN where nothing was acquired."""
    if not (1e-30 < abs(gain) < 1e30 and abs(offset) < 1e30):
        raise BadFileError(f"{DAMAGED}: it gives {gain:g} V for each step, from {offset:g} V")

    def items(first: int, count: int) -> NDArray[Any]:
        values = codes.items(first, count)
        with np.errstate(invalid="ignore"):
            return np.where(is_hole(values), np.float32("nan"), values) if is_hole else values
    return replace(codes, items=items).scaled(gain, offset)


def _rate(interval: float) -> float:
    """The round rate, if only float32's error parts the interval from it."""
    if not 1e-15 <= interval <= 1e6:
        raise BadFileError(f"it gives {interval:g} s between samples, which cannot be")
    nominal = float(f"{1 / interval:.7g}")
    return nominal if abs(nominal * interval - 1) < 1e-7 else 1 / interval


def _names(traces: Sequence[Trace]) -> list[str]:
    """A label such as "F1" or "Q" must not pass for frequencies or half of a complex number."""
    names = [re.sub(r"[^\w -]", "_", trace.name[:40], flags=re.A) for trace in traces]
    names = [name if name and role_of(name) in (None, "gain", "response", "rx", "tx") else "channel"
             for name in names]
    if len(set(names)) == len(names):
        return names
    return [f"{name} {number}" for number, name in enumerate(names, 1)]


def contents_of(found: Sequence[Trace | Unfit], remarks: Sequence[str] = ()) -> Contents:
    """The traces at the highest rate, with a remark on each of the others."""
    if len(found) > MOST_CHANNELS:
        raise BadFileError(f"it has more than {MOST_CHANNELS} traces")
    unfit = [trace for trace in found if isinstance(trace, Unfit)]
    traces = [trace for trace in found if isinstance(trace, Trace) and trace.volts.size]
    if not traces:
        raise BadFileError(f"it holds {unfit[0].what}: {unfit[0].remedy}" if unfit
                           else "it holds no samples")
    rates = [_rate(trace.interval) for trace in traces]
    contents = Contents(sample_rate=max(rates), remarks=[*remarks])
    for name, rate, (_, volts, _) in zip(_names(traces), rates, traces):
        if rate < max(rates) * (1 - 1e-6):
            unfit.append(Unfit("samples at a lower rate", name=name))
        elif volts.size == volts.shape[-1]:
            contents.arrays.append(replace(volts, name=name, shape=(volts.size,), axes=("time",)))
        else:
            contents.arrays.append(replace(volts, name=name, axes=("segment", "time")))
    contents.remarks += [f"skipping a trace{f' of {name!r:.40}' * bool(name)} that holds {what}"
                         for what, _, name in unfit]
    return contents
