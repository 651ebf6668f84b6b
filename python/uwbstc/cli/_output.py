# SPDX-License-Identifier: GPL-3.0-or-later
"""What commands print: results on standard output, all else on standard error."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TextIO

from .._support.json import to_json

_results: list[TextIO] = []

#: For tqdm. Its bar and rate would push a link's SNR off a terminal of 80 columns.
LIVE_LINE = "{n_fmt}/{total_fmt}{unit}{postfix}"


def _standard_output() -> TextIO:
    return _results[-1] if _results else sys.stdout


def print_json(document: Mapping[str, Any]) -> None:
    """Prints the one object of --json. NumPy values may be in it."""
    _standard_output().write(to_json(dict(document)))


def print_bytes(content: bytes) -> None:
    """Writes to standard output, which "/dev/stdout" no longer names in guarded_stdout()."""
    results = _standard_output()
    results.flush()
    results.buffer.write(content)
    results.flush()


def note(text: str) -> None:
    """Prints progress or a warning to standard error."""
    print(text, file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[object]], align: str = ">") -> None:
    """Prints rows in columns that are aligned right (">") or left ("<")."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    for row in rows:
        cells = (f"{cell!s:{align}{width}}" for cell, width in zip(row, widths))
        print("  ".join(cells).rstrip())


@contextlib.contextmanager
def log_to_stderr() -> Iterator[None]:
    """Shows the package's log, of which a Python program sees only the warnings."""
    log, handler = logging.getLogger("gnuradio.uwbstc"), logging.StreamHandler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


@contextlib.contextmanager
def guarded_stdout(json_only: bool) -> Iterator[None]:
    """Sends to standard error what C++ writes to descriptor 1, as GNU Radio's log does.

    print() still reaches standard output, unless `json_only` keeps that for print_json().
    """
    with contextlib.ExitStack() as stack:
        results = sys.stdout
        if results is sys.__stdout__:
            results.flush()
            results = stack.enter_context(open(
                os.dup(1), "w", buffering=1, encoding=results.encoding, errors="replace"))
            stack.callback(os.dup2, results.fileno(), 1)
            os.dup2(2, 1)
        _results.append(results)
        stack.callback(_results.pop)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr if json_only else results))
        yield
