"""Find a table's header among its cells, and read the names and units in it.

The header is the row that has the most of the names that the caller wants. In a table that runs
across the page, it is a column.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mechgeo.readers.grids import Grid
from mechgeo.readers.notation import has_dimension, like_names, read_numeral, read_unit

Names = Mapping[str, str | None]
"""The names that a column may have, each with its unit.

The unit is "" for a pure number, and `None` if it is not known.
"""

HEADER_ROWS = 50
"""The header is looked for in this many rows. Only a table with no more may run across."""

HEADER_COLUMNS = 2
"""The header of a table that runs across is looked for in this many columns."""

HEADER_CELLS = 10_000
"""A row with more cells is no header."""

LONGEST_HEADING = 200
"""A cell with more characters is no heading."""

SAMPLED_ROWS = 3
"""This many rows under a header show what it heads."""

SAMPLED_CELLS = 50
"""A row of a table that runs across must have a number within this many cells."""

HEADING_PIECES = 3
"""The most cells into which a separator can have split the heading at the start of a row."""

DESCRIBED_WEIGHT = 0.6
"""What a heading such as "crank angle φ" counts for, where the bare name counts for 1."""

TITLE_PENALTY = 10
"""The score of a line that looks like a title is divided by this."""

AMBIGUOUS_SEPARATORS = (",", " ")
"""The separators that may also stand inside a heading, as in `φ, °` and `psi [deg]`."""

SHORT_UNITS = ("m", "s", "in")
"""Units that count only after a comma or a slash, or in brackets.

