# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes text files as editors and spreadsheets save them."""

import codecs
import re
import unicodedata

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1024]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers, and the micro sign, are the same in the common Windows code pages.
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """The text, with plain line ends, spaces and minus signs, and without colour codes."""
    text = data.decode(_encoding(data), errors="replace").rstrip("\0\x1a")
    if text.count("\0", 0, 1024) > 2:
        raise ValueError("this is not CSV, a DecaRanging log, .npy, .npz or MATLAB 5 to 7 .mat")
    text = re.sub(r"\x1b\[[\d;]{0,20}m", "", text).replace("\0", "\ufffd")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[\ufeff\u200b]", "", text))
        text = re.sub("[\u2212\u2013]", "-", text).replace("\u03bc", "u")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
