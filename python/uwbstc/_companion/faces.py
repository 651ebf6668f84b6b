# SPDX-License-Identifier: GPL-3.0-or-later
"""How a code or waveform reads on the face of a block: short, but unlike any other."""

import zlib
from typing import Any

import numpy as np

from .. import uwbstc_python as core


def _text(value: Any) -> str:
    if np.ndim(value):
        return f"#{zlib.crc32(np.asarray(value).tobytes()):08x}"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _settings(part: Any) -> tuple[str, dict[str, str]]:
    family, arguments, _ = part._recipe()
    return family, {name: _text(value) for name, value in arguments.items()}


def describe(part: Any, variables: list[Any]) -> str | None:
    """The family, and the settings in which it differs from another variable of that family.

    A code also shows those that are not its family's defaults. None for any other value.
    """
    kind = next((kind for kind in (core.code, core.waveform) if type(part) is kind), None)
    if kind is None:
        return None
    family, own = _settings(part)
    others = [settings for name, settings in
              (_settings(other) for other in variables if type(other) is kind) if name == family]
    if kind is core.code:
        others += [{setting.name: _text(setting.initial) for setting in declared.settings}
                   for declared in core.code._families() if declared.name == family]
    return ", ".join([family, *(f"{name}={text}" for name, text in own.items()
                                if any(other.get(name) != text for other in others))])
