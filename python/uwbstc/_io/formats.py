# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a file, tells its format by its content, and hands it to that format's reader."""

import bz2
import gzip
import lzma
import os
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from .._support.errors import BadFileError
from .._support.printable import listed
from . import oscilloscopes, recordings, sigmf
from .arrays import MOST_VARIABLES, Contents
from .blobs import PIECE, Blob, Descriptor, Scratch, pieces_of
from .hdf5 import is_hdf5, read_hdf5
from .matlab import read_mat
from .numpy_files import read_npy
from .text import is_text

STANDARD_INPUT = ("-", "/dev/stdin")
HEAD_BYTES = 1024

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open, b"\xfd7zXZ\0": lzma.open, b"BZh91AY&SY": bz2.open}
_AS_CSV = "save it as CSV"
_UNPACK = "unpack it first"
#: Formats that we know but do not read: how each starts, its name, and the way out.
_UNREAD = [(re.compile(start, re.S), name, remedy) for start, name, remedy in (
    (rb"\xd0\xcf\x11\xe0\xa1\xb1", "an Excel .xls spreadsheet", _AS_CSV),
    (rb"TDS[mh].\0\0\0", "a LabVIEW TDMS file", "export it as CSV or HDF5"),
    (rb"PAR1\x15", "a Parquet table", "export it with pandas' to_csv()"),
    (rb"ARROW1\0", "an Arrow or Feather table", "export it with pandas' to_csv()"),
    (rb"\x80[\x02-\x05][\x95}c(\]]", "a Python pickle, which could run code",
     "save its arrays with numpy.savez()"),
    (rb"CDF[\x01\x02\x05]", "a classic NetCDF file", "save it as NetCDF 4, which is HDF5"),
    (rb"Octave-1-[LB]|# Created by Octave[^\n]*\n# name:", "an Octave file",
     "save it with save -v7"),
    (rb"BLUE(EEEI|IEEE)", "a Midas BLUE file", "convert it to SigMF"),
    (rb"RIFX.{4}WAVE", "a big-endian WAV file", "convert it to an ordinary one, as with sox -L"),
    (rb":?LLWFM", "the .wfm of an old Tektronix TDS", _AS_CSV),
    (rb"MAGIC [123]000", "the .wfm of a Tektronix generator", _AS_CSV),
    (rb"[1248];\d{1,2};(BIN|ASC)", "a Tektronix curve without its keywords",
     "fetch it after HEADer ON"),
    (rb"%PDF-", "a PDF document", "save the numbers, not their picture"),
    (rb"\x89PNG|\xff\xd8\xff[\xe0\xe1\xdb]|GIF8[79]a", "an image",
     "save the numbers, not their picture"),
    (rb"fLaC[\0\x80]|OggS\0|ID3[\x02-\x04]", "compressed audio", "record it as WAV"),
    (rb"7z\xbc\xaf|Rar!\x1a\x07|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", _UNPACK),
    (rb"\s*(\xef\xbb\xbf)?<\?xml.{0,400}<Database", "the settings of a Rohde & Schwarz .bin "
     "waveform", "export the waveform as CSV"),
    (rb"\s*(\xef\xbb\xbf)?<\?xml[^>]*>\s*<", "an XML document", "export the numbers as CSV"))]
#: Those without a signature, by the end of their name.
_UNREAD_NAMES = {
    ".wfm.bin": ("a Rohde & Schwarz .bin waveform", "export it as CSV"),
    ".wfm": ("a .wfm of Rigol, or of another maker than Tektronix", "save it as CSV or .bin"),
    ".psdata": ("a PicoScope file", "save it as CSV or MATLAB"),
    ".wdf": ("a Yokogawa waveform", _AS_CSV),
    ".csa": ("a network analyser's state", "save the trace as Touchstone"),
    ".sdriq": ("an SDRangel recording", "record it as SigMF or WAV"),
    ".mat": ("a MATLAB file of version 4, or a damaged one", "save it with -v7")}
READABLE = ("CSV or other text, .npy, .npz, MATLAB .mat, HDF5, SigMF, WAV, or an oscilloscope's "
            ".trc, .isf, .wfm or .bin")


