# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the table in delimited text: its separator, its settings, its header and its numbers."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Iterator, NamedTuple, Optional

import numpy as np

from .._support.printable import counted, listed
from .arrays import check_size
from .names import LABELS, role_of, sample_rate_in
from .text import MAX_COLUMNS, MAX_LINES

_PROBED_LINES = 200
_WIDEST_PROBE = 20_000
_SEPARATORS = ";\t|, "
_SPREADSHEET_ERROR = r"#(?:[A-Z/0]{3,9}[!?]|N/A|NV)(?=[,;\t| ]|$)"
COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(?:[#%!]|//)")
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null"}

_REAL = r"(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?{_REAL}(?:[ij]| ?[-+] ?-?{_REAL}[ij])?|[-+]?inf", re.I | re.A)
_UNIT = re.compile(r"[(\[]?([munp]?s|[kmg]?hz|-|dbm?|deg|rad|m?v|)[)\]]?", re.I)
_SETTING = re.compile(r'[\s"#%!]*([A-Za-z][A-Za-z _()]*)[\s":=;|]+'
                      r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)[ ;]?([kMGmunp]?)")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(eq=False)
class Column:
    """One column. A missing value is NaN."""

    name: str
    values: np.ndarray
    fault: Optional[str] = None  # about its first cell that is not a number
    labels: Optional[list[str]] = None


@dataclass
class Table:
    """Columns of equal length, and the line of the file for each row."""

    columns: list[Column]
    lines: list[int]
    notes: list[str] = field(default_factory=list)
    settings: list[tuple[str, float]] = field(default_factory=list)  # the numbers in its header

    def numbers(self, column: Column, may_end_early: bool = False) -> np.ndarray:
        """The values, which must have no gaps. A shorter column ends in zeros."""
        if column.fault:
            raise ValueError(column.fault)
        present = ~np.isnan(column.values)
        length = len(np.trim_zeros(present, "b")) if may_end_early else len(present)
        for index in np.flatnonzero(~np.isfinite(column.values[:length]))[:1]:
            where = f"column {column.name!r}" if column.name else "a column"
            raise ValueError(f"line {self.lines[index]}: {where} has no finite number")
        return np.where(present, column.values, 0)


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


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and without empty ones at its end."""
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
        return sum(len(cell) + 1 for line in probe for cell in split(line, separator)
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
    return bool(_numeric_places(row) & usual) or all(gaps) or _is_mistyped(row)


def _is_mistyped(row: _Row) -> bool:
    """Whether it is a lone cell such as 1.2x, which is no title."""
    return len(row.cells) == 1 and re.fullmatch(r"[-+]?\d*\.\d\S*", row.cells[0]) is not None


def _starts_with_a_word(row: _Row, usual: frozenset[int]) -> bool:
    # Older Tektronix models write their settings beside the first samples.
    cell = row.cells[min(usual)] if 1 < min(usual) < len(row.cells) else row.cells[0]
    return (bool(re.match(r"[^#\d]*[^\W\d]", cell)) and not _is_number(cell)
            and cell.lower() not in _MISSING)


def _is_setting(rows: list[_Row], index: int, usual: frozenset[int]) -> bool:
    """Whether a row such as `Points:,3000` belongs to the header, and is no damaged row."""
    row, above = rows[index], rows[max(index - 1, 0)]
    if not _starts_with_a_word(row, usual):
        return False
    is_named = row.cells[0].endswith((":", "=")) or sample_rate_in(row.cells[0], 1) is not None
    is_among_others = any(_starts_with_a_word(other, usual) and _numeric_places(other)
                          for other in rows[max(index - 1, 0):index + 2] if other is not row)
    follows_names = index > 0 and not _numeric_places(above) and len(above.cells) > max(usual)
    return is_named or is_among_others or not (
        len(row.cells) == max(usual) + 1 and (follows_names or index == 0 and 0 in usual))


def _body(rows: list[_Row], comments: set[int], probe_from: int) -> tuple[int, int, frozenset[int]]:
    """The range of rows that hold the numbers, and the columns in which most have them."""
    def data_rows(indices: range) -> Iterator[tuple[int, frozenset[int]]]:
        for index in indices:
            if rows[index].line not in comments and (places := _numeric_places(rows[index])):
                yield index, places

    probed = list(islice(data_rows(range(probe_from, len(rows))), _PROBED_LINES))
    if not probed:
        first = f"; line {rows[0].line} has {listed(rows[0].cells)!r}" if rows else ""
        raise ValueError(f"there are no rows of numbers{first}")
    counts = Counter(places for _, places in probed)
    usual = max(counts, key=lambda places: (counts[places], len(places)))
    last_usual = next(index for index, places in reversed(probed) if places == usual)
    has_labels = _starts_with_a_word(rows[last_usual], usual)

    def is_data(index: int) -> bool:
        return has_labels or not _is_setting(rows, index, usual)

    start = next(index for index, places in data_rows(range(len(rows)))
                 if places >= usual and is_data(index))
    if _is_default_header(rows[start].cells) and len(probed) > 1 and not probe_from:
        start += 1
    else:
        while (start and rows[start - 1].line not in comments
               and _is_damaged(rows[start - 1], usual) and is_data(start - 1)):
            start -= 1
    last = next((index for index, _ in data_rows(range(len(rows) - 1, start, -1))
                 if not _TOTAL.fullmatch(rows[index].cells[0])), start)
    last += last + 1 < len(rows) and not probe_from and _is_mistyped(rows[last + 1])
    # Keysight's InfiniiVision models write a time without samples at each end.
    if len(usual) > 1 and (probe_from or rows[0].cells[0].lower() == "x-axis"):
        start += len(rows[start].cells) == 1 and _is_number(rows[start].cells[0])
        last -= len(rows[last].cells) == 1
    return start, last + 1, usual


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


def named_numbers(lines: list[str], separator: str = ";") -> Iterator[tuple[str, float]]:
    """From lines such as `Sample Interval,4e-11`, `XInc:,4e-11` and `SampleRate = 25 GHz`."""
    for line in lines:
        if match := _SETTING.match(";".join(split(line[:200], separator))):
            power = 3 * ("pnum kMG".index(match[3] or " ") - 4)
            yield match[1], float(match[2].replace(",", ".")) * 10.0 ** power


class Layout(NamedTuple):
    """Where the table is in some lines."""

    separator: str
    rows: list[_Row]  #: that are not blank
    comments: set[int]  #: their lines
    start: int  #: the first row of numbers
    stop: int
    places: list[int]  #: the columns in which most rows have numbers
    names: list[str]
    header: list[_Row]  #: that give the names
    settings: list[tuple[str, float]]


def find_layout(numbered: list[tuple[int, str]], is_long: bool = False) -> Layout:
    """Of numbered lines that are not blank. If the table `is_long`, they are only its first."""
    comments = {number for number, line in numbered if COMMENT.match(line)}
    late = len(numbered) * 3 // 4 if is_long else 0
    separator = _separator([line for _, line in numbered])
    rows = [_Row(number, cells) for number, line in numbered if (
        cells := split(line.lstrip("#%/! ") if number in comments else line, separator))]
    start, stop, usual = _body(rows, comments, min(late, len(rows) * 3 // 4))
    if start >= stop or all(row.line in comments for row in rows[start:stop]):
        raise ValueError("there are no rows of numbers")
    above = [row for row in rows[:start] if len(row.cells) > 1 or not _is_number(row.cells[0])]
    names, header_rows = _header(above, rows[start])
    last_setting = rows[start].line + (_PROBED_LINES if min(usual) > 1 else -1)
    settings = list(named_numbers([line for number, line in numbered[:start + 2 * _PROBED_LINES]
                                   if number <= last_setting], separator))
    if len(above) == 2:  # such as `X,CH1,Start,Increment` and `Sequence,Volt,0,4e-11`
        settings += [(name, _number(cell).real) for name, cell in list(
            zip(above[0].cells, above[1].cells))[2:] if _is_number(cell)]
    # A column with many bad cells is still one, so that they are reported.
    last = [row for row in rows[start:stop][-_PROBED_LINES:] if row.line not in comments]
    counts = Counter(place for row in last * is_long for place in _numeric_places(row))
    usual |= {place for place, count in counts.items() if 4 * count > _PROBED_LINES}
    return Layout(separator, rows, comments, start, stop, sorted(usual), names,
                  above[len(above) - header_rows:], settings)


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
    _, rows, comments, start, stop, places, names, header, settings = find_layout(
        _filled_lines(text))
    body = [row for row in rows[start:stop] if row.line not in comments]
    if body[0].cells[0].lower() == "record length" and places == [3, 4]:
        # Tektronix writes its settings into the first three columns, beside the trace.
        names, body = ["time (s)", "amplitude"], [_Row(line, cells[3:]) for line, cells in body]
    width = max(len(names), *(len(row.cells) for row in body))
    check_size(width * len(body))
    for row in body:
        if names and len(row.cells) > len(names):
            raise ValueError(f"line {row.line} has {len(row.cells)} values, "
                             f"but the header names {counted(len(names), 'column')}")
    _check_decimal_marks(body)

    used = {row.line for row in header + body}
    skipped = [row.line for row in rows if row.line not in used]
    notes = []
    if skipped:
        notes.append(f"Skipped {counted(len(skipped), 'line')} of text: line {listed(skipped)}.")
    if empty := rows[-1].line - len(rows):
        notes.append(f"Skipped {counted(empty, 'empty line')}.")
    columns = [_column(name, place, body) for place, name in enumerate(names or [""] * width)]
    return Table(columns, [row.line for row in body], notes, settings)
