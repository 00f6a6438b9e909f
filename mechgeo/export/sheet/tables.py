"""The blocks of text that stand beside the views of a sheet: ruled tables and plain lists.

Lengths are in millimetres of paper.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from mechgeo.export.sheet.marks import Box, Lettering, line, polygon
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, text_width, wrapped

BLOCK_WIDTH = 180.0
"""The width of the title block (ISO 7200), and so of every block."""

HEADING_HEIGHT = 7.0
"""The room that a block's heading takes."""

ROW_HEIGHT = 5.0
"""The height of a row of a ruled table."""

LINE_SPACING = 4.4
"""The distance between two lines of plain text."""

CELL_PADDING = 1.4
"""The room between the text of a cell and the rule beside it."""

RULE_COLOUR = "#999999"
"""The colour of the rules between the rows of a table."""

# Text that is wider than these is cut short.
WIDEST_GROUP = 90
WIDEST_HEAD = 60
WIDEST_CELL = 75

MOST_LIST_COLUMNS = 5


@dataclass(eq=False)
class Block:
    """A table, a list or a set of small figures, which is `BLOCK_WIDTH` wide.

    Attributes:
        height: Its height.
        draw: Draws it, given the paper and the place of its top left corner.
        optional: Whether it may be left out for lack of room.
    """

    height: float
    draw: Callable[[Paper, complex], None]
    optional: bool = False


def draw_heading(paper: Paper, corner: complex, text: str) -> None:
    """Write the heading of the block whose top left corner is at `corner`."""
    paper.add("tables", Lettering(text, corner - 3.2j, 3.5, "left"))


def line_depth(index: int) -> float:
    """Return how far the middle of a line of plain text is below the top of its block."""
    return HEADING_HEIGHT + LINE_SPACING * (index + 0.45)


@dataclass
class SheetColumn:
    """One column of a ruled table.

    Attributes:
        head: Its own heading.
        cells: Its text in each row.
        group: A heading above its own, which it shares with neighbours that have the same.
        group_size: How many columns share `group`.
        align_left: Whether the cells are words, which start at the left, and not figures.
    """

    head: str
    cells: list[str]
    group: str = ""
    group_size: int = 1
    align_left: bool = False

    def __post_init__(self) -> None:
        self.head = shortened(self.head, WIDEST_HEAD)
        self.cells = [shortened(cell, WIDEST_CELL) for cell in self.cells]

    @property
    def width(self) -> float:
        """The width that its texts and its share of the group's heading need."""
        group_width = text_width(shortened(self.group, WIDEST_GROUP)) + 2
        widest = max(map(text_width, [self.head, *self.cells]))
        return max(group_width / self.group_size, widest + 2 * CELL_PADDING)


