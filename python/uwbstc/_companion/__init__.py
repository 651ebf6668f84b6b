# SPDX-License-Identifier: GPL-3.0-or-later
"""What the files in grc/ evaluate while a flowgraph is edited. Generated code uses none of it.

Companion checks a block by really constructing it, so that the rules stand only in C++.
"""

import functools
import os
import re
from typing import Any, Callable

from .. import uwbstc_python as core
from . import callers, faces, files, parts

_REFUSALS = (ValueError, TypeError)
#: The arguments that take a variable: its class, and its label in Companion.
_VARIABLES: dict[str, tuple[type, str]] = {
    "code": (core.code, "UWB Code"),
    "waveform": (core.waveform, "UWB Waveform"),
    "format": (core.packet_format, "UWB Packet Format"),
}
_TONE = ("tone", "tone_bandwidth", "tone_power")


class _Refused:
    """Stands in for the object of a red variable.

    Without it Companion would print a traceback, shrink every port list to one antenna, and
    delete the wires of the others.
    """

    def __init__(self, reason: Exception, likeness: Any) -> None:
        self.reason = reason
        self._likeness = likeness

    def __getattr__(self, name: str) -> Any:
        return getattr(self._likeness, name)

    def __repr__(self) -> str:
        return "(invalid)"


def _check_argument(name: str, value: Any) -> None:
    """Name the value that pybind11 would refuse with only a list of signatures."""
    if name in _VARIABLES:
        kind, label = _VARIABLES[name]
        if not isinstance(value, kind):
            shown = "missing" if value is None else repr(value)
            raise ValueError(f"{name} is {shown}, but must be the ID of a {label} variable")
    if name.endswith("seed") and isinstance(value, int) and not 0 <= value < 2**64:
        raise ValueError(f"{name} is {value}, but must be from 0 to 2**64 - 1")


def _call(factory: Callable[..., Any], **arguments: Any) -> Any:
    for name, value in arguments.items():
        _check_argument(name, value)
    try:
        return factory(**arguments)
    except TypeError:
        for name, value in arguments.items():
            if isinstance(value, int) and abs(value) >= 2**31 and "seed" not in name:
                raise ValueError(f"{name} is {value}, which is far out of range") from None
        raise


def _annotate() -> None:
    callers.mark_fixed_fields()
    callers.show_on_face(faces.describe)


def accepts(factory: Callable[..., Any], **arguments: Any) -> bool:
    """The assert of every block: turn it red, with the reason, if the factory refuses."""
    _annotate()
    if any(isinstance(value, _Refused) for value in arguments.values()):
        return True  # the variable is red already
    try:
        made = _call(factory, **arguments)
    except _REFUSALS as reason:
        return callers.show(reason)
    return callers.show(made.reason) if isinstance(made, _Refused) else True


def part(kind: str, **fields: Any) -> Any:
    """The value of a code or waveform variable."""
    try:
        if fields.get("shape") == "paper":
            if isinstance(fields["code"], _Refused):
                raise ValueError(f"the code is invalid: {fields['code'].reason}")
            _check_argument("code", fields["code"])
        return parts.make(kind, fields)
    except _REFUSALS as reason:
        return _Refused(reason, parts.likeness(kind, fields))


def accepts_part(kind: str, **fields: Any) -> bool:
    """Its assert. A waveform is not red for its code's fault."""
    _annotate()
    made = part(kind, **fields)
    return (not isinstance(made, _Refused) or isinstance(fields.get("code"), _Refused)
            or callers.show(made.reason))


def sdr_waveform(**fields: Any) -> Any:
    """The value of an SDR waveform variable."""
    try:
        return _call(core.sdr_waveform, **fields)
    except _REFUSALS as reason:
        return _Refused(reason, core.sdr_waveform())


def packet_format(**fields: Any) -> Any:
    """The value of a packet format variable."""
    try:
        return _call(core.packet_format, **fields)
    except _REFUSALS as reason:
        return _Refused(reason, core.packet_format(core.code.unitary(), core.sdr_waveform()))


def observations(*settings: Any) -> int:
    """The vector length between correlator_bank and decoder; 1 while they are red."""
    try:
        return int(core.correlator_bank.output_size(*settings))
    except _REFUSALS:
        return 1


@functools.lru_cache(maxsize=4)
def _read_once(path: str, modified: float, **options: Any) -> Any:
    """Companion validates after every edit, which is too often to parse a file."""
    from ..measured import read_channel_file
    try:
        return read_channel_file(path, **options)
    except ValueError as reason:
        advice = re.sub(r"\(--channel-[\w-]+\)", "(on the File tab)", str(reason))
        raise ValueError(advice) from None


def channel(waveform: core.waveform, model: str, taps: Any, file: str,
            file_options: dict[str, Any], band: dict[str, float],
            **settings: Any) -> core.multipath_channel:
    """The channel block of the fields in Companion."""
    if model == "file":
        if callers.output_is_cpp():
            raise ValueError("model is a file, which only Python output can read: give its "
                             "responses as Own taps")
        path = files.find(file)
        if not os.path.isfile(path):
            raise ValueError(f"file is {file!r}, but must be a file of measured responses")
        responses = _read_once(path, os.path.getmtime(path), **file_options).model(waveform)
    elif model == "taps":
        try:
            responses = core.channel_model.from_taps(taps)
        except TypeError:
            raise ValueError(f"taps is {taps!r:.60}, but must be a list of real responses, "
                             "such as [[1.0, 0.0, 0.5]]") from None
    else:
        responses = core.channel_model.named(model, **(band if model.startswith("4a") else {}))
    # A slider may start where the tone is off, which the constructor takes for a mistake.
    tone = {name: settings.pop(name) for name in _TONE if callers.has_control(*_TONE)}
    block = core.multipath_channel(waveform, responses, **settings)
    for name, value in tone.items():
        getattr(block, f"set_{name}")(value)
    return block
