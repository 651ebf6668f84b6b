# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' codes in .npz and .mat files."""

import difflib
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import uwbstc_python as core
from .._io.formats import Opener
from .._support.errors import BadFileError
from .._support.printable import printable

#: For the array of each kind of code: its axes, and the other variables that go with it.
_KINDS = {"basis": (5, ("levels", "pilots", "pilot_energy")),
          "codebook": (4, ("differential", "pilots", "pilot_energy"))}
_VARIABLES = {name for kind, (_, others) in _KINDS.items() for name in (kind, *others)}
_MOST_BYTES = 16 * core.limits.code_values


class NamedCode(NamedTuple):
    """A code, and what results call it."""

    code: core.code
    name: str


def _variables_in(path: Path) -> dict[str, Any]:
    if not path.is_file() or path.suffix.lower() not in (".npz", ".mat"):
        raise ValueError("it must be a .npz or .mat file")
    variables = {array.name: array.load() for array in Opener(_MOST_BYTES).open(path).arrays}
    for kind, (axes, _) in _KINDS.items():
        # MATLAB drops the axis of a single position.
        if path.suffix.lower() == ".mat" and np.ndim(variables.get(kind, 0)) == axes - 1:
            variables[kind] = variables[kind][..., None]
    return variables


def _number(name: str, value: Any) -> Any:
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be one number, not {value!r:.60}")
    number = array.item()
    if name == "differential" and number not in (0, 1):
        raise ValueError(f"differential is {number}, but must be true or false")
    return int(number) if float(number).is_integer() else number


def _code_of(variables: dict[str, Any]) -> core.code:
    kinds = [kind for kind in _KINDS if kind in variables]
    if len(kinds) != 1:
        raise ValueError("it must have either an array named basis or one named codebook, but has "
                         + (printable(", ".join(variables))[:200] or "nothing"))
    kind, others = kinds[0], _KINDS[kinds[0]][1]
    for name in variables:
        is_alike = difflib.get_close_matches(name.lower(), _VARIABLES, cutoff=0.85)
        if is_alike and name not in (kind, *others):
            raise ValueError(f"{name} does not go with a {kind}, which has {', '.join(others)}")
    return getattr(core.code, f"from_{kind}")(
        variables[kind], **{name: _number(name, variables[name])
                            for name in others if name in variables})


def read_code_file(file: str | os.PathLike[str]) -> NamedCode:
    """The code in a file. One that cannot be used raises BadFileError."""
    path = Path(file).expanduser()
    try:
        return NamedCode(_code_of(_variables_in(path)), printable(path.name))
    except (ValueError, TypeError) as error:
        raise BadFileError(f"cannot read a code from {printable(file)}: {error}") from None


def load_code(file: str | os.PathLike[str]) -> core.code:
    """The code in a .npz or .mat file. One that cannot be used raises ValueError.

    The file's variables are the arguments of code.from_basis() or code.from_codebook().
    """
    return read_code_file(file).code
