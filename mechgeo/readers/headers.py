"""Find a table's header among its cells: the row, or the column, that has the most of the names that are wanted."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mechgeo.readers.grids import Grid
from mechgeo.readers.notation import like_names, read_numeral, read_unit

Names = Mapping[str, str | None]
"""The names that a column may have, each with its unit: "" for a pure number, and `None` if it is not known."""

HEADER_ROWS = 50
HEADER_CELLS = 10_000
LONGEST_HEADING = 200

CUTTING = (",", " ")
"""The separators that may also stand inside a heading, as in `φ, °` and `psi [deg]`."""

SHORT_UNITS = ("m", "s", "in")
"""They count only after a comma or a slash, or in brackets: `X_m` is rather a name than X in metres."""


class Heading(NamedTuple):
    text: str
    names: list[str]
    """Those that it may mean."""
    unit: str = ""
    side: str = ""
    described: bool = False
    """Whether the name is only its last word, as in "crank angle φ"."""


class Header(NamedTuple):
    """`row` is its index in the grid, or -1 if the file has none and the columns are taken in a given order."""

    grid: Grid
    row: int
    headings: list[Heading]


def find_header(grids: Iterable[Grid], names: Names) -> Header | None:
    """The best of the rows above the numbers, or of the columns to their left, however the text is split."""
    heading = cache(lambda text: _heading(text, names))
    best, most = None, (0.0, 0)
    for grid in (each for upright in grids for each in _both_ways(upright, names)):
        for index, cells, below in _candidates(grid, names):
            headings = [heading(cell) for cell in cells]
            known = sum(0.6 if each.described else 1 for each in headings if each.names)
            if grid.separator == " " and len(cells) > max(map(len, cells_under(grid, index))):
                known /= 10  # a title may mention the names too, but among other words
            score = (min(known, below), min(below, len(cells)))
            nearer_the_numbers = score == most and best is not None and best.grid is grid
            if known and (score > most or nearer_the_numbers):
                best, most = Header(grid, index, headings), score
    return best


def cells_under(grid: Grid, index: int) -> list[list[str]]:
    """The next few rows, which show what a row heads."""
    return [cells for _, cells in grid.rows[index + 1 : index + 4]]


def is_unit(cell: str) -> bool:
    return cell != "1" and read_unit(cell.strip("[]()")) is not None


def _both_ways(grid: Grid, names: Names) -> Iterator[Grid]:
    """The grid, and if it has few rows, the same turned, for a table that runs across."""
    yield grid
    if len(grid.rows) <= HEADER_ROWS:
        rows = [
            (number, cells) for number, cells in grid.rows if any(map(read_numeral, cells[1:50]))
        ]
        if grid.separator in CUTTING:
            rows = [
                (number, _rejoined(cells[:3], grid.separator, names) + cells[3:])
                for number, cells in rows
            ]
        yield replace(grid, rows=rows).turned()


def _candidates(grid: Grid, names: Names) -> Iterator[tuple[int, list[str], int]]:
    """Each row that could be the header: its index, its cells, and how many columns of numbers it heads."""
    turned = bool(grid.lines)
    for index, (_, cells) in enumerate(grid.rows[: 2 if turned else HEADER_ROWS]):
        under = cells_under(grid, index)
        below = max(
            (sum(read_numeral(cell) is not None for cell in row) for row in under), default=0
        )
        if not below or len(cells) > HEADER_CELLS:
            continue
        if grid.separator in CUTTING and not turned:
            ends_in_unit = len(under) > 1 and is_unit(cells[-1]) and below < len(cells)
            if len(cells) != len(under[0]) or ends_in_unit:
                cells = _rejoined(cells, grid.separator, names)
        yield index, cells, below
        if all(read_numeral(cell) for cell in cells if cell):
            return


def _rejoined(cells: list[str], separator: str, names: Names) -> list[str]:
    """A header in which the separator has also cut `φ, °` or `psi [deg]` in two."""
    joined: list[str] = []
    for cell in cells:
        tail = (is_unit(cell) and not like_names(cell, names)) or cell in ("graphical", "analytic")
        comment_mark = not joined and separator == " " and cell in ("#", "%")
        if joined and tail:
            joined[-1] += f"{separator.strip()} {cell}"
        elif not comment_mark:
            joined.append(cell)
    return joined


def _heading(text: str, names: Names) -> Heading:
    label = " ".join(text.lstrip("#% ").split())
    if not label or len(label) > LONGEST_HEADING or read_numeral(label):
        return Heading(text, [])
    with_units = _names_and_units(label)
    found = []
    for words, unit in [(label, ""), *with_units]:
        name, side = re.findall(r"(?i)^(.*?)(?: (graphical|analytic))?$", words)[0]
        found.append(Heading(text, like_names(name, names), unit, side.lower()))
        last = re.split(r"[ .]", name)[-1]
        last_is_unit = last.lower() == unit.lower() or (name == label and bool(with_units))
        if last != name and not last_is_unit:
            found.append(Heading(text, like_names(last, names), unit, side.lower(), described=True))
    return min(
        (each for each in found if each.names),
        key=lambda each: each.described,
        default=Heading(text, []),
    )


def _names_and_units(label: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a name and then a unit."""
    ways = []
    if bracketed := re.fullmatch(r"(.+?),? ?[\[(]([^\[(]*)[\])]", label):
        ways.append((bracketed[1], bracketed[2].strip()))
    for gap in re.finditer(r" ?[,/] ?| in |[ _]|(?=[°º])", label):
        name, word = label[: gap.start()], label[gap.end() :]
        unit = read_unit(word)
        if unit and unit[0] and (word not in SHORT_UNITS or gap[0].strip() in (",", "/")):
            ways.append((name, word))
    return ways
