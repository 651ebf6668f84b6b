# SPDX-License-Identifier: GPL-3.0-or-later
"""Names and labels from outside, made fit for terminals and plots."""

import unicodedata


def printable(value: object, keep: str = "") -> str:
    """The text, with control characters but those in `keep` written as escapes.

    So are the bytes of a file name that is not UTF-8, which no UTF-8 file can hold.
    """
    return "".join(
        letter.encode("unicode_escape").decode()
        if unicodedata.category(letter) in ("Cc", "Cs") and letter not in keep else letter
        for letter in str(value))


def counted(count: int, noun: str) -> str:
    """Returns "1 line" or "2 lines"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: list) -> str:
    """The first few items, for a message."""
    more = f" and {len(items) - 6} more" if items[6:] else ""
    return ", ".join(str(item)[:40] for item in items[:6]) + more
