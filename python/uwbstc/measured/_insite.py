# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the rays of Wireless InSite: the .p2m files named cir and paths."""

import re
from itertools import islice
from typing import Iterator

import numpy as np

from .._io.text import data_lines, numbers_in
from .._support.printable import counted, listed
from ._polar import magnitudes
from ._recording import Recording, check_count

_Lines = Iterator[tuple[int, str]]

_LATEST_ARRIVAL = 1e-3
_OTHER_KIND = "only the .p2m files named cir or paths hold the delays and gains of rays"


def is_p2m(text: str) -> bool:
    """Whether the text has InSite's title, or its counts of receivers and of paths."""
    if re.search(r"(?im)^\W{0,3}#\s*receiver\s+set", text[:2000]):
        return True
    cells = [line.split(maxsplit=9) for _, line in islice(data_lines(text, "#"), 3)]
    return (list(map(len, cells)) in ([1, 2, 2], [1, 2, 3], [1, 2, 4])
            and all(map(str.isdecimal, cells[0] + cells[1])) and cells[1][0] == "1"
            and (cells[1][1] == "0") == (len(cells[2]) == 2))


def _row(lines: _Lines, what: str, *widths: int) -> list[float]:
    for number, line in lines:
        values = numbers_in(number, line)
        if len(values) not in widths:
            raise ValueError(f"line {number}: expected {what}, not {line[:40]!r}; {_OTHER_KIND}")
        return values
    raise ValueError(f"the file ends where {what} should follow")


def _count(value: float, what: str) -> int:
    if value < 0 or value % 1:
        raise ValueError(f"{value:g} is no count of {what}")
    return int(value)


def _traced_ray(lines: _Lines) -> list[float]:
    """A ray of a paths file, past the points where it turns. Old versions give no phase."""
    _, turns, power, *rest = _row(lines, "a path", 8, 9)
    next(lines, None)  # their kinds, such as Tx-R-Rx
    for _ in range(_count(turns, "interactions") + 2):
        _row(lines, "a point", 3)
    return [rest[0], rest[1], power] if len(rest) == 6 else [np.nan, rest[0], power]


def _receiver(lines: _Lines, paths: int) -> np.ndarray:
    """Rows of phase, time of arrival and power."""
    first = _row(lines, "a path", 3, 4)
    if len(first) == 3:  # the summary that a paths file has first
        return np.array([_traced_ray(lines) for _ in range(paths)]).T
    return np.array([first, *(_row(lines, "a path", 4) for _ in range(paths - 1))]).T[1:]


def read_p2m(text: str) -> Recording:
    """A response for each receiver that a ray reaches."""
    lines = data_lines(text, "#")
    receivers = _count(_row(lines, "the number of receivers", 1)[0], "receivers")
    check_count(receivers)
    reached, unreached = [], []
    for _ in range(receivers):
        receiver, paths = _row(lines, "a receiver and its number of paths", 2)
        if _count(paths, "paths"):
            reached.append(_receiver(lines, int(paths)))
        else:
            unreached.append(f"{receiver:g}")
    for number, _ in lines:
        raise ValueError(f"line {number} is past the file's {counted(receivers, 'receiver')}")
    if not reached:
        raise ValueError("no ray reaches any receiver")

    phases, times, powers = np.hstack(reached)
    if not (0 < times.min() and times.max() < _LATEST_ARRIVAL):
        raise ValueError(f"the times of arrival are from {times.min():g} to {times.max():g} s; "
                         + _OTHER_KIND)
    title = " ".join(re.findall(r"#.*", text[:5000])).lower()
    in_watts = "dbm" not in title and powers.min() >= 0
    degree = 1 if re.search(r"\(rad", title) else np.pi / 180
    recording = Recording([power for _, _, power in reached], [time for _, time, _ in reached])
    if np.isnan(phases).any():
        recording.unsigned = f"the power in {'W' if in_watts else 'dBm'}"
    else:
        recording.gains = [magnitudes(power, "power" if in_watts else "db")
                           * np.exp(1j * degree * phase) for phase, _, power in reached]
    if unreached:
        recording.notes.append(f"Skipped {counted(len(unreached), 'receiver')} that no ray "
                               f"reaches: number {listed(unreached)}.")
    return recording
