# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a table of any length into a temporary file, as for an oscilloscope's CSV."""

import io
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np
from numpy.typing import NDArray

from .._support.errors import BadFileError
from .arrays import Array, Contents, stored
from .blobs import PIECE, Blob, Scratch
from .recordings import MOST_CHANNELS
from .table import COMMENT, Layout, find_layout, split
from .text import decode, encoding_of

_LONGEST_LINE = 1 << 16
_HEAD_LINES = 2048


def read_long_table(file: Blob, scratch: Scratch) -> tuple[Contents, list[tuple[str, float]]]:
    """An array for each column of numbers, and the settings in the header."""
    pieces = _pieces(io.TextIOWrapper(file.stream(), encoding_of(file.read(0, PIECE)),
                                      errors="replace"))
    lines: list[str] = next(pieces, [])
    layout = find_layout([(number, line) for number, line in enumerate(lines[:_HEAD_LINES], 1)
                          if line.strip()], is_long=True)
    width, first = len(layout.places), layout.rows[layout.start].line - 1
    if width > MOST_CHANNELS:
        raise BadFileError(f"it has {width} columns of numbers, but may have {MOST_CHANNELS}; a "
                           "channel must be a column, with a row for each sample")
    rows = _Rows(layout, first)
    values = scratch.keep(map(rows.parse, itertools.chain([lines[first:]], pieces)))
    if (length := values.size // (8 * width)) <= width:
        raise BadFileError("a channel must be a column, with a row for each sample")
    table = stored("", values, float, (length, width))

    def column(index: int) -> Array:
        return replace(table, name=dict(enumerate(layout.names)).get(layout.places[index], ""),
                       shape=(length,), items=lambda first, count: table.items(
                           first * width, count * width)[index::width])

    remarks = [f"skipping line {rows.stray[0]} and all after it, which hold no samples"
               ] if rows.stray else []
    return Contents(list(map(column, range(width))), remarks=remarks), layout.settings


def _pieces(text: IO[str]) -> Iterator[list[str]]:
    while piece := text.read(PIECE):
        piece += text.readline(_LONGEST_LINE)
        if not piece.isascii() or "\0" in piece or "\x1a" in piece:
            piece = decode(piece.encode())
        lines = piece.removesuffix("\n").split("\n")
        if max(map(len, lines)) >= _LONGEST_LINE:
            raise BadFileError(f"a line has {_LONGEST_LINE} characters or more; a channel must "
                               "be a column, with a row for each sample")
        yield lines


class _Rows:
    """Text may follow the last row, but not stand between two."""

    def __init__(self, layout: Layout, line: int) -> None:
        self._separator, self._places, self._line = layout.separator, layout.places, line
        self.stray: tuple[int, str] | None = None

    def parse(self, lines: list[str]) -> bytes:
        """The numbers in the next lines of the file."""
        values = None if self.stray else self._at_once(lines)
        if values is None:
            values = np.array(list(self._one_by_one(lines)), float)
        self._line += len(lines)
        return values.tobytes()

    def _at_once(self, lines: list[str]) -> NDArray[np.float64] | None:
        if not any(map(str.strip, lines)):
            return None
        if self._separator != "," and any("," in line for line in lines[:_HEAD_LINES]):
            lines = [line.replace(",", ".") for line in lines]
        try:
            return np.loadtxt(lines, delimiter=self._separator.strip(" ") or None,
                              usecols=self._places, quotechar='"', comments=None, ndmin=2)
        except ValueError:
            return None

    def _one_by_one(self, lines: list[str]) -> Iterator[list[float]]:
        for number, line in enumerate(lines, self._line + 1):
            if COMMENT.match(line) or not (cells := split(line, self._separator)):
                continue
            try:
                row = [float(cells[place].replace(",", ".")) for place in self._places]
            except (ValueError, IndexError):
                self.stray = self.stray or (number, line)
                continue
            if self.stray:
                raise BadFileError(f"line {self.stray[0]} lacks a sample: {self.stray[1][:60]!r}. "
                                   "Mend it, or if it ends a header, put # before each line of "
                                   "that")
            yield row
