# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the CITI files of network analysers, which the scikit-rf of Debian 12 cannot."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from .._io.arrays import MOST_VARIABLES, check_size
from .._io.names import ports_of
from .._io.text import data_lines, numbers_in
from ._gains import from_polar
from ._recording import Hints, Recording
from ._variables import Variables, from_variables

_FORMATS = ("RI", "MAGANGLE", "DBANGLE")
_MOST_AXES = 8


@dataclass
class _Package:
    axes: dict[str, int] = field(default_factory=dict)
    formats: list[tuple[str, str]] = field(default_factory=list)  # of each DATA, by its name
    grids: list[np.ndarray] = field(default_factory=list)
    blocks: list[np.ndarray] = field(default_factory=list)


def is_citi(text: str) -> bool:
    """Whether the text begins with the keyword, after any comments."""
    lines = (line for _, line in islice(data_lines(text, "!"), 200) if line[0] != "#")
    return next(lines, "").upper().startswith("CITIFILE")


def _rows(lines: Iterator[tuple[int, str]], end: str, width: int,
          in_db: bool = False) -> np.ndarray:
    rows: list[list[float]] = []
    for number, line in lines:
        if line.upper() in (end, "END"):
            return np.array(rows).reshape(-1, width)
        # A comma parts the two numbers here, and is never a decimal mark.
        rows.append(numbers_in(number, line.removeprefix("SEG").replace(",", " "), in_db))
        if len(rows[-1]) != width:
            raise ValueError(f"line {number} has {len(rows[-1])} numbers, but needs {width}")
    raise ValueError(f"the CITI file is cut off before its {end}")


def _packages(text: str) -> list[_Package]:
    packages, points = [_Package()], 0
    lines = ((number, line) for number, line in data_lines(text, "!") if line[0] != "#")
    for number, line in lines:
        package, (keyword, *words) = packages[-1], line.upper().split(maxsplit=4) or [""]
        if keyword == "CITIFILE" and package.blocks:
            packages.append(_Package())
        elif keyword in ("VAR", "DATA") and (
                len(words) < 2 or keyword == "VAR" and not words[-1].isdecimal()):
            raise ValueError(f"line {number}: expected VAR with a name, a format and a count, or "
                             f"DATA with a name and a format, not {line[:60]!r}")
        elif keyword == "VAR":
            package.axes[words[0]] = int(words[-1][:20])
        elif keyword == "DATA":
            package.formats.append((words[0], words[1]))
        elif keyword == "VAR_LIST_BEGIN":
            package.grids.append(_rows(lines, "VAR_LIST_END", 1)[:, 0])
        elif keyword == "SEG_LIST_BEGIN":
            segments = _rows(lines, "SEG_LIST_END", 3)
            check_size(points := points + sum(abs(int(count)) for count in segments[:, 2]))
            package.grids.append(np.concatenate([[], *(
                np.linspace(first, last, abs(int(count))) for first, last, count in segments)]))
        elif keyword == "BEGIN":
            index = len(package.blocks)
            form = package.formats[index][1] if index < len(package.formats) else None
            if form not in _FORMATS:
                raise ValueError(f"line {number}: these numbers need a DATA line that gives their "
                                 f"format as one of {', '.join(_FORMATS)}")
            first, second = _rows(lines, "END", 2, form == "DBANGLE").T
            package.blocks.append(first + 1j * second if form == "RI" else from_polar(
                "db" if form == "DBANGLE" else "magnitude", first, "deg", second, Hints()))
        if len(packages) + len(package.formats) > MOST_VARIABLES or len(package.axes) > _MOST_AXES:
            raise ValueError(f"there are more than {MOST_VARIABLES} DATA, or {_MOST_AXES} VAR")
    return packages


def _variables(package: _Package) -> Variables:
    """A sweep for each value of the other variables."""
    axis = next((axis for axis, name in enumerate(package.axes) if name.startswith("FREQ")), None)
    if axis is None or len(package.grids) != len(package.axes):
        raise ValueError("the CITI file does not list its frequencies; save it as Touchstone")
    shape = tuple(package.axes.values())
    if len(package.grids[axis]) != shape[axis] or (
            list(map(len, package.blocks)) != [math.prod(shape)] * len(package.formats)):
        raise ValueError(f"the CITI file announces {len(package.formats)} DATA of "
                         f"{math.prod(shape)} values at {shape[axis]} frequencies, but does not "
                         "hold them")
    names = [name for name, _ in package.formats]
    if len(set(names)) < len(names):
        names = [f"Trc{number}_{name}" for number, name in enumerate(names, 1)]
    sweeps = {name: np.moveaxis(block.reshape(shape), axis, -1).reshape(-1, max(shape[axis], 1))
              for name, block in zip(names, package.blocks)}
    parameters = {name: sweep for name, sweep in sweeps.items() if ports_of(name)}
    return {"frequency_hz": package.grids[axis], **(parameters or sweeps)}


def read_citi(text: str, hints: Hints) -> Recording:
    """The sweeps of the S-parameters that are channels."""
    packages = _packages(text)
    variables = {f"package{number}." * (len(packages) > 1) + name: values
                 for number, package in enumerate(packages, 1)
                 for name, values in _variables(package).items()}
    return from_variables(variables, replace(hints, axes=("frequency",), layout="rows"))
