# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people type them: 10ns, 20G, 2.45GHz, 1e6.

Each parser takes text or a number, reads bare numbers as SI, and raises ValueError for
anything else. Decimal arithmetic makes "10ns" the very same float as 10e-9.
"""

import math
import numbers
import re
from decimal import Decimal

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(\S*)\s*")
_LONGEST_TEXT = 100

_SMALL = {"": 0, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12}
# No "m": whoever types a rate of 4m does not mean millihertz.
_LARGE = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "g": 9, "T": 12}


def _units(prefixes: dict[str, int], *symbols: str) -> dict[str, int]:
    return {prefix + symbol: power for prefix, power in prefixes.items()
            for symbol in ("", *symbols)}


_TIME = _units(_SMALL, "s")
_FREQUENCY = _units(_LARGE, "Hz", "hz")
_RATE = _units(_LARGE, "Hz", "hz", "S/s", "s/s", "sps", "Sps", "SPS")
# 1.1.0 read a bit rate as it does a sample rate.
_BIT_RATE = {**_RATE, **_units(_LARGE, "bit/s", "b/s", "bps")}


def _refusal(value: object, expected: str) -> ValueError:
    shown = repr(value) if isinstance(value, str) else str(value)
    return ValueError(f"expected {expected}, not {shown[:_LONGEST_TEXT]}")


def _decimal(value: object, units: dict[str, int], expected: str) -> Decimal:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    text = str(value) if is_number or isinstance(value, str) else ""
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    if match is None or match[2] not in units:
        raise _refusal(value, expected)
    number = Decimal(match[1]).scaleb(units[match[2]])
    if not math.isfinite(float(number)):
        raise _refusal(value, expected)
    return number


def parse_number(value: object) -> float:
    """A finite number without a unit."""
    return float(_decimal(value, {"": 0}, "a finite number"))


def parse_count(value: object, least: int = 0, most: int = 2**31 - 1) -> int:
    """A whole number from `least` to `most`, such as 64, 1e6 or 10M."""
    expected = f"a whole number from {least} to {most}"
    number = _decimal(value, _LARGE, expected)
    if number != number.to_integral_value() or not least <= number <= most:
        raise _refusal(value, expected)
    return int(number)


def parse_seed(value: object) -> int:
    """A seed: any unsigned 64-bit number."""
    return parse_count(value, 0, 2**64 - 1)


def parse_time(value: object) -> float:
    """A time in seconds, zero or more."""
    expected = "a time such as 10ns or 1e-8"
    seconds = float(_decimal(value, _TIME, expected))
    if seconds < 0:
        raise _refusal(value, expected)
    return abs(seconds)


def _above_zero(value: object, units: dict[str, int], expected: str) -> float:
    rate = float(_decimal(value, units, expected))
    if rate <= 0:
        raise _refusal(value, expected)
    return rate


def parse_rate(value: object) -> float:
    """A sample rate in samples per second, above zero."""
    return _above_zero(value, _RATE, "a rate such as 20G, 4MS/s or 4e6")


def parse_bit_rate(value: object) -> float:
    """A rate in bits per second, above zero."""
    return _above_zero(value, _BIT_RATE, "a bit rate such as 50M, 50Mbit/s or 5e7")


def parse_frequency(value: object) -> float:
    """A frequency in hertz, of either sign, as an offset may be."""
    return float(_decimal(value, _FREQUENCY, "a frequency such as 2.45G, 120kHz or 915e6"))


def format_quantity(value: float, unit: str) -> str:
    """Six digits with an SI prefix: format_quantity(1e-8, "s") is "10 ns"."""
    prefixes = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
    power = min(12, max(-12, Decimal(f"{value:.6g}").adjusted() // 3 * 3))
    return f"{value / 10.0**power:.6g} {prefixes[power]}{unit}"
