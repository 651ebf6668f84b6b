# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files on disk."""

import csv
import json
import os
from collections.abc import Sequence
from pathlib import Path

from .._io.writing import write_whole
from .._support.errors import BadFileError
from .._support.json import to_json
from .curve import Curve, Point
from .schema import from_records, records_of, to_document
from .table import records_of_csv, to_csv

_MOST_BYTES = 64 << 20


def result_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a result file may have it."""
    if Path(path).suffix.lower() not in (".json", ".csv"):
        raise ValueError(f"expected a file name that ends in .json or .csv, not {str(path)!r}")
    return Path(path)


def holds_something(path: Path) -> bool:
    """Whether writing there would destroy anything. An empty file is only a reserved name."""
    if path.exists() and not path.is_file():
        raise FileExistsError(f"{path} is not a regular file")
    return path.exists() and path.stat().st_size > 0


def _check_distinct(results: Sequence[Curve]) -> None:
    """A file knows a curve by its settings, and could not be read with two counts for a point."""
    seen: dict[object, Point] = {}
    for result in results:
        for point in result._points:
            if seen.setdefault((frozenset(result.settings.items()), point.ebn0_db), point) != point:
                raise ValueError("two results have the same settings, but other counts at "
                                 f"{point.ebn0_db:g} dB; save them to different files")


def write_curves(results: Sequence[Curve], path: Path, overwrite: bool) -> None:
    """Writes a file that is never seen half written."""
    _check_distinct(results)
    if holds_something(path) and not overwrite:
        raise FileExistsError(f"{path} exists; pass overwrite=True to replace it")
    text = to_csv(results) if path.suffix.lower() == ".csv" else to_json(to_document(results))
    write_whole(path, text.encode(errors="backslashreplace"))


def read_curves(path: str | os.PathLike[str]) -> list[Curve]:
    """Raises BadFileError for a damaged, foreign or newer file."""
    with open(path, "rb") as file:
        data = file.read(_MOST_BYTES + 1)
    try:
        if len(data) > _MOST_BYTES:
            raise ValueError(f"it is larger than the limit of {_MOST_BYTES >> 20} MiB")
        # The json module knows UTF-8, 16 and 32, with and without a byte-order mark. Only a
        # channel file's name can be in some other code page, and that is just a label.
        text = data.decode(json.detect_encoding(data), errors="replace")
        is_json = text.lstrip().startswith(("{", "["))
        return from_records(records_of(json.loads(text)) if is_json else records_of_csv(text))
    except (ValueError, csv.Error, RecursionError) as error:
        raise BadFileError(f"cannot read {path}: {error}") from None
