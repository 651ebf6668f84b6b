# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files on disk: JSON, or CSV with a row for each point and all its settings beside it."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._io.writing import write_whole
from .._support.errors import BadFileError
from .._support.json import to_json
from .curve import Curve, Point
from .schema import (FOREIGN, SETTING_PARSERS, check_format, format_of, from_records, records_of,
                     to_document)

# A spreadsheet would run text that starts like this as a formula.
_FORMULA = re.compile(r"[\s=+\-@']")
_DIGEST = re.compile(r"\w+_digest|simulator")
_DECIMAL_COMMAS = re.compile(r"[-+\d,eE ]+")
_MOST_BYTES = 64 << 20


def to_csv(results: Sequence[Curve]) -> str:
    """The file's text."""
    rows = [{**point, **result.settings} for result in results for point in result.points]
    settings = [name for name in SETTING_PARSERS if any(name in row for row in rows)]
    points = sorted((point for result in results for point in result.points), key=len,
                    reverse=True)
    text = io.StringIO()
    # With the format last, a row that was cut short cannot pass for a whole one.
    writer = csv.DictWriter(text, [*{name: None for point in points for name in point},
                                   *settings, "format"])
    writer.writeheader()
    written_as = format_of(results)
    for row in rows:
        cells = {name: _cell(value) for name, value in row.items()}
        # A spreadsheet would take some digests for numbers, and round them.
        cells.update({name: "'" + cell for name, cell in cells.items()
                      if _DIGEST.fullmatch(name) and _DECIMAL_COMMAS.fullmatch(cell)})
        writer.writerow({"format": written_as, **cells})
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return "" if isinstance(value, float) and math.isnan(value) else str(value).lower()


def records_of_csv(text: str) -> dict[str, Mapping[str, Any]]:
    """The records of a file, also after a spreadsheet has saved it again."""
    heading = re.search(r"ebn0_db[\"' ]*([,;\t|])|([,;\t|])[\"' ]*ebn0_db", text, re.IGNORECASE)
    if heading is None:
        raise ValueError(FOREIGN)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=heading[1] or heading[2],
                        skipinitialspace=True)
    header: list[str] = []
    records: dict[str, Mapping[str, Any]] = {}
    for row in reader:
        names = [cell.strip().lower() for cell in row]
        if "ebn0_db" in names:
            header = names
            if "format" not in header:
                raise ValueError(FOREIGN)
        elif header and any(names):
            place = f"line {reader.line_num}"
            record = {name: _value(cell) for name, cell in zip(header, row) if cell.strip()}
            if "format" not in record:
                raise ValueError(f"{place} is cut short, or is not a point")
            check_format(record["format"])
            records[place] = {**record, "settings": record}
    return records


def _value(cell: str) -> str:
    cell = cell.strip()
    return cell.replace(",", ".") if _DECIMAL_COMMAS.fullmatch(cell) else cell.removeprefix("'")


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
