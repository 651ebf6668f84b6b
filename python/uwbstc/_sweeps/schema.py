# SPDX-License-Identifier: GPL-3.0-or-later
"""The result format: results to plain records, and back with every value checked.

A record is a point's dictionary, with its curve's settings under "settings". JSON and CSV are
two spellings of a list of records.
"""

import dataclasses
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..link._defaults import resolve
from .._support.printable import printable
from .._support.values import one_of, parse_named
from ..link._settings import CHANNELS, SETTINGS
from .._support.units import parse_count, parse_number, parse_seed
from .ebn0 import parse_ebn0
from .plan import ENGINES
from .curve import Curve, Point
from .tally import Tally

FORMAT = "uwbstc-ser/1"
BUILD_KEYS = ("version", "instruction_set")


def _count(value: object) -> int:
    if re.fullmatch(r"\d{1,3}\.000", str(value)):
        raise ValueError(f"{value} is ambiguous: save the file without thousands separators")
    return parse_count(value, 0, 10**30)


SETTING_PARSERS: dict[str, Callable[[Any], Any]] = {
    **{name.rstrip("_"): setting.parse for name, setting in SETTINGS.items()},
    "channel": printable,
    "channel_digest": printable,
    "engine": one_of(*ENGINES),
    "seed": parse_seed,
    "target_errors": _count,
    "max_symbols": _count,
    "batch": _count,
    **dict.fromkeys(BUILD_KEYS, printable),
}
_NEEDED_SETTINGS = ("code", "channel", "engine", "seed", "max_symbols", *BUILD_KEYS)
FOREIGN = f"it is not a result of uwbstc ser, whose format is {FORMAT}"


def check_format(found: object) -> None:
    """Refuses a foreign or newer file."""
    name = str(found).strip().lower()
    if not name.startswith(FORMAT.split("/")[0] + "/"):
        raise ValueError(FOREIGN)
    if name != FORMAT:
        raise ValueError(f"its format is {name[:40]}, and this uwbstc reads {FORMAT}")


def to_document(results: Sequence[Curve]) -> dict[str, Any]:
    """The JSON object. In a comparison, each point has the settings that are not shared."""
    shared = {name: value for name, value in results[0].settings.items()
              if all(result.settings.get(name) == value for result in results)}
    points = []
    for result in results:
        own = {name: value for name, value in result.settings.items() if name not in shared}
        points += [{**point, "settings": own} if own else point for point in result.points]
    build = {name: shared.pop(name) for name in BUILD_KEYS if name in shared}
    return {"format": FORMAT, **build, "settings": shared, "points": points}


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
    curves: dict[Iterable[tuple[str, Any]], tuple[float, dict[float, Point]]] = {}
    for place, record in records.items():
        try:
            settings = _settings(record["settings"])
            overhead = _field(record, "overhead", parse_number)
            if (key := tuple(settings.items())) not in curves:
                _check_whole(settings)
            points = curves.setdefault(key, (overhead, {}))[1]
            point = _point(record)
            if points.setdefault(point.ebn0_db, point) != point:
                raise ValueError(f"its curve has other counts at {point.ebn0_db:g} dB already")
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
    if not curves:
        raise ValueError("it has no points")
    return [Curve(dict(settings), overhead, tuple(points.values()))
            for settings, (overhead, points) in curves.items()]


def _field(record: Mapping[str, Any], name: str, parse: Callable[[Any], Any]) -> Any:
    if record.get(name) is None:
        raise ValueError(f"{name} is missing")
    return parse_named(name, parse, record[name])


def _settings(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _field(stored, name, parse) for name, parse in SETTING_PARSERS.items()
            if stored.get(name) is not None or name in _NEEDED_SETTINGS}


def _check_whole(settings: Mapping[str, Any]) -> None:
    """A setting that is missing must not be taken to have its default."""
    given = {name: settings[name.rstrip("_")] for name in SETTINGS if name.rstrip("_") in settings}
    if "channel_digest" in settings:
        del given["channel"]
    elif given["channel"] not in CHANNELS:
        raise ValueError("channel_digest is missing")
    for name in resolve(given):
        _field(settings, name.rstrip("_"), str)


def _point(record: Mapping[str, Any]) -> Point:
    tally = Tally(**{field.name: _field(record, field.name, _count)
                     for field in dataclasses.fields(Tally)})
    if not tally.is_consistent():
        raise ValueError("its counts contradict each other")
    return Point(_field(record, "ebn0_db", parse_ebn0), tally,
                 _field(record, "complete", one_of("true", "false")) == "true")
