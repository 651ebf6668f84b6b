# SPDX-License-Identifier: GPL-3.0-or-later
"""Words for a set of curves: a title for what they share, and a label for each."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..link._settings import SETTINGS, format_setting
from .result import SweepResult

_Settings = Mapping[str, Any]

_MAIN = ("code", "positions", "theta", "levels", "relays", "alphabet", "tx", "channel", "rx",
         "receiver", "window", "fingers", "csi", "burst")
# These follow from code, channel and csi unless they were set, so they are news only among
# curves that agree on those three.
_DETAILS = [name.rstrip("_") for name in SETTINGS if name not in _MAIN]
_RUN = ("code_digest", "channel_digest", "receiver_digest", "waveform_digest", "engine", "fec",
        "packet_bytes", "seed", "target_errors", "max_symbols", "version", "instruction_set",
        "simulator")


def _varying(curves: Sequence[_Settings], names: Iterable[str]) -> list[str]:
    return [name for name in names if len({curve[name] for curve in curves if name in curve}) > 1]


def _alike(curves: Sequence[_Settings], curve: _Settings, names: Sequence[str]) -> list[_Settings]:
    return [other for other in curves if all(other.get(name) == curve.get(name) for name in names)]


def _words(settings: _Settings, names: Iterable[str]) -> str:
    return ", ".join(
        settings[name] if name == "code"
        else f"{name.replace('_', ' ')} {format_setting(name, settings[name])}"
        for name in names if name in settings and (name, settings[name]) != ("receiver", "ml"))


def title_of(results: Sequence[SweepResult]) -> str:
    """The main settings on which no two curves disagree."""
    curves = [result.settings for result in results]
    merged = {name: value for curve in curves for name, value in curve.items()}
    varying = _varying(curves, _MAIN)
    return _words(merged, [name for name in _MAIN if name not in varying])


def labels_of(results: Sequence[SweepResult]) -> list[str]:
    """For each curve, the settings that set it apart; nothing for a lone curve."""
    curves = [result.settings for result in results]
    return [_words(curve, _varying(curves, _MAIN)
                   + _varying(_alike(curves, curve, ("code", "channel", "csi")), _DETAILS)
                   + _varying(_alike(curves, curve, (*_MAIN, *_DETAILS)), _RUN))
            for curve in curves]
