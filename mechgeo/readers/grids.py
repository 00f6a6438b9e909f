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

SEPARATORS = "\t;,| "
RULE = re.compile(r"[-=:+|_,; ]*|```\w*")
MOST_CELLS = 10_000_000


@dataclass(frozen=True)
class Grid:
    """Rows of cells, each with its number in the file. A workbook's has no `separator`."""

    source: str
    rows: list[tuple[int, list[str]]]
    separator: str = ""
    sheet: str = ""
    lines: tuple[int, ...] = ()
    """If the grid was turned, so that its rows are the file's columns: the file's line of each cell of a row."""

    def turned(self) -> "Grid":
        columns = zip_longest(*(cells for _, cells in self.rows), fillvalue="")
        return replace(
            self, rows=list(enumerate(map(list, columns), 1)), lines=tuple(n for n, _ in self.rows)
        )

    def place(self, number: int, index: int | None = None) -> str:
        """Where a row is, or a cell of it."""
        line = f"sheet {self.sheet!r}, row" if self.sheet else "line"
        if self.lines:
            return (
                f"column {number}"
                if index is None
                else f"{line} {self.lines[index]}, column {number}"
            )
        return f"{line} {number}" if index is None else f"{line} {number}, column {index + 1}"


def text_grids(text: str, source: str) -> Iterator[Grid]:
    """The text as each separator that it has would split it."""
    declared = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    for separator in declared[1] if declared else SEPARATORS:
        if separator == " ":
            lines = (re.findall(r"[^ \t]+", line) for line in text.split("\n"))
            yield _grid(source, list(enumerate(lines, 1)), separator)
        elif separator in text or separator == "\t":
            reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            try:
                rows = [(reader.line_num, cells) for cells in reader]
            except csv.Error as error:
                raise InputError(
                    f"{source}, line {reader.line_num}: {error}; is a quotation mark left open?"
                ) from error
            yield _grid(source, rows, separator)


def _grid(
    source: str, rows: list[tuple[int, list[str]]], separator: str = "", sheet: str = ""
) -> Grid:
    """Without the rows that are empty, rules or Markdown's fences."""
    trimmed = ((number, [cell.strip() for cell in cells]) for number, cells in rows)
    kept = [(number, cells) for number, cells in trimmed if not RULE.fullmatch("".join(cells))]
    return Grid(source, kept, separator, sheet)


def sheet_grids(data: bytes, source: str) -> list[Grid]:
    """The visible sheets of an .xlsx workbook."""
    import openpyxl

    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > 10 * FILE_BYTES
        ):
            raise InputError(
                f"{source} unpacks to more than the {FILE_BYTES // 10**5} MB that mechgeo reads"
            )
        with warnings.catch_warnings(
            action="ignore"
        ):  # of styles and extensions that it leaves out
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached)
                for cached in (True, False)
            )
            sheets = zip(values.worksheets, formulas.worksheets, strict=True)
            return [
                _sheet_grid(source, *pair) for pair in sheets if pair[0].sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can raise almost anything
        raise InputError(
            f"{source} is not a sound .xlsx workbook: save it again as .xlsx or CSV"
        ) from error


def _sheet_grid(source: str, values: Any, formulas: Any) -> Grid:
    rows, count = [], 0
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    for number, (cells, typed) in enumerate(
        zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1
    ):
        if (count := count + len(cells) + 1) > MOST_CELLS:
            raise InputError(f"{source} has more than the {MOST_CELLS:,} cells that mechgeo reads")
        rows.append((number, [_cell_text(*pair) for pair in zip(cells, typed, strict=True)]))
    return _grid(source, rows, sheet=values.title)


def _cell_text(cell: Any, typed: Any) -> str:
    """A number has the digits that are stored, and those zeros after them that its format shows."""
    if cell.value is None:  # or a formula that no spreadsheet has yet worked out
        return str(typed.value) if typed.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value)
    number = Decimal(f"{cell.value:.15g}")
    shown = re.match(r"[#,0]*\.(0+)(?![0#]*[eE%])", cell.number_format or "")
    places = max(-int(number.as_tuple().exponent), len(shown[1]) if shown else 0)
    return f"{number:.{places}f}" + "e0" * (
        places == 3
    )  # an exponent shows that the point parts no thousands
