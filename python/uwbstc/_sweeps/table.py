# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as CSV: a row for each point, with all its settings beside it."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .curve import Curve
from .schema import FOREIGN, SETTING_PARSERS, check_format, format_of

# A spreadsheet would run text that starts like this as a formula.
_FORMULA = re.compile(r"[\s=+\-@']")
_DIGEST = re.compile(r"\w+_digest|simulator")
_DECIMAL_COMMAS = re.compile(r"[-+\d,eE ]+")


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
