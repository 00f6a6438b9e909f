"""Read a table of numbers: CSV in its dialects, a paste from a spreadsheet, or an .xlsx workbook.

This is the one reader of tables. The caller says which names it knows, and gets their columns in
mechgeo's units, with the precision to which they were written.
"""

import logging
import re
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mechgeo.errors import InputError, unknown
from mechgeo.limits import FILE_BYTES
from mechgeo.quantities import MILLIMETRES
from mechgeo.readers.columns import BLANKS, QUOTED_IN_ERROR, Column, read_columns
from mechgeo.readers.grids import Grid, GridRow, sheet_grids, text_grids
from mechgeo.readers.headers import Header, Heading, Names, cells_under, find_header, is_unit
from mechgeo.readers.notation import read_numeral
from mechgeo.readers.text import check_size, decode, read_bytes
from mechgeo.readers.units import LENGTHS, Units

__all__ = ["Column", "Table", "parse_table", "read_table", "read_table_in"]

log = logging.getLogger(__name__)

Orders = Sequence[Sequence[str]]
"""What the columns of a table with no header are, for each number of them that is allowed."""

XLSX_SIGNATURE = b"PK\x03\x04"
"""The first bytes of a zip archive, which an .xlsx workbook is."""

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an old .xls workbook, and of one that is locked with a password."""

WORKBOOK_AND_SHEET = re.compile(r"(?i)(.+\.xls[xm])#(.+)")

COMMENT = re.compile(r"(#|//)(?![A-Z/0]+[!?A]$)")
"""The start of a comment, but not of a spreadsheet's error such as #DIV/0! or #N/A."""

TOTAL = re.compile(r"(?i)(total|sum|mean|average|min|max|source|note|итого|всего|cəmi)")
"""The first word of a row at the foot of a table that has numbers but is no data."""

WORD = re.compile(r"\W*[^\W\d]{2}")
"""Text that begins with two letters, after any punctuation."""

IGNORED_HEADING = re.compile(
    r"|#|№|n|no\.?|nr\.?|i|index|unnamed: 0|branch|.* (graphical|analytic|difference)( \[.*)?"
)
"""Columns that are left out without a warning: row numbers, and the rest of mechgeo's own CSV."""

WIDTH_REMEDIES = {
    ",": "with decimal commas, part the cells by semicolons",
    " ": "part the cells by tabs or commas",
}
"""What to do about a row with the wrong number of cells, by the table's separator."""

QUOTED_IN_WARNING = 60
"""The most characters of a cell or a row that a warning quotes."""


@dataclass(frozen=True)
class Table:
    """The columns that were read from a table. Its length is its number of rows.

    Attributes:
        source: The file's name, for messages.
        columns: The columns that have a wanted name, in the file's order.
        places: Where each row is in the file, such as "line 3".
    """

    source: str
    columns: list[Column]
    places: list[str]

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)

    def numbers(self, name: str) -> NDArray[np.float64]:
        """Return a column's values. If the table gives it for both sides, return the first.

        Raises:
            InputError: There is no such column, or it has an empty cell.
        """
        names = [column.name for column in self.columns]
        if name not in names:
            found = ", ".join(dict.fromkeys(names))
            raise InputError(f"{self.source} needs a column headed {name}; it has {found}")

        values = self.columns[names.index(name)].values
        empty = np.isnan(values)
        if empty.any():
            place = self.places[empty.argmax()]
            raise InputError(f"{self.source}, {place}: {name} is empty; fill it or drop the row")
        return values


def read_table_in(
    bare: Units,
    file: str | PathLike[str],
    names: Names,
    orders: Orders = (),
    own: Collection[str] = (),
) -> Table:
    """Read a table that goes with a mechanism file, as `read_table` does.

    Args:
        bare: The units of that file. A number with no unit is in those.
        file: As for `read_table`.
        names: As for `read_table`.
        orders: As for `read_table`.
        own: The names whose numbers are in their wanted unit all the same, as a parameter's are.
    """
    written = dict(names)
    for name, unit in names.items():
        if name not in own and unit and unit.partition("/")[0] == MILLIMETRES:
            written[name] = unit.replace(MILLIMETRES, bare.length)

    table = read_table(file, written, orders)
    size = LENGTHS[bare.length]
    columns = []
    for column in table.columns:
        if written[column.name] != names[column.name]:
            values, steps = column.values * size, column.steps * size
            column = replace(column, values=values, steps=steps, factor=column.factor * size)
        columns.append(column)
    return replace(table, columns=columns)