class _RuledTable:
    """The rules and the texts of a table. Its methods take the place of its top left corner."""

    def __init__(self, columns: Sequence[SheetColumn]) -> None:
        self.columns = columns
        self.heading_rows = 2 if any(column.group for column in columns) else 1
        self.body_rows = len(columns[0].cells)
        self.height = ROW_HEIGHT * (self.heading_rows + self.body_rows)
        self.edges = _column_edges(columns)

    def draw(self, paper: Paper, top: complex) -> None:
        body = top - 1j * ROW_HEIGHT * self.heading_rows
        outline = Box(top - 1j * self.height, top + BLOCK_WIDTH)
        paper.add("title", polygon(outline.corners), line(body, body + BLOCK_WIDTH))
        for row in range(1, self.body_rows):
            left = body - 1j * ROW_HEIGHT * row
            paper.add("tables", line(left, left + BLOCK_WIDTH), colour=RULE_COLOUR)

        for index in range(len(self.columns)):
            self._draw_rule_and_group(paper, top, index)
            self._draw_texts(paper, body, index)

    def _draw_rule_and_group(self, paper: Paper, top: complex, index: int) -> None:
        """Draw the rule to the left of a column, and its group's heading if it is the first."""
        group = self.columns[index].group
        left = self.edges[index]
        at_top = top + left
        under_group = at_top - 1j * ROW_HEIGHT
        at_bottom = at_top - 1j * self.height
        if index > 0:
            if group and group == self.columns[index - 1].group:
                paper.add("tables", line(under_group, at_bottom))
                return
            paper.add("tables", line(at_top, at_bottom))
        if not group:
            return

        end = index + 1
        while end < len(self.columns) and self.columns[end].group == group:
            end += 1
        right = self.edges[end]
        middle = top + (left + right) / 2 - 0.5j * ROW_HEIGHT
        paper.add("tables", Lettering(shortened(group, right - left - 1), middle))
        paper.add("tables", line(under_group, top + right - 1j * ROW_HEIGHT))

    def _draw_texts(self, paper: Paper, body: complex, index: int) -> None:
        """Write a column's heading and cells. `body` is the top left corner of the first row."""
        column = self.columns[index]
        left = self.edges[index]
        right = self.edges[index + 1]
        room = right - left - CELL_PADDING
        middle = (left + right) / 2

        head_rows = 1 if column.group else self.heading_rows
        head_at = body + middle + 0.5j * ROW_HEIGHT * head_rows
        paper.add("tables", Lettering(shortened(column.head, room), head_at))

        if column.align_left:
            x = left + CELL_PADDING
        else:
            # Figures line up on their last digit, and the column of them stands in the middle.
            widest = max(map(text_width, column.cells))
            x = min(right - CELL_PADDING, middle + widest / 2)
        for row, cell in enumerate(column.cells):
            if cell:
                at = body + x - 1j * ROW_HEIGHT * (row + 0.5)
                text = Lettering(
                    shortened(cell, room),
                    at,
                    align="left" if column.align_left else "right",
                )
                paper.add("tables", text)


def _column_edges(columns: Sequence[SheetColumn]) -> list[float]:
    """Return the x of each upright rule, with the columns widened or squeezed to fill a block."""
    needed = [column.width for column in columns]
    total = sum(needed)
    spare = (BLOCK_WIDTH - total) / len(columns)
    if spare > 0:
        widths = [width + spare for width in needed]
    else:
        widths = [width * BLOCK_WIDTH / total for width in needed]
    return [0.0, *accumulate(widths)]


def table(title: str, columns: Sequence[SheetColumn], notes: Sequence[str]) -> Block:
    """Return a ruled table with a heading over it and some sentences under it."""
    ruled = _RuledTable(columns)
    note_lines = []
    for note in notes:
        note_lines += wrapped(note, BLOCK_WIDTH)

    def draw(paper: Paper, corner: complex) -> None:
        draw_heading(paper, corner, title)
        top = corner - 1j * HEADING_HEIGHT
        ruled.draw(paper, top)
        for index, text in enumerate(note_lines):
            depth = ruled.height + 3.4 + LINE_SPACING * index
            paper.add("tables", Lettering(text, top - 1j * depth, align="left"))

    height = HEADING_HEIGHT + ruled.height
    if note_lines:
        height += 1.2 + LINE_SPACING * len(note_lines)
    return Block(height, draw)


def listing(title: str, entries: Sequence[str], optional: bool) -> list[Block]:
    """Return a block of short entries in as many columns as fit, or no block if there are none."""
    if not entries:
        return []

    widest = max(map(text_width, entries))
    fitting = int(BLOCK_WIDTH // (widest + 5))
    columns = max(1, min(MOST_LIST_COLUMNS, fitting))
    rows = math.ceil(len(entries) / columns)
    column_width = BLOCK_WIDTH / columns

    def draw(paper: Paper, corner: complex) -> None:
        draw_heading(paper, corner, title)
        for index, entry in enumerate(entries):
            column, row = divmod(index, rows)
            at = corner + column_width * column - 1j * line_depth(row)
            paper.add("tables", Lettering(shortened(entry, column_width), at, align="left"))

    return [Block(HEADING_HEIGHT + LINE_SPACING * rows, draw, optional)]
