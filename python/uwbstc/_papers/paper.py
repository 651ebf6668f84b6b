# SPDX-License-Identifier: GPL-3.0-or-later
"""The description of a paper's results."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._sweeps.result import SweepResult
from .claims import Claim

#: Results by the key of their figure, then by the label of their curve.
Curves = Mapping[str, Mapping[str, SweepResult]]


class Figure(NamedTuple):
    """Error-rate curves, if it has links, and whatever `draw` adds to the axes."""

    key: str
    title: str
    given: str  #: the parameters that the paper states
    chosen: str  #: and those that it does not
    links: Mapping[str, Mapping[str, Any]] = {}  #: Link's keywords, by label
    draw: Callable[[Any], None] | None = None
    ebn0_db: range = range(8, 50, 2)  #: as much of this as it takes to fall below `floor`
    floor: float = 1e-3
    #: The cap on bursts, for each error asked for. This suits a rate near the floor.
    bursts_per_error: int = 150


class Table(NamedTuple):
    """A table whose first row is its header."""

    title: str
    note: str
    rows: Sequence[Sequence[str]]


class Paper(NamedTuple):
    """What to draw, and what to check."""

    title: str
    authors: str
    figures: Sequence[Figure]
    claims: Callable[[Curves], list[Claim]]
    tables: Callable[[], list[Table]] = list
