# SPDX-License-Identifier: GPL-3.0-or-later
"""Words for a set of curves: a title for what they share, and a label for each."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..link._declared import OPTIONS, RECEIVERS
from ..link._settings import SETTINGS, format_setting
from .curve import Curve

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
