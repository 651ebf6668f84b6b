# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out how responses lie in arrays whose parts have no names."""

from typing import Optional

import numpy as np

from ._recording import DELAY_UNIT, DELAY_UNITS, LAYOUT, MAX_RESPONSES, Hints, Recording

_FEWEST_SAMPLES = 16
# Printed times are rounded, so an even grid is only even to a part of its step.
_GRID_TOLERANCE = 0.06


def seconds_per_unit(stated: Optional[str], hints: Hints, source: str) -> float:
    """The unit of delays, which the file or the user must state."""
    unit = stated or hints.delay_unit
    if unit is None:
        raise ValueError(f"{source} has delays but no unit, so give a {DELAY_UNIT}: "
                         + ", ".join(DELAY_UNITS))
    if hints.delay_unit not in (None, unit):
        raise ValueError(f"{source} is in {unit}, but {DELAY_UNIT} is {hints.delay_unit}")
    return DELAY_UNITS[unit]


def _on_grid(delays: np.ndarray, step: float) -> bool:
    error = np.abs(delays - delays[0] - step * np.arange(len(delays)))
    return len(delays) >= _FEWEST_SAMPLES and bool(np.all(error < _GRID_TOLERANCE * step))


def with_delays(gains: list[np.ndarray], delays: list[np.ndarray], hints: Hints) -> Recording:
    """Samples if the delays are one even grid, and otherwise rays."""
    if any(row.imag.any() for row in delays):
        raise ValueError("the delays are complex numbers")
    delays = [row.real for row in delays]
    longest = max(delays, key=len)
    step = np.ptp(longest) / max(1, len(longest) - 1)
    orders = [np.argsort(row, kind="stable") for row in delays]
    if hints.layout == "rays" or not all(
            _on_grid(row[order], step) for row, order in zip(delays, orders)):
        return Recording(gains, delays)
    note = f"The delays are evenly spaced, so the gains are samples; {LAYOUT} rays overrides this."
    return Recording([row[order] for row, order in zip(gains, orders)],
                     sample_rate=float(f"{1 / step:.7g}"), notes=[note])


def _unevenness(power: np.ndarray) -> float:
    return float(power.std() / (power.mean() or 1))


def _time_layout(array: np.ndarray) -> str:
    """Time is the longer axis, if the power also varies more along it."""
    power = np.abs(np.nan_to_num(array)) ** 2
    down = _unevenness(power.reshape(len(power), -1).mean(axis=1))
    along = _unevenness(power.reshape(-1, power.shape[-1]).mean(axis=0))
    if array.shape[0] > max(array.shape[1:]) and down > along:
        return "columns"
    if array.shape[-1] > max(array.shape[:-1]) and along > down:
        return "rows"
    raise ValueError(f"it is not clear which axis of {' x '.join(map(str, array.shape))} values "
                     f"is time, so give a {LAYOUT}: columns or rows, whichever are responses")


def _rises(values: np.ndarray) -> bool:
    return len(values) > 3 and not values.imag.any() and bool(np.all(np.diff(values.real) > 0))


def _check_complete(matrix: np.ndarray, bad: np.ndarray, lines: Optional[list[int]]) -> None:
    for row, column in np.argwhere(bad | np.isinf(matrix))[:1]:
        where = f"line {lines[row]}" if lines else f"row {row + 1}"
        raise ValueError(f"{where}: column {column + 1} has no finite number")


def responses_of(
    array: np.ndarray, layout: str, lines: Optional[list[int]] = None
) -> list[np.ndarray]:
    """The columns or rows. NaN may pad the end of a short one."""
    axis = 0 if layout == "columns" else 1
    matrix = array.reshape((len(array), -1) if axis == 0 else (-1, array.shape[-1]))
    if matrix.shape[1 - axis] > MAX_RESPONSES:
        raise ValueError(f"there are {matrix.shape[1 - axis]} {layout}, "
                         f"but at most {MAX_RESPONSES} responses are allowed")
    missing = np.isnan(matrix)
    padding = np.flip(np.logical_and.accumulate(np.flip(missing, axis), axis), axis)
    _check_complete(matrix, missing & ~padding, lines)
    matrix = np.where(missing, 0, matrix)
    return list(matrix.T if axis == 0 else matrix)


def from_matrix(array: np.ndarray, hints: Hints, lines: Optional[list[int]] = None) -> Recording:
    """The responses in an array; `lines` numbers its rows if it comes from a text."""
    if array.ndim > 2:
        array = np.squeeze(array)
    if array.ndim < 2:
        array = array.reshape(-1, 1)
    has_delays = hints.delay_unit is not None or hints.layout == "rays"
    if (has_delays or hints.layout == "iq") and array.ndim > 2:
        raise ValueError(f"an array of {array.ndim} axes holds only samples")
    if has_delays or hints.layout == "iq":
        if hints.layout == "rows" or len(array) == 2 < array.shape[1] and not lines:
            array, lines = array.T, None
        _check_complete(array, np.isnan(array), lines)
        return _from_parts(list(array.T), has_delays, hints)

    notes = []
    layout = hints.layout
    if layout is None and 1 in array.shape:
        layout = "columns" if array.shape[1] == 1 else "rows"
    elif layout is None:
        if array.ndim == 2 and (_rises(array[:, 0]) or len(array) == 2 and _rises(array[0])):
            raise ValueError("the first values rise like delays, so give their "
                             f"{DELAY_UNIT}; if they are samples, give a {LAYOUT}")
        if array.shape[-1] == 2 and not np.iscomplexobj(array):
            raise ValueError(f"two columns are ambiguous: give a {DELAY_UNIT} for delay and gain, "
                             f"or a {LAYOUT}: iq for I and Q, columns for two responses")
        layout = _time_layout(array)
        notes.append(f"Took the {layout} as responses; {LAYOUT} overrides this.")
    return Recording(responses_of(array, layout, lines), notes=notes)


def _from_parts(columns: list[np.ndarray], has_delays: bool, hints: Hints) -> Recording:
    """Columns of gains, or of I and Q in turn, perhaps after one of delays."""
    gains = columns[1:] if has_delays else columns
    if not gains:
        raise ValueError("there is one column, but delays need another with their gains")
    if hints.layout == "iq":
        if len(gains) % 2:
            raise ValueError(f"I and Q need an even number of columns, not {len(gains)}")
        gains = [real + 1j * imaginary for real, imaginary in zip(gains[::2], gains[1::2])]
    elif len(gains) == 2 and hints.layout is None and not np.iscomplexobj(gains[0]):
        raise ValueError(f"two columns after the delays are ambiguous, so give a {LAYOUT}: "
                         "iq for I and Q, columns for two responses")
    if not has_delays:
        return Recording(gains)
    delays = columns[0] * seconds_per_unit(None, hints, "the first column")
    return with_delays(gains, [delays] * len(gains), hints)
