# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB files of versions 5 to 7. SciPy would load them whole, and crashes on some damage."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.errors import BadFileError
from .arrays import MOST_VARIABLES, Array, Contents, from_cells, stored
from .blobs import CUT_OFF, PIECE, Blob, Scratch

_HEADER_BYTES = 128
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8",
            13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _NUMERIC_CLASSES, _COMPLEX_FLAG = 1, 2, 3, range(6, 16), 0x800
_DEEPEST = 16
_MOST_AXES = 32
_MOST_ELEMENTS = 10 * MOST_VARIABLES


class _Element(NamedTuple):
    kind: int
    content: Blob

    def text(self) -> str:
        return self.content.read(0, PIECE).decode("latin-1")


class _Reader:
    def __init__(self, order: str) -> None:
        self._order, self._matrices = order, 0

    def elements(self, file: Blob) -> Iterator[_Element]:
        place = 0
        while place + 8 <= file.size:
            kind, size = file.unpack(self._order + "2I", place)
            if kind >> 16:  # Up to four bytes fit in the tag.
                yield _Element(kind & 0xFFFF, file.part(place + 4, min(kind >> 16, 4)))
                size = 0
            else:
                yield _Element(kind, file.part(place + 8, size))
            place += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _integers(self, element: _Element) -> list[int]:
        values = np.frombuffer(element.content.read(0, 4 * _MOST_AXES), self._order + "i4")
        return [int(value) for value in values]

    def matrix(self, element: _Element, depth: int = 0) -> tuple[str, list[Array]]:
        """Its name, and the numeric arrays in it, named from there down."""
        self._matrices += 1
        if self._matrices > _MOST_ELEMENTS:
            raise BadFileError(f"the file has more than {_MOST_ELEMENTS} variables and cells")
        if element.kind != _MATRIX or depth > _DEEPEST:
            return "", []
        if not element.content.size:
            return "", [stored("", element.content, float, (0,))]
        parts = self.elements(element.content)
        flags = self._integers(next(parts))[0]
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, _OBJECT, *_NUMERIC_CLASSES):
            return "", []
        shape, name = self._integers(next(parts)), next(parts).text()
        if kind in _NUMERIC_CLASSES:
            halves = [stored("", half.content, self._order + _NUMBERS[half.kind], shape,
                             is_fortran=True)
                      for half in itertools.islice(parts, 2 if flags & _COMPLEX_FLAG else 1)]
            return name, [_complex(*halves) if flags & _COMPLEX_FLAG else halves[0]]
        fields = [""]
        if kind != _CELL:
            if kind == _OBJECT:
                next(parts)  # the name of its class
            width, names = self._integers(next(parts))[0], next(parts).text()
            fields = ["." + names[first:first + width].partition("\0")[0]
                      for first in range(0, len(names), width)]
        cells = [self.matrix(part, depth + 1)[1] for part in parts]
        if len(cells) != math.prod(shape) * len(fields):
            raise BadFileError(CUT_OFF)
        return name, [array for index, field in enumerate(fields) if cells
                      for array in from_cells(field, _by_rows(cells[index::len(fields)], shape))]


def _by_rows(cells: list[list[Array]], shape: list[int]) -> list[list[Array]]:
    return [cells[index] for index in np.arange(len(cells)).reshape(shape, order="F").flat]


def _complex(real: Array, imaginary: Array) -> Array:
    dtype = np.result_type(real.dtype, imaginary.dtype, np.complex64)

    def items(first: int, count: int) -> np.ndarray:
        values = real.items(first, count).astype(dtype)
        values.imag = imaginary.items(first, count)
        return values
    return replace(real, dtype=dtype, items=items)


def _inflated(packed: Blob) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    for first in range(0, packed.size, PIECE):
        pending = packed.read(first, PIECE)
        while piece := inflater.decompress(pending, PIECE):
            yield piece
            pending = inflater.unconsumed_tail
    if not inflater.eof:
        raise BadFileError(CUT_OFF)


def read_mat(file: Blob, scratch: Scratch) -> Contents:
    """Its numeric arrays, also in structs and cells."""
    # Version 7.3 gets here only if its HDF5 is lost.
    if (version := file.read(_HEADER_BYTES - 4, 4)) not in (b"\0\1IM", b"\1\0MI"):
        raise BadFileError(CUT_OFF)
    reader = _Reader("<" if version.endswith(b"IM") else ">")
    arrays: list[Array] = []
    try:
        for element in reader.elements(file.part(_HEADER_BYTES)):
            if element.kind == _COMPRESSED:
                element = next(reader.elements(scratch.keep(_inflated(element.content))))
            name, found = reader.matrix(element)
            if name:  # MATLAB keeps its own data without one
                arrays += from_cells(name, [found])
    except BadFileError:
        raise
    except (StopIteration, LookupError, TypeError, ValueError, zlib.error) as error:
        raise BadFileError("the file is damaged") from error
    return Contents(arrays)
