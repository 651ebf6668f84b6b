# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary formats of oscilloscopes."""

from collections.abc import Callable

from ..arrays import Contents
from ..blobs import Blob

#: For each format, whether a file's first bytes are its own, and its reader.
FORMATS: list[tuple[Callable[[bytes], bool], Callable[[Blob], Contents]]] = []


def from_hdf5(contents: Contents) -> Contents:
    """What an oscilloscope means by its HDF5 file; any other stays as it is."""
    return contents
