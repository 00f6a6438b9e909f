"""Turn the cells under a table's header into columns of numbers, in mechgeo's units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechgeo.errors import InputError
from mechgeo.readers.grids import Grid, GridRow
from mechgeo.readers.headers import Header, Heading, Names
from mechgeo.readers.notation import Numeral, read_numeral, read_unit

Numerals = list[Numeral | None]
"""The numbers of one column as they are written, with `None` for an empty cell."""

BLANKS = {"", "-", "–", "—", "−", "n/a", "na", "#n/a", "nan", "null", "none"}
"""The ways to write that a cell has no value, in lower case."""

QUOTED_IN_ERROR = 40
"""The most characters of a cell that an error quotes."""


@dataclass(frozen=True)
class Column:
    """One column of numbers from a table.

    Attributes:
        name: The wanted name that its heading means.
        heading: The heading as it is written.
        side: "graphical" or "analytic" if the heading says so, as mechgeo's own do.
        values: The numbers in mechgeo's units, with NaN where a cell is empty.
        steps: What the last digit of each value counts, in the same unit.
        factor: What the numbers were multiplied by, for the unit in the heading.
    """

    name: str
    heading: str
    side: str
    values: NDArray[np.float64]
    steps: NDArray[np.float64]
    factor: float


def read_columns(
    header: Header, rows: list[GridRow], used: dict[int, Heading], names: Names
) -> list[Column]:
    """Read the numbers of the columns that are used.

    Args:
        header: The table's header.
        rows: The rows of data, each with a cell for every heading.
        used: The headings of the columns to read, by index.
        names: The unit that is wanted for each name.

    Raises:
        InputError: A cell is no number, is ambiguous, or has the unit of another quantity.
    """
    numerals: dict[int, Numerals] = {}
    for index, heading in used.items():
        numerals[index] = [_read_cell(header.grid, row, index, heading) for row in rows]
    _resolve_doubtful_marks(header.grid, rows, numerals)

    columns = []
    for index, heading in used.items():
        columns.append(_converted_column(header, index, heading, numerals[index], rows, names))
    return columns


def _read_cell(grid: Grid, row: GridRow, index: int, heading: Heading) -> Numeral | None:
    """Return the number in a cell, or `None` if the cell is blank."""
    number, cells = row
    text = cells[index]
    numeral = read_numeral(text)
    if numeral or text.lower() in BLANKS:
        return numeral

    where = grid.where(number, index)
    message = f"{where}: {heading.names[0]} must be a number, not {text[:QUOTED_IN_ERROR]!r}"
    if text.startswith("="):
        message += "; open the workbook in a spreadsheet and save it, so that it has values"
    raise InputError(message)


def _resolve_doubtful_marks(grid: Grid, rows: list[GridRow], numerals: dict[int, Numerals]) -> None:
    """Decide from the table's other numbers whether 1,234 is just over one, or over a thousand.

    `numerals` is corrected in place. If the other numbers do not decide it, the table is refused.
    """
    decimal_marks, thousands_marks = _meanings_of_marks(grid, numerals)

    for index, column in numerals.items():
        for position, numeral in enumerate(column):
            if numeral is None or not numeral.doubtful or numeral.mark in decimal_marks:
                continue

            in_thousands = numeral.value * 1000
            if numeral.mark not in thousands_marks:
                number, cells = rows[position]
                raise InputError(
                    f"{grid.where(number, index)}: {cells[index]!r} may be "
                    f"{numeral.value:.3f} or {in_thousands:.0f}; "
                    "write decimal points throughout, and nothing between the thousands"
                )
            column[position] = numeral._replace(value=float(round(in_thousands)), step=1.0)


def _meanings_of_marks(grid: Grid, numerals: dict[int, Numerals]) -> tuple[set[str], set[str]]:
    """Return the marks that the table uses only for decimals, and only between thousands."""
    written: list[Numeral] = []
    for column in numerals.values():
        written += filter(None, column)

    marked = [numeral for numeral in written if numeral.mark]
    all_marks = {numeral.mark for numeral in marked}
    surely_decimal = {numeral.mark for numeral in marked if not numeral.doubtful}
    surely_thousands = {numeral.grouped for numeral in written}

    # Semicolons between the cells usually go with decimal commas.
    usual = {".", ","} if grid.separator == ";" else {"."}
    decimal: set[str] = set()
    if len(surely_decimal) == 1:
        decimal = surely_decimal
    elif len(all_marks) == 1:
        decimal = all_marks & usual
    return decimal - surely_thousands, surely_thousands - surely_decimal


def _converted_column(
    header: Header,
    index: int,
    heading: Heading,
    numerals: Numerals,
    rows: list[GridRow],
    names: Names,
) -> Column:
    """Convert a column to the wanted unit. A unit in a cell overrides that of the heading."""
    name = heading.names[0]
    wanted = names[name]

    def factor_for(written: str, row_number: int) -> float:
        factor = _unit_factor(written, wanted)
        if factor is None:
            where = header.grid.where(row_number, index)
            remedy = f"it is in {wanted}" if wanted else "leave the unit out"
            raise InputError(f"{where}: {name} cannot be in {written!r}; {remedy}")
        return factor

    heading_factor = factor_for(heading.unit, header.number)
    factors = []
    for numeral, (number, _) in zip(numerals, rows, strict=True):
        if numeral and numeral.unit:
            factors.append(factor_for(numeral.unit, number))
        else:
            factors.append(heading_factor)

    values = np.array([numeral.value if numeral else math.nan for numeral in numerals])
    steps = np.array([numeral.step if numeral else math.nan for numeral in numerals])
    return Column(
        name=name,
        heading=heading.text,
        side=heading.side,
        values=values * factors,
        steps=steps * factors,
        factor=heading_factor,
    )


def _unit_factor(written: str, wanted: str | None) -> float | None:
    """Return the factor from the written unit to the wanted one, or `None` if there is none.

    If the wanted unit is not known, any known unit is accepted and nothing is converted.
    """
    if not written or written == wanted:
        return 1.0
    known = read_unit(written)
    if known is None:
        return None
    if wanted is None:
        return 1.0
    unit, factor = known
    wanted_unit, wanted_factor = read_unit(wanted) or (wanted, 1.0)
    return factor / wanted_factor if unit == wanted_unit else None
