# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the Eb/N0 for a bit error rate from few measured points.

A point costs as much as its rate is low. So the search climbs from high rates, and ends with
one point just above the target and one just below, both beyond doubt. A curve through the
logarithms of their rates, and of the one before, gives the crossing and its margin.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from .._sweeps.curve import Estimate
from .._sweeps.tally import Rate

_MOST_POINTS = 40
_LOWEST_DB, _HIGHEST_DB = -100, 200
_STEP_DB = 6
_SIGMAS = 1.96
#: In nepers for a dB: half the slope of one real fading gain, which is the least without a floor.
_FLAT_SLOPE = math.log(10) / 40


class NoNumber(Exception):
    """Its text says why a link has no Eb/N0 for the target."""


class ErrorFloor(NoNumber):
    """Errors stay however strong the signal is."""


class _Point(NamedTuple):
    ebn0_db: float
    rate: Rate


def spread(errors: int) -> float:
    """The factor by which the last points should miss the target: five standard errors.

    With more errors they close in, so that the curve's bend stays small beside the margin.
    """
    return math.exp(5 / math.sqrt(errors))


def _q_factor_db(rate: float) -> float:
    """It rises dB for dB without fading, and ever slower with it. So steps by it fall short."""
    return 20 * math.log10(-special.ndtri(min(rate, 0.45)))


def _place(points: Sequence[_Point], aim: float) -> float:
    """A guess at the Eb/N0 with this rate. The first point has a higher one."""
    above = max(index for index, point in enumerate(points) if point.rate.value > aim)
    last, slope = points[above], 1.0
    distinct = [point for point in points[:above] if point.rate.low > last.rate.high]
    for other in points[above + 1:above + 2] or distinct[-1:]:
        if other.rate.value == 0:
            return (last.ebn0_db + other.ebn0_db) / 2
        slope = ((_q_factor_db(other.rate.value) - _q_factor_db(last.rate.value))
                 / (other.ebn0_db - last.ebn0_db))
    step = (_q_factor_db(aim) - _q_factor_db(last.rate.value)) / max(slope, 1e-3)
    return last.ebn0_db + min(step, max(_STEP_DB, (last.ebn0_db - points[0].ebn0_db) / 2))


def _levels_off(points: Sequence[_Point]) -> bool:
    last = points[-1]
    earlier = [point for point in points if point.ebn0_db <= last.ebn0_db - _STEP_DB / 2]
    return bool(earlier) and last.rate.value > earlier[-1].rate.value * math.exp(
        -_FLAT_SLOPE * (last.ebn0_db - earlier[-1].ebn0_db))


def _check_floor(floor: Rate, target: float) -> None:
    if floor.low > target:
        raise ErrorFloor(f"an error floor at a BER of {floor.value:.1e}")
    if floor.value > target / 2 and floor.low > target / 4:
        raise ErrorFloor(f"an error floor at a BER of {floor.value:.1e}, too near the target")


def _crossing(points: Sequence[_Point], target: float) -> Estimate:
    """Of a parabola, by weighted least squares. Where the points leave it, the margin grows."""
    middle = (points[1].ebn0_db + points[-1].ebn0_db) / 2
    places = np.array([point.ebn0_db for point in points]) - middle
    value, low, high = np.log([point.rate for point in points]).T - math.log(target)
    weights = 2 * _SIGMAS / (high - low)
    curve, covariance = np.polyfit(places, value, 2, w=weights, cov="unscaled")
    misfit = np.sum((weights * (np.polyval(curve, places) - value)) ** 2)
    place = min(map(float, np.roots(curve).real), key=abs)
    powers = place ** np.arange(2, -1, -1)
    variance = powers @ covariance @ powers * max(1, misfit / max(1, len(points) - 3))
    error, slope = _SIGMAS * math.sqrt(variance), abs(np.polyval(np.polyder(curve), place))
    if error >= 2 * places[-1] * slope:  # The two ends enclose it better.
        return Estimate(middle, float(places[-1]))
    return Estimate(float(middle + place), float(error / slope))


def search(measure: Callable[[float], Rate], target: float, errors: int, start_db: float,
           leap: float) -> Estimate:
    """The Eb/N0 at which `measure` falls through the target. It raises NoNumber if there is none.

    Args:
        measure: the rate at an Eb/N0, which may be infinite, to the precision of `errors`.
        leap: by what factor one step may try to lower the rate.
    """
    near = spread(errors)
    points: list[_Point] = []
    ebn0_db = start_db
    while len(points) < _MOST_POINTS:
        ebn0_db = round(min(max(ebn0_db, _LOWEST_DB), _HIGHEST_DB), 2)
        while any(point.ebn0_db == ebn0_db for point in points):  # it would have the same seed
            ebn0_db = round(ebn0_db - 0.01, 2)
        points = sorted([*points, _Point(ebn0_db, measure(ebn0_db))])
        over = [index for index, point in enumerate(points) if point.rate.low > target]
        if max(over, default=0) == 0:  # the curve needs two
            ebn0_db = points[0].ebn0_db - _STEP_DB
            continue
        if ebn0_db == points[-1].ebn0_db and _levels_off(points):
            _check_floor(measure(math.inf), target)

        closing = [point for point in points[over[-1]:] if point.rate.value > target / near**2.5]
        under = [index for index, point in enumerate(closing) if point.rate.high < target]
        if closing[0].rate.value > target * near**2.5:
            aim = max(target * near, closing[0].rate.value / leap)
        elif under:
            return _crossing([points[over[-1] - 1], *closing[:under[0] + 1]], target)
        else:
            aim = max(min(target, *(point.rate.value for point in closing)) / near,
                      target / near**2)
        ebn0_db = _place(points, aim)
        if ebn0_db > _HIGHEST_DB <= points[-1].ebn0_db:
            raise ErrorFloor(f"the BER is still {points[-1].rate.value:.1e} at {_HIGHEST_DB} dB")
    raise NoNumber(f"{_MOST_POINTS} points did not enclose the target closely")
