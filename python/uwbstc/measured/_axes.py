# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the axis along which an array holds its responses, and cuts it into them."""

from typing import Optional

import numpy as np

from ._recording import AXES, AXIS_NAMES, LAYOUT, Antennas, Hints, check_choice, check_count

_LONG_AXIS = 32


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
    in_doubt = any(len(other) == len(along) or _unevenness(other) >= _unevenness(along)
                   or _could_be_delays(other) for other in others)
    return None if in_doubt else axis


def _ask_for_axes(array: np.ndarray, doubt: str) -> ValueError:
    if array.ndim == 2:
        return ValueError(f"{doubt}, so give a {LAYOUT}: columns or rows, whichever are responses")
    return ValueError(f"{doubt}, so give {AXES}, with one of {', '.join(AXIS_NAMES)} for each")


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
        where = f"line {lines[place[0]]}" if lines else f"row {place[0] + 1}"
        raise ValueError(f"{where}: column {place[1] + 1} has no finite number")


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
