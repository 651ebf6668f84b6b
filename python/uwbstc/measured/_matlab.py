# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts a MATLAB file on standard input to an .npz of its numbers on standard output.

This runs as a process of its own, because SciPy's reader crashes on some damaged files.
"""

import io
import resource
import sys
from typing import Any, Iterator

import numpy as np
import scipy.io

_MEMORY_BYTES = 1 << 30


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iufc"


def _arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The numeric arrays in a variable. Vectors in cells become columns padded with NaN."""
    if _is_numeric(value):
        yield name, value
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for field in value.dtype.names:
            yield from _arrays(f"{name}.{field}", value[field])
    elif isinstance(value, np.ndarray) and value.dtype == object and value.size:
        cells = list(value.flat)
        if len(cells) == 1:
            yield from _arrays(name, cells[0])
        elif all(_is_numeric(cell) and cell.size in (0, max(cell.shape)) for cell in cells):
            length = max(cell.size for cell in cells)
            yield name, np.array([np.append(cell, np.full(length - cell.size, np.nan))
                                  for cell in cells]).T


def _main() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, resource.RLIM_INFINITY))
    variables = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))
    archive = io.BytesIO()
    # The prefix keeps a variable named "file" from being taken for savez's parameter.
    np.savez(archive, **{f"/{name}": array for key, value in variables.items()
                         if not key.startswith("__") for name, array in _arrays(key, value)})
    sys.stdout.buffer.write(archive.getbuffer())


if __name__ == "__main__":
    _main()
