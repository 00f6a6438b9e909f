"""The one reader of tables of numbers: CSV in its dialects, a paste from a spreadsheet, or an .xlsx workbook.

The caller says which names it knows, and gets their columns in mechgeo's units, with the digits that were written.
"""

import logging
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mechgeo.errors import InputError, unknown
from mechgeo.limits import FILE_BYTES
from mechgeo.readers.grids import Grid, sheet_grids, text_grids
from mechgeo.readers.headers import Header, Heading, Names, cells_under, find_header, is_unit
from mechgeo.readers.notation import Numeral, read_numeral, read_unit
from mechgeo.readers.text import decode, read_bytes

log = logging.getLogger(__name__)

Orders = Sequence[Sequence[str]]
"""What the columns of a table with no header are, for each number of them that is allowed."""

Row = tuple[int, list[str]]
"""Its number in the file, and its cells."""

BLANKS = {"", "-", "–", "—", "−", "n/a", "na", "#n/a", "nan", "null", "none"}
COMMENT = re.compile(r"(#|//)(?![A-Z/0]+[!?A]$)")
"""But not a spreadsheet's #DIV/0! or #N/A."""
TOTAL = re.compile(r"(?i)(total|sum|mean|average|min|max|source|note|итого|всего|cəmi)")
UNREMARKABLE = re.compile(
    r"|#|№|n|no\.?|nr\.?|i|index|unnamed: 0|branch|.* (graphical|analytic|difference)( \[.*)?"
)
"""Headings of columns that are passed over without a warning: row numbers, and the rest of mechgeo's own CSV."""


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    side: str
    """"graphical" or "analytic" if the heading says so, as mechgeo's own do."""
    values: NDArray[np.float64]
    """In mechgeo's units, with NaN where a cell is empty."""
    steps: NDArray[np.float64]
    """What the last digit of each value counts, in the same unit."""
    factor: float
    """What the numbers were multiplied by, for the unit in the heading."""


