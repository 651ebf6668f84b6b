# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the table in delimited text: its separator, its header and its numbers."""

import csv
import re
from collections import Counter
from itertools import islice, zip_longest
from typing import Iterator, NamedTuple, Optional

import numpy as np

from ._columns import Column, Table
from ._names import LABELS, role_of
from ._recording import check_size, counted, listed
from ._text import MAX_COLUMNS, MAX_LINES

_PROBED_LINES = 200
_WIDEST_PROBE = 20_000
_SEPARATORS = ";\t|, "
_SPREADSHEET_ERROR = r"#(?:[A-Z/0]{3,9}[!?]|N/A)(?=[,;\t|]|$)"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(?:[#%!]|//)")
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null"}

_REAL = r"(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?{_REAL}(?:[ij]| ?[-+] ?-?{_REAL}[ij])?|[-+]?inf", re.I | re.A)
_UNIT = re.compile(r"[(\[]?([munp]?s|[kmg]?hz|-|dbm?|deg|rad|m?v|)[)\]]?", re.I)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def _is_number(cell: str) -> bool:
    # NumPy puts brackets round a complex number, but a spreadsheet round a negative one.
    bare = cell[1:-1] if cell[:1] + cell[-2:] == "(j)" else cell
    return len(cell) < 200 and _NUMBER.fullmatch(bare) is not None


def _number(cell: str) -> complex:
    plain = cell.strip("()").lower().replace(",", ".").replace("d", "e")
    plain = plain[:-1] + "j" if plain.endswith("i") else plain
    return complex(plain.replace(" ", "").replace("+-", "-").replace("--", "+"))


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit belongs to the name before it, as in "delay (ns)".
        line = re.sub(r" (?=[(\[][A-Za-z]+[)\]])", "_", " ".join(line.split()))
    try:
        cells: list[str] = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: list[str]) -> str:
    """The separator under which most characters are part of a number."""
    step = max(1, len(lines) // _PROBED_LINES)
    probe = [line[:_WIDEST_PROBE] for line in lines[::step]]

    def score(separator: str) -> int:
        return sum(len(cell) + 1 for line in probe for cell in _split(line, separator)
                   if _is_number(cell))

    best = max(_SEPARATORS, key=score)
    if any("," in line for line in probe) and score(",") >= score(best) and best != ",":
        # "1,5" is one number or two. Only a header of one name makes it one.
        titles = [line for line in lines[:_PROBED_LINES] if not re.match(r'[\s"]*[-+\d]', line)]
        if not (titles and best in titles[-1] + ";" and "," not in titles[-1]
                and role_of(titles[-1].strip('#" ;')) is not None):
            return ","
    return best


def _numeric_places(row: _Row) -> frozenset[int]:
    return frozenset(place for place, cell in enumerate(row.cells) if _is_number(cell))


def _is_default_header(cells: list[str]) -> bool:
    """Whether the row is the 0, 1, 2... that pandas writes for unnamed columns."""
    names = cells[1:] if not cells[0] else cells
    return (len(names) > 2 or not cells[0]) and names == list(map(str, range(len(names))))


def _is_damaged(row: _Row, usual: frozenset[int]) -> bool:
    """Whether a row just above the numbers is one of them, and not a title or header."""
    gaps = (cell.lower() in _MISSING or re.match(_SPREADSHEET_ERROR, cell) for cell in row.cells)
    return bool(_numeric_places(row) & usual) or all(gaps)


def _body(rows: list[_Row], comments: set[int]) -> tuple[int, int]:
    """The range of rows that hold the numbers."""
    def data_rows(indices: range) -> Iterator[tuple[int, frozenset[int]]]:
        for index in indices:
            if rows[index].line not in comments and (places := _numeric_places(rows[index])):
                yield index, places

    leading = list(islice(data_rows(range(len(rows))), _PROBED_LINES))
    if not leading:
        first = f"; line {rows[0].line} has {listed(rows[0].cells)!r}" if rows else ""
        raise ValueError(f"there are no rows of numbers{first}")
    counts = Counter(places for _, places in leading)
    usual = max(counts, key=lambda places: (counts[places], len(places)))
    start = next(index for index, places in leading if places >= usual)
    if _is_default_header(rows[start].cells) and len(leading) > 1:
        start += 1
    else:
        while (start and rows[start - 1].line not in comments
               and _is_damaged(rows[start - 1], usual)):
            start -= 1
    last = next((index for index, _ in data_rows(range(len(rows) - 1, start, -1))
                 if not _TOTAL.fullmatch(rows[index].cells[0])), start)
    return start, last + 1


def _header(above: list[_Row], first: _Row) -> tuple[list[str], int]:
    """The column names, with the units from any row below them, and the rows they take."""
    places = _numeric_places(first)
    units = above[-1].cells if above and all(map(_UNIT.fullmatch, above[-1].cells)) else []
    for row in above[-2:-1] if units else above[-1:]:
        if (len(row.cells) > max(places, default=0) and not _numeric_places(row)
                and (len(places) > 1 or any(map(role_of, row.cells)))):
            names = zip_longest(row.cells, units, fillvalue="")
            return [f"{name} {unit}".strip() for name, unit in names], 1 + bool(units)
    return [], 0


def _check_decimal_marks(body: list[_Row]) -> None:
    """Refuses commas in numbers where they may group thousands."""
    commas = [(row.line, cell) for row in body for cell in row.cells
              if "," in cell and _is_number(cell)]
    if commas and (all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)
                   or any("." in cell and _is_number(cell) for row in body for cell in row.cells)):
        raise ValueError(f"line {commas[0][0]}: the comma in {commas[0][1]!r} may be a decimal "
                         "mark or group thousands; save the file with decimal points only")


