# SPDX-License-Identifier: GPL-3.0-or-later
"""The result format: results to plain records, and back with every value checked.

A record is a point's dictionary, with its curve's settings under "settings". JSON and CSV are
two spellings of a list of records.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._engines import ENGINES
from ..link._defaults import resolve
from .._support.printable import printable
from .._support.values import one_of, parse_named
from ..link._declared import CHANNELS, CODES, RECEIVERS, WAVEFORMS
from ..link._settings import SETTINGS, STORED
from .._support.units import parse_bit_rate, parse_count, parse_number, parse_seed
from .ebn0 import parse_ebn0
from .curve import BIT_RATES, Curve, Point
from .rare_tally import RareTally
from .tally import DECODER_COUNTS, PacketTally, SoftTally, Tally

#: A file is written in the first format that holds it, which older releases may then read.
FORMATS = ("uwbstc-ser/1", "uwbstc-ser/2", "uwbstc-ser/3")
BUILD_KEYS = ("version", "instruction_set", "simulator")
#: A part that has none of these names is the user's own, and has a digest.
_NAMES = {"code": CODES, "channel": CHANNELS, "receiver": RECEIVERS, "waveform": WAVEFORMS}
_KEYS_OF_FORMAT_1 = {
    "code", "positions", "theta", "levels", "relays", "alphabet", "tx", "beta1", "beta2", "rho",
    "lambda", "pilots", "pilot_energy", "training", "channel", "channel_digest", "rx", "receiver",
    "window", "fingers", "csi", "burst", "sample_rate", "pulse_duration", "derivative", "slot",
    "frame", "frames", "hops", "chip", "hop_seed", "engine", "seed", "target_errors",
    "max_symbols", "batch", *BUILD_KEYS}
_KEYS_OF_FORMAT_2 = _KEYS_OF_FORMAT_1 | {
    "band_low", "band_high", "waveform", "mask", "hrp_channel", "clock_offset", "jitter", "timing",
    "clock_ppm", "users", "tone", "tone_bandwidth", "sir", "correlation", "eb", "code_digest",
    "receiver_digest", "waveform_digest", "estimator", "fec", "packet_bytes"}
_CODES_OF_FORMAT_3 = ("bpsk", "alamouti", "spatial-multiplexing", "transmitted-reference",
                      "energy-detection")
#: Files of release 1.0 lack these.
_BYTE_COUNTS = ("byte_bits", "byte_bit_errors")
#: Only a radio has these, and not in files of release 1.1.
_PACKET_COUNTS = ("packets_sent", "packets_lost", "packets_damaged")


def _count(value: object) -> int:
    if re.fullmatch(r"\d{1,3}\.000", str(value)):
        raise ValueError(f"{value} is ambiguous: save the file without thousands separators")
    return parse_count(value, 0, 10**30)


SETTING_PARSERS: dict[str, Callable[[Any], Any]] = {
    **{name.rstrip("_"): SETTINGS[name].parse for name in STORED},
    **{key: printable for kind in _NAMES for key in (kind, f"{kind}_digest")},
    "engine": one_of(*ENGINES, "radio"),
    "estimator": one_of("rare"),
    "fec": printable,
    "outage_rate": parse_number,
    "packet_bytes": _count,
    "slot_samples": _count,
    "point": one_of("per-run"),
    "seed": parse_seed,
    "target_errors": _count,
    "max_symbols": _count,
    "batch": _count,
    **dict.fromkeys(BUILD_KEYS, printable),
}
_NEEDED_SETTINGS = ("code", "channel", "engine", "version", "instruction_set")


FOREIGN = f"it is not a result of uwbstc ser, whose formats are {FORMATS[0]} to {FORMATS[-1]}"


def format_of(results: Sequence[Curve]) -> str:
    """The format in which to write these. A reader passes over settings that it does not know."""
    # A reader that passed over the lost packets would show none.
    if any(_has_newer_value(result.settings)
           or any(isinstance(point.tally, PacketTally) for point in result._points)
           for result in results):
        return FORMATS[2]
    keys = {key for result in results for key in result.settings}
    return FORMATS[sum(not keys <= known for known in (_KEYS_OF_FORMAT_1, _KEYS_OF_FORMAT_2))]


def _has_newer_value(settings: Mapping[str, Any]) -> bool:
    """Whether a key that older releases know has a value that they refuse."""
    return (settings.get("csi") == "decision-directed" or settings.get("positions") == 1
            or settings["code"] in _CODES_OF_FORMAT_3 and "code_digest" not in settings
            or settings.get("csi") == "none" and settings["code"] != "stomp"
            or settings.get("window", 0) > settings.get("slot", math.inf) * (1 + 1e-9)
            or settings.get("receiver") == "notched" and "fingers" in settings)


def check_format(found: object) -> None:
    """Refuses a foreign or newer file."""
    name = str(found).strip().lower()
    if not name.startswith("uwbstc-ser/"):
        raise ValueError(FOREIGN)
    if name not in FORMATS:
        raise ValueError(f"its format is {name[:40]}, and this uwbstc reads up to {FORMATS[-1]}")


def to_document(results: Sequence[Curve]) -> dict[str, Any]:
    """The JSON object. In a comparison, each point has the settings that are not shared."""
    shared = {name: value for name, value in results[0].settings.items()
              if all(result.settings.get(name) == value for result in results)}
    points = []
    for result in results:
        own = {name: value for name, value in result.settings.items() if name not in shared}
        points += [{**point, "settings": own} if own else point for point in result.points]
    build = {name: shared.pop(name) for name in BUILD_KEYS if name in shared}
    return {"format": format_of(results), **build, "settings": shared, "points": points}


def records_of(document: Any) -> dict[str, Mapping[str, Any]]:
    """The records in a JSON object, each under the name of its place."""
    check_format(document.get("format") if isinstance(document, dict) else None)
    try:
        build = {name: document[name] for name in BUILD_KEYS if name in document}
        return {f"point {number}": {**point, "settings": {
                    **build, **document["settings"], **point.get("settings", {})}}
                for number, point in enumerate(document["points"], 1)}
    except (KeyError, TypeError):
        raise ValueError('expected an object "settings" and a list of objects "points"') from None


def from_records(records: Mapping[str, Mapping[str, Any]]) -> list[Curve]:
    """A result for each distinct set of settings. Rates are computed anew from the counts."""
    curves: dict[Iterable[tuple[str, Any]], tuple[Curve, dict[float, Point]]] = {}
    for place, record in records.items():
        try:
            settings = _settings(record["settings"])
            overhead = _field(record, "overhead", parse_number)
            if (key := tuple(settings.items())) not in curves:
                _check_whole(settings)
                curves[key] = _with_bit_rates(Curve(settings, overhead, ()), record), {}
            points = curves[key][1]
            point = _point(record, _kind_of_tally(record, settings))
            if points.setdefault(point.ebn0_db, point) != point:
                raise ValueError(f"its curve has other counts at {point.ebn0_db:g} dB already")
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
    if not curves:
        raise ValueError("it has no points")
    return [replace(curve, _points=tuple(points.values())) for curve, points in curves.values()]


def _with_bit_rates(curve: Curve, record: Mapping[str, Any]) -> Curve:
    """Files up to release 1.1 lack them, but their link tells."""
    if any(record.get(name) is not None for name in BIT_RATES):
        gross, net = (_field(record, name, parse_bit_rate) for name in BIT_RATES)
        return replace(curve, _bit_rates=(gross, net))
    try:
        link = curve.link
    except ValueError:  # its counts stay readable
        link = None
    return curve if link is None else replace(
        curve, _bit_rates=(float(link.bit_rate or 0), link.net_bit_rate))


def _field(record: Mapping[str, Any], name: str, parse: Callable[[Any], Any]) -> Any:
    if record.get(name) is None:
        raise ValueError(f"{name} is missing")
    return parse_named(name, parse, record[name])


def _settings(stored: Mapping[str, Any]) -> dict[str, Any]:
    settings = {name: _field(stored, name, parse) for name, parse in SETTING_PARSERS.items()
                if stored.get(name) is not None or name in _NEEDED_SETTINGS}
    for kind, names in _NAMES.items():  # a spreadsheet may have changed the letter case
        if f"{kind}_digest" not in settings and settings.get(kind, "").strip().lower() in names:
            settings[kind] = settings[kind].strip().lower()
    return settings


def _check_whole(settings: Mapping[str, Any]) -> None:
    """A setting that is missing must not be taken to have its default."""
    if settings["engine"] == "radio":
        return
    given = {name: settings[name.rstrip("_")] for name in SETTINGS if name.rstrip("_") in settings}
    for kind, names in _NAMES.items():
        if f"{kind}_digest" in settings:
            _field(settings, kind, str)
            del given[kind]
        elif kind in given and given[kind] not in names:
            raise ValueError(f"{kind} is {given[kind]!r:.60}, which is none of ours, and "
                             f"{kind}_digest is missing")
    # Only the user's code or waveform itself could tell which settings it has.
    is_known = "code_digest" not in settings and "waveform_digest" not in settings
    if settings.get("fec", "none") != "none":
        _field(settings, "outage_rate", str)
    for name in ("seed", "max_symbols", *(resolve(given) if is_known else ("rx", "burst", "slot"))):
        _field(settings, name.rstrip("_"), str)


def _kind_of_tally(record: Mapping[str, Any],
                   settings: Mapping[str, Any]) -> type[Tally] | type[RareTally]:
    if "estimator" in settings:
        return RareTally
    if "outage_rate" in settings:
        return SoftTally
    return PacketTally if any(record.get(name) is not None for name in _PACKET_COUNTS) else Tally


def _point(record: Mapping[str, Any], kind: type[Tally] | type[RareTally]) -> Point:
    for optional in (_BYTE_COUNTS, DECODER_COUNTS):
        if all(record.get(name) is None for name in optional):
            record = {**record, **dict.fromkeys(optional, 0)}
    tally = kind(**{name: _field(record, name, _count if isinstance(zero, int) else parse_number)
                    for name, zero in vars(kind()).items()})
    if not tally.is_consistent():
        raise ValueError("its counts contradict each other")
    return Point(_field(record, "ebn0_db", parse_ebn0), tally,
                 _field(record, "complete", one_of("true", "false")) == "true",
                 None if record.get("energy") is None else _field(record, "energy", parse_number))
