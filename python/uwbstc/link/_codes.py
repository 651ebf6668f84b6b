# SPDX-License-Identifier: GPL-3.0-or-later
"""Code objects from their names and settings."""

from collections.abc import Mapping
from typing import Any

from .. import uwbstc_python as core
from .._support.errors import UnusedSettingError

_GOLDEN_LIKE = {"positions": 2, "levels": 2, "pilots": 8, "pilot_energy": 1.0}
_RELAY = {"positions": 2, "levels": 1, "relays": 1, "beta1": 2 / 3, "beta2": 2 / 3}

#: The settings that each code has, with their defaults.
DEFAULTS: dict[str, dict[str, Any]] = {
    "unitary": {"positions": 4, "theta": 1},
    "differential-ppm": {"positions": 4},
    "real-golden": _GOLDEN_LIKE,
    "real-cda": _GOLDEN_LIKE,
    "golden": _GOLDEN_LIKE,
    "uncoded": _GOLDEN_LIKE,
    "relay": _RELAY,
    "relay-cda": _RELAY,
    "stomp": {"alphabet": 2, "tx": 2, "pilots": 1, "pilot_energy": 1.0, "training": "ahead"},
}
_CODE_SETTINGS = {name for defaults in DEFAULTS.values() for name in defaults}


def code_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The code's name and all its settings: those in `given`, and defaults for the rest.

    A setting of another code is refused. Those that belong to no code are passed over.
    """
    code = given.get("code", "unitary")
    settings = {"code": code, **DEFAULTS[code]}
    for name in given:
        if name in settings:
            settings[name] = given[name]
        elif name in _CODE_SETTINGS:
            raise UnusedSettingError(
                name, f"the settings of the code {code} are {', '.join(DEFAULTS[code])}")
    # The two powers share one budget, so either gives the other.
    if "beta1" in given and "beta2" not in given:
        settings["beta2"] = 1 - given["beta1"] / 2
    if "beta2" in given and "beta1" not in given:
        settings["beta1"] = 2 - 2 * given["beta2"]
    return settings


def make_code(given: Mapping[str, Any]) -> Any:
    """The code object for code_settings(given)."""
    arguments = code_settings(given)
    name = arguments.pop("code")
    if "relays" in arguments and (positions := arguments.pop("positions")) != 2:
        raise ValueError(f"positions must be 2 for the code {name}, not {positions}")
    if name == "stomp":
        arguments["antennas"] = arguments.pop("tx")
        arguments["overlay"] = arguments.pop("training") == "overlay"
    return getattr(core.code, name.replace("-", "_"))(**arguments)
