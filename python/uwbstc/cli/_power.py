# SPDX-License-Identifier: GPL-3.0-or-later
"""The option type of a power."""

import math
import re

from .._coverage.budget import PARSERS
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


parse_power = option_type(lambda text: PARSERS["power_dbm"](_parse_dbm(text)))
