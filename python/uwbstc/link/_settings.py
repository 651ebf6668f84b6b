# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a link: how each is read from text or a number, and what it means.

Link, the command line, result files and the manual all read this table. Most of its rows come
from what the parts declare.
"""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .. import uwbstc_python as core
from .._support.units import (format_quantity, parse_bit_rate, parse_count, parse_frequency,
                              parse_number, parse_rate, parse_seed, parse_time)
from .._support.values import as_list, one_of
from ._code_files import NamedCode, read_code_file
from ._declared import CHANNELS, CODES, OPTIONS, RECEIVERS, WAVEFORMS


class LinkSetting(NamedTuple):
    """One row of the table."""

    group: str  #: its heading in --help
    parse: Callable[[Any], Any]
    metavar: str
    help: str
    annotation: str
    unit: str = ""


CODE, CHANNEL, RECEIVER, RELAYS = "code", "channel", "receiver", "relays"
TRAINING = "training, for --csi pilot or decision-directed"
CODING = "error correction"
WAVEFORM = "waveform (default: that of the code's paper)"


def _plain(unit: str) -> Callable[[Any], float]:
    """Reads a number of either sign, whose unit takes no prefix."""
    return lambda value: parse_number(
        re.sub(rf"(?i)(?<=\d) ?{unit}$", "", value.strip()) if isinstance(value, str) else value)


_READERS: dict[str, tuple[Callable[[Any], Any], str, str]] = {
    "int": (parse_count, "N", "int"), "seed": (parse_seed, "N", "int"),
    "float": (parse_number, "X", "float"), "s": (parse_time, "TIME", "float | str"),
    "S/s": (parse_rate, "RATE", "float | str"), "Hz": (parse_frequency, "HZ", "float | str"),
    "bool": (lambda value: one_of("true", "false")(value) == "true", "true|false", "bool"),
    "ppm": (_plain("ppm"), "PPM", "float | str"), "dB": (_plain("dB"), "DB", "float | str"),
    "str": (str, "NAME", "str")}


def parse_gains(value: object) -> tuple[float, ...]:
    """One power gain, or one for each relay."""
    if isinstance(value, str):
        value = value.replace(",", " ").split() or [value]
    return tuple(map(parse_number, as_list(value)))


def _parse_code(value: Any) -> Any:
    if isinstance(value, (core.code, NamedCode)):
        return value
    if str(value).strip().lower() in CODES:
        return str(value).strip().lower()
    if isinstance(value, (str, os.PathLike)) and os.path.exists(os.path.expanduser(value)):
        return read_code_file(value)
    raise ValueError(f"expected one of {', '.join(CODES)}, or a .npz or .mat file that exists "
                     f"(in Python, also a code object), not {value!r:.100}")


def _parse_channel(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in CHANNELS:
        return value.strip().lower()
    return core.channel_model.from_function(value) if callable(value) else value


def _parse_waveform(value: Any) -> Any:
    return value if isinstance(value, core.waveform) else one_of(*WAVEFORMS)(value)


def _parse_receiver(value: Any) -> Any:
    return value if callable(value) else one_of("auto", *RECEIVERS)(value)


def _parse_filter(value: Any) -> float | str:
    if str(value).strip().lower() in ("none", "matched"):
        return str(value).strip().lower()
    try:
        return parse_frequency(value)
    except ValueError:
        raise ValueError("expected none, matched or a bandwidth such as 4GHz, not "
                         f"{value!r:.100}") from None


def _show(value: Any, unit: str) -> str:
    if isinstance(value, str):
        return value
    if unit in ("ppm", "dB"):
        return f"{value:g} {unit}"
    if unit and value:
        return format_quantity(value, unit)
    if isinstance(value, (tuple, list)):
        return " ".join(f"{item:g}" for item in value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def _row(group: str, declared: Any, default: str) -> LinkSetting:
    parse, metavar, annotation = _READERS.get(declared.unit) or _READERS[declared.kind]
    if declared.kind == "str" and declared.choices:
        parse = one_of(*declared.choices)
    notes = "; ".join(filter(None, (declared.range, default and f"default: {default}")))
    return LinkSetting(group, parse, metavar, declared.help + (notes and f" ({notes})"),
                       annotation, declared.unit)


def _rows(group: str, families: Mapping[str, Any], defaults: bool = True) -> dict[str, LinkSetting]:
    """A row for each setting that any of the families has."""
    rows = {}
    for name in dict.fromkeys(one.name for family in families.values() for one in family.settings):
        users: dict[str, list[str]] = {}
        found = []
        for family in families.values():
            for declared in (one for one in family.settings if one.name == name):
                users.setdefault(_show(declared.initial, declared.unit), []).append(family.name)
                found.append(declared)
        usual = max(users, key=lambda value: len(users[value]))
        default = "; ".join([usual, *(f"{value} for {', '.join(names)}"
                                      for value, names in users.items() if value != usual)])
        widest = min(reversed(found), key=lambda declared: declared.low)
        rows[name] = _row(group, widest, default if defaults else "")
    return rows


def _code_rows() -> dict[str, LinkSetting]:
    rows = _rows(CODE, CODES)
    rows["tx"] = rows.pop("antennas")
    del rows["overlay"]
    for group, names in ((RELAYS, ("beta1", "beta2")), (TRAINING, ("pilots", "pilot_energy"))):
        rows.update({name: rows.pop(name)._replace(group=group) for name in names})
    return rows


#: The options whose default follows from other settings.
_CHOSEN = {"clock_ppm": "the clock offset, but 0 for relative, pair, glrt and viterbi"}
_GAINS = "float | Sequence[float]"
_DIFFERENTIAL = [name for name, receiver in RECEIVERS.items() if receiver.differential]
_COHERENT = sorted(name for name, receiver in RECEIVERS.items()
                   if receiver.serves_both or not receiver.differential)

SETTINGS = {
    "code": LinkSetting(CODE, _parse_code, "NAME|FILE", f"{', '.join(CODES)}, or a .npz or .mat "
                        "file with a basis or a codebook (default: unitary)", "Any"),
    **_code_rows(),
    "training": LinkSetting(TRAINING, one_of("overlay", "ahead"), "WHERE", "stomp: overlay or "
                            "ahead (default: overlay on flat and awgn, else ahead)", "str"),
    "rho": LinkSetting(RELAYS, parse_gains, "X[,X...]", "power gain from the source to each "
                       "relay (default: 1)", _GAINS),
    "lambda_": LinkSetting(RELAYS, parse_gains, "X[,X...]", "power gain from each relay to the "
                           "destination (default: 1)", _GAINS),
    "channel": LinkSetting(CHANNEL, _parse_channel, "NAME|FILE", f"{', '.join(CHANNELS)}, or a "
                           "file of measured responses (default: cm2)", "Any"),
    **_rows(CHANNEL, CHANNELS, defaults=False),
    "rx": LinkSetting(CHANNEL, parse_count, "N", "receive antennas (default: 1)", "int"),
    "receiver": LinkSetting(RECEIVER, _parse_receiver, "NAME", "differential codes: "
                            f"{', '.join(_DIFFERENTIAL)} (default: weighted); the others: "
                            + ", ".join(_COHERENT),
                            "str | Callable[[Any], Any]"),
    "window": LinkSetting(RECEIVER, parse_time, "TIME", "how much of the response a receiver "
                          "without a Rake, a selective Rake or one with 0 fingers uses; beyond a "
                          "slot they equalise (default: 10ns, without a Rake at most a slot)",
                          "float | str", "s"),
    "fingers": LinkSetting(RECEIVER, parse_count, "L", "Rake fingers; 0 for one on every sample "
                           "of the window (default: 1 on flat and awgn, else 5, or as many as "
                           "a bit rate leaves room for)", "int"),
    "csi": LinkSetting(RECEIVER, one_of("auto", "perfect", "pilot", "decision-directed", "none"),
                       "KIND", "the Rake's channel knowledge: perfect, pilot, decision-directed "
                       "or, for stomp and unitary codebooks, none (default: perfect)", "str"),
    "burst": LinkSetting("burst", parse_count, "N", "data codewords per channel realisation "
                         "(default: 64; relay codes: 8)", "int"),
    "waveform": LinkSetting(WAVEFORM, _parse_waveform, "NAME", f"the pulse: {', '.join(WAVEFORMS)}",
                            "str | core.waveform"),
    "bit_rate": LinkSetting(WAVEFORM, parse_bit_rate, "RATE", "data bits per second, before "
                            "training; it chooses the slot, or the frame if the slot is given or "
                            "is one pulse long", "float | str", "bit/s"),
    **_rows(WAVEFORM, WAVEFORMS, defaults=False),
    **{name: _row(group, declared, _CHOSEN.get(name) or _show(declared.initial, declared.unit))
       for name, (group, declared) in OPTIONS.items()},
    "fec": LinkSetting(CODING, one_of("none", "convolutional"), "CODE", "none, or convolutional "
                       "for K = 7 and rate 1/2; Eb and the bit rate are then those of the data "
                       "bits (default: none)", "str"),
    "interleave": LinkSetting(CODING, lambda value: parse_count(value, 1, 4096), "BURSTS",
                              "neighbouring coded bits go to so many bursts in turn (from 1 to "
                              "4096; default: 1)", "int"),
}
SETTINGS["rx_filter"] = SETTINGS["rx_filter"]._replace(
    parse=_parse_filter, metavar="none|matched|HZ", annotation="float | str", unit="Hz")
#: Those that results hold. The bit rate follows from the others.
STORED = [name for name in SETTINGS if name != "bit_rate"]


def names_in(group: str) -> list[str]:
    """The settings under one heading."""
    return [name for name, setting in SETTINGS.items() if setting.group == group]


def format_setting(name: str, value: Any) -> str:
    """A setting's value for people to read."""
    return _show(value, SETTINGS[name].unit if name in SETTINGS else "")
