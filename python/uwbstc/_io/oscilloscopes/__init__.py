# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary formats of oscilloscopes."""

from collections.abc import Callable
from dataclasses import replace

from ..arrays import Contents
from ..blobs import Blob
from . import keysight, lecroy, tektronix

#: For each format, whether a file's first bytes are its own, and its reader.
FORMATS: list[tuple[Callable[[bytes], bool], Callable[[Blob], Contents]]] = [
    (lecroy.is_trc, lecroy.read_trc), (tektronix.is_isf, tektronix.read_isf),
    (tektronix.is_wfm, tektronix.read_wfm), (keysight.is_bin, keysight.read_bin)]


def from_hdf5(contents: Contents) -> Contents:
    """What an oscilloscope means by its HDF5 file; any other stays as it is."""
    variables = {array.name: array for array in contents.arrays if array.dtype.kind in "iuf"}
    traces = keysight.from_hdf5(variables) or tektronix.from_hdf5(variables)
    return replace(traces, as_stored=contents.arrays) if traces else contents
