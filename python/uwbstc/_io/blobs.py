# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes that stay on the disk: a file, a part of one, or what was unpacked from one."""

from __future__ import annotations

import errno
import io
import os
import shutil
import struct
import tempfile
import weakref
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import IO, Any

from .._support.errors import BadFileError

PIECE = 1 << 20  #: bytes or values that are handled at once
CUT_OFF = "the file is cut off or damaged"


class Descriptor:
    """It is closed when the last array that reads from it has gone."""

    def __init__(self, number: int) -> None:
        self.number = number
        weakref.finalize(self, os.close, number)


@dataclass(frozen=True)
class Blob:
    """Threads may share one. It is no memory map, whose pages would count as the process's."""

    descriptor: Descriptor
    start: int
    size: int

    def read(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes; fewer at the end."""
        parts, end = [], min(offset + count, self.size)
        while 0 <= offset < end:
            parts.append(os.pread(self.descriptor.number, end - offset, self.start + offset))
            if not parts[-1]:
                raise BadFileError("the file has become shorter while it was read")
            offset += len(parts[-1])
        return b"".join(parts)

    def part(self, offset: int, size: int | None = None) -> Blob:
        """So many bytes from an offset on, or all. They must be there."""
        size = self.size - offset if size is None else size
        if min(offset, size) < 0 or offset + size > self.size:
            raise BadFileError(CUT_OFF)
        return replace(self, start=self.start + offset, size=size)

    def unpack(self, layout: str, offset: int = 0) -> tuple[Any, ...]:
        """As struct.unpack_from()."""
        size = struct.calcsize(layout)
        return struct.unpack(layout, self.part(offset, size).read(0, size))

    def stream(self) -> IO[bytes]:
        """For a library that wants a file."""
        return io.BufferedReader(_Stream(self))


class _Stream(io.RawIOBase):
    def __init__(self, blob: Blob) -> None:
        self._blob, self._place = blob, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = max(offset + (0, self._place, self._blob.size)[whence], 0)
        return self._place

    def readinto(self, buffer: Any) -> int:
        data = self._blob.read(self._place, len(buffer))
        buffer[:len(data)] = data
        self._place += len(data)
        return len(data)


def pieces_of(stream: IO[bytes] | io.BufferedIOBase) -> Iterable[bytes]:
    """All that is left of it."""
    return iter(lambda: stream.read(PIECE), b"")


class Scratch:
    """A temporary file for what is unpacked, which grows no further than a limit."""

    def __init__(self, most_bytes: int | None = None) -> None:
        self._most_bytes, self._size = most_bytes, 0
        self._descriptor: Descriptor | None = None

    @property
    def room(self) -> int:
        """The bytes that may still be added."""
        free = shutil.disk_usage(tempfile.gettempdir()).free
        return free if self._most_bytes is None else min(free, self._most_bytes - self._size)

    def check_room(self, size: int) -> None:
        """Refuses to add so many bytes unless there is room."""
        if self._most_bytes is not None and self._size + size > self._most_bytes:
            raise BadFileError(f"it unpacks to more than the limit of {self._most_bytes >> 20} MiB")
        if size > self.room:
            raise OSError(errno.ENOSPC, "too little room to unpack a file: set TMPDIR to a larger "
                          "folder", tempfile.gettempdir())

    def keep(self, pieces: Iterable[bytes]) -> Blob:
        """The pieces, one after another."""
        if self._descriptor is None:
            with tempfile.TemporaryFile() as file:
                self._descriptor = Descriptor(os.dup(file.fileno()))
        start = self._size
        with open(self._descriptor.number, "wb", closefd=False) as file:
            for piece in pieces:
                self.check_room(len(piece))
                self._size += file.write(piece)
        return Blob(self._descriptor, start, self._size - start)
