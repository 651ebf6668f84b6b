# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells curves apart: as lines along Eb/N0 or another setting, and by a title and labels."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..link._declared import OPTIONS, RECEIVERS
from ..link._settings import SETTINGS, format_setting
from .curve import Curve, rate_of
from .plan import AnyTally

Settings = Mapping[str, Any]
_MAIN = ("code", "positions", "theta", "levels", "relays", "alphabet", "tx", "channel", "rx",
         "receiver", "window", "fingers", "csi", "burst", "waveform", *OPTIONS, "labels", "fec",
         "interleave", "bit_rate", "estimator", "ebn0_db")
# These follow from code, channel and csi unless they were set, so they are news only among
# curves that agree on those three.
_DETAILS = [name.rstrip("_") for name in SETTINGS if name not in _MAIN]
_RUN = ("code_digest", "channel_digest", "receiver_digest", "waveform_digest", "engine",
        "packet_bytes", "slot_samples", "point", "outage_rate", "seed", "target_errors",
        "max_symbols", "version", "instruction_set", "simulator")
_SWITCHED_OFF = {"waveform": "gaussian", "estimator": "count", "point": "per-level", "fec": "none",
                 **{name: option.initial for name, (_, option) in OPTIONS.items()}}
EBN0 = "ebn0_db"
_OF_THE_RUN = ("batch", "max_symbols", "target_errors", "bit_rate")
#: The settings whose defaults follow another. Along that one, they part no lines.
_FOLLOWERS = {"relays": ("rho", "lambda"), "beta1": ("beta2",), "beta2": ("beta1",),
              "pulse_duration": ("slot", "chip", "window"), "slot": ("chip", "window"),
              "positions": ("frame",), "hops": ("chip", "hop_seed"), "fingers": ("window",),
              "clock_offset": ("clock_ppm",), "users": ("sir",), "tone": ("sir",),
              "bit_rate": ("slot", "frame", "chip", "window", "fingers")}


def settings_of(results: Sequence[Curve]) -> list[Settings]:
    """Their settings, with those that are switched off in some but not in all."""
    off = {name: value for name, value in _SWITCHED_OFF.items()
           if any(name in result.settings for result in results)}
    curves: list[dict[str, Any]] = [{**off, **result.settings} for result in results]
    has_gray = any("labels" in curve for curve in curves)
    for curve, result in zip(curves, results):
        if result._bit_rates:  # whole samples keep equal rates from being exactly so
            curve["bit_rate"] = float(f"{result._bit_rates[0]:.3g}")
        if has_gray and curve.get("levels", 1) > 1:
            curve.setdefault("labels", "binary")
        # A user's function may have the name of one of ours.
        if "receiver_digest" in curve and curve["receiver"] in RECEIVERS:
            curve["receiver"] += " (own)"
    return list(curves)


def without_idle_fec(curves: Sequence[Settings]) -> list[Settings]:
    """For a radio's rates before error correction, where its name would mislead."""
    measured = {curve.get("fec") for curve in curves if origin_of(curve) == "measured"}
    simulated = {curve.get("fec", "none") for curve in curves if origin_of(curve) != "measured"}
    if len(measured) != 1 or simulated - {"none"}:
        return list(curves)
    return [{name: value for name, value in curve.items() if name != "fec"} for curve in curves]


def _varying(curves: Sequence[Settings], names: Iterable[str]) -> list[str]:
    return [name for name in names if len({curve[name] for curve in curves if name in curve}) > 1]


def _alike(curves: Sequence[Settings], curve: Settings, names: Sequence[str]) -> list[Settings]:
    return [other for other in curves if all(other.get(name) == curve.get(name) for name in names)]


def _word(name: str, value: Any) -> str:
    if name == "ebn0_db":
        return f"Eb/N0 {value:g} dB"
    if name in ("code", "point"):
        return value
    shown = format_setting(name, value)
    if name == "bit_rate":
        return shown
    if name in ("adc_bits", "adc_rate") and not value:
        shown = "unlimited"
    # A name may end in its unit, as clock_ppm does.
    return f"{name.removesuffix('_' + shown.split(' ')[-1]).replace('_', ' ')} {shown}"


def origin_of(settings: Settings) -> str:
    """Where a curve comes from, in a word."""
    return "measured" if settings["engine"] == "radio" else "simulated"


def _words(settings: Settings, names: Iterable[str]) -> str:
    # A radio's channel is unknown.
    return ", ".join("measured" if name == "channel" and settings["engine"] == "radio"
                     else _word(name, settings[name]) for name in names
                     if name in settings and (name, settings[name]) != ("receiver", "ml"))


def _shared(curves: Sequence[Settings], names: Iterable[str]) -> list[str]:
    return [name for name in names if len({curve.get(name) for curve in curves}) == 1]


def title_of(curves: Sequence[Settings]) -> str:
    """The main settings that all curves have, with one value."""
    return _words(curves[0], _shared(curves, _MAIN)) if curves else ""


def labels_of(curves: Sequence[Settings]) -> list[str]:
    """For each curve, the settings that set it apart; nothing for a lone curve."""
    has_measured = "measured" in map(origin_of, curves)
    shared = _shared(curves, _MAIN)
    return [_words(curve, [name for name in _MAIN if name not in shared]
                   + _varying(_alike(curves, curve, ("code", "channel", "csi")), _DETAILS)
                   + _varying(_alike(curves, curve, (*_MAIN, *_DETAILS)), _RUN))
            + ", simulated" * (has_measured and origin_of(curve) == "simulated")
            for curve in curves]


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
