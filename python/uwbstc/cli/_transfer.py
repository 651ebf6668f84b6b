# SPDX-License-Identifier: GPL-3.0-or-later
"""The file that `uwbstc send` reads and `uwbstc receive` writes."""

import os
from pathlib import Path

from .._io.writing import check_writable, write_whole
from .._radio import file_parts
from ._output import note, print_bytes

_STANDARD_INPUT = "/dev/stdin"
_STANDARD_OUTPUT = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def input_path(word: str) -> str:
    """A path for "-" too, so that a command can tell if it would overwrite its input."""
    return _STANDARD_INPUT if word == "-" else word


def output_path(word: str) -> Path:
    """A path for "-" too. Path itself would take "./-" for it."""
    return Path(_STANDARD_OUTPUT[0] if word == "-" else word)


def read_file(path: str) -> bytes:
    """The content, if it is within the limit."""
    # Opened anew, standard input would lose its position, and a socket would be refused.
    with open(0, "rb", closefd=False) if path == _STANDARD_INPUT else open(path, "rb") as file:
        if file.isatty():
            note("Type what is to be sent, and end it with Ctrl-D.")
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        content = file.read(file_parts.LARGEST_FILE + 1) if size <= file_parts.LARGEST_FILE else b""
    if max(size, len(content)) > file_parts.LARGEST_FILE:
        raise RuntimeError(f"{path} is larger than the limit of "
                           f"{file_parts.LARGEST_FILE >> 20} MiB")
    return content


def check_output(path: Path, with_json: bool) -> None:
    """Fails now, not when the transfer is over."""
    if str(path) not in _STANDARD_OUTPUT:
        check_writable(path)
    elif with_json:
        raise ValueError(f"--json and {path} would share standard output")


def write_file(path: Path, content: bytes) -> None:
    """Writes a file, or to standard output."""
    if str(path) in _STANDARD_OUTPUT:
        print_bytes(content)
    else:
        write_whole(path, content)
