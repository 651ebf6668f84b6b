# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the rays of NIST's Q-D realization software: qdOutput.json, or a link's text file."""

import json
import re
from itertools import islice
from typing import Any, Iterator, NamedTuple

import numpy as np

from .._io.arrays import check_size
from .._io.text import data_lines, numbers_in
from .._support.printable import counted, listed
from ._recording import LAYOUT, Hints, Recording, antenna_grid, check_count

_FIELDS = ("delay", "gain", "phase")
_TEXT_ROWS = 7  # the fields, then four angles
_SPACE = re.compile(r"[\s,]*")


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
