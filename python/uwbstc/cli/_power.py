# SPDX-License-Identifier: GPL-3.0-or-later
"""Option types for powers, and for other numbers within a range."""

import math
import re
from collections.abc import Callable
from typing import Any

from .._support.units import parse_number
from ._options import option_type

_WATTS_IN_DBM = {"W": 30, "mW": 0, "uW": -30, "µW": -30, "nW": -60, "": 30}


def _parse_dbm(text: str) -> float:
    match = re.fullmatch(r"(.{1,40}?) ?(dBm|[mµun]?W|)", text)
    try:
        number = parse_number(match[1] if match else "")
        return number if match and match[2] == "dBm" else (
            10 * math.log10(number) + _WATTS_IN_DBM[match[2] if match else ""])
    except ValueError:
        raise ValueError(f"expected a power such as 0.1mW or -10dBm, not {text!r}") from None


def within(parse: Callable[[str], float], least: float, most: float,
           unit: str = "") -> Callable[[str], Any]:
    """An argparse type that refuses values out of range."""
    def checked(text: str) -> float:
        if not least <= (value := parse(text)) <= most:
            raise ValueError(f"expected from {least:g} to {most:g}{unit}, not {text!r}")
        return value
    return option_type(checked)


parse_power = within(_parse_dbm, -100, 100, " dBm")