def open_stream(name: str | os.PathLike[str]) -> Descriptor:
    """Of a file, a pipe, or for "-" standard input."""
    if os.fspath(name) in STANDARD_INPUT:  # opened anew, it would lose its position
        if os.isatty(0):
            raise BadFileError("standard input is a terminal: pipe the samples into it")
        return Descriptor(os.dup(0))
    path = os.path.expanduser(name)
    if not stat.S_ISFIFO(os.stat(path).st_mode) and not os.path.isfile(path):
        raise BadFileError("it is neither a regular file nor a pipe")
    return Descriptor(os.open(path, os.O_RDONLY))


def is_pipe(descriptor: Descriptor) -> bool:
    """Whether it can be read only once."""
    return not stat.S_ISREG(os.fstat(descriptor.number).st_mode)


def has_signature(head: bytes) -> bool:
    """Whether a file's first bytes are those of a format that we know."""
    return (head.startswith((b"\x93NUMPY", b"PK\x03\x04", b"MATLAB ", b"\x89HDF", *_COMPRESSIONS))
            or _is_wav(head) or _is_tar(head) or recordings.is_meta_header(head)
            or any(is_own(head) for is_own, _ in oscilloscopes.FORMATS)
            or any(start.match(head) for start, _, _ in _UNREAD))


def _is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE"


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


