# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels by the name of a model or the path of a file."""

import os
import sys
import warnings
from typing import Any, Optional, Union

import numpy as np

from .. import uwbstc_python as _core
from .._io.names import DELAY_UNITS, FREQUENCY_UNITS
from .._support.errors import BadFileError
from .._support.printable import printable
from ._axes import parse_axes
from ._formats import read_recording
from ._gains import parse_span
from ._recording import (CARRIER, DELAY_UNIT, FREQUENCY_UNIT, LAYOUT, LAYOUTS, RATE, VALUES,
                         VALUE_KINDS, Hints, check_choice, check_frequency)
from ._response_set import NORMALISATIONS, ResponseSet

_MODELS = [family.name for family in _core.channel_model._families()
           if not any(setting.required for setting in family.settings)]


class _OddChannelWarning(UserWarning):
    """A file was read, but its responses are not physical."""


def read_channel_file(
    path: Union[str, os.PathLike],
    *,
    sample_rate: Optional[float] = None,
    carrier: Optional[float] = None,
    delay_unit: Optional[str] = None,
    variable: Optional[str] = None,
    layout: Optional[str] = None,
    normalise: str = "set",
    trim: bool = True,
    frequency_unit: Optional[str] = None,
    axes: Optional[str] = None,
    values: Optional[str] = None,
    span: Optional[str] = None,
    mimo: Optional[bool] = None,
) -> ResponseSet:
    """Reads impulse responses, rays or frequency sweeps from a file of up to 64 MiB.

    It may be CSV, Touchstone, .npy, .npz, MATLAB .mat, HDF5, a DecaRanging log, or the output
    of NIST Q-D or Wireless InSite. Give only what the file does not say. ValueError names
    anything that is missing, and a UserWarning questions responses that are not physical.

    Args:
        sample_rate: samples per second of the file's samples.
        carrier: centre of the measured band in Hz, for complex baseband.
        delay_unit: "s", "ms", "us", "ns" or "ps". In a table without names, it also says
            that the first column holds the delays.
        variable: the arrays, columns or S-parameters with the responses, such as "result.h",
            `*.h` or "S31,S32,S41,S42".
        layout: "columns" or "rows", whichever are the responses; "iq", "db-deg" or "mag-deg"
            for two columns to each complex gain; "pairs" for a column of delays before each
            of gains; "rays" to take evenly spaced delays as rays, not as samples.
        normalise, trim: as for ResponseSet.
        frequency_unit: "Hz", "kHz", "MHz" or "GHz". In a table without names, it also says
            that the first column holds the frequencies of a sweep.
        axes: a name for each axis of an array, as in "rx,delay,tx": "delay" or "frequency",
            and "rx", "tx", "response", "iq". "delay" or "frequency" alone names the domain.
        values: "signed" amplitudes; or "magnitude", "power" or "db", which get random phases
            if the file has none.
        span: the part of each response to use, as a slice such as "15:".
        mimo: whether a burst draws all antenna pairs from one measurement. By default it
            does if `axes` or `variable` name the antennas.
    """
    check_frequency(RATE, sample_rate)
    check_frequency(CARRIER, carrier)
    check_choice("normalise", normalise, tuple(NORMALISATIONS))
    if isinstance(frequency_unit, str):
        frequency_unit = frequency_unit.lower()
    for name, value, allowed in ((DELAY_UNIT, delay_unit, DELAY_UNITS), (LAYOUT, layout, LAYOUTS),
                                 (FREQUENCY_UNIT, frequency_unit, FREQUENCY_UNITS),
                                 (VALUES, values, VALUE_KINDS)):
        if value is not None:
            check_choice(name, value, tuple(allowed))
    if delay_unit and frequency_unit:
        raise ValueError(f"give a {DELAY_UNIT} or a {FREQUENCY_UNIT}, not both")
    hints = Hints(delay_unit, variable, layout, frequency_unit, parse_axes(axes), values)
    part = parse_span(span)
    try:
        # Absurd numbers overflow on the way to the check that refuses them.
        with np.errstate(all="ignore"):
            recording = read_recording(path, hints, sample_rate, carrier, part, mimo)
            responses = ResponseSet._of(recording, normalise, trim)
    except ValueError as error:
        raise BadFileError(printable(f"{os.fspath(path)}: {error}")) from error
    responses.name = printable(os.path.basename(path))
    for doubt in responses._doubts:
        warnings.warn(f"{responses.name}: {doubt}", _OddChannelWarning, stacklevel=2)
    return responses


def resolve_channel(channel: Any, **options: Any) -> Union[str, ResponseSet]:
    """A model's name or a ResponseSet as it is; for a path, the responses in that file."""
    if isinstance(channel, ResponseSet):
        return channel
    if isinstance(channel, str) and channel.lower() in _MODELS:
        return channel.lower()
    if not (isinstance(channel, (str, os.PathLike))
            and os.path.exists(os.path.expanduser(channel))):
        raise ValueError(f"channel: expected one of {', '.join(_MODELS)}, or a file that "
                         f"exists (in Python, also a ResponseSet), not {str(channel)!r}")
    return read_channel_file(channel, **options)


def resolve_for_report(channel: Any, **options: Any) -> Union[str, ResponseSet]:
    """resolve_channel() without warnings, for a caller that shows the report, which has them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", _OddChannelWarning)
        return resolve_channel(channel, **options)


def load_channel(
    channel: Union[str, os.PathLike], waveform: _core.waveform, **options: Any
) -> _core.channel_model:
    """The channel model of a name such as "cm2", or of a file of measured responses.

    A file's report goes to standard error.

    Args:
        channel: a name for channel_model.named(), or a path.
        waveform: the link's, for its sample rate and its pulse.
        options: those of read_channel_file(); unused for a name.
    """
    resolved = resolve_for_report(channel, **options)
    if isinstance(resolved, str):
        return _core.channel_model.named(resolved)
    print(f"{resolved.name}:", *resolved.report(), sep="\n  ", file=sys.stderr)
    return resolved.model(waveform)
