# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader is given, and what it returns."""

from dataclasses import dataclass, field
from typing import NamedTuple, Optional, Sequence

import numpy as np

MAX_FILE_BYTES = 64 << 20
MAX_RESPONSES = 50_000

TWO_COLUMN_LAYOUTS = ("iq", "db-deg", "mag-deg")
LAYOUTS = ("columns", "rows", *TWO_COLUMN_LAYOUTS, "rays", "pairs")
AXIS_NAMES = ("delay", "frequency", "rx", "tx", "response", "iq")
VALUE_KINDS = ("signed", "magnitude", "power", "db")

# A message may reach a Python user or a shell user, so it names an option in both ways.
RATE = "sample_rate (--channel-rate)"
CARRIER = "carrier (--channel-carrier)"
DELAY_UNIT = "delay_unit (--channel-delay-unit)"
VARIABLE = "variable (--channel-variable)"
LAYOUT = "layout (--channel-layout)"
FREQUENCY_UNIT = "frequency_unit (--channel-frequency-unit)"
AXES = "axes (--channel-axes)"
VALUES = "values (--channel-values)"
SPAN = "span (--channel-span)"
MIMO = "mimo (--channel-mimo)"


@dataclass(frozen=True)
class Hints:
    """What the user says about a file. See read_channel_file()."""

    delay_unit: Optional[str] = None
    variable: Optional[str] = None
    layout: Optional[str] = None
    frequency_unit: Optional[str] = None
    axes: tuple[str, ...] = ()
    values: Optional[str] = None


class Antennas(NamedTuple):
    """The size of a group of responses, which are in the order rx * tx_antennas + tx."""

    tx: int
    rx: int


@dataclass
class Recording:
    """Responses as a file holds them: samples, rays if there are delays, or frequency sweeps."""

    gains: list[np.ndarray]
    delays: Optional[list[np.ndarray]] = None
    sample_rate: Optional[float] = None
    carrier: Optional[float] = None
    first_paths: Optional[list[Optional[float]]] = None
    notes: list[str] = field(default_factory=list)
    frequencies: Optional[np.ndarray] = None
    antennas: Optional[Antennas] = None
    unsigned: Optional[str] = None  # the file's name for gains that it says have no phase
    lacks_travel_phase: bool = False  # rays' phases leave out the carrier's turns on the way
    share_a_clock: bool = True  # the first samples of all responses have the same delay
    warnings: list[str] = field(default_factory=list)


def joined(parts: list[Recording]) -> Recording:
    """The responses of several recordings of one kind."""
    def kind(part: Recording) -> tuple:
        grid = None if part.frequencies is None else part.frequencies.tobytes()
        return (part.delays is None, part.sample_rate, part.carrier, grid, part.antennas,
                part.unsigned is None, np.iscomplexobj(part.gains[0]))

    whole, *others = parts
    for part in others:
        if kind(part) != kind(whole):
            raise ValueError(f"the arrays differ in rate, band or kind, so give one {VARIABLE}")
        whole.gains += part.gains
        if whole.delays is not None:
            whole.delays += part.delays or []
        whole.notes += [note for note in part.notes if note not in whole.notes]
        whole.warnings += part.warnings
    return whole


def antenna_grid(labels: Sequence[tuple]) -> tuple[list[int], Optional[Antennas]]:
    """The order and size of groups, if the (group, rx, tx) labels fill a grid of antennas."""
    ranks = [{label: rank for rank, label in enumerate(dict.fromkeys(axis))}
             for axis in zip(*labels)]
    groups, rx, tx = map(len, ranks)
    order = list(range(len(labels)))
    if rx * tx == 1 or not groups * rx * tx == len(set(labels)) == len(labels):
        return order, None
    order.sort(key=lambda index: [rank[label] for rank, label in zip(ranks, labels[index])])
    return order, Antennas(tx, rx)


def check_choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    """Raises ValueError unless the value is allowed."""
    if value not in allowed:
        raise ValueError(f"{name} is {value!r}, but must be one of {', '.join(allowed)}")


def check_frequency(name: str, value: Optional[float]) -> None:
    """Raises ValueError unless the value is None or a plausible number of hertz."""
    if value is not None and not 1e3 <= value <= 1e13:
        raise ValueError(f"{name} is {value:g} Hz, but must be from 1 kHz to 10 THz")


def check_count(responses: int) -> None:
    """Raises ValueError if there are too many responses."""
    if responses > MAX_RESPONSES:
        raise ValueError(f"there are {responses} responses, "
                         f"but at most {MAX_RESPONSES} are allowed")