class Opener:
    """Opens one file, and those that go with it.

    Args:
        most_bytes: the limit of a file; what it unpacks to may be four times that.
        datatype, channels: of raw samples, if the file's name does not tell.
    """

    def __init__(self, most_bytes: int | None = None, datatype: str | None = None,
                 channels: int = 1) -> None:
        self._most_bytes, self._datatype, self._channels = most_bytes, datatype, channels
        self.scratch = Scratch(most_bytes and 4 * most_bytes)
        self._files: list[Path] = []

    def open(self, name: str | os.PathLike[str], started: tuple[Descriptor, bytes] | None = None
             ) -> Contents:
        """`started` is a pipe, with what has been read of it."""
        path = Path(os.path.expanduser(name))
        if path.name.lower().endswith(sigmf.SUFFIXES):
            contents = sigmf.read_recording(path, self.blob)
        else:
            contents = self._read(self.blob(name, started), path)
        if len(contents.arrays) > MOST_VARIABLES:
            raise BadFileError(f"it has more than {MOST_VARIABLES} variables")
        contents.files = self._files
        return contents

    def blob(self, name: str | os.PathLike[str],
             started: tuple[Descriptor, bytes] | None = None) -> Blob:
        """The bytes of a file. Those of a pipe go into a temporary one."""
        descriptor, head = started or (open_stream(name), b"")
        self._files.append(Path(STANDARD_INPUT[1] if name == "-" else os.path.expanduser(name)))
        if is_pipe(descriptor):
            blob = self.scratch.keep(self._piped(descriptor, head))
        else:
            start = os.lseek(descriptor.number, 0, os.SEEK_CUR)
            blob = Blob(descriptor, start, os.fstat(descriptor.number).st_size - start)
        self._check_size(blob.size)
        return blob

    def _piped(self, descriptor: Descriptor, head: bytes) -> Iterator[bytes]:
        size = len(head)
        yield head
        while piece := os.read(descriptor.number, PIECE):
            self._check_size(size := size + len(piece))
            yield piece

    def _check_size(self, size: int) -> None:
        if self._most_bytes and size > self._most_bytes:
            raise BadFileError(f"the file is larger than the limit of {self._most_bytes >> 20} MiB")

    def _read(self, file: Blob, path: Path, is_unpacked: bool = False) -> Contents:
        head = file.read(0, HEAD_BYTES)
        if not head:
            raise BadFileError("the file is empty, and holds no samples")
        for signature, decompressor in _COMPRESSIONS.items():
            if head.startswith(signature) and not is_unpacked:
                try:
                    file = self.scratch.keep(pieces_of(decompressor(file.stream())))
                except (EOFError, gzip.BadGzipFile, lzma.LZMAError, zlib.error) as error:
                    raise BadFileError("the compressed file is cut off or damaged") from error
                self._check_size(file.size)
                return self._read(file, path.with_suffix(""), True)
        if head.startswith(b"\x93NUMPY"):
            return Contents([read_npy(file)])
        if head.startswith(b"PK\x03\x04") or _is_tar(head):
            return self._read_archive(file, _is_tar(head))
        if is_hdf5(file):
            return oscilloscopes.from_hdf5(read_hdf5(file, self.scratch))
        if re.match(rb"MATLAB \d\.\d MAT-file", head):
            return read_mat(file, self.scratch)
        if _is_wav(head):
            return recordings.read_wav(file)
        if recordings.is_meta_header(head):
            if path.suffix == ".hdr":
                return recordings.read_meta_sink(self.blob(path.with_suffix("")), file)
            return recordings.read_meta_sink(file)
        for is_own, read in oscilloscopes.FORMATS:
            if is_own(head):
                return read(file)
        return self._read_unsigned(file, head, path)

    def _read_unsigned(self, file: Blob, head: bytes, path: Path) -> Contents:
        """Raw samples and text, which no first bytes identify."""
        if (header := Path(f"{path}.hdr")).is_file() and recordings.is_meta_header(
                (headers := self.blob(header)).read(0, HEAD_BYTES)):
            return recordings.read_meta_sink(file, headers)
        datatype, rate = recordings.raw_type_by_name(path.name)
        if datatype := self._datatype or datatype:
            return recordings.read_raw(file, datatype, self._channels, rate)
        for start, name, remedy in _UNREAD:
            if start.match(head):
                raise BadFileError(f"this is {name}: {remedy}")
        if is_text(head):
            return Contents(text=file)
        for end, (name, remedy) in _UNREAD_NAMES.items():
            if path.name.lower().endswith(end):
                raise BadFileError(f"this seems to be {name}: {remedy}")
        raise BadFileError(f"this is not {READABLE}")

    def _read_archive(self, file: Blob, is_tar: bool) -> Contents:
        try:
            members = _tar_members(file) if is_tar else self._zip_members(file)
        except (BadFileError, OSError):
            raise
        except Exception as error:  # each compression method has errors of its own
            raise BadFileError("the archive is damaged") from error
        if arrays := [read_npy(member, name[:-4].lstrip("/")) for name, member in members.items()
                      if name.endswith(".npy")]:
            return Contents(arrays)
        metadata = [name for name in members if name.lower().endswith(sigmf.SUFFIXES[0])]
        if len(metadata) != 1:
            raise BadFileError(f"the archive has {len(metadata)} SigMF recordings, but must have "
                               f"one, or NumPy arrays: {_UNPACK}. It has {listed(list(members))}")

        def member(path: Path) -> Blob:
            if path.as_posix() not in members:
                raise BadFileError(f"the archive lacks {path.as_posix()!r:.100}")
            return members[path.as_posix()]
        return sigmf.read_recording(Path(metadata[0]), member)

    def _zip_members(self, file: Blob) -> Mapping[str, Blob]:
        try:
            archive = zipfile.ZipFile(file.stream())
        except OSError as error:
            raise BadFileError("the archive is damaged") from error
        names = archive.namelist()
        if {"[Content_Types].xml", "mimetype"} & set(names):
            raise BadFileError(f"this is a spreadsheet or an office document: {_AS_CSV}")
        if len(names) > MOST_VARIABLES:
            raise BadFileError(f"the archive has more than {MOST_VARIABLES} files")
        self.scratch.check_room(sum(item.file_size for item in archive.infolist()))
        return {PurePosixPath(name).as_posix(): self.scratch.keep(pieces_of(archive.open(name)))
                for name in names if not name.startswith("__MACOSX/")}


def _tar_members(file: Blob) -> Mapping[str, Blob]:
    members = {}
    for count, item in enumerate(tarfile.open(fileobj=file.stream(), mode="r:")):
        if count > MOST_VARIABLES:
            raise BadFileError(f"the archive has more than {MOST_VARIABLES} files")
        if item.isfile() and not item.issparse() and not Path(item.name).name.startswith("._"):
            members[PurePosixPath(item.name).as_posix()] = file.part(item.offset_data, item.size)
    return members
