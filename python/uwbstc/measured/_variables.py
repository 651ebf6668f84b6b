# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the responses among named arrays, with their delays, frequencies, rate and carrier."""

from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import combinations
from typing import Optional

import numpy as np

from .._io.arrays import check_size
from .._io.names import (FREQUENCY_UNITS, SIZES, ports_of, quantity_named, role_of, trace_of,
                         unit_of, words_of)
from .._io.table import Column, Table
from .._support.printable import counted, listed
from ._analysers import choose_ports, name_of, parts_of, wanted_traces
from ._gains import from_polar, with_silence
from ._grids import (hertz, instrument_rate_in, plain_rate_in, seconds_per_unit, with_delays,
                     with_frequencies)
from ._matrices import by_axes, find_axis, from_matrix, responses_of, shape_of
from ._recording import AXES, VARIABLE, Antennas, Hints, Recording, check_count, joined
from ._shape import SPREAD_OUT, filled_share
from ._table import from_table

Variables = dict[str, np.ndarray]

_CARRIER_NAMES = ("fc", "carrier", "carrierfrequency", "centerfrequency", "centrefrequency")
_MATRIX_NAMES = ("s", "sparams", "sparameters", "parameters")
_NOT_GAINS = ("delay", "frequency", "imaginary", "phase")
#: Sionna's gains have the axes (batch,) rx, its antenna, tx, its antenna, path and time. Its
#: delays lack the time, and where the antennas share them, those too.
_SIONNA_LACKS = ((-1,), (-5, -3, -1))
_MOST_LOOK_UPS = 250_000


