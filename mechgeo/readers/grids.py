"""Split a table's text or workbook into cells, before anything is known of what they mean."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from mechgeo.errors import InputError
from mechgeo.limits import FILE_BYTES

GridRow = tuple[int, list[str]]
"""A row's number in the file, and its cells."""

SEPARATORS = "\t;,| "
"""The characters that may stand between cells, in the order in which they are tried."""

DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)
"""A first line such as `sep=;`, by which Excel is told the separator."""

DECORATION = re.compile(r"[-=:+|_,; ]*|```\w*")
"""A row that is empty, a horizontal rule, or the fence of a Markdown block."""

FIXED_DECIMALS = re.compile(r"[#,0]*\.(0+)(?![0#]*[eE%])")
"""A spreadsheet's number format with fixed decimals, such as `0.00`. The group is their zeros."""

MOST_CELLS = 10_000_000
"""A sheet with more cells than this is refused."""

MOST_UNPACKED_BYTES = 10 * FILE_BYTES
"""A workbook is a zip archive. One that unpacks to more than this is refused."""


@dataclass(frozen=True)
class Grid:
    """The cells of a table, as text.

    Attributes:
        source: The file's name, for messages.
        rows: The rows, each with its number in the file.
        separator: The character at which the text was split. A workbook has none.
        sheet: The name of the workbook's sheet.
        lines: If the grid was transposed, so that its rows are the file's columns, the file's
            line for each cell of a row. Otherwise it is empty.
    """

    source: str
    rows: list[GridRow]
    separator: str = ""
    sheet: str = ""
    lines: tuple[int, ...] = ()

    def transposed(self) -> "Grid":
        """Return the grid with its columns as rows. Short rows are filled with empty cells."""
        lines = tuple(number for number, _ in self.rows)
        cells_by_row = [cells for _, cells in self.rows]
        columns = zip_longest(*cells_by_row, fillvalue="")
        rows = [(number, list(column)) for number, column in enumerate(columns, 1)]
        return replace(self, rows=rows, lines=lines)

    def place(self, number: int, index: int | None = None) -> str:
        """Say where a row or a cell is in the file, as in "line 3, column 2".

        Args:
            number: The row's number.
            index: The cell's index in the row, from 0. `None` means the whole row.
        """
        line = "line"
        if self.sheet:
            line = f"sheet {self.sheet!r}, row"

        if self.lines:
            if index is None:
                return f"column {number}"
            return f"{line} {self.lines[index]}, column {number}"

        if index is None:
            return f"{line} {number}"
        return f"{line} {number}, column {index + 1}"

    def where(self, number: int, index: int | None = None) -> str:
        """Return the file's name and then the `place`, as a message begins."""
        return f"{self.source}, {self.place(number, index)}"


def text_grids(text: str, source: str) -> Iterator[Grid]:
    """Yield one grid for each separator that the text may be using."""
    declared = DECLARED_SEPARATOR.match(text)
    separators = declared[1] if declared else SEPARATORS

    for separator in separators:
        if separator == " ":
            yield _grid(source, _split_at_spaces(text), separator)
        elif separator in text or separator == "\t":
            yield _grid(source, _split_as_csv(text, separator, source), separator)


def _split_at_spaces(text: str) -> list[GridRow]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = re.findall(r"[^ \t]+", line)
        rows.append((number, cells))
    return rows


def _split_as_csv(text: str, separator: str, source: str) -> list[GridRow]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(
            f"{source}, line {reader.line_num}: {error}; is a quotation mark left open?"
        ) from error


def _grid(source: str, rows: list[GridRow], separator: str = "", sheet: str = "") -> Grid:
    """Make a grid of trimmed cells, without the rows that are empty or only decoration."""
    kept = []
    for number, cells in rows:
        trimmed = [cell.strip() for cell in cells]
        if not DECORATION.fullmatch("".join(trimmed)):
            kept.append((number, trimmed))
    return Grid(source, kept, separator, sheet)


def sheet_grids(data: bytes, source: str) -> list[Grid]:
    """Return a grid for each visible sheet of an .xlsx workbook.

    Raises:
        InputError: The workbook is damaged, or too large.
    """
    import openpyxl

    try:
        _check_unpacked_size(data, source)
        # openpyxl warns of the styles and extensions that it leaves out.
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=False)
            sheets = zip(values.worksheets, formulas.worksheets, strict=True)

            grids = []
            for value_sheet, formula_sheet in sheets:
                if value_sheet.sheet_state == "visible":
                    grids.append(_sheet_grid(source, value_sheet, formula_sheet))
            return grids
    except InputError:
        raise
    except Exception as error:  # a damaged archive can raise almost anything
        raise InputError(
            f"{source} is not a sound .xlsx workbook: save it again as .xlsx or CSV"
        ) from error


def _check_unpacked_size(data: bytes, source: str) -> None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    if size > MOST_UNPACKED_BYTES:
        megabytes = MOST_UNPACKED_BYTES // 10**6
        raise InputError(f"{source} unpacks to more than the {megabytes} MB that mechgeo reads")


def _sheet_grid(source: str, values: Any, formulas: Any) -> Grid:
    """Make the grid of one sheet, which is open twice: for its values and for its formulas."""
    # Some programs state a sheet's dimensions wrongly.
    values.reset_dimensions()
    formulas.reset_dimensions()

    rows = []
    count = 0
    both = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (value_cells, formula_cells) in enumerate(both, 1):
        count += len(value_cells) + 1  # an empty row counts too
        if count > MOST_CELLS:
            raise InputError(f"{source} has more than the {MOST_CELLS:,} cells that mechgeo reads")
        pairs = zip(value_cells, formula_cells, strict=True)
        cells = [_cell_text(cell, formula) for cell, formula in pairs]
        rows.append((number, cells))
    return _grid(source, rows, sheet=values.title)


def _cell_text(cell: Any, formula: Any) -> str:
    """Return a cell's value as text, or its formula if no spreadsheet has yet worked that out."""
    value = cell.value
    if value is None:
        if formula.data_type == "f" and cell.data_type == "n":
            return str(formula.value)
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return _number_text(value, cell.number_format or "")


def _number_text(value: float, number_format: str) -> str:
    """Write a number with the digits that are stored, and the further zeros that Excel shows."""
    number = Decimal(f"{value:.15g}")  # a spreadsheet keeps 15 digits
    stored_places = -int(number.as_tuple().exponent)
    fixed = FIXED_DECIMALS.match(number_format)
    shown_places = len(fixed[1]) if fixed else 0
    places = max(stored_places, shown_places)

    text = f"{number:.{places}f}"
    if places == 3:
        text += "e0"  # an exponent shows that the point in 1.234 is no thousands separator
    return text
