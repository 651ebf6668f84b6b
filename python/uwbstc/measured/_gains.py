# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that a file's numbers are the gains of impulse responses, or makes them so."""

import re
from dataclasses import replace
from typing import Optional

import numpy as np

from .._io.names import is_in_db, role_of, words_of
from .._io.text import NOTHING_DB
from .._support.printable import listed
from ._recording import AXES, CARRIER, LAYOUT, RATE, SPAN, VALUES, Hints, Recording
from ._shape import SPREAD_OUT, baseline_of, filled_share, some_of

_FULL_TURN = 2.001 * np.pi
_FEWEST_TO_JUDGE = 32
_FEWEST_TO_DOUBT = 12
_FEATURES = 64
_DRAW_PHASES = f"to draw phases at random, round the {CARRIER} if one is given"


def kind_of(name: str, hints: Hints) -> str:
    """Whether the sizes of this name are in db, a power or a magnitude."""
    if is_in_db(name):
        return "db"
    if hints.values not in (None, "signed"):
        return str(hints.values)
    return "power" if role_of(name) == "power" else "magnitude"


def magnitudes(values: np.ndarray, kind: str) -> np.ndarray:
    """Linear magnitudes, of values of a kind that kind_of() returns."""
    if kind == "db":
        return 10 ** (values / 20)
    if np.any(values < 0):
        raise ValueError(f"{np.nanmin(values.real):g} cannot be a {kind}; "
                         f"if it is in dB, give {VALUES} db")
    return np.sqrt(values) if kind == "power" else values


def with_silence(values: np.ndarray, name: str, hints: Hints) -> np.ndarray:
    """Levels in dB with a finite number for -inf, the level of nothing. Others stay as they are."""
    in_db = hints.values == "db" or hints.layout == "db-deg" or is_in_db(name)
    if not in_db or values.dtype.kind != "f" or role_of(name) in ("delay", "frequency", "phase"):
        return values
    return np.where(np.isneginf(values), NOTHING_DB, values)


def _radians(name: str, values: np.ndarray) -> np.ndarray:
    if {"deg", "degrees"} & set(words_of(name)) or "\u00b0" in name:
        return values * np.pi / 180
    if {"rad", "radians"} & set(words_of(name)):
        return values
    # Radians, wrapped or not, never step by more than a turn, and degrees fill more than one.
    finite = values[np.isfinite(values)]
    if finite.size >= _FEWEST_TO_JUDGE and np.abs(finite).max() <= 360:
        if np.abs(finite).max() <= _FULL_TURN and np.ptp(finite) > 0.9 * _FULL_TURN:
            return values
        if np.mean(np.abs(np.diff(finite)) > 180) > 0.01 and np.ptp(finite) > 0.9 * 360:
            return values * np.pi / 180
    raise ValueError(f"{name!r} needs its unit in its name: deg or rad")


def from_polar(size_name: str, sizes: np.ndarray, phase_name: str, phases: np.ndarray,
               hints: Hints) -> np.ndarray:
    """Complex gains, in the units that the names state."""
    kind = kind_of(size_name, hints)
    # Beside a phase, an amplitude may still have a sign, but not mostly a negative one.
    signed = kind == "magnitude" and role_of(size_name) == "gain" and np.mean(sizes < 0) < 0.75
    return (sizes if signed else magnitudes(sizes, kind)) * np.exp(
        1j * _radians(phase_name, phases))


def from_two_columns(columns: list[np.ndarray], layout: Optional[str]) -> list[np.ndarray]:
    """Complex gains from each two columns, by one of TWO_COLUMN_LAYOUTS."""
    if len(columns) % 2:
        raise ValueError(f"{LAYOUT} {layout} needs an even number of columns, not {len(columns)}")
    gains = []
    for first, second in zip(columns[::2], columns[1::2]):
        can_judge = len(first) >= _FEWEST_TO_JUDGE
        widest = np.abs(second).max()
        if layout != "iq":
            if can_judge and widest <= _FULL_TURN:
                raise ValueError(f"{LAYOUT} is {layout}, but no phase passes {widest:.3g} degrees; "
                                 "name the columns, as in power_db and phase_rad")
            sizes = magnitudes(first, "db" if layout == "db-deg" else "magnitude")
            gains.append(sizes * np.exp(1j * np.pi / 180 * second))
        elif can_judge and 170 < widest <= 360 < 1.1 * np.ptp(second) and (
                np.all(first <= 0) or np.all(first >= 0)) and np.std(second) > 60:
            raise ValueError(f"the second column looks like degrees, so {LAYOUT} is db-deg or "
                             "mag-deg; for I and Q, name the columns so")
        else:
            gains.append(first + 1j * second)
    return gains


def parse_span(text: Optional[str]) -> Optional[slice]:
    """The slice of a text such as "15:" or "0:-2"."""
    if text is None:
        return None
    match = re.fullmatch(r"\s*(-?\d{1,9})?\s*:\s*(-?\d{1,9})?\s*", str(text))
    if not match:
        raise ValueError(f"{SPAN} is {text!r}, but must be FIRST:STOP, counted from 0, as in 15:")
    return slice(*(int(end) if end else None for end in match.groups()))


def cut_to(span: slice, recording: Recording) -> Recording:
    """The recording with only a part of each response."""
    if recording.first_paths is not None:
        raise ValueError(f"{SPAN} does not apply to a log")
    gains = [row[span] for row in recording.gains]
    longest = max(map(len, recording.gains))
    if not any(map(len, gains)):
        raise ValueError(f"{SPAN} leaves none of a response's {longest} values")
    note = f"Used {max(map(len, gains))} of each response's {longest} values."
    return replace(recording, gains=gains, notes=[*recording.notes, note],
                   delays=recording.delays and [row[span] for row in recording.delays],
                   frequencies=None if recording.frequencies is None
                   else recording.frequencies[span])