def _column(name: str, place: int, body: list[_Row]) -> Column:
    cells = [row.cells[place] if place < len(row.cells) else "" for row in body]
    values = np.full(len(cells), np.nan, complex)
    fault: Optional[str] = None
    for index, cell in enumerate(cells):
        if _is_number(cell):
            values[index] = _number(cell)
        elif fault is None and cell.lower() not in _MISSING:
            fault = f"line {body[index].line}: {cell[:40]!r} in column {place + 1} is not a number"
    labels = cells if role_of(name) in LABELS else None
    return Column(name, values if values.imag.any() else values.real, fault, labels)


def _filled_lines(text: str) -> list[tuple[int, str]]:
    """The numbers and texts of the lines that are not blank, if they are not too many."""
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"there are more than {MAX_LINES} lines; use .npy for large sets")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    cells = 0
    for number, line in lines:
        width = max(line.count(";"), line.count("\t"), line.count("|"), line.count(","),
                    len(line.split(maxsplit=MAX_COLUMNS)) - 1) + 1
        if width > MAX_COLUMNS:
            raise ValueError(f"line {number} has more than {MAX_COLUMNS} values; "
                             "use .npy for large sets")
        cells += width
    check_size(cells)
    return lines


def read_csv(text: str) -> Table:
    """The table in a text, without the titles, comments and empty rows around it."""
    numbered = _filled_lines(text)
    comments = {number for number, line in numbered if _COMMENT.match(line)}
    separator = _separator([line for _, line in numbered])
    rows = [_Row(number, cells) for number, line in numbered if (
        cells := _split(line.lstrip("#%/! ") if number in comments else line, separator))]

    if rows and rows[0].cells[0].lower() == "record length" and len(rows[0].cells) == 5:
        # Tektronix writes its settings into the first three columns, beside the trace.
        rows = [_Row(0, ["time (s)", "amplitude"]), *(_Row(at, row[3:]) for at, row in rows)]

    start, stop = _body(rows, comments)
    body = [row for row in rows[start:stop] if row.line not in comments]
    if not body:
        raise ValueError("there are no rows of numbers")
    names, header_rows = _header(rows[:start], body[0])
    width = max(len(names), *(len(row.cells) for row in body))
    check_size(width * len(body))
    for row in body:
        if names and len(row.cells) > len(names):
            raise ValueError(f"line {row.line} has {len(row.cells)} values, "
                             f"but the header names {counted(len(names), 'column')}")
    _check_decimal_marks(body)

    used = {row.line for row in rows[start - header_rows:start] + body}
    skipped = [row.line for row in rows if row.line not in used]
    notes = []
    if skipped:
        notes.append(f"Skipped {counted(len(skipped), 'line')} of text: line {listed(skipped)}.")
    if empty := rows[-1].line - sum(row.line > 0 for row in rows):
        notes.append(f"Skipped {counted(empty, 'empty line')}.")
    columns = [_column(name, place, body) for place, name in enumerate(names or [""] * width)]
    return Table(columns, [row.line for row in body], notes)