def read_table(file: str | PathLike[str], names: Names, orders: Orders = ()) -> Table:
    """Read the columns that have the wanted names from a file.

    Args:
        file: A path. `-` is standard input, and `book.xlsx#Name` is one sheet of a workbook.
        names: The names that are wanted, each with its unit.
        orders: The names of the columns of a table with no header. Such a table is refused,
            unless it has as many columns as one of these.

    Raises:
        InputError: The file cannot be read, or something in it is wrong or ambiguous.
    """
    source, sheet = _file_and_sheet(str(file))
    if source == "-":
        source = "standard input"
        data = _read_standard_input()
    else:
        data = read_bytes(Path(source))

    if data.startswith(XLS_SIGNATURE):
        raise InputError(f"{source} is an old or a locked workbook: save it as .xlsx or CSV")
    if data.startswith(XLSX_SIGNATURE):
        return _workbook_table(data, source, sheet, names, orders)
    return parse_table(decode(data, source), source, names, orders)


def parse_table(text: str, source: str, names: Names, orders: Orders = ()) -> Table:
    """Read a table from text, as `read_table` does from a file. `source` names it in messages."""
    grids = list(text_grids(text, source))
    return _table(grids, source, names, orders)


def _file_and_sheet(source: str) -> tuple[str, str]:
    """Split `book.xlsx#Name`, unless a file has that very name. The sheet is "" if not given."""
    if not Path(source).is_file():
        named = WORKBOOK_AND_SHEET.fullmatch(source)
        if named:
            return named[1], named[2]
    return source, ""


def _read_standard_input() -> bytes:
    if sys.stdin.isatty():
        log.warning("paste the table, then press Ctrl-D (on Windows, Ctrl-Z and Enter)")
    data = sys.stdin.buffer.read(FILE_BYTES + 1)
    check_size(data, "standard input")
    return data


def _workbook_table(data: bytes, source: str, sheet: str, names: Names, orders: Orders) -> Table:
    """Read the sheet that is named, or else the only one that has a table."""
    grids = sheet_grids(data, source)
    if sheet:
        titles = [grid.sheet for grid in grids]
        if sheet not in titles:
            raise unknown("sheet", sheet, titles)
        grids = [grid for grid in grids if grid.sheet == sheet]

    headed = [grid for grid in grids if find_header([grid], names)]
    candidates = headed or [grid for grid in grids if grid.rows]
    if len(candidates) > 1 and (headed or orders):
        listed = " and ".join(repr(grid.sheet) for grid in candidates)
        raise InputError(
            f"{source}: the sheets {listed} each have a table; "
            f"choose one, as {source}#{candidates[0].sheet}"
        )
    return _table(candidates, source, names, orders)


def _table(grids: list[Grid], source: str, names: Names, orders: Orders) -> Table:
    """Read the table from whichever of the grids has the best header."""
    header = find_header(grids, names) or _implied_header(grids, source, names, orders)
    headings = header.headings
    rows = header.grid.rows[header.row + 1 :]

    _, first_cells = rows[0]
    if all(is_unit(cell) or not cell for cell in first_cells):
        headings = _with_units(headings, first_cells)
        rows = rows[1:]

    used = _used_headings(header, headings, names)
    rows = _data_rows(header, rows, used)
    columns = read_columns(header, rows, used, names)
    places = [header.grid.place(number) for number, _ in rows]
    return Table(source, columns, places)


def _with_units(headings: list[Heading], unit_cells: list[str]) -> list[Heading]:
    """Give each heading that has no unit the one in the row of units below it."""
    completed = []
    for index, heading in enumerate(headings):
        if not heading.unit and index < len(unit_cells):
            unit = unit_cells[index].strip("[]()")
            heading = heading._replace(unit=unit)
        completed.append(heading)
    return completed


def _implied_header(grids: list[Grid], source: str, names: Names, orders: Orders) -> Header:
    """Name the columns of a table with no header by one of `orders`, or else refuse it."""
    if not any(map(_has_numbers, grids)):
        raise InputError(f"{source} has no rows of numbers")

    first_rows = []
    for grid in grids:
        cells = grid.rows[0][1] if grid.rows else []
        first_rows.append(cells)
        for order in orders:
            if len(cells) == len(order) and all(map(read_numeral, cells)):
                headings = [Heading(name, [name]) for name in order]
                return Header(grid, -1, headings)

    widest = max(first_rows, key=len)
    words = [cell for cell in widest if cell and not read_numeral(cell)]
    if words:
        cause = str(unknown("heading", words[0][:QUOTED_IN_ERROR], names))
    else:
        cause = f"add a first row of names, from {', '.join(names)}"
    raise InputError(f"{source} has no header that names its columns: {cause}")


