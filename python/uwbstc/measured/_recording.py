# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader is given, and what it returns."""

from dataclasses import dataclass, field
from typing import Optional

import numpy as np

MAX_FILE_BYTES = 64 << 20
MAX_VALUES = 1 << 23
MAX_RESPONSES = 50_000

DELAY_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
LAYOUTS = ("columns", "rows", "iq", "rays")

# A message may reach a Python user or a shell user, so it names an option in both ways.
RATE = "sample_rate (--channel-rate)"
CARRIER = "carrier (--channel-carrier)"
DELAY_UNIT = "delay_unit (--channel-delay-unit)"
VARIABLE = "variable (--channel-variable)"
LAYOUT = "layout (--channel-layout)"


@dataclass(frozen=True)
class Hints:
    """What the user says about a file. See read_channel_file()."""

    delay_unit: Optional[str] = None
    variable: Optional[str] = None
    layout: Optional[str] = None


@dataclass
class Recording:
    """Responses as a file holds them: samples, or rays if there are delays."""

    gains: list[np.ndarray]
    delays: Optional[list[np.ndarray]] = None
    sample_rate: Optional[float] = None
    carrier: Optional[float] = None
    first_paths: Optional[list[Optional[float]]] = None
    notes: list[str] = field(default_factory=list)


def counted(count: int, noun: str) -> str:
    """Returns "1 line" or "2 lines"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: list) -> str:
    """The first few items, for a message."""
    return ", ".join(str(item)[:40] for item in items[:6]) + (", ..." if items[6:] else "")


def check_choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    """Raises ValueError unless the value is allowed."""
    if value not in allowed:
        raise ValueError(f"{name} is {value!r}, but must be one of {', '.join(allowed)}")


def check_frequency(name: str, value: Optional[float]) -> None:
    """Raises ValueError unless the value is None or a plausible number of hertz."""
    if value is not None and not 1e3 <= value <= 1e13:
        raise ValueError(f"{name} is {value:g} Hz, but must be from 1 kHz to 10 THz")


def check_size(values: int) -> None:
    """Raises ValueError if there are too many numbers to hold."""
    if values > MAX_VALUES:
        raise ValueError(f"there are {values} values, but at most {MAX_VALUES} are allowed")
