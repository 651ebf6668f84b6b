# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the arrays in MATLAB files of versions 5 to 7, where SciPy would load them whole."""

import math
import os
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from .._support.errors import BadFileError
from .traces import SHORTEST_TRACE, Contents, Trace, check_room, stated_rate, stored_traces

_HEADER_BYTES = 128
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8",
            13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _NUMERIC_CLASSES, _COMPLEX_FLAG = 2, range(6, 16), 0x800
_LONGEST_LABEL = 1 << 20
_MOST_VARIABLES = 10000
_DEEPEST = 8
_PIECE = 1 << 22


class _Element(NamedTuple):
    kind: int
    start: int
    size: int


class _Version5:
    """The numeric arrays and structs of a file."""

    def __init__(self, order: str, stack: ExitStack) -> None:
        self._order, self._stack = order, stack
        self.traces: list[Trace] = []
        self.numbers: list[tuple[str, float]] = []
        self._variables = 0

    def read(self, file: IO[bytes]) -> None:
        """Takes every variable of a file."""
        inflated = self._stack.enter_context(tempfile.TemporaryFile())
        for element in self._elements(file, _HEADER_BYTES, os.fstat(file.fileno()).st_size):
            if element.kind == _COMPRESSED:
                for inner in self._elements(inflated, *_inflate(file, element, inflated)):
                    self._matrix(inflated, inner, ())
            else:
                self._matrix(file, element, ())

    def _elements(self, file: IO[bytes], place: int, end: int) -> Iterator[_Element]:
        while place + 8 <= end:
            file.seek(place)
            kind, size = struct.unpack(self._order + "2I", file.read(8))
            if kind >> 16:  # Up to four bytes fit in the tag.
                yield _Element(kind & 0xFFFF, place + 4, kind >> 16)
                size = 0
            elif place + 8 + size > end:
                raise BadFileError("the file is cut off or damaged")
            else:
                yield _Element(kind, place + 8, size)
            place += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _integers(self, file: IO[bytes], element: _Element) -> list[int]:
        return list(map(int, np.frombuffer(_label(file, element), self._order + "i4")))

    def _matrix(self, file: IO[bytes], element: _Element, path: tuple[str, ...]) -> None:
        self._variables += 1
        if self._variables > _MOST_VARIABLES:
            raise BadFileError(f"the file has more than {_MOST_VARIABLES} variables")
        if element.kind != _MATRIX or not element.size or len(path) > _DEEPEST:
            return
        parts = self._elements(file, element.start, element.start + element.size)
        flags = self._integers(file, next(parts))[0]
        if flags & 0xFF not in (_STRUCT_CLASS, *_NUMERIC_CLASSES):
            return
        shape = self._integers(file, next(parts))
        own_name = _label(file, next(parts)).decode("latin-1")
        path = path or (own_name,)
        if flags & 0xFF == _STRUCT_CLASS:
            width = self._integers(file, next(parts))[0]
            names = _label(file, next(parts)).decode("latin-1")
            for first, field in zip(range(0, len(names), width), parts):
                self._matrix(file, field, (*path, names[first:first + width].partition("\0")[0]))
        elif path[0]:  # MATLAB keeps its own data without a name.
            values, name = next(parts), ".".join(path)
            dtype = np.dtype("c8" if flags & _COMPLEX_FLAG else self._order + _NUMBERS[values.kind])
            if math.prod(shape) == 1 and dtype.kind != "c":
                self.numbers.append((name, float(np.frombuffer(_label(file, values), dtype)[0])))
            elif max(shape) >= SHORTEST_TRACE:
                self.traces += stored_traces(name, file, values.start, dtype, shape[::-1])


def _label(file: IO[bytes], element: _Element) -> bytes:
    file.seek(element.start)
    return file.read(min(element.size, _LONGEST_LABEL))


def _inflate(file: IO[bytes], element: _Element, into: IO[bytes]) -> tuple[int, int]:
    """Appends the element's content to a file, and tells where it starts and ends there."""
    start = into.seek(0, os.SEEK_END)
    inflater, left, pending = zlib.decompressobj(), element.size, b""
    file.seek(element.start)
    while not inflater.eof:
        if not pending:
            pending = file.read(min(left, _PIECE))
            left -= len(pending)
        if not into.write(inflater.decompress(pending, _PIECE)) and not pending:
            raise BadFileError("the file is cut off or damaged")
        pending = inflater.unconsumed_tail
        check_room(into.tell() - start)
    into.flush()
    return start, into.tell()


def read_mat(file: IO[bytes], stack: ExitStack) -> Contents:
    """What is compressed goes into a temporary file."""
    file.seek(_HEADER_BYTES - 2)
    reader = _Version5("<" if file.read(2) == b"IM" else ">", stack)
    try:
        reader.read(file)
    except BadFileError:
        raise
    except (StopIteration, LookupError, ValueError, struct.error, zlib.error) as error:
        raise BadFileError("the file is damaged") from error
    return Contents(reader.traces, stated_rate(reader.numbers))
