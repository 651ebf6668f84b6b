# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets, and packets as a file.

Every part says which file it belongs to, so a receiver can join at any time and fill its
gaps from a repetition. No name or path is sent.
"""

import hashlib
import itertools
import struct
from typing import NamedTuple

VERSION = 1
LARGEST_FILE = 256 << 20
SMALLEST_PART = 16

_MAGIC = b"UF"
_HEADER = struct.Struct(">2sBIH8sI")  # magic, version, file size, part size, digest, index
HEADER_BYTES = _HEADER.size
_MOST_FILES = 4


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:8]


def known_payload(length: int) -> bytes:
    """What a test packet carries instead. Whitening gives each its own symbols."""
    return hashlib.shake_128(b"uwbstc test 1").digest(length)


class Manifest(NamedTuple):
    """What identifies a file on the air."""

    size: int
    part_size: int
    digest: bytes

    @property
    def parts(self) -> int:
        """How many parts there are. An empty file has one."""
        return max(1, -(-self.size // self.part_size))

    def span(self, index: int) -> range:
        """The bytes of a part."""
        return range(index * self.part_size, min(self.size, (index + 1) * self.part_size))


class OutgoingFile:
    """The payloads that carry a file."""

    def __init__(self, content: bytes, part_size: int) -> None:
        self._content = content
        self.manifest = Manifest(len(content), part_size, _digest(content))

    def payload(self, index: int) -> bytes:
        """A part with its header."""
        span = self.manifest.span(index)
        header = _HEADER.pack(_MAGIC, VERSION, *self.manifest, index)
        return header + self._content[span.start:span.stop]


class IncomingFile:
    """The parts of one file that have arrived."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.received = 0
        self._content = bytearray()  # It grows with the parts, whatever size is announced.
        self._present = bytearray(manifest.parts)

    @property
    def missing(self) -> int:
        """How many parts are still to come."""
        return self.manifest.parts - self.received

    def add(self, index: int, data: bytes) -> None:
        """Keeps a part."""
        span = self.manifest.span(index)
        self._content.extend(bytes(max(0, span.stop - len(self._content))))
        self._content[span.start:span.stop] = data
        self.received += not self._present[index]
        self._present[index] = True

    def gaps(self) -> list[tuple[int, int]]:
        """The first and last index of each run of missing parts."""
        runs, index = [], 0
        for present, run in itertools.groupby(self._present):
            length = sum(1 for _ in run)
            if not present:
                runs.append((index, index + length - 1))
            index += length
        return runs

    def content(self) -> bytes | None:
        """The file, if it is whole and its checksum holds."""
        if self.missing or _digest(self._content) != self.manifest.digest:
            return None
        return self._content


class Collector:
    """Sorts payloads by file. Several may be on the air; the first to be whole counts."""

    def __init__(self) -> None:
        self.strays = 0  #: payloads that are no part of a file
        self.other_version: int | None = None
        self._files: dict[Manifest, IncomingFile] = {}

    def add(self, payload: bytes) -> bool:
        """Takes a payload, and tells whether it was a part not seen before."""
        part = self._parse(payload)
        if part is None:
            self.strays += 1
            return False
        manifest, index = part
        if manifest not in self._files:
            if len(self._files) == _MOST_FILES:
                del self._files[min(self._files, key=lambda key: self._files[key].received)]
            self._files[manifest] = IncomingFile(manifest)
        file = self._files[manifest]
        before = file.received
        file.add(index, payload[HEADER_BYTES:])
        return file.received > before

    def best(self) -> IncomingFile | None:
        """A file that has all its parts, or else the one that has most."""
        ranked = sorted(self._files.values(), key=lambda file: (not file.missing, file.received))
        return ranked[-1] if ranked else None

    def has_all_parts(self) -> bool:
        """Whether some file does."""
        return any(not file.missing for file in self._files.values())

    def _parse(self, payload: bytes) -> tuple[Manifest, int] | None:
        if len(payload) < HEADER_BYTES or not payload.startswith(_MAGIC):
            return None
        _, version, size, part_size, digest, index = _HEADER.unpack_from(payload)
        if version != VERSION:
            self.other_version = version
            return None
        manifest = Manifest(size, part_size, digest)
        if size > LARGEST_FILE or part_size < SMALLEST_PART or index >= manifest.parts:
            return None
        return (manifest, index) if len(payload) == HEADER_BYTES + len(manifest.span(index)) \
            else None