`X_m` is more likely a name than X in metres.
"""

NAME_AND_SIDE = re.compile(r"(?i)^(.*?)(?: (graphical|analytic))?$")
BRACKETED_UNIT = re.compile(r"(.+?),? ?[\[(]([^\[(]*)[\])]")
GAP_BEFORE_UNIT = re.compile(r" ?[,/] ?| in |[ _]|(?=[°º])")


class Heading(NamedTuple):
    """What one cell of a header says.

    Attributes:
        text: The cell as it is written.
        names: The wanted names that it may mean.
        unit: Its unit as it is written, if it has one.
        side: "graphical" or "analytic", if it says so.
        described: Whether the name is only its last word, as in "crank angle φ".
    """

    text: str
    names: list[str]
    unit: str = ""
    side: str = ""
    described: bool = False


class Header(NamedTuple):
    """A table's header, and the grid in which it was found.

    Attributes:
        grid: The table's cells.
        row: The header's index among the grid's rows. It is -1 if the file has no header, and
            the columns are taken in a given order.
        headings: One for each column.
    """

    grid: Grid
    row: int
    headings: list[Heading]

    @property
    def number(self) -> int:
        """The number of its row in the file, or of the first row if there is no header."""
        number, _ = self.grid.rows[max(self.row, 0)]
        return number


def find_header(grids: Iterable[Grid], names: Names) -> Header | None:
    """Return the best of the rows above the numbers, and of the columns to their left.

    Args:
        grids: The same table, split in each way that is possible.
        names: The names that are wanted.

    Returns:
        The header, or `None` if no row or column has any of the names.
    """

    @cache
    def heading(text: str) -> Heading:
        return _read_heading(text, names)

    best = None
    best_score = (0.0, 0)
    for grid in _both_orientations(grids, names):
        for index, cells, numeric_columns in _candidates(grid, names):
            header = Header(grid, index, [heading(cell) for cell in cells])
            recognised = _recognised_count(header)
            if not recognised:
                continue

            score = (min(recognised, numeric_columns), min(numeric_columns, len(cells)))
            # Of two rows that score the same, the one nearer to the numbers is the header.
            same_grid = best is not None and best.grid is grid
            if score > best_score or (score == best_score and same_grid):
                best = header
                best_score = score
    return best


def cells_under(grid: Grid, index: int) -> list[list[str]]:
    """Return the cells of the next few rows, which show what a row heads."""
    start = index + 1
    return [cells for _, cells in grid.rows[start : start + SAMPLED_ROWS]]


def is_unit(cell: str) -> bool:
    """Return whether a cell holds only a unit, in brackets or not. A bare 1 is a number."""
    return cell != "1" and read_unit(cell.strip("[]()")) is not None


def _recognised_count(header: Header) -> float:
    """Count the headings that are wanted names, giving less weight to doubtful ones."""
    named = [heading for heading in header.headings if heading.names]
    count = sum(DESCRIBED_WEIGHT if heading.described else 1 for heading in named)

    # A title may mention the names too, but among other words.
    if header.grid.separator == " ":
        widest = max(map(len, cells_under(header.grid, header.row)))
        if len(header.headings) > widest:
            count /= TITLE_PENALTY
    return count


def _both_orientations(grids: Iterable[Grid], names: Names) -> Iterator[Grid]:
    """Yield each grid and, if it has few rows, its transpose, for a table that runs across."""
    for grid in grids:
        yield grid
        if len(grid.rows) <= HEADER_ROWS:
            yield _transposed_numbers(grid, names)


def _transposed_numbers(grid: Grid, names: Names) -> Grid:
    """Transpose the rows that have numbers, each with its heading in one cell."""
    rows = []
    for number, cells in grid.rows:
        if not any(map(read_numeral, cells[1:SAMPLED_CELLS])):
            continue
        if grid.separator in AMBIGUOUS_SEPARATORS:
            start = _rejoined(cells[:HEADING_PIECES], grid.separator, names)
            cells = start + cells[HEADING_PIECES:]
        rows.append((number, cells))
    return replace(grid, rows=rows).transposed()


def _candidates(grid: Grid, names: Names) -> Iterator[tuple[int, list[str], int]]:
    """Yield each row that could be the header.

    Yields:
        The row's index, its cells, and how many columns of numbers it heads.
    """
    transposed = bool(grid.lines)
    searched = HEADER_COLUMNS if transposed else HEADER_ROWS

    for index, (_, cells) in enumerate(grid.rows[:searched]):
        under = cells_under(grid, index)
        numeric_columns = max(map(_count_numbers, under), default=0)
        if not numeric_columns or len(cells) > HEADER_CELLS:
            continue

        if grid.separator in AMBIGUOUS_SEPARATORS and not transposed:
            ends_in_unit = len(under) > 1 and is_unit(cells[-1]) and numeric_columns < len(cells)
            if len(cells) != len(under[0]) or ends_in_unit:
                cells = _rejoined(cells, grid.separator, names)
        yield index, cells, numeric_columns

        # No header stands below a row of numbers.
        if all(read_numeral(cell) for cell in cells if cell):
            return


def _count_numbers(cells: list[str]) -> int:
    return sum(read_numeral(cell) is not None for cell in cells)


def _rejoined(cells: list[str], separator: str, names: Names) -> list[str]:
    """Mend a header in which the separator has also split `φ, °` or `psi [deg]` in two."""
    joined: list[str] = []
    for cell in cells:
        if not joined:
            is_comment_mark = separator == " " and cell in ("#", "%")
            if not is_comment_mark:
                joined.append(cell)
        elif _continues_heading(cell, names):
            joined[-1] += f"{separator.strip()} {cell}"
        else:
            joined.append(cell)
    return joined


def _continues_heading(cell: str, names: Names) -> bool:
    """Return whether a cell is the unit or the side of the heading before it."""
    if cell in ("graphical", "analytic"):
        return True
    return is_unit(cell) and not like_names(cell, names)


def _read_heading(text: str, names: Names) -> Heading:
    """Read a cell as a heading. A bare name is preferred to one at the end of a description."""
    label = " ".join(text.lstrip("#% ").split())
    if not label or len(label) > LONGEST_HEADING or read_numeral(label):
        return Heading(text, [])

    with_units = _names_and_units(label)
    bare = []
    described = []
    for words, unit in [(label, ""), *with_units]:
        name, side = NAME_AND_SIDE.findall(words)[0]
        side = side.lower()
        bare.append(Heading(text, like_names(name, names), unit, side))

        last_word = re.split(r"[ .]", name)[-1]
        repeats_unit = last_word.lower() == unit.lower()
        includes_unit = name == label and bool(with_units)
        if last_word != name and not repeats_unit and not includes_unit:
            meant = like_names(last_word, names)
            described.append(Heading(text, meant, unit, side, described=True))

    for heading in bare + described:
        if heading.names:
            return heading
    return Heading(text, [])


def _names_and_units(label: str) -> list[tuple[str, str]]:
    """Return each way to read a heading as a name and then a unit."""
    readings = []
    bracketed = BRACKETED_UNIT.fullmatch(label)
    if bracketed:
        name, word = bracketed.groups()
        readings.append((name, word.strip()))

    for gap in GAP_BEFORE_UNIT.finditer(label):
        name = label[: gap.start()]
        word = label[gap.end() :]
        if not has_dimension(word):
            continue
        after_punctuation = gap[0].strip() in (",", "/")
        if word not in SHORT_UNITS or after_punctuation:
            readings.append((name, word))
    return readings