def check_no_features(recording: Recording) -> None:
    """Refuses rows that begin or end with settings, such as a channel's number."""
    rows = recording.gains
    if recording.delays or len(rows) < 4 or len({*map(len, rows)}) > 1 or (
            len(rows[0]) < 2 * _FEATURES):
        return
    matrix = np.array(rows[:_FEATURES])
    same = np.all(matrix == matrix[0], axis=0)
    fixed = np.flatnonzero(same & (matrix[0] != 0))
    if len(fixed) > 1 and not same[_FEATURES:-_FEATURES].any() and same.mean() < 0.25:
        raise ValueError(
            f"every response has the same number at index {listed(list(fixed))}, as if its row "
            f"also held features, so give the {SPAN} of its samples: FIRST:STOP, or 0: for all")


def _lie_round_zero(transforms: list[np.ndarray]) -> bool:
    """As the band of oversampled baseband does, but not the delays of a sweep."""
    quarters = np.mean([[np.vdot(part, part).real / (np.vdot(row, row).real or 1)
                         for part in np.array_split(row, 4)] for row in transforms], axis=0)
    return bool(min(quarters[0], quarters[3]) > 0.05 and quarters[1] + quarters[2] < 0.2)


def check_not_swept(recording: Recording, hints: Hints) -> None:
    """Refuses samples that fill their record while their transform does not."""
    if recording.delays or hints.axes or not np.iscomplexobj(recording.gains[0]):
        return
    records = [record for record in some_of(recording.gains) if len(record) >= _FEWEST_TO_JUDGE]
    transforms = [np.fft.ifft(record - record.mean()) for record in records]
    share = filled_share(records)
    if share > max(SPREAD_OUT, 2 * filled_share(transforms)) and not _lie_round_zero(transforms):
        raise ValueError(
            f"the values look like a frequency sweep, not an impulse response, so give {AXES}: "
            f"frequency, with the points times their step as the {RATE} and the middle of the "
            f"band as the {CARRIER}; or delay if they are samples in time")


def _swings_both_ways(record: np.ndarray) -> bool:
    """Whether it is a signed trace on an offset."""
    if (baseline := baseline_of(record)) is None:
        return False
    low, high = sorted([record.max() - baseline.level.real, baseline.level.real - record.min()])
    return bool(high > 12 * baseline.noise and low > 0.25 * high and low > 8 * baseline.noise)


def _looks_unsigned(record: np.ndarray) -> bool:
    values = record[record != 0]
    if len(values) < _FEWEST_TO_JUDGE:
        # Short tables of levels, as in standards, fall from about 0 dB.
        return bool(len(values) > 1 and values.max() < 0 and -400 < values[-1] < -3
                    and values[-1] < values[0])
    if _swings_both_ways(record):
        return False
    if np.mean(values < -3) > 0.75 and np.median(values) > -400:
        return True
    # A smooth shape of one sign was more likely made as it is than stripped of its phase.
    slopes = np.sign(np.diff(values))
    return bool(np.mean(slopes[1:] * slopes[:-1] < 0) > 0.1
                and (values.min() > 0 or values.max() < 0))


def _is_unsigned(gains: list[np.ndarray]) -> bool:
    records = [record.real for record in some_of(gains)]
    return 2 * sum(map(_looks_unsigned, records)) > len(records)


def with_signs(recording: Recording, hints: Hints, has_carrier: bool) -> Recording:
    """Refuses sizes without phase, unless the user says what they are. They then get one."""
    if any(row.imag.any() for row in recording.gains):
        return recording
    if hints.values in (None, "signed"):
        if recording.unsigned:
            kind = kind_of(recording.unsigned, hints)
            raise ValueError(f"{recording.unsigned} has no sign or phase: add the phase, or give "
                             f"{VALUES} {kind} {_DRAW_PHASES}")
        if hints.values is None and _is_unsigned(recording.gains):
            raise ValueError(
                "the values keep to one sign, as levels in dB or magnitudes without phase do, so "
                f"give {VALUES}: db, power or magnitude {_DRAW_PHASES}; signed if they are "
                "amplitudes with their signs")
        records = [record.real for record in some_of(recording.gains)]
        if hints.values is None and sum(map(np.count_nonzero, records)) >= _FEWEST_TO_DOUBT and all(
                record.min() >= 0 and not _swings_both_ways(record) for record in records):
            recording.warnings.append("no gain is negative; if these are magnitudes or powers, "
                                      f"say so with {VALUES}.")
        return recording

    kind = kind_of(recording.unsigned or "", hints)
    random = np.random.RandomState(0)  # its stream, and so the digest, is the same in every NumPy
    gains = []
    for row in recording.gains:
        sizes = magnitudes(row.real, kind).copy()
        if recording.delays is None:  # zeros that pad a short record are not 0 dB
            sizes[len(np.trim_zeros(row, "b")):] = 0
        turns = random.random_sample(len(row))
        gains.append(sizes * (np.exp(2j * np.pi * turns) if has_carrier else np.sign(turns - 0.5)))
    note = (f"The file has no phases, so {'they' if has_carrier else 'signs'} were drawn at "
            "random: the delay profile is the file's, but the fading is not.")
    return replace(recording, gains=gains, notes=[*recording.notes, note])
