# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes complex gains of magnitudes and phases, and real ones of magnitudes alone."""

from typing import Optional

import numpy as np

from .._io.names import is_in_db, role_of, words_of
from ._recording import LAYOUT, VALUES, Hints

_FULL_TURN = 2.001 * np.pi
_FEWEST_TO_JUDGE = 32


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
