# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the accumulator logs that DecaRanging writes for a DW1000."""

import io
import re
from dataclasses import dataclass, field
from typing import Optional

import numpy as np

from .._support.printable import counted, listed
from ._recording import MAX_RESPONSES, Recording

_SAMPLE_RATE = 998.4e6
_CARRIERS = {1: 3494.4e6, 2: 3993.6e6, 3: 4492.8e6, 4: 3993.6e6, 5: 6489.6e6, 7: 6489.6e6}

_LENGTH = re.compile(r"accum\s{1,9}len\s{1,9}(\d{1,9})", re.I)
_CHANNEL = re.compile(r"\W{0,9}mode\b.{0,20}\bchan\s{1,9}(\d{1,9})", re.I)
_FIRST_PATH = re.compile(r"\bhlp\((\d{1,9}(?:[.,]\d{1,9})?)\)", re.I)
_RECEPTION = re.compile(r"\brx\s{1,9}(?:(ok)\b|e\b|to\b)|\bwind\(", re.I)
_SAMPLE = re.compile(r"([-+]?\d{1,9})(?:\s*[,;]\s*|\s+)([-+]?\d{1,9})")


@dataclass
class _Accumulator:
    line: int
    length: int
    first_path: Optional[float]
    received: Optional[bool]  # None if no line says
    samples: list[complex] = field(default_factory=list)


def is_log(text: str) -> bool:
    """Whether the text is a DecaRanging log, even one that has lost its header."""
    return bool(_LENGTH.search(text)) or "created by decaranging" in text[:300].lower()


def _carrier(channels: dict[int, int]) -> Optional[float]:
    """The one carrier of the channels that header lines name."""
    for channel, line in channels.items():
        if channel not in _CARRIERS:
            raise ValueError(f"line {line} names channel {channel}, "
                             f"but a DW1000 has {listed(list(_CARRIERS))}")
    if len(channels) > 1:
        raise ValueError(f"lines {listed(list(channels.values()))} name different channels")
    return _CARRIERS[min(channels)] if channels else None


def read_log(text: str) -> Recording:
    """The whole responses of frames received OK, in one log or several joined end to end."""
    found: list[_Accumulator] = []
    channels: dict[int, int] = {}
    first_path, received, current, strays = None, None, None, 0
    for number, raw in enumerate(io.StringIO(text), 1):
        line = raw.strip(' \t\n",;')[:1000]
        if sample := _SAMPLE.fullmatch(line):
            if current is None:
                strays += 1
            else:
                current.samples.append(complex(int(sample[1]), int(sample[2])))
        elif line:
            current = None
            if match := _RECEPTION.search(line):
                first_path, received = None, bool(match[1])
            if match := _LENGTH.search(line):
                current = _Accumulator(number, int(match[1]), first_path, received)
                found.append(current)
                first_path, received = None, None
                if len(found) > MAX_RESPONSES:
                    raise ValueError(f"line {number}: more than {MAX_RESPONSES} responses")
            elif match := _FIRST_PATH.search(line):
                first_path = float(match[1].replace(",", "."))
            elif match := _CHANNEL.match(line):
                channels.setdefault(int(match[1]), number)
    return _recording(found, strays, _carrier(channels))


def _recording(found: list[_Accumulator], strays: int, carrier: Optional[float]) -> Recording:
    # After a failed reception the accumulator is dumped too, and holds noise or a partial sum.
    says_status = any(item.received is not None for item in found)
    failed = [item.line for item in found if says_status and not item.received]
    found = [item for item in found if item.received or not says_status]
    if failed and not found:
        raise ValueError(f"the log has {counted(len(failed), 'failed reception')}, "
                         "and no frame that was received OK")
    whole = [item for item in found if len(item.samples) == item.length > 0]
    broken = [f"line {item.line} ({len(item.samples)} of {item.length} samples)"
              for item in found if not len(item.samples) == item.length > 0]
    if not whole:
        cause = listed(broken) or "no line says 'Accum Len'; turn on accumulator logging"
        raise ValueError(f"the log has no whole response: {cause}")

    first_paths = [item.first_path if 0 < (item.first_path or 0) < item.length - 1 else None
                   for item in whole]
    notes = []
    if failed:
        notes.append(f"Skipped {counted(len(failed), 'failed reception')}: line {listed(failed)}.")
    if broken:
        notes.append(f"Skipped {counted(len(broken), 'broken response')}: {listed(broken)}.")
    if strays:
        notes.append(f"Skipped {counted(strays, 'sample')} outside any response.")
    if unmarked := first_paths.count(None):
        notes.append(f"Searched for the first path in {counted(unmarked, 'response')} "
                     "without a usable HLP.")
    gains = [np.array(item.samples) for item in whole]
    return Recording(gains, None, _SAMPLE_RATE, carrier, first_paths, notes)
