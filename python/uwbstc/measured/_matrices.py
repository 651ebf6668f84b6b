# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out how responses lie in arrays whose parts have no names."""

from typing import Optional

import numpy as np

from ._gains import from_two_columns
from ._grids import hertz, seconds_per_unit, with_delays, with_frequencies
from ._recording import (AXES, AXIS_NAMES, DELAY_UNIT, FREQUENCY_UNIT, LAYOUT, TWO_COLUMN_LAYOUTS,
                         VALUES, Antennas, Hints, Recording, check_choice, check_count)

_LONG_AXIS = 32
TWO_COLUMNS = (f"a {LAYOUT}: iq for real and imaginary part, db-deg or mag-deg for size and "
               "phase, columns for two responses")
_FEWEST_TO_BE_SURE = 8


def parse_axes(text: Optional[str]) -> tuple[str, ...]:
    """The names in a text such as "rx,delay,tx"."""
    if text is None:
        return ()
    if not isinstance(text, str):
        raise ValueError(f"{AXES} is {text!r}, but must be a text such as 'rx,delay,tx'")
    names = tuple(name.strip().lower() for name in text.split(","))
    for name in names:
        check_choice(f"a name in {AXES}", name, AXIS_NAMES)
    if (names.count("delay") + names.count("frequency") != 1
            or any(names.count(name) > 1 for name in ("rx", "tx", "iq"))):
        raise ValueError(f"{AXES} is {text!r}, but must have one delay or frequency, "
                         "and may repeat only response")
    return names


def shape_of(array: np.ndarray) -> str:
    """Returns "2 x 320 x 3"."""
    return " x ".join(map(str, array.shape))


def _unevenness(profile: np.ndarray) -> float:
    return float(profile.std() / (profile.mean() or 1))


def _could_be_delays(profile: np.ndarray) -> bool:
    """Whether the power varies widely, but little from one place to the next."""
    levels = np.log(profile + 1e-6 * profile.max() + np.finfo(float).tiny)
    return (len(profile) >= _LONG_AXIS and _unevenness(profile) > 1
            and bool(np.diff(levels).var() < levels.var()))


def time_axis(array: np.ndarray) -> Optional[int]:
    """The longest axis, if the power also varies most along it, and no other could be time."""
    power = np.abs(np.nan_to_num(array)) ** 2
    others = [np.moveaxis(power, axis, 0).reshape(length, -1).mean(axis=1)
              for axis, length in enumerate(array.shape)]
    axis = int(np.argmax(array.shape))
    along = others.pop(axis)
    # Path loss can vary more between many responses than the power does within one.
    is_ambiguous = any(len(other) == len(along) or _unevenness(other) >= _unevenness(along)
                       or _could_be_delays(other) for other in others)
    return None if is_ambiguous else axis


def _ask_for_axes(array: np.ndarray, reason: str) -> ValueError:
    if array.ndim == 2:
        return ValueError(f"{reason}, so give a {LAYOUT}: columns or rows, whichever are responses")
    return ValueError(f"{reason}, so give {AXES}, with one of {', '.join(AXIS_NAMES)} for each")


def find_axis(array: np.ndarray, hints: Hints, length: Optional[int] = None) -> int:
    """The axis of delay or frequency. `length` is that of the file's vector of them."""
    last = array.ndim - 1
    fitting = [axis for axis, size in enumerate(array.shape) if length in (None, size)]
    if array.ndim > 2 and array.shape[-1] == 2 and not np.iscomplexobj(array):
        raise _ask_for_axes(array, f"the last axis of {shape_of(array)} values may be I and Q")
    if len(fitting) == 1:
        return fitting[0]
    stated = {"columns": 0, "rows": last}.get(hints.layout or "")
    if stated is not None and array.ndim == 2:
        return stated
    found = time_axis(array)
    if stated is not None and found in (None, stated) and stated in fitting and (
            array.shape[stated] >= min(_LONG_AXIS, max(array.shape))):
        return stated
    if found is None or stated is not None or found not in fitting:
        raise _ask_for_axes(array, f"it is not clear which axis of {shape_of(array)} values "
                            "is time or frequency")
    return found


def check_complete(matrix: np.ndarray, bad: np.ndarray, lines: Optional[list[int]]) -> None:
    """Raises ValueError at the first place that is `bad` or infinite."""
    for place in np.argwhere(bad | np.isinf(matrix))[:1]:
        if len(place) != 2:
            raise ValueError(f"index {place.tolist()} has no finite number")
        is_silence = bool(matrix[tuple(place)] == -np.inf)
        where = f"line {lines[place[0]]}" if lines else f"row {place[0] + 1}"
        raise ValueError(f"{where}: column {place[1] + 1} has no finite number"
                         + f"; if it is -inf dB, give {VALUES} db" * is_silence)


def responses_of(
    array: np.ndarray, axis: int, lines: Optional[list[int]] = None
) -> list[np.ndarray]:
    """The vectors along an axis. NaN may pad the end of a short one."""
    check_count(array.size // array.shape[axis])
    missing = np.isnan(array)
    padding = np.flip(np.logical_and.accumulate(np.flip(missing, axis), axis), axis)
    check_complete(array, missing & ~padding, lines)
    return list(np.moveaxis(np.where(missing, 0, array), axis, -1).reshape(-1, array.shape[axis]))


def by_axes(
    array: np.ndarray, names: tuple[str, ...]
) -> tuple[list[np.ndarray], Optional[Antennas]]:
    """The responses of an array whose axes the user has named, and their antennas."""
    if array.ndim != len(names):
        array = np.squeeze(array)
    if array.ndim != len(names):
        raise ValueError(f"{AXES} has {len(names)} names, but the array has {shape_of(array)} "
                         "values")
    ranks = ("iq", "response", "rx", "tx", "delay", "frequency")
    sizes = dict(zip(names, array.shape))
    array = array.transpose(sorted(range(len(names)), key=lambda axis: ranks.index(names[axis])))
    if "iq" in names:
        if len(array) != 2 or np.iscomplexobj(array):
            raise ValueError(f"the axis iq must hold 2 real numbers, not {len(array)} of type "
                             f"{array.dtype}")
        array = array[0] + 1j * array[1]
    antennas = Antennas(sizes.get("tx", 1), sizes.get("rx", 1))
    return responses_of(array, array.ndim - 1), antennas if {"tx", "rx"} & set(names) else None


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
