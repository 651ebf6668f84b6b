# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists of Eb/N0 values."""

import math
from decimal import Decimal

from .._support.values import as_list
from .._support.units import parse_number

MOST_POINTS = 200
_LOWEST, _HIGHEST = -100, 200  # as for multipath_channel


def parse_ebn0(value: object) -> float:
    """One Eb/N0 in dB, or infinity for no noise."""
    text = str(value).strip().lower().removesuffix("db")
    if text in ("inf", "+inf", "infinity"):
        return math.inf
    ebn0_db = parse_number(text)
    if not _LOWEST <= ebn0_db <= _HIGHEST:
        raise ValueError(f"expected {_LOWEST} to {_HIGHEST} dB or inf, not {value}")
    # Eb/N0 goes into the seed, so 0.1 * 3 must be 0.3, and -0.0 must be 0.0.
    return round(ebn0_db, 9) + 0.0


def parse_ebn0_list(values: object) -> list[float]:
    """The distinct values of a number, a sequence, or text such as "0:2:10,15,inf"."""
    if isinstance(values, str):
        values = values.split(",")
    points: dict[float, None] = {}
    for item in as_list(values, MOST_POINTS):
        expanded = _expand(item) if isinstance(item, str) and ":" in item else [item]
        for value in expanded:
            points[parse_ebn0(value)] = None
        if len(points) > MOST_POINTS:
            raise ValueError(f"expected at most {MOST_POINTS} values")
    if not points:
        raise ValueError("expected at least one value")
    return list(points)


def _expand(text: str) -> list[object]:
    parts = [Decimal(repr(parse_number(part))) for part in text.split(":")]
    if len(parts) != 3 or parts[1] == 0 or (parts[2] - parts[0]) * parts[1] < 0:
        raise ValueError(f"expected FIRST:STEP:LAST with a step towards LAST, not {text!r}")
    first, step, last = parts
    count = int((last - first) / step) + 1
    if count > MOST_POINTS:
        raise ValueError(f"expected at most {MOST_POINTS} values, but {text!r} has more")
    return [float(first + step * index) for index in range(count)]
