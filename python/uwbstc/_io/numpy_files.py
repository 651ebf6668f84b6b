# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy, and the .npy files in an .npz."""

import warnings

import numpy as np

from .._support.errors import BadFileError
from .arrays import Array, stored
from .blobs import Blob


def read_npy(file: Blob, name: str = "") -> Array:
    """NumPy itself would allocate whatever the header claims."""
    stream, npy = file.stream(), np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_old = npy.read_magic(stream) == (1, 0)
            shape, is_fortran, dtype = (npy.read_array_header_1_0 if is_old
                                        else npy.read_array_header_2_0)(stream)
    except Exception as error:  # The header is Python source, which fails in many ways.
        raise BadFileError("the .npy header is damaged") from error
    if dtype.hasobject:
        raise BadFileError("the array is a pickle, which could run code; save plain real numbers "
                           "or complex ones, with short responses padded by zeros")
    return stored(name, file.part(stream.tell()), dtype, shape, is_fortran=is_fortran)
