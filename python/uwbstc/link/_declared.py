# SPDX-License-Identifier: GPL-3.0-or-later
"""What the library's parts declare, under the names that a link gives their settings."""

from collections.abc import Iterable, Mapping
from typing import Any

from .. import uwbstc_python as core


def _named(families: Iterable[Any]) -> dict[str, Any]:
    """A family that needs arrays has no use for its name alone: a link takes its objects."""
    return {family.name: family for family in families
            if not any(setting.required for setting in family.settings)}


CODES = _named(core.code._families())
WAVEFORMS = _named(core.waveform._families())
CHANNELS = _named(core.channel_model._families())
RECEIVERS = {receiver.name: receiver for receiver in core._receivers()}
#: For each option of link_setup, its heading and its declaration.
OPTIONS = {setting.name: (group, setting) for group, setting in core._link_options()}


def defaults_of(family: Any) -> dict[str, Any]:
    """The arguments of a family's factory, with their defaults."""
    return {setting.name: setting.initial for setting in family.settings}


def to_link_names(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A link's settings for the arguments of a code's factory."""
    settings = {"tx" if name == "antennas" else name: value for name, value in arguments.items()}
    if "overlay" in settings:
        settings["training"] = "overlay" if settings.pop("overlay") else "ahead"
    return {"positions": 2, **settings} if "relays" in settings else settings


def to_factory_names(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Undoes to_link_names()."""
    arguments = {"antennas" if name == "tx" else name: value for name, value in settings.items()}
    if "training" in arguments:
        arguments["overlay"] = arguments.pop("training") == "overlay"
    if "relays" in arguments and (positions := arguments.pop("positions")) != 2:
        raise ValueError(f"positions must be 2 for a relay code, not {positions}")
    return arguments
