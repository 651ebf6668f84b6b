# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 for a bit error rate, where theory has it, and else NaN.

Its rates are those before error correction, so a link with that has none.
"""

import math
from collections.abc import Callable
from typing import Any

from scipy import optimize

from .. import theory
from ..link import Link


def _solve(rate: Callable[[float], Any], target: float) -> float:
    """The Eb/N0 at which a falling error rate meets the target."""
    return optimize.brentq(lambda ebn0_db: math.log(max(float(rate(ebn0_db)), 1e-300) / target),
                           -100, 300, xtol=1e-9)


def exact_ebn0_db(link: Link, ber: float) -> float:
    """What the link really needs."""
    if link.fec or theory.exact_ber(link, 0) is None:
        return math.nan
    return _solve(lambda ebn0_db: theory.exact_ber(link, ebn0_db), ber)


def bound_ebn0_db(link: Link, ber: float) -> float:
    """What (23) of the STOMP paper asks for, with its (29) between bit and symbol errors."""
    if (link.fec or link.alphabet is None or link.channel != "flat"
            or theory.ser_bound(link, 0) is None):
        return math.nan
    return _solve(lambda ebn0_db: theory.ser_bound(link, ebn0_db),
                  ber * 2 * (link.alphabet - 1) / link.alphabet)
