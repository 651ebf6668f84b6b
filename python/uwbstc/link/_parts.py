# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes, waveforms and channels from a link's settings.

Each is chosen by a name or an object. Its settings start from the family's defaults or the
object's arguments, and those that the link is given replace them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from .. import uwbstc_python as core
from .._support.errors import UnusedSettingError
from ._code_files import NamedCode
from ._declared import CHANNELS, CODES, WAVEFORMS, defaults_of, to_factory_names, to_link_names
from ._settings import CODE, TRAINING, names_in

#: For each kind of part: its class, its families with names, and the default one.
_KINDS: dict[str, tuple[Any, Mapping[str, Any], str]] = {
    "code": (core.code, CODES, "unitary"),
    "waveform": (core.waveform, WAVEFORMS, "gaussian"),
    "channel": (core.channel_model, CHANNELS, "cm2")}


def _call_of(kind: str, given: Mapping[str, Any]) -> tuple[Any, str, dict[str, Any]]:
    """The name or object, its family, and all its arguments under a link's names."""
    part_type, families, default = _KINDS[kind]
    choice = given.get(kind, default)
    choice = choice.code if isinstance(choice, NamedCode) else choice
    if isinstance(choice, part_type):
        family, arguments, _ = choice._recipe()
    elif isinstance(choice, str):
        family, arguments = choice, defaults_of(families[choice])
    else:  # measured responses
        family, arguments = choice.name, {}
    named = isinstance(choice, (part_type, str)) and family in families
    return (family if named else choice, family,
            to_link_names(arguments) if kind == "code" else arguments)


def _settings_of(kind: str) -> Iterable[str]:
    for name in _KINDS[kind][1]:
        yield from _call_of(kind, {kind: name})[2]


_SETTINGS_OF = {kind: set(_settings_of(kind)) for kind in _KINDS}


def part_settings(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The part's name (or a user's object) under `kind`, and all its settings.

    A setting of another family is refused. Those of other kinds are passed over.
    """
    choice, family, arguments = _call_of(kind, given)
    settings = {name: given.get(name, value) for name, value in arguments.items()
                if name in _SETTINGS_OF[kind]}
    for name in given:
        if name in _SETTINGS_OF[kind] and name not in settings:
            raise UnusedSettingError(
                name, f"the settings of the {kind} {family} are {', '.join(settings) or 'none'}"
                + "; a mask is for the waveform for-mask" * (name == "mask"))
    # The two powers share one budget, so either gives the other.
    if "beta1" in settings and "beta1" in given and "beta2" not in given:
        settings["beta2"] = 1 - given["beta1"] / 2
    if "beta2" in settings and "beta2" in given and "beta1" not in given:
        settings["beta1"] = 2 - 2 * given["beta2"]
    if settings.get("labels") == "gray" and settings["levels"] == 1 and "labels" in given:
        raise UnusedSettingError("labels", "with one level, all symbols are equally far apart")
    if settings.get("labels") == "binary":  # results that name no labels have these
        del settings["labels"]
    return {kind: choice, **settings}


def refuse_contradictions(given: Mapping[str, Any]) -> None:
    """An object has its settings already. Only its training is the link's to choose."""
    for kind, (part_type, _, _) in _KINDS.items():
        if isinstance(given.get(kind), part_type):
            for name, value in part_settings(kind, {kind: given[kind]}).items():
                is_open = name in (kind, *names_in(TRAINING)) or (name, value) == ("chip", 0)
                if not is_open and given.get(name, value) != value:
                    raise ValueError(
                        f"{name} is {given[name]}, but the {kind} object has {value}: "
                        "leave it out (and use Link.replace(), not that of dataclasses)")


def make_part(kind: str, given: Mapping[str, Any]) -> Any:
    """The object for part_settings(kind, given)."""
    _, family, arguments = _call_of(kind, given)
    arguments.update(part_settings(kind, given))
    del arguments[kind]
    return _KINDS[kind][0]._make(
        family, **(to_factory_names(arguments) if kind == "code" else arguments))


def name_of(part: Any) -> str:
    """What results call a user's code, waveform, channel or receiver."""
    if isinstance(part, core.waveform):
        return part._recipe()[0]
    name = getattr(part, "name", None) or getattr(part, "__name__", type(part).__name__)
    return str(name() if callable(name) else name)


def code_summary(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that choose the codewords, as plain values; a user's code has a digest."""
    settings = part_settings("code", given)
    summary = {name: settings[name] for name in names_in(CODE) if name in settings}
    if not isinstance(settings["code"], str):
        summary.update(code=name_of(given["code"]), code_digest=make_part("code", given).digest())
    return summary
