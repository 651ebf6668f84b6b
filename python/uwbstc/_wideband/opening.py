# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the opening of a packet: the clock from its two ends, then the header between them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .capture import Capture
from .layout import BEACON, CLOSING, GUARD, Layout
from .resampling import Clock, resampled
from .sounding import Sounding, delays, without_wander

MOST_PPM = 100

_LEAD_CHIPS = 8  # of a response, before its strongest echoes
_LEAST_LIKENESS = 0.4  # of the responses at the two ends
_MOST_CLOCKS = 8


class Opening(NamedTuple):
    """What follows a beacon."""

    clock: Clock
    header: Any  #: None if it is damaged
    version: int  #: of the layout


def read_opening(layout: Layout, capture: Capture, beacon: float) -> Opening | None:
    """None if what was taken for a beacon is not followed by the closing words."""
    step = capture.sample_rate / layout.sample_rate
    nominal = Clock(beacon - step * _LEAD_CHIPS * layout.chip, step)
    baseline = layout.closing_chip * layout.chip
    first, last = (
        Sounding(layout, section, resampled(capture, nominal, place,
                                            section.shape[1] * layout.chip)).template()
        for section, place in ((BEACON, 0), (CLOSING, baseline)))
    least = _LEAST_LIKENESS * np.linalg.norm(first) * np.linalg.norm(last)
    opening = None
    # A pulse on a carrier fits nearly as well a cycle off. Only one clock lets the header through.
    for height, delay in delays(first, last, 1.2e-6 * MOST_PPM * baseline)[:_MOST_CLOCKS]:
        if height <= least:
            break
        clock = nominal._replace(step=step * (1 + delay / baseline))
        opening = Opening(clock, *layout.read_header(_header_values(layout, capture, clock)))
        if opening.header:
            break
    return opening


def _header_values(layout: Layout, capture: Capture, clock: Clock) -> NDArray[Any]:
    """The correlation of each chip with the channel, summed over both senders."""
    chips = layout.closing_chip + CLOSING.shape[1]
    rows = without_wander(resampled(capture, clock, 0, chips * layout.chip), layout.chip)
    rows = rows.reshape(-1, chips, layout.chip)
    ends = np.hstack([rows[:, :BEACON.shape[1]], rows[:, layout.closing_chip:]])
    sounding = Sounding(layout, np.hstack([BEACON, CLOSING]), ends.reshape(len(ends), -1))
    template = sounding.template() * sounding.weights[:, None, None].astype(np.float32)
    values = np.zeros(layout.header_chips)
    for sender in range(2):
        parts = template[:, sender].reshape(len(rows), GUARD, layout.chip)
        start = BEACON.shape[1] + sender * layout.header_chips
        products = (rows[:, start:] @ parts.transpose(0, 2, 1)).sum(axis=0)
        for delay in range(GUARD):
            values += products[delay:delay + layout.header_chips, delay]
    return values