def _numbers(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind not in "iufc" or not array.size:
        raise ValueError(f"the array has {counted(array.size, 'value')} of type {array.dtype}, "
                         "but needs real or complex numbers")
    return array.astype(complex if array.dtype.kind == "c" else float)


def from_array(array: np.ndarray, hints: Hints) -> Recording:
    """The responses in one array of numbers or of records."""
    if not array.dtype.names:
        return from_matrix(with_silence(_numbers(array), "", hints), hints)
    columns = [Column(name, _numbers(array[name]).ravel()) for name in array.dtype.names]
    if any(len(column.values) != array.size for column in columns):
        raise ValueError("each field of the array must be a single number")
    return from_table(Table(columns, list(range(1, array.size + 1))), hints)


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def _role(name: str) -> Optional[str]:
    return role_of(_last_part(name))


def _nearest(names: list[str], to: str) -> list[str]:
    """Those in the innermost group round `to` that has any, or else all."""
    group = to
    while group:
        if near := [name for name in names if name.rpartition(".")[0] == group]:
            return near
        group = group.rpartition(".")[0]
    return [name for name in names if "." not in name] or names


def _complex(variables: Variables, name: str, hints: Hints) -> tuple[np.ndarray, list[str]]:
    """A variable with its other half, if it is a real part or a magnitude, and their names."""
    array, role = variables[name], _role(name)
    wanted = {"real": "imaginary", "imaginary": "real"}.get(role or "", "phase")
    if role not in ("real", "imaginary", *SIZES) or array.dtype.kind not in "iuf":
        return array, [name]
    halves = _nearest([other for other, values in variables.items() if values.shape == array.shape
                       and _role(other) == wanted and ports_of(other) == ports_of(name)], name)
    shared = [(trace_of(other) == trace_of(name), len(set(words_of(other)) & set(words_of(name))))
              for other in halves]
    halves = [other for other, count in zip(halves, shared) if count == max(shared)]
    if len(halves) > 1:
        raise ValueError(f"variables {listed(halves)} may each be the other half of {name!r}")
    for other in halves:
        first, second = _numbers(array), _numbers(variables[other])
        if wanted == "phase":
            return from_polar(_last_part(name), first, other, second, hints), [name, other]
        return first + 1j * second if role == "real" else second + 1j * first, [name, other]
    return array, [name]


def _with_parameters(variables: Variables) -> Variables:
    """Parts an array of S matrices into S11, S21..."""
    parted = dict(variables)
    for name, array in variables.items():
        if "".join(words_of(_last_part(name))) in _MATRIX_NAMES and array.ndim == 3:
            matrices = np.moveaxis(array, int(np.argmax(array.shape)), -1)
            if matrices.shape[0] == matrices.shape[1] < 100:
                del parted[name]
                for rx, tx in np.ndindex(matrices.shape[:2]):
                    parted[f"{name}.{name_of((rx + 1, tx + 1))}"] = matrices[rx, tx]
    return parted


def _choose(variables: Variables, hints: Hints) -> tuple[list[str], Optional[Antennas]]:
    has = f"the file has {listed(list(variables)) or 'no numbers'}"
    names = [name for name, array in variables.items() if array.size > 1
             and array.dtype.kind != "b" and _role(name) not in _NOT_GAINS]
    parameters, ports_wanted = wanted_traces(
        [name for name in names if ports_of(_last_part(name))], hints.variable)
    by_ports = {ports: name for name in parameters if (ports := ports_of(_last_part(name)))}
    if by_ports and (hints.variable or parameters == names):
        chosen, antennas, _ = choose_ports(
            {ports: _numbers(_complex(variables, name, hints)[0])
             for ports, name in by_ports.items()}, ports_wanted)
        if sum(ports_of(_last_part(name)) in chosen for name in parameters) == len(chosen):
            return [by_ports[ports] for ports in chosen], antennas
    wanted = [part.strip(" /").replace("/", ".") for part in parts_of(hints.variable)]
    if hints.variable in variables:
        return [str(hints.variable)], None
    if hints.variable is not None:
        matches = [[part] if part in variables else [n for n in names if fnmatchcase(n, part)]
                   for part in wanted]
        if not all(matches):
            raise ValueError(f"{VARIABLE} is {hints.variable!r}, but {has}")
        return list(dict.fromkeys(name for match in matches for name in match)), None
    if len(names) != 1:
        raise ValueError(f"{counted(len(names), 'variable')} may hold the responses, so give a "
                         f"{VARIABLE}: a name, or several as in a,b or *.h; {has}")
    return names, None


def _places(grid: np.ndarray, array: np.ndarray) -> list[tuple[int, ...]]:
    """The ways in which a grid's axes are some of an array's, as when antennas share delays."""
    inner, outer = np.squeeze(grid).shape, np.squeeze(array).shape
    return [axes for axes in combinations(range(len(outer)), len(inner))
            if tuple(outer[axis] for axis in axes) == inner]


def _broadcast(grid: np.ndarray, array: np.ndarray) -> np.ndarray:
    """The grid in the shape of the array."""
    shape, places = np.squeeze(array).shape, _places(grid, array)
    if len(places) > 1:
        raise ValueError(f"it is not clear along which axes of {shape_of(array)} gains the "
                         f"{shape_of(grid)} delays repeat; save them in the shape of the gains")
    lengths = [length if axis in places[0] else 1 for axis, length in enumerate(shape)]
    return np.broadcast_to(grid.reshape(lengths), shape).reshape(array.shape)


def _lacking_axes(delays: np.ndarray, gains: np.ndarray) -> Optional[tuple[int, ...]]:
    """Those of the gains that the delays lack, if both are laid out as Sionna's."""
    return next((axes for axes in _SIONNA_LACKS if gains.ndim in (6, 7)
                 and delays.shape == tuple(np.delete(gains.shape, axes))), None)


def _grid_name(variables: Variables, name: str, array: np.ndarray, hints: Hints) -> Optional[str]:
    """The variable with the array's delays or frequencies."""
    for other in _nearest([other for other, values in variables.items() if _role(other) == "delay"
                           and _lacking_axes(values, array)], name):
        return other
    shape = np.squeeze(array).shape
    lengths = shape
    if len(hints.axes) > 1:
        lengths = by_axes(array, hints.axes)[0][0].shape

    def fitting(role: str) -> list[str]:
        others = [other for other in variables if other != name and _role(other) == role
                  and variables[other].size > 1 and (role in hints.axes or not hints.axes)]
        # The IEEE generator's t has the shape of h, and its t0 only one of the lengths.
        names = ([other for other in others if np.squeeze(variables[other]).shape == shape
                  and (role == "delay" or len(shape) == 1)]
                 or [other for other in others
                     if variables[other].size == max(variables[other].shape) in lengths]
                 or [other for other in others if role == "delay"
                     and np.squeeze(variables[other]).ndim > 1
                     and _places(variables[other], array)])
        if len(names := _nearest(names, name)) > 1:
            raise ValueError(f"variables {listed(names)} each give the {role}, but only one may")
        return names

    times, frequencies = fitting("delay"), fitting("frequency")
    if frequencies and not hints.axes:
        # A file may hold both h and H, or one of them and the other's grid.
        axis = array.shape.index(variables[frequencies[0]].size)
        if filled_share(responses_of(array, axis)) > SPREAD_OUT:
            return frequencies[0]
        if not times:
            raise ValueError(f"{name!r} is peaked like an impulse response, but {frequencies[0]!r} "
                             f"gives frequencies, so give {AXES}: delay or frequency")
    return next(iter(times + frequencies), None)


def _with_grid(array: np.ndarray, name: str, grid: np.ndarray, hints: Hints) -> Recording:
    """The grid is one vector for all responses, or has some or all axes of the gains."""
    lacking, antennas = _lacking_axes(grid, array), None
    is_vector = grid.size == max(grid.shape) and not lacking
    if lacking:
        grid = np.broadcast_to(np.expand_dims(grid, lacking), array.shape)
    elif not is_vector:
        grid = _broadcast(grid, array)
    if len(hints.axes) > 1:
        gains, antennas = by_axes(array, hints.axes)
        grids = [grid.ravel()] * len(gains) if is_vector else by_axes(grid, hints.axes)[0]
    elif is_vector:
        array = np.squeeze(array)
        square = array.shape == (grid.size, grid.size) and _role(name) == "delay"
        gains = responses_of(array, int(hints.layout == "rows") if square
                             else find_axis(array, hints, grid.size))
        grids = [grid.ravel()] * len(gains)
    elif lacking:
        gains, grids = responses_of(array, array.ndim - 2), responses_of(grid, array.ndim - 2)
    else:
        array, grid = np.squeeze(array), np.squeeze(grid)
        rising = [np.mean(np.diff(grid.real, axis=axis) > 0) for axis in range(grid.ndim)]
        axis = {"columns": 0, "rows": grid.ndim - 1}.get(hints.layout or "", np.argmax(rising))
        gains, grids = responses_of(array, int(axis)), responses_of(grid, int(axis))

    source = f"variable {name!r}"
    if _role(name) == "delay":
        seconds = seconds_per_unit(unit_of(name), hints, source)
        recording = with_delays(gains, [row * seconds for row in grids], hints)
    else:
        unit = unit_of(name, FREQUENCY_UNITS)
        recording = with_frequencies(gains, hertz(grids[0], unit, hints, source), hints)
    recording.antennas = antennas
    return recording


def _stated(variables: Variables, value_of: Callable[[str, float], Optional[float]], near: str,
            used: list[str]) -> Optional[float]:
    """The rate or the carrier in Hz, from the nearest variable that gives it."""
    found = {name: stated for name, value in variables.items()
             if value.size == 1 and value.dtype.kind in "iuf"
             and (stated := value_of(name, float(value.item())))}
    for name in _nearest(list(found), near)[-1:]:
        used.append(name)
        return found[name]
    return None


def _carrier_in(name: str, value: float) -> Optional[float]:
    hertz = value * (quantity_named(name, _CARRIER_NAMES, FREQUENCY_UNITS) or 0)
    return hertz if hertz >= 1e3 else None


def _from_variable(variables: Variables, name: str, hints: Hints, used: list[str]) -> Recording:
    array, parts = _complex(variables, name, hints)
    used += parts
    grid = None if array.dtype.names else _grid_name(variables, name, _numbers(array), hints)
    if grid is None:
        recording = from_array(array, replace(hints, variable=None))
        if recording.delays is None and recording.sample_rate is None:
            recording.sample_rate = (_stated(variables, plain_rate_in, name, used)
                                     or _stated(variables, instrument_rate_in, name, used))
        if not (recording.sample_rate or hints.axes):
            recording.warnings += [
                f"variable {other!r} does not fit the shape of {name!r}, so the gains were taken "
                "as evenly spaced samples." for other, values in variables.items()
                if values.size > 1 and _role(other) in ("delay", "frequency")][:1]
    else:
        recording = _with_grid(_numbers(array), grid, _numbers(variables[grid]), hints)
        used.append(grid)
    if np.iscomplexobj(recording.gains[0]):
        recording.carrier = _stated(variables, _carrier_in, name, used)
    elif _role(name) in ("power", "magnitude"):
        recording.unsigned = f"variable {_last_part(name)!r}"
    return recording


def from_variables(variables: Variables, hints: Hints) -> Recording:
    """The responses in the arrays of one file."""
    variables = _with_parameters({name: with_silence(values, _last_part(name), hints)
                                  for name, values in variables.items()})
    names, antennas = _choose(variables, hints)
    if len(names) * len(variables) > _MOST_LOOK_UPS:
        raise ValueError(f"{len(names)} of {len(variables)} variables are too many; "
                         "save the responses as one array")
    check_size(sum(variables[name].size for name in names))
    used: list[str] = []
    recording = joined([_from_variable(variables, name, hints, used) for name in names])
    check_count(len(recording.gains))
    if antennas and recording.antennas is None:
        each = len(recording.gains) // len(names)
        if each * len(names) == len(recording.gains) and recording.delays is None:
            recording.gains = [gains for first in range(each)
                               for gains in recording.gains[first::each]]
            recording.antennas = antennas
    used = list(dict.fromkeys(used))
    recording.notes.append(f"Used {counted(len(used), 'variable')}: {listed(used)}.")
    if unused := [name for name in variables if name not in used]:
        recording.notes.append(f"Skipped {counted(len(unused), 'variable')}: {listed(unused)}.")
    return recording
