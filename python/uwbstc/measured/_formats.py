# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a file's format from its content, and gets impulse responses out of it."""

import os
from dataclasses import replace
from typing import Optional, Union

import numpy as np

from .._io.arrays import Contents, check_size
from .._io.formats import Opener
from .._io.table import read_csv
from .._io.text import decode
from ._decaranging import is_log, read_log
from ._gains import check_no_features, check_not_swept, cut_to, with_signs
from ._insite import is_p2m, read_p2m
from ._nist_qd import is_json, is_qd_text, read_qd_json, read_qd_text
from ._recording import (AXES, CARRIER, LAYOUT, MAX_FILE_BYTES, MIMO, RATE, VARIABLE, Hints,
                         Recording)
from ._sweep import to_samples
from ._table import from_table
from ._touchstone import is_touchstone, read_touchstone
from ._variables import from_array, from_variables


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
        recording.doubts.append(f"the gains are real, but taken as baseband, as {CARRIER} is "
                                f"given; if they are I and Q in turn, give {LAYOUT} iq.")
    recording.sample_rate = _agreed(RATE, recording.sample_rate, sample_rate)
    recording.carrier = _agreed(CARRIER, recording.carrier, carrier)
    if recording.lacks_travel_phase and carrier:
        recording.gains = [gains * np.exp(-2j * np.pi * carrier * delays)
                           for gains, delays in zip(recording.gains, recording.delays or [])]
    elif recording.lacks_travel_phase:
        raise ValueError(f"the rays were traced at one frequency, so give it as their {CARRIER}")
    return recording
