"""Blocks of text that stand beside the views: ruled tables and plain lists."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from mechgeo.export.sheet.marks import Box, Polyline, Text, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, width, wrapped

WIDTH = 180.0
"""Of the title block (ISO 7200), and so of every block."""

HEADING, ROW, LINE, PAD = 7.0, 5.0, 4.4, 1.4


@dataclass(eq=False)
class Block:
    """Something `WIDTH` wide that can be drawn from its top left corner. An `optional` one may be left out."""

    height: float
    draw: Callable[[Paper, complex], None]
    optional: bool = False


def heading(paper: Paper, corner: complex, text: str) -> None:
    paper.add("tables", Text(text, corner - 3.2j, 3.5, "left"))


@dataclass
class Column:
    """Neighbours with the same `over` share it as a heading above their own."""

    over: str
    head: str
    cells: list[str]
    left: bool = False
    sharing: int = 1
    """How many columns are under `over`."""

    def __post_init__(self) -> None:
        self.head, self.cells = (
            shortened(self.head, 60),
            [shortened(cell, 75) for cell in self.cells],
        )

    @property
    def width(self) -> float:
        over = (width(shortened(self.over, 90)) + 2) / self.sharing
        return max(over, *(width(text) + 2 * PAD for text in (self.head, *self.cells)))


def table(
    title: str, columns: Sequence[Column], notes: Sequence[str] = (), optional: bool = False
) -> Block:
    heads = 2 if any(column.over for column in columns) else 1
    depth = ROW * (heads + len(columns[0].cells))
    natural = [column.width for column in columns]
    spare = (WIDTH - sum(natural)) / len(columns)
    edges = [
        0.0,
        *accumulate(each + spare if spare > 0 else each * WIDTH / sum(natural) for each in natural),
    ]
    lines = [each for note in notes for each in wrapped(note, WIDTH)]

    def draw(paper: Paper, corner: complex) -> None:
        heading(paper, corner, title)
        top = corner - 1j * HEADING
        body = top - 1j * ROW * heads
        paper.add(
            "title",
            Polyline(Box(top - 1j * depth, top + WIDTH).corners, closed=True),
            line(body, body + WIDTH),
        )
        paper.add(
            "tables",
            *(
                line(body - 1j * ROW * k, body + WIDTH - 1j * ROW * k)
                for k in range(1, len(columns[0].cells))
            ),
            colour="#999999",
        )
        for index, column in enumerate(columns):
            left, right = edges[index : index + 2]
            continues = index > 0 and bool(column.over) and column.over == columns[index - 1].over
            if index:
                paper.add(
                    "tables", line(top + left - 1j * ROW * continues, top + left - 1j * depth)
                )
            if column.over and not continues:
                end = next(
                    (k for k in range(index, len(columns)) if columns[k].over != column.over),
                    len(columns),
                )
                over = shortened(column.over, edges[end] - left - 1)
                paper.add("tables", Text(over, top + (left + edges[end]) / 2 - 0.5j * ROW))
                paper.add("tables", line(top + left - 1j * ROW, top + edges[end] - 1j * ROW))
            room, middle = right - left - PAD, (left + right) / 2
            paper.add(
                "tables",
                Text(
                    shortened(column.head, room),
                    body + middle + 0.5j * ROW * (1 if column.over else heads),
                ),
            )
            # Figures line up on their last digit, and the column of them stands in the middle.
            x = (
                left + PAD
                if column.left
                else min(right - PAD, middle + max(map(width, column.cells)) / 2)
            )
            for k, cell in enumerate(column.cells):
                if cell:
                    at = body + x - 1j * ROW * (k + 0.5)
                    paper.add(
                        "tables",
                        Text(shortened(cell, room), at, align="left" if column.left else "right"),
                    )
        for k, text in enumerate(lines):
            paper.add("tables", Text(text, top - 1j * (depth + 3.4 + LINE * k), align="left"))

    return Block(HEADING + depth + (1.2 + LINE * len(lines) if lines else 0), draw, optional)


def listing(title: str, entries: Sequence[str], optional: bool) -> Iterator[Block]:
    """Short entries, in as many columns as they allow."""
    if not entries:
        return
    across = max(1, min(5, int(WIDTH // (max(map(width, entries)) + 5))))
    down = math.ceil(len(entries) / across)

    def draw(paper: Paper, corner: complex) -> None:
        heading(paper, corner, title)
        for index, entry in enumerate(entries):
            at = (
                corner
                + WIDTH / across * (index // down)
                - 1j * (HEADING + LINE * (index % down + 0.45))
            )
            paper.add("tables", Text(shortened(entry, WIDTH / across), at, align="left"))

    yield Block(HEADING + LINE * down, draw, optional)
