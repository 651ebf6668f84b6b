# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels by the name of a model or the path of a file."""

import os
import sys
import warnings
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any, Optional, Union

import numpy as np

from .. import uwbstc_python as _core
from .._io.arrays import Contents, check_size
from .._io.formats import Opener
from .._io.names import DELAY_UNITS, FREQUENCY_UNITS
from .._io.table import read_csv
from .._io.text import decode
from .._support.errors import BadFileError
from .._support.printable import printable
from ._analysers import is_touchstone, parts_of, read_touchstone
from ._citi import is_citi, read_citi
from ._decaranging import is_log, read_log
from ._gains import check_no_features, check_not_swept, cut_to, parse_span, with_signs
from ._matrices import parse_axes
from ._ray_tracers import is_json, is_p2m, is_qd_text, read_p2m, read_qd_json, read_qd_text
from ._recording import (AXES, CARRIER, DELAY_UNIT, FREQUENCY_UNIT, LAYOUT, LAYOUTS, MAX_FILE_BYTES,
                         MIMO, RATE, VALUES, VALUE_KINDS, VARIABLE, Hints, Recording, check_choice,
                         check_frequency)
from ._response_set import NORMALISATIONS, ResponseSet
from ._sweep import to_samples
from ._table import from_table
from ._variables import from_array, from_variables

_MODELS = [family.name for family in _core.channel_model._families()
           if not any(setting.required for setting in family.settings)]


def _variables(contents: Contents) -> dict[str, np.ndarray]:
    """Where the format names an array's axes, each channel is one, with a row for each segment."""
    variables = {}
    for array in contents.arrays:
        values = array.load()
        if "channel" in array.axes:
            rows = np.moveaxis(values, array.axes.index("channel"), 0)
            variables.update({f"{array.name or 'channel'}{number}": row
                              for number, row in enumerate(rows, 1)})
        else:
            variables[array.name] = values
    return variables


def _parse(contents: Contents, hints: Hints) -> Recording:
    if contents.as_stored and hints.variable and not any(
            fnmatchcase(array.name, name.strip())
            for array in contents.arrays for name in parts_of(hints.variable)):
        contents = Contents(contents.as_stored, sample_rate=contents.sample_rate)
    if contents.text is None:
        if [array.name for array in contents.arrays if not array.axes] == [""]:
            return from_array(contents.arrays[0].load(), hints)
        check_size(sum(array.size for array in contents.arrays) // 4)
        if any("segment" in array.axes for array in contents.arrays) and not hints.layout:
            hints = replace(hints, layout="rows")
        recording = from_variables(_variables(contents), hints)
        recording.sample_rate = contents.sample_rate or recording.sample_rate
        recording.notes += [remark[0].upper() + remark[1:] + "." for remark in contents.remarks]
        return recording
    text = decode(contents.text.read(0, MAX_FILE_BYTES))
    if is_log(text):
        return read_log(text)
    if is_json(text):
        return read_qd_json(text, hints)
    if is_citi(text):
        return read_citi(text, hints)
    if is_touchstone(text):
        return read_touchstone(text, hints)
    if is_p2m(text):
        return read_p2m(text)
    return read_qd_text(text) if is_qd_text(text) else from_table(read_csv(text), hints)


def _agreed(name: str, in_file: Optional[float], given: Optional[float]) -> Optional[float]:
    if in_file and given and abs(given / in_file - 1) > 0.01:
        raise ValueError(f"{name} is {given:g}, but the file says {in_file:g}")
    return given or in_file


def _with_antennas(recording: Recording, hints: Hints, mimo: Optional[bool]) -> Recording:
    """Antennas stay together if the user says so, or has named them."""
    if recording.antennas is None:
        if mimo:
            raise ValueError(f"{MIMO} needs to know the antennas: name rx and tx in {AXES} or as "
                             f"columns, or give S-parameters as the {VARIABLE}")
        return recording
    if mimo or mimo is None and (len(hints.axes) > 1 or hints.variable):
        if not recording.share_a_clock:
            raise ValueError("the antennas' samples start at different times; give them one "
                             f"grid, or {MIMO} no")
        return recording
    tx, rx = recording.antennas
    note = (f"The responses are of {tx} TX x {rx} RX antennas, but each is drawn on its own; "
            f"{MIMO} yes keeps them together.")
    return replace(recording, antennas=None, notes=[*recording.notes, note])


def read_recording(
    path: Union[str, os.PathLike], hints: Hints, sample_rate: Optional[float],
    carrier: Optional[float], span: Optional[slice], mimo: Optional[bool],
) -> Recording:
    """The samples or rays in a file, with what the user says about them."""
    try:
        contents = Opener(MAX_FILE_BYTES).open(path)
    except OSError as error:
        raise ValueError(error.strerror) from error
    recording = _with_antennas(_parse(contents, hints), hints, mimo)
    if span is not None:
        recording = cut_to(span, recording)
    if recording.frequencies is not None or "frequency" in hints.axes:
        if recording.delays or recording.first_paths or len({*map(len, recording.gains)}) > 1:
            raise ValueError(f"{AXES} has frequency, but these are no sweeps of one length")
        recording = to_samples(recording)
    elif recording.first_paths is None:
        if span is None:
            check_no_features(recording)
        check_not_swept(recording, hints)
        recording = with_signs(recording, hints, carrier is not None)

    if sample_rate and recording.delays is not None:
        recording.notes.append(f"The file holds rays, so {RATE} is not used.")
    if carrier and not np.iscomplexobj(recording.gains[0]):
        recording.warnings.append(f"the gains are real, but taken as baseband, as {CARRIER} is "
                                  f"given; if they are I and Q in turn, give {LAYOUT} iq.")
    recording.sample_rate = _agreed(RATE, recording.sample_rate, sample_rate)
    recording.carrier = _agreed(CARRIER, recording.carrier, carrier)
    if recording.lacks_travel_phase and carrier:
        recording.gains = [gains * np.exp(-2j * np.pi * carrier * delays)
                           for gains, delays in zip(recording.gains, recording.delays or [])]
    elif recording.lacks_travel_phase:
        raise ValueError(f"the rays were traced at one frequency, so give it as their {CARRIER}")
    return recording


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

    It may be CSV, Touchstone, CITI, .npy, .npz, MATLAB .mat, HDF5, an oscilloscope's own file, a
    DecaRanging log, or the output of NIST Q-D or Wireless InSite. Give only what the file does
    not say. ValueError names anything that is missing, and a UserWarning questions responses
    that are not physical.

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
    for warning in responses._warnings:
        warnings.warn(f"{responses.name}: {warning}", _OddChannelWarning, stacklevel=2)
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