def _has_numbers(grid: Grid) -> bool:
    return any(any(map(read_numeral, cells)) for _, cells in grid.rows)


def _is_number_at(cells: list[str], index: int) -> bool:
    return index < len(cells) and read_numeral(cells[index]) is not None


def _used_headings(header: Header, headings: list[Heading], names: Names) -> dict[int, Heading]:
    """Return the headings of the columns to read, by index, and warn of those left out."""
    bare_names: set[str] = set()
    for heading in headings:
        if not heading.described:
            bare_names.update(heading.names)

    used: dict[int, Heading] = {}
    for index, heading in enumerate(headings):
        where = header.grid.where(header.number, index)

        # "crank angle φ" gives way to a column that is headed just "φ".
        superseded = heading.described and bare_names.issuperset(heading.names)
        if not heading.names or superseded:
            if _deserves_warning(header, heading, index):
                cause = unknown("heading", heading.text[:QUOTED_IN_WARNING], names)
                log.warning(f"{where} is left out: {cause}")
            continue

        _check_unambiguous(heading, used, where)
        if heading.described:
            log.warning(f"{where}: reading {heading.text!r} as {heading.names[0]}")
        used[index] = heading
    return used


def _deserves_warning(header: Header, heading: Heading, index: int) -> bool:
    """Return whether a column that is left out has numbers that the user may have meant."""
    if heading.side or IGNORED_HEADING.fullmatch(heading.text.lower()):
        return False
    below = cells_under(header.grid, header.row)
    return any(_is_number_at(cells, index) for cells in below)


def _check_unambiguous(heading: Heading, used: dict[int, Heading], where: str) -> None:
    """Refuse a heading that may mean several names, or that means the same as an earlier one."""
    if len(heading.names) > 1:
        meanings = " or ".join(heading.names)
        raise InputError(f"{where}: {heading.text!r} may mean {meanings}; write one of those")

    for earlier in used.values():
        if earlier.names == heading.names and earlier.side == heading.side:
            raise InputError(
                f"{where}: {earlier.text!r} and {heading.text!r} both mean {heading.names[0]}; "
                "rename one"
            )


def _data_rows(header: Header, rows: list[GridRow], used: dict[int, Heading]) -> list[GridRow]:
    """Return the rows of numbers, each with a cell for every heading.

    Comments, repeats of the header, notes at the foot and rows with nothing in the used columns
    are left out.
    """
    grid = header.grid
    width = max(count for count, heading in enumerate(header.headings, 1) if heading.text)
    rows = _without_comments(header, rows)

    while len(rows) > 1 and _is_note(rows[-1][1], used):
        number, cells = rows.pop()
        note = " ".join(cells).strip()[:QUOTED_IN_WARNING]
        log.warning(f"{grid.where(number)} is left out as a note: {note!r}")

    filled = []
    for number, cells in rows:
        _check_width(grid, number, cells, width)
        padded = cells + [""] * (width - len(cells))
        if any(padded[index] for index in used):
            filled.append((number, padded))
    if not filled:
        raise InputError(f"{grid.source} has no rows of numbers under its header")
    return filled


def _without_comments(header: Header, rows: list[GridRow]) -> list[GridRow]:
    """Return the rows that are neither comments nor repeats of the header."""
    header_cells = None
    if header.row >= 0:
        _, header_cells = header.grid.rows[header.row]

    kept = []
    for number, cells in rows:
        if cells != header_cells and not COMMENT.match(cells[0]):
            kept.append((number, cells))
    return kept


def _is_note(cells: list[str], used: dict[int, Heading]) -> bool:
    """Return whether a row at the foot of a table is a total or a remark."""
    filled = [cell for cell in cells if cell]
    first = filled[0] if filled else ""
    if any(_is_number_at(cells, index) for index in used):
        return bool(TOTAL.match(first))
    return bool(WORD.match(first)) and first.lower() not in BLANKS


def _check_width(grid: Grid, number: int, cells: list[str], width: int) -> None:
    """Refuse a row whose cells cannot be matched with the `width` headings."""
    numbers_beyond = any(map(read_numeral, cells[width:]))
    # With spaces as separators, nothing shows which cell of a short row is missing.
    misaligned = grid.separator == " " and len(cells) != width
    if numbers_beyond or misaligned:
        remedy = WIDTH_REMEDIES.get(grid.separator, "give each column a heading")
        raise InputError(
            f"{grid.where(number)} has {len(cells)} cells under {width} headings; {remedy}"
        )