@dataclass(frozen=True)
class Table:
    source: str
    columns: list[Column]
    places: list[str]
    """Where each row is in the file."""

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column that must be there, with no empty cell. Of two sides, it is the first."""
        column = next((each for each in self.columns if each.name == name), None)
        if column is None:
            found = ", ".join(dict.fromkeys(each.name for each in self.columns))
            raise InputError(f"{self.source} needs a column headed {name}; it has {found}")
        if (empty := np.isnan(column.values)).any():
            raise InputError(
                f"{self.source}, {self.places[empty.argmax()]}: {name} is empty; fill it or drop the row"
            )
        return column.values


def read_table(file: str | PathLike[str], names: Names, orders: Orders = ()) -> Table:
    """The columns that have these names. `-` is standard input, and `book.xlsx#Name` one sheet of a workbook.

    A table with no header is refused, unless it has as many columns as one of `orders`.
    """
    source, sheet = str(file), ""
    if not Path(source).is_file() and (named := re.fullmatch(r"(?i)(.+\.xls[xm])#(.+)", source)):
        source, sheet = named.groups()
    source, data = (
        ("standard input", _piped()) if source == "-" else (source, read_bytes(Path(source)))
    )
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a locked workbook: save it as .xlsx or CSV")
    if not data.startswith(b"PK\x03\x04"):
        return parse_table(decode(data, source), source, names, orders)
    grids = sheet_grids(data, source)
    if sheet and sheet not in (titles := [grid.sheet for grid in grids]):
        raise unknown("sheet", sheet, titles)
    grids = [grid for grid in grids if grid.sheet == sheet or not sheet]
    headed = [grid for grid in grids if find_header([grid], names)]
    if len(rivals := headed or [grid for grid in grids if grid.rows and orders]) > 1:
        listed = " and ".join(repr(grid.sheet) for grid in rivals)
        raise InputError(
            f"{source}: the sheets {listed} each have a table; choose one, as {source}#{rivals[0].sheet}"
        )
    return _table(headed or [grid for grid in grids if grid.rows], source, names, orders)


def parse_table(text: str, source: str, names: Names, orders: Orders = ()) -> Table:
    return _table(list(text_grids(text, source)), source, names, orders)


def _piped() -> bytes:
    if sys.stdin.isatty():
        log.warning("paste the table, then press Ctrl-D (on Windows, Ctrl-Z and Enter)")
    data = sys.stdin.buffer.read(FILE_BYTES + 1)
    if len(data) > FILE_BYTES:
        raise InputError(
            f"standard input is larger than the {FILE_BYTES // 10**6} MB that mechgeo reads"
        )
    return data


def _table(grids: list[Grid], source: str, names: Names, orders: Orders) -> Table:
    header = find_header(grids, names) or _headless(grids, source, names, orders)
    grid, headings = header.grid, header.headings
    rows = grid.rows[header.row + 1 :]
    if all(is_unit(cell) or not cell for cell in rows[0][1]):
        units = [cell.strip("[]()") for cell in rows.pop(0)[1]] + [""] * len(headings)
        headings = [
            each._replace(unit=each.unit or unit)
            for each, unit in zip(headings, units, strict=False)
        ]
    used = _chosen(header, headings, names)
    rows = _body(header, rows, used)
    numerals = {index: [_numeral(grid, *row, index, used[index]) for row in rows] for index in used}
    _settle_marks(grid, rows, numerals)
    columns = [_column(header, index, used[index], numerals[index], rows, names) for index in used]
    return Table(source, columns, [grid.place(number) for number, _ in rows])


def _headless(grids: list[Grid], source: str, names: Names, orders: Orders) -> Header:
    if not any(read_numeral(cell) for grid in grids for _, cells in grid.rows for cell in cells):
        raise InputError(f"{source} has no rows of numbers")
    for grid in grids:
        cells = grid.rows[0][1] if grid.rows else []
        for order in orders:
            if len(cells) == len(order) and all(map(read_numeral, cells)):
                return Header(grid, -1, [Heading(name, [name]) for name in order])
    firsts = (cells for grid in grids for _, cells in grid.rows[:1])
    word = next((cell for cell in max(firsts, key=len) if cell and not read_numeral(cell)), None)
    cause = (
        unknown("heading", word[:40], names)
        if word
        else f"add a first row of names, from {', '.join(names)}"
    )
    raise InputError(f"{source} has no header that names its columns: {cause}")


def _chosen(header: Header, headings: list[Heading], names: Names) -> dict[int, Heading]:
    """The headings that are used, by their index."""
    grid, number = header.grid, header.grid.rows[max(header.row, 0)][0]
    plain = {name for each in headings if not each.described for name in each.names}
    used: dict[int, Heading] = {}
    for index, each in enumerate(headings):
        where = f"{grid.source}, {grid.place(number, index)}"
        if not each.names or (each.described and plain >= set(each.names)):
            numeric = any(
                index < len(cells) and read_numeral(cells[index])
                for cells in cells_under(grid, header.row)
            )
            if numeric and not (UNREMARKABLE.fullmatch(each.text.lower()) or each.side):
                log.warning(f"{where} is left out: {unknown('heading', each.text[:60], names)}")
            continue
        if len(each.names) > 1:
            raise InputError(
                f"{where}: {each.text!r} may mean {' or '.join(each.names)}; write one of those"
            )
        if twin := next(
            (h for h in used.values() if (h.names, h.side) == (each.names, each.side)), None
        ):
            raise InputError(
                f"{where}: {twin.text!r} and {each.text!r} both mean {each.names[0]}; rename one"
            )
        if each.described:
            log.warning(f"{where}: reading {each.text!r} as {each.names[0]}")
        used[index] = each
    return used


def _body(header: Header, rows: list[Row], used: dict[int, Heading]) -> list[Row]:
    """The rows of numbers, without comments, repeats of the header, and notes at the foot."""
    grid, width = (
        header.grid,
        max(index for index, each in enumerate(header.headings, 1) if each.text),
    )
    head = grid.rows[header.row][1] if header.row >= 0 else None
    rows = [(n, cells) for n, cells in rows if cells != head and not COMMENT.match(cells[0])]

    def is_note(cells: list[str]) -> bool:
        first = next(filter(None, cells), "")
        if any(index < len(cells) and read_numeral(cells[index]) for index in used):
            return bool(TOTAL.match(first))
        return bool(re.match(r"\W*[^\W\d]{2}", first)) and first.lower() not in BLANKS

    while len(rows) > 1 and is_note(rows[-1][1]):
        number, cells = rows.pop()
        log.warning(
            f"{grid.source}, {grid.place(number)} is left out as a note: {' '.join(cells).strip()[:60]!r}"
        )
    for number, cells in rows:
        if any(map(read_numeral, cells[width:])) or (grid.separator == " " and len(cells) != width):
            remedy = {
                ",": "with decimal commas, part the cells by semicolons",
                " ": "part the cells by tabs or commas",
            }
            raise InputError(
                f"{grid.source}, {grid.place(number)} has {len(cells)} cells under {width} headings; "
                + remedy.get(grid.separator, "give each column a heading")
            )
    padded = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    if not (filled := [row for row in padded if any(row[1][index] for index in used)]):
        raise InputError(f"{grid.source} has no rows of numbers under its header")
    return filled


def _numeral(
    grid: Grid, number: int, cells: list[str], index: int, heading: Heading
) -> Numeral | None:
    text = cells[index]
    if (numeral := read_numeral(text)) or text.lower() in BLANKS:
        return numeral
    remedy = (
        "; open the workbook in a spreadsheet and save it, so that it has values"
        if text.startswith("=")
        else ""
    )
    where = f"{grid.source}, {grid.place(number, index)}"
    raise InputError(f"{where}: {heading.names[0]} must be a number, not {text[:40]!r}{remedy}")


def _settle_marks(grid: Grid, rows: list[Row], numerals: dict[int, list[Numeral | None]]) -> None:
    """Decide by the table's other numbers whether 1,234 is a little over one or over a thousand."""
    every = [each for column in numerals.values() for each in column if each]
    decimal = {each.mark for each in every if not each.doubtful} - {""}
    grouping = {each.grouped for each in every}
    usual = {".", ","} if grid.separator == ";" else {"."}
    marks = {each.mark for each in every} - {""}
    for index, column in numerals.items():
        for row, each in enumerate(column):
            if not (each and each.doubtful):
                continue
            is_decimal = decimal == {each.mark} or marks == {each.mark} <= usual
            if each.mark in grouping and each.mark not in decimal:
                column[row] = each._replace(value=float(round(each.value * 1000)), step=1.0)
            elif each.mark in grouping or not is_decimal:
                number, cells = rows[row]
                raise InputError(
                    f"{grid.source}, {grid.place(number, index)}: {cells[index]!r} may be {each.value:.3f} or "
                    f"{each.value * 1000:.0f}; write decimal points throughout, and nothing between the thousands"
                )


def _column(
    header: Header,
    index: int,
    heading: Heading,
    numerals: list[Numeral | None],
    rows: list[Row],
    names: Names,
) -> Column:
    grid, name = header.grid, heading.names[0]

    def factor(written: str, number: int) -> float:
        wanted, unit = names[name], read_unit(written)
        if not written or written == wanted or (unit and wanted is None):
            return 1.0
        if unit and unit[0] == wanted:
            return unit[1]
        remedy = f"it is in {wanted}" if wanted else "leave the unit out"
        raise InputError(
            f"{grid.source}, {grid.place(number, index)}: {name} cannot be in {written!r}; {remedy}"
        )

    common = factor(heading.unit, grid.rows[max(header.row, 0)][0])
    factors = [
        factor(n.unit, row[0]) if n and n.unit else common
        for n, row in zip(numerals, rows, strict=True)
    ]
    values, steps = np.array(
        [(each.value, each.step) if each else (math.nan, math.nan) for each in numerals]
    ).T
    return Column(name, heading.text, heading.side, values * factors, steps * factors, common)
