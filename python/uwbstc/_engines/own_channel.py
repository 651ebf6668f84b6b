# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls a user's channel function for channel_model.from_function()."""

from collections.abc import Callable
from typing import Any

import numpy as np


def draw_rays(function: Callable[[np.random.Generator], Any], seed: int, realisation: int,
              pair: int) -> tuple[Any, Any]:
    """The delays after the first ray, and the gains, of one response."""
    drawn = function(np.random.default_rng([seed, realisation, pair]))
    try:
        delays, gains = map(np.atleast_1d, drawn)
        usable = all(part.ndim == 1 and part.size and part.dtype.kind in "iuf"
                     and np.isfinite(part).all() for part in (delays, gains))
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise ValueError(f"the channel function gave {drawn!r:.100}, but must give (delays, "
                         "gains): two rows of finite real numbers")
    return (delays - delays.min()).tolist(), gains.tolist()
