# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills in the settings that a link leaves open, and refuses those that it would not use."""

from collections.abc import Mapping
from typing import Any

from .. import uwbstc_python as core
from .._support.errors import UnusedSettingError
from ._bit_rate import timing_for
from ._declared import OPTIONS, RECEIVERS
from ._parts import make_part, part_settings

_WINDOW = 10e-9
#: These compare neighbouring codewords, between which a clock hardly drifts.
_PAIRWISE = ("relative", "pair", "glrt", "viterbi")
_ANALOGUE = _PAIRWISE[:3]
_MOST_INTERLEAVED = 1 << 22


def resolve(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting that applies to the link of which `given` names some."""
    settings = part_settings("code", given)
    is_object = not isinstance(given.get("code", ""), str)
    is_auto = given.get("csi") == "auto"  # as in the decoder block
    if is_auto:
        given = {name: value for name, value in given.items() if name != "csi"}
        if (settings if is_object else given).get("pilots"):
            given["csi"] = "pilot"
    settings.update(part_settings("channel", given), rx=given.get("rx", 1))
    single_path = isinstance(settings["channel"], str) and settings["channel"] in ("flat", "awgn")

    settings.update(_training(given, settings, single_path and not is_object))
    settings = {name: value for name, value in settings.items() if value is not None}
    code = make_part("code", settings)
    # A sweep cannot stop within a burst, and a codeword for many relays is slow to decode.
    settings.update(burst=given.get("burst", 8 if code.relays() else 64))
    settings.update(_relay_gains(given, code))
    settings.update(_coding(given, code, settings["burst"]))
    settings.update(_waveform(given, code, single_path))
    settings.update(_receiver(given, code, single_path, settings))
    settings.update(_options(given, code, settings))
    if is_auto and "csi" in settings:
        settings["csi"] = "auto"
    return settings


def _refuse(given: Mapping[str, Any], reason: str, *names: str) -> None:
    for name in names:
        if name in given:
            raise UnusedSettingError(name, reason)


def _options(given: Mapping[str, Any], code: Any, link: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are switched on, and those that go with them."""
    settings = {name: given[name] for name, (_, option) in OPTIONS.items()
                if given.get(name, option.initial) != option.initial}
    if "clock_offset" in settings:
        follows = isinstance(link["receiver"], str) and link["receiver"] not in _PAIRWISE
        settings["clock_ppm"] = given.get(
            "clock_ppm", abs(settings["clock_offset"]) if follows else 0.0)
    if "users" in settings or "tone" in settings:
        settings["sir"] = given.get("sir", 0.0)
    else:
        _refuse(given, "there are neither other users nor a tone", "sir")
    if "tone" not in settings:
        _refuse(settings, "there is no tone", "tone_bandwidth")
    if code.antennas() == link["rx"] == 1:
        _refuse(settings, "each end has one antenna", "correlation")
    if link["receiver"] not in _ANALOGUE:
        _refuse(settings, f"only the receivers {', '.join(_ANALOGUE)} have delay lines",
                "delay_error")
    if code.relays():
        _refuse(settings, "the nodes of a relay code share one clock",
                "clock_offset", "jitter", "timing", "clock_ppm")
    else:
        _refuse(settings, f"the code {code.name()} has no relays, and sends just its Eb", "eb")
    return settings


def _coding(given: Mapping[str, Any], code: Any, burst: int) -> dict[str, Any]:
    if given.get("fec", "none") == "none":
        _refuse(given, "there is no error correction unless fec is convolutional", "interleave")
        return {}
    if callable(given.get("receiver")):
        raise ValueError("fec needs LLRs, but a receiver of your own gives only symbols")
    bursts = given.get("interleave", 1)
    if (symbols := bursts * burst * code.symbols_per_codeword()) > _MOST_INTERLEAVED:
        raise ValueError(f"interleave is {bursts}, which makes {symbols} symbols, but the limit is "
                         f"{_MOST_INTERLEAVED}")
    return {"fec": given["fec"], "interleave": bursts}


def _training(given: Mapping[str, Any], code: Mapping[str, Any],
              may_overlay: bool) -> dict[str, Any]:
    if "pilots" not in code:
        return {}
    if given.get("csi") not in ("pilot", "decision-directed"):
        unused = {name: value for name, value in given.items() if (name, value) != ("pilots", 0)}
        _refuse(unused, "only csi pilot and decision-directed use training",
                "pilots", "pilot_energy", "training")
        # Stored results of relay codes without training have no such setting.
        return {"pilots": None if "relays" in code else 0, "pilot_energy": None, "training": None}
    if code["pilots"] == 0 and "pilots" not in given and isinstance(given.get("code"), str):
        return {"pilots": 8}  # a relay code has none unless asked
    may_overlay = may_overlay and given["csi"] == "pilot" and given.get("receiver") != "notched"
    if "training" in code and "training" not in given and may_overlay and code["pilots"] == 1:
        return {"training": "overlay"}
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
    settings = part_settings("waveform", given)
    if not isinstance(given.get("waveform"), core.waveform):
        family, paper, _ = core.waveform.for_code(code)._recipe()
        for name in paper if settings["waveform"] == family else ("slot", "frame"):
            settings[name] = given.get(name, paper[name])
        if paper["slot"] == paper["pulse_duration"] or (code.name() == "stomp" and single_path):
            settings["slot"] = given.get("slot", settings["pulse_duration"])
            if paper["frame"] and settings["waveform"] != family and "frame" not in given:
                # The paper's frame may not hold five fingers of a longer pulse.
                settings["frame"] = max(paper["frame"], 5 * code.positions() * settings["slot"])
    if "bit_rate" in given:
        settings.update(timing_for(given, code, settings))
    if settings["waveform"] == "gaussian":
        del settings["waveform"]
    if settings["hops"] == 1:
        _refuse(given, "there is no time hopping unless hops is above 1", "chip", "hop_seed")
        del settings["chip"], settings["hop_seed"]
    elif "chip" not in given:
        settings["chip"] = settings["chip"] or settings["slot"]
    return settings


def _receiver(given: Mapping[str, Any], code: Any, single_path: bool,
              link: Mapping[str, Any]) -> dict[str, Any]:
    receiver = given.get("receiver", "auto")
    window = given.get("window", min(_WINDOW, link["slot"]))
    fitting = [name for name, row in RECEIVERS.items()
               if row.serves_both or row.differential == code.is_differential()]
    if not (code.has_rake() or code.is_differential()):
        fitting = ["ml"]
    known = RECEIVERS.get(receiver) if isinstance(receiver, str) else None
    if known and receiver not in fitting:
        remedy = ", which needs a codebook with differential=True" * (
            known.differential and code.name() == "from-codebook")
        _refuse(given, f"the code {code.name()} has {', '.join(fitting)}, but not {receiver}"
                + remedy, "receiver")
    if not code.has_rake():
        _refuse(given, f"the code {code.name()} has a window, not a Rake",
                "fingers", "rake", "finger_spacing")
        if known and known.needs_channel:
            if given.get("csi", "perfect") != "perfect":
                _refuse(given, f"the receiver {receiver} has perfect channel knowledge", "csi")
        elif given.get("csi", "none") not in ("none", "decision-directed" * (
                code.is_differential() and receiver in ("auto", "weighted", "notched"))):
            _refuse(given, f"the code {code.name()} needs no channel knowledge", "csi")
        return {"receiver": receiver, "window": window}

    fingers = 1 if single_path else 5
    if "bit_rate" in given:
        fingers = min(fingers, _most_fingers(code, make_part("waveform", link)))
    settings = {"receiver": receiver, "csi": given.get("csi", "perfect"),
                "fingers": given.get("fingers", fingers)}
    if settings["fingers"] == 0:
        _refuse(given, "with 0 fingers every sample has one", "rake", "finger_spacing")
    if settings["fingers"] == 0 or given.get("rake") == "selective":
        can_equalise = not (single_path or callable(receiver) or settings["csi"] == "none")
        if can_equalise and "window" not in given:
            window = max(window, _free_window(code, link, given.get("preamble", 0)))
        return {**settings, "window": window}
    if receiver == "notched" and not code.relays() and not given.get("finger_spacing"):
        settings["finger_spacing"] = _papers_spacing(code, make_part("waveform", link),
                                                     settings["fingers"])
    _refuse(given, f"the Rake of the code {code.name()} has a window only with 0 fingers, "
            "or if it is selective", "window")
    return settings


def _free_window(code: Any, link: Mapping[str, Any], preamble: int) -> float:
    """The default window, as far as it ends before the next frame and the equaliser can run."""
    waveform, codewords = make_part("waveform", link), code.training_codewords() + link["burst"]
    samples = (codewords + preamble) * link["rx"] * waveform.codeword_samples(code)
    if (code.antennas() * code.slots() > core.limits.equalised_slots
            or samples > core.limits.burst_observations // 2):
        return 0.0
    free = (waveform.frame_samples(code) - (code.positions() - 1) * waveform.slot_samples()
            - (waveform.hops() - 1) * waveform.chip_samples())
    return min(_WINDOW, free / waveform.sample_rate())


def _most_fingers(code: Any, waveform: Any) -> int:
    slot = waveform.slot_samples()
    free = waveform.frame_samples(code) - (waveform.hops() - 1) * waveform.chip_samples()
    return max(slot // len(waveform.pulse()), free // (code.positions() * slot))


def _papers_spacing(code: Any, waveform: Any, fingers: int) -> float:
    pulse, slot = len(waveform.pulse()), waveform.slot_samples()
    return (pulse if fingers * pulse <= slot else code.positions() * slot) / waveform.sample_rate()
