# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts the points of results into lines, along Eb/N0 or any other numeric setting."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..link._settings import SETTINGS
from .curve import Curve
from .labels import Settings, settings_of
from .plan import AnyTally
from .rates import rate_of

EBN0 = "ebn0_db"
_OF_THE_RUN = ("batch", "max_symbols", "target_errors", "bit_rate")
#: The settings whose defaults follow another. Along that one, they part no lines.
_FOLLOWERS = {"relays": ("rho", "lambda"), "beta1": ("beta2",), "beta2": ("beta1",),
              "pulse_duration": ("slot", "chip", "window"), "slot": ("chip", "window"),
              "positions": ("frame",), "hops": ("chip", "hop_seed"), "fingers": ("window",),
              "clock_offset": ("clock_ppm",), "users": ("sir",), "tone": ("sir",),
              "bit_rate": ("slot", "frame", "chip", "window", "fingers")}


class Series(NamedTuple):
    """One line of a plot."""

    settings: Settings
    points: list[tuple[float, AnyTally]]  #: in the order of the axis
    source: Curve | None = None  #: if the axis is Eb/N0


def parse_axis(value: object) -> str:
    """The key of a numeric setting, from its name or option."""
    name = str(value).strip().lower().strip("-_").replace("-", "_")
    numeric = [key.rstrip("_") for key, setting in SETTINGS.items()
               if setting.annotation.startswith(("int", "float"))]
    if name not in (EBN0, "ebn0", *numeric):
        raise ValueError(f"expected ebn0 or one of {', '.join(numeric)}, not {value!r}")
    return EBN0 if name == "ebn0" else name


def _place(settings: Settings, axis: str) -> float:
    value = settings.get(axis)
    if isinstance(value, tuple) and len(set(value)) == 1:
        value = value[0]
    if not isinstance(value, (int, float)):
        raise ValueError(f"x is {axis}, but a link with the code {settings['code']} has "
                         + ("no such setting" if value is None else f"the values {value}"))
    return value


def _along_setting(results: Sequence[Curve], axis: str) -> list[Series]:
    for left_out in (_FOLLOWERS.get(axis, ()), ()):
        lines: dict[Any, dict[float, AnyTally]] = {}
        is_clear = True
        for settings, result in zip(settings_of(results), results):
            if axis == "adc_rate":  # at 0 it is the sender's
                settings = {**settings, axis: settings.get(axis) or settings.get("sample_rate")}
            shared = [item for item in settings.items()
                      if item[0] not in (axis, *_OF_THE_RUN, *left_out)]
            for ebn0_db, tally, *_ in result._points:
                line = lines.setdefault(frozenset([*shared, (EBN0, ebn0_db)]), {})
                is_clear &= line.setdefault(_place(settings, axis), tally) == tally
        if is_clear:
            return [Series(dict(key), sorted(line.items())) for key, line in lines.items()]
    raise ValueError(f"two results have the same settings and {axis}, but other counts")


def series_of(results: Sequence[Curve], axis: str, kind: str) -> list[Series]:
    """The lines, without the points that have no place on the axis or no rate of this kind."""
    lines = _along_setting(results, axis) if axis != EBN0 else [
        Series(settings, sorted(point[:2] for point in result._points), result)
        for settings, result in zip(settings_of(results), results)]
    return [line._replace(points=[(place, tally) for place, tally in line.points
                                  if math.isfinite(place + rate_of(tally, kind).value)])
            for line in lines]
