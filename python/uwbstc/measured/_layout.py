# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out how responses lie in arrays whose parts have no names."""

from typing import Optional

import numpy as np

from ._axes import by_axes, check_complete, find_axis, responses_of, shape_of, time_axis
from ._grids import hertz, seconds_per_unit, with_delays, with_frequencies
from ._polar import from_two_columns
from ._recording import (AXES, DELAY_UNIT, FREQUENCY_UNIT, LAYOUT, TWO_COLUMN_LAYOUTS, Hints,
                         Recording)

TWO_COLUMNS = (f"a {LAYOUT}: iq for real and imaginary part, db-deg or mag-deg for size and "
               "phase, columns for two responses")
_FEWEST_TO_BE_SURE = 8


def _rises(values: np.ndarray) -> bool:
    return len(values) > 3 and not values.imag.any() and bool(np.all(np.diff(values.real) > 0))


def _counts_rows(matrix: np.ndarray) -> bool:
    """Whether the first column is a counter, and not delays of pairs that happen to step by 1."""
    return (matrix.ndim == 2 and matrix.shape[1] > 1 and len(matrix) >= 2 * _FEWEST_TO_BE_SURE
            and matrix[0, 0] in (0, 1) and bool(np.all(np.diff(matrix[:, 0]) == 1))
            and not _holds_pairs(matrix, _FEWEST_TO_BE_SURE))


def _rising(matrix: np.ndarray, fewest: int) -> np.ndarray:
    """For each column, whether it rises like delays, up to any padding."""
    values = np.nan_to_num(matrix.real)
    used = np.flip(np.logical_or.accumulate(np.flip(values != 0, 0), 0), 0)
    steps = np.diff(values, axis=0) * used[1:]
    return np.all(steps >= 0, axis=0) & (np.count_nonzero(steps, axis=0) >= fewest - 1)


def _holds_pairs(matrix: np.ndarray, fewest: int) -> bool:
    """Whether every other column holds delays."""
    if matrix.ndim != 2 or matrix.shape[1] < 4:
        return False
    rising = _rising(matrix, fewest)
    return bool(rising[2::2].mean() >= 0.5 > rising[1::2].mean() and rising[::2].sum() > 1)


def _from_pairs(matrix: np.ndarray, hints: Hints, lines: Optional[list[int]]) -> Recording:
    if matrix.ndim != 2 or matrix.shape[1] % 2:
        raise ValueError("pairs of delay and gain need an even number of columns, "
                         f"not {shape_of(matrix)} values")
    seconds = seconds_per_unit(None, hints, "every other column")
    check_complete(matrix, np.repeat(np.isnan(matrix[:, ::2]) != np.isnan(matrix[:, 1::2]), 2, 1),
                   lines)
    columns = responses_of(matrix, 0, lines)
    recording = with_delays(columns[1::2], [column * seconds for column in columns[::2]], hints)
    recording.notes.append("Took each two columns as the delays and gains of a response.")
    return recording


def _from_parts(columns: list[np.ndarray], hints: Hints) -> Recording:
    """Columns of gains, or two for each complex one, perhaps after delays or frequencies."""
    has_grid = hints.delay_unit or hints.frequency_unit or hints.layout == "rays"
    gains = columns[1:] if has_grid else columns
    if not gains:
        raise ValueError("there is one column, but delays or frequencies need another with "
                         "their gains")
    if has_grid and len(gains) > 1 and hints.layout in (None, "iq"):
        for column in np.flatnonzero(_rising(np.array(gains).T, _FEWEST_TO_BE_SURE))[:1]:
            raise ValueError(f"column {column + 2} rises like delays or frequencies too, so name "
                             "the columns in a header, as in index,delay,gain")
    if hints.layout in TWO_COLUMN_LAYOUTS:
        gains = from_two_columns(gains, hints.layout)
    elif not np.iscomplexobj(gains[0]) and len(gains) == 2 and hints.layout is None:
        raise ValueError(f"two columns after the first are ambiguous, so give {TWO_COLUMNS}")
    if not has_grid:
        matrix = np.array(gains)
        if len(gains) > 2 and time_axis(matrix) == 0:
            return Recording(list(matrix.T), notes=["Took the rows as responses."])
        return Recording(gains)
    if hints.frequency_unit:
        return with_frequencies(gains, hertz(columns[0], None, hints, "the first column"), hints)
    delays = columns[0] * seconds_per_unit(None, hints, "the first column")
    return with_delays(gains, [delays] * len(gains), hints)


def _check_no_grid(matrix: np.ndarray, hints: Hints) -> None:
    """Refuses to take a column of delays or frequencies for gains."""
    first = matrix[0] if len(matrix) == 2 or hints.layout == "rows" else matrix[:, 0]
    # Once the user has spoken, it takes more than a few rising values to doubt them.
    if _rises(first) and (hints.layout is None or len(first) >= 4 * _FEWEST_TO_BE_SURE):
        raise ValueError(
            f"the first values rise from {first[0].real:g} to {first[-1].real:g}: if they are "
            f"delays, give their {DELAY_UNIT}; if frequencies, their {FREQUENCY_UNIT}; if gains, "
            f"give {AXES} delay,response or response,delay")


def from_matrix(array: np.ndarray, hints: Hints, lines: Optional[list[int]] = None) -> Recording:
    """The responses in an array; `lines` numbers its rows if it comes from a text."""
    if len(hints.axes) > 1:
        gains, antennas = by_axes(array, hints.axes)
        return Recording(gains, antennas=antennas)
    if array.ndim > 2:
        array = np.squeeze(array)
    if array.ndim < 2:
        array = array.reshape(-1, 1)

    has_grid = hints.delay_unit or hints.frequency_unit or hints.layout == "rays"
    if not has_grid and _counts_rows(array):
        recording = from_matrix(array[:, 1:], hints, lines)
        recording.notes.append("Skipped the first column, which counts the rows.")
        return recording
    if hints.layout == "pairs" or hints.layout not in TWO_COLUMN_LAYOUTS and _holds_pairs(
            array, 3 if hints.delay_unit and hints.layout is None else _FEWEST_TO_BE_SURE):
        return _from_pairs(array, hints, lines)
    if has_grid or hints.layout in TWO_COLUMN_LAYOUTS:
        if array.ndim > 2:
            raise ValueError(f"an array of {array.ndim} axes holds only gains; give its {AXES}")
        if hints.layout == "rows" or len(array) == 2 < array.shape[1] and not lines:
            array, lines = array.T, None
        check_complete(array, np.isnan(array), lines)
        if not has_grid:
            _check_no_grid(array, hints)
        return _from_parts(list(array.T), hints)

    if hints.layout is None and 1 in array.shape:
        return Recording(responses_of(array, int(array.shape[1] > 1), lines))
    if array.ndim == 2 and 1 not in array.shape:
        _check_no_grid(array, hints)
        if array.shape[1] == 2 and hints.layout is None and not np.iscomplexobj(array):
            raise ValueError(f"two columns are ambiguous: give a {DELAY_UNIT} for delay and gain, "
                             f"or {TWO_COLUMNS}")
    axis = find_axis(array, hints)
    notes = []
    if array.ndim > 2:
        notes.append(f"Took axis {axis + 1} of {shape_of(array)} values as time; {AXES} overrides "
                     "this, and can keep the antennas of a MIMO set together.")
    elif hints.layout is None:
        notes.append(f"Took the {'rows' if axis else 'columns'} as responses; "
                     f"{LAYOUT} overrides this.")
    return Recording(responses_of(array, axis, lines), notes=notes)
