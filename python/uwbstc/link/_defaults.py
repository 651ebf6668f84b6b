# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills in the settings that a link leaves open, and refuses those that it would not use."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import uwbstc_python as core
from ._codes import DEFAULTS, code_settings, make_code
from .._support.errors import UnusedSettingError
from ._settings import DIFFERENTIAL_RECEIVERS
from ..measured._files import resolve_channel

_PAPER_RATE = 20e9
_WINDOW = 10e-9


def resolve(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting that applies to the link of which `given` names some."""
    if given.get("csi") == "auto":  # as in the decoder block
        given = {name: value for name, value in given.items() if name != "csi"}
        if given.get("pilots"):
            given["csi"] = "pilot"
    channel = resolve_channel(given.get("channel", "cm2"))
    single_path = isinstance(channel, str) and channel in ("flat", "awgn")
    settings = code_settings(given)
    settings.update(_training(given, settings["code"], single_path))
    settings = {name: value for name, value in settings.items() if value is not None}
    code = make_code(settings)
    settings.update(channel=channel, rx=given.get("rx", 1))
    # A sweep cannot stop within a burst, and a codeword for many relays is slow to decode.
    settings.update(burst=given.get("burst", 8 if code.relays() else 64))
    settings.update(_relay_gains(given, code))
    settings.update(_waveform(given, code, single_path))
    settings.update(_receiver(given, code, single_path, settings["slot"]))
    return settings


def _refuse(given: Mapping[str, Any], reason: str, *names: str) -> None:
    for name in names:
        if name in given:
            raise UnusedSettingError(name, reason)


def _training(given: Mapping[str, Any], code: str, single_path: bool) -> dict[str, Any]:
    if "pilots" not in DEFAULTS[code]:
        return {}
    if given.get("csi") != "pilot":
        unused = {name: value for name, value in given.items() if (name, value) != ("pilots", 0)}
        _refuse(unused, "only csi pilot uses training", "pilots", "pilot_energy", "training")
        return {"pilots": 0, "pilot_energy": None, "training": None}
    if code == "stomp" and "training" not in given:
        overlay = single_path and given.get("pilots", 1) == 1
        return {"training": "overlay" if overlay else "ahead"}
    return {}


def _relay_gains(given: Mapping[str, Any], code: Any) -> dict[str, Any]:
    relays = code.relays()
    if relays == 0:
        _refuse(given, f"the code {code.name()} has no relays", "rho", "lambda_")
        return {}
    settings = {}
    for name in ("rho", "lambda_"):
        gains = given.get(name, (1.0,))
        if len(gains) not in (1, relays):
            raise ValueError(f"{name.rstrip('_')}: expected one gain, or one for each relay "
                             f"({relays}), not {len(gains)}")
        settings[name] = gains * (relays // len(gains))
    return settings


def _waveform(given: Mapping[str, Any], code: Any, single_path: bool) -> dict[str, Any]:
    # At the papers' own rate, their times are whole samples and can be read back exactly.
    paper = core.waveform.for_code(code, _PAPER_RATE)
    pulse = np.asarray(paper.pulse())
    duration = given.get("pulse_duration", len(pulse) / _PAPER_RATE)
    adjacent = paper.slot_samples() == len(pulse) or (code.name() == "stomp" and single_path)
    settings = {
        "sample_rate": _PAPER_RATE,
        "pulse_duration": duration,
        # The nth derivative of a Gaussian changes its sign n times.
        "derivative": int(np.count_nonzero(np.diff(np.signbit(pulse)))),
        "slot": duration if adjacent else paper.slot_samples() / _PAPER_RATE,
        "frame": 0.0,
        "frames": 1,
        "hops": 1,
    }
    if not code.is_differential() and code.name() != "stomp":
        settings["frame"] = paper.frame_samples(code) / _PAPER_RATE
    if given.get("hops", 1) == 1:
        _refuse(given, "there is no time hopping unless hops is above 1", "chip", "hop_seed")
    else:
        settings.update(chip=given.get("slot", settings["slot"]), hop_seed=0)
    return {name: given.get(name, default) for name, default in settings.items()}


def _receiver(given: Mapping[str, Any], code: Any, single_path: bool,
              slot: float) -> dict[str, Any]:
    receiver = given.get("receiver", "auto")
    window = given.get("window", min(_WINDOW, slot))
    if code.is_differential():
        _refuse(given, f"the code {code.name()} has a window, not a Rake", "fingers")
        if receiver == "known-channel":
            if given.get("csi", "perfect") != "perfect":
                _refuse(given, "the receiver known-channel has perfect channel knowledge", "csi")
        elif given.get("csi", "none") != "none":
            _refuse(given, f"the code {code.name()} needs no channel knowledge", "csi")
        if receiver == "ml":
            _refuse(given, f"the code {code.name()} has {', '.join(DIFFERENTIAL_RECEIVERS)}, "
                    "but not ml", "receiver")
        return {"receiver": receiver, "window": window}
    if receiver in DIFFERENTIAL_RECEIVERS:
        _refuse(given, f"the code {code.name()} has only ml, not {receiver}", "receiver")
    settings = {"receiver": receiver, "csi": given.get("csi", "perfect"),
                "fingers": given.get("fingers", 1 if single_path else 5)}
    if settings["fingers"] == 0:
        return {**settings, "window": window}
    _refuse(given, f"the Rake of the code {code.name()} has a window only with 0 fingers",
            "window")
    return settings
