# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes text files as editors and spreadsheets save them."""

import codecs
import io
import math
import re
import unicodedata
from typing import Iterator

MAX_LINES = 1 << 20
MAX_COLUMNS = 1 << 17
#: Stands for a level of -inf dB: its amplitude is 0 in floating point.
NOTHING_DB = -1e4

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    """The name of the codec that decodes the data."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1024]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    try:  # The data may be just a file's start, and end within a letter.
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        # Numbers, and the micro sign, are the same in the common Windows code pages.
        return "cp1252"
    return "utf-8"


def is_text(head: bytes) -> bool:
    """Whether a file that starts so is."""
    text = head.decode(encoding_of(head), errors="replace").rstrip("\0\x1a")
    text = re.sub(r"(?<!\0)\0(?=[,\r\n])", "", text)  # Some instruments end each cell so.
    return text.count("\0") <= 2 and len(re.findall("[\1-\10\16-\31]", text)) <= len(text) / 50


def decode(data: bytes) -> str:
    """The text, with plain line ends, spaces and minus signs, and without colour codes."""
    text = data.decode(encoding_of(data), errors="replace").rstrip("\0\x1a")
    text = re.sub(r"\x1b\[[\d;]{0,20}m", "", text).replace("\0", "\ufffd")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[\ufeff\u200b]", "", text))
        text = re.sub("[\u2212\u2013]", "-", text).replace("\u03bc", "u")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def data_lines(text: str, comment: str) -> Iterator[tuple[int, str]]:
    """The numbers and texts of the lines that hold more than a comment."""
    for number, line in enumerate(io.StringIO(text), 1):
        if number > MAX_LINES:
            raise ValueError(f"there are more than {MAX_LINES} lines; use .npy for large sets")
        if line := line.partition(comment)[0].strip(' \t\n",;'):
            yield number, line


def numbers_in(number: int, line: str, in_db: bool = False) -> list[float]:
    """The finite numbers of a line, parted by spaces, commas or semicolons."""
    if "." not in line and re.search(r"\d[\s;]", line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    values = []
    for cell in re.finditer(r'[^\s,;"]+', line):
        try:
            values.append(float(cell[0]))
        except ValueError:
            values.append(math.nan)
        if in_db and values[-1] == -math.inf:
            values[-1] = NOTHING_DB
        if not math.isfinite(values[-1]):
            raise ValueError(f"line {number}: {cell[0][:40]!r} is not a finite number")
        if len(values) > MAX_COLUMNS:
            raise ValueError(f"line {number} has more than {MAX_COLUMNS} values")
    return values
