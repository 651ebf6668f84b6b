# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the output of the ray tracers NIST Q-D and Wireless InSite."""

import json
import re
from itertools import islice
from typing import Any, Iterator, NamedTuple

import numpy as np

from .._io.arrays import check_size
from .._io.text import data_lines, numbers_in
from .._support.printable import counted, listed
from ._gains import magnitudes
from ._recording import LAYOUT, Hints, Recording, antenna_grid, check_count

_FIELDS = ("delay", "gain", "phase")
_TEXT_ROWS = 7  # the fields, then four angles
_SPACE = re.compile(r"[\s,]*")
_Lines = Iterator[tuple[int, str]]

_LATEST_ARRIVAL = 1e-3
_OTHER_KIND = "only the .p2m files named cir or paths hold the delays and gains of rays"


class _Step(NamedTuple):
    rays: np.ndarray  # a row for each of _FIELDS: seconds, dB, radians
    label: tuple  # the link and time step, then the receiving and the sending array


def is_json(text: str) -> bool:
    """Whether the text starts with a JSON object, or a list of them."""
    return re.match(r"\s*(\[\s*)?\{", text) is not None


def is_qd_text(text: str) -> bool:
    """Whether the text starts with a count of rays, and seven rows of as many numbers."""
    lines = (line for _, line in islice(data_lines(text, "#"), 10_000))
    count = next((line for line in lines if line != "0"), "")
    rows = [line.split(",") for line in islice(lines, _TEXT_ROWS)] if count.isdecimal() else []
    return (len(rows) == _TEXT_ROWS and all(str(len(row)) == count for row in rows)
            and re.fullmatch(r"\s*[\d.]+e-0?[5-9]\s*", rows[0][0], re.I) is not None
            and rows[1][0].lstrip().startswith("-"))


def _links(text: str) -> Iterator[tuple[int, dict[str, Any], bool]]:
    """Each object with its line, and whether it stands in a list."""
    check_size(text.count(","))
    end, line, decoder = 0, 1, json.JSONDecoder(parse_int=float)
    while (start := next(_SPACE.finditer(text, end)).end()) < len(text):
        line += text.count("\n", end, start)
        try:
            value, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"line {getattr(error, 'lineno', line)}: damaged JSON") from error
        for link in value if isinstance(value, list) else [value]:
            fields = {key.lower(): link[key] for key in link} if isinstance(link, dict) else {}
            if not all(name in fields for name in _FIELDS):
                raise ValueError(f"line {line}: expected a link of NIST Q-D, with Delay, Gain and "
                                 f"Phase, not {listed(list(fields)) or 'this value'}")
            yield line, fields, isinstance(value, list)
        line += text.count("\n", start, end)


def _time_steps(link: dict[str, Any], in_list: bool, hints: Hints) -> Iterator[tuple]:
    fields = [link[name] if isinstance(link[name], list) else [link[name]] for name in _FIELDS]
    if len(set(map(len, fields))) > 1:
        raise ValueError("Delay, Gain and Phase differ in length")
    # MATLAB writes a step of one ray as a bare number.
    if any(isinstance(step, list) for step in fields[0]) or hints.layout == "rows":
        return zip(*fields)
    if in_list or len(fields[0]) < 2 or hints.layout == "rays":
        return iter([tuple(fields)])
    raise ValueError(f"the delays are one flat list, so give a {LAYOUT}: rays if they are one "
                     "response, rows if each is a time step with one ray")


def _rays(fields: tuple) -> np.ndarray:
    rows = [[value for value in (row if isinstance(row, list) else [row]) if value is not None]
            for row in fields]
    if len(set(map(len, rows))) > 1 or not all(
            isinstance(value, float) and np.isfinite(value) for row in rows for value in row):
        raise ValueError("each ray needs a finite Delay, Gain and Phase")
    return np.array(rows)


def _recording(steps: list[_Step]) -> Recording:
    order, antennas = antenna_grid([step.label for step in steps]) if steps else ([], None)
    rays = [steps[index].rays for index in order]
    if not any(row.size for row in rays):
        raise ValueError("no link has a ray")
    links = len({step.label[0][:2] for step in steps})
    return Recording([10 ** (gain / 20) * np.exp(1j * phase) for _, gain, phase in rays],
                     [delay for delay, _, _ in rays], antennas=antennas, lacks_travel_phase=True,
                     notes=[f"Took each time step of {counted(links, 'link')} as a response."])


def read_qd_json(text: str, hints: Hints) -> Recording:
    """A response for each time step of each link and pair of antenna arrays."""
    steps: list[_Step] = []
    for line, link, in_list in _links(text):
        tx, rx, paa_rx, paa_tx = (str(link.get(key)) for key in ("tx", "rx", "paa_rx", "paa_tx"))
        try:
            for time, fields in enumerate(_time_steps(link, in_list, hints)):
                steps.append(_Step(_rays(fields), ((tx, rx, time), paa_rx, paa_tx)))
                check_count(len(steps))
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return _recording(steps)


def read_qd_text(text: str) -> Recording:
    """A response for each time step."""
    check_size(text.count(","))
    steps: list[_Step] = []
    lines = data_lines(text, "#")
    for number, line in lines:
        if not (line.isdecimal() and len(line) < 9):
            raise ValueError(f"line {number}: expected a count of rays, not {line[:40]!r}")
        rows = [numbers_in(*row) for row in islice(lines, _TEXT_ROWS if int(line) else 0)]
        if int(line) and list(map(len, rows)) != [int(line)] * _TEXT_ROWS:
            raise ValueError(f"line {number}: {_TEXT_ROWS} lines of {line} numbers must follow")
        steps.append(_Step(np.array(rows[:3]).reshape(3, -1), ((0, 0, len(steps)), 0, 0)))
        check_count(len(steps))
    return _recording(steps)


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
