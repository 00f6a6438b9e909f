"""The title block of a drawing sheet, after ISO 7200.

Lengths are in millimetres of paper, and places are measured from the block's lower left corner.
"""

from __future__ import annotations

from mechgeo.export.sheet.marks import Box, Lettering, PaperPolyline, circle, line, polygon
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, text_width, wrapped
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scales import scale_text
from mechgeo.export.sheet.tables import BLOCK_WIDTH

TITLE_HEIGHT = 32.0
"""The height of the whole title block."""

FIELD_HEIGHT = 10.5

TITLE_WIDTH = 124
"""The room for a line of the title."""

TITLE_CENTRE = complex(115, 20.2)
TITLE_LINE_SPACING = 5.2

MOST_MEASURED = 200
"""So many characters are enough to tell that a text is too wide for the larger lettering."""


def draw_title_block(paper: Paper, corner: complex, plan: PositionPlan, paper_size: str) -> None:
    """Draw the title block with its lower left corner at `corner`.

    The fields to sign are left empty. `paper_size` is a name such as "A3".
    """

    def field(
        name: str,
        value: str = "",
        *,
        x: float,
        width: float,
        y: float = 0,
        height: float = FIELD_HEIGHT,
    ) -> None:
        """Draw a field whose lower left corner is at `x` and `y` in the block."""
        _draw_field(paper, corner + complex(x, y), complex(width, height), name, value)

    field("Drawn by", x=0, width=50, y=21, height=11)
    field("Checked by", x=0, width=50, y=FIELD_HEIGHT)
    field("Date", x=0, width=50)
    field("Title", x=50, width=130, y=FIELD_HEIGHT, height=21.5)
    field("Model", plan.result.name, x=50, width=54)
    field("Scale", scale_text(paper.scale), x=104, width=24)
    field("Units", plan.units.length, x=128, width=15)
    field("Size", paper_size, x=143, width=15)
    _draw_title(paper, corner, plan.result.title.rstrip("."))
    if plan.is_flat:
        field("Sheet", "1/1", x=158, width=22)
    else:
        _draw_first_angle_symbol(paper, corner)

    upper_left = corner + 1j * TITLE_HEIGHT
    paper.add("border", PaperPolyline([corner, upper_left, upper_left + BLOCK_WIDTH]))


def _draw_field(paper: Paper, low: complex, size: complex, name: str, value: str) -> None:
    """Draw a box with its name small in the corner, and its value in the middle."""
    paper.add("title", polygon(Box(low, low + size).corners))
    name_at = low + complex(1.2, size.imag - 2)
    paper.add("title", Lettering(name, name_at, 1.8, "left"), colour="#555555")
    if not value:
        return

    room = size.real - 3
    height = 3.5
    if text_width(value[:MOST_MEASURED], height) >= room:
        height = 2.5
    value_at = low + complex(size.real / 2, 3.8)
    paper.add("title", Lettering(shortened(value, room, height), value_at, height))


def _draw_title(paper: Paper, corner: complex, title: str) -> None:
    """Write the title: large if it fits on one line, and otherwise smaller, on up to three."""
    height = 5.0
    if text_width(title[:MOST_MEASURED], height) >= TITLE_WIDTH - 2:
        height = 3.5

    lines = wrapped(title, TITLE_WIDTH, height)
    if len(lines) == 2:
        # Make them about equal, so that no word is left alone on the second.
        over_half = text_width(title, height) / 2 + 15
        lines = wrapped(title, min(TITLE_WIDTH, over_half), height)

    middle_line = (len(lines) - 1) / 2
    for index, text in enumerate(lines):
        at = TITLE_CENTRE + 1j * TITLE_LINE_SPACING * (middle_line - index)
        paper.add("title", Lettering(text, corner + at, height))


def _draw_first_angle_symbol(paper: Paper, corner: complex) -> None:
    """Draw the symbol of first-angle projection in the last field: two views of a frustum."""
    box = Box(corner + 158, corner + complex(BLOCK_WIDTH, FIELD_HEIGHT))
    paper.add("title", polygon(box.corners))

    small_end = corner + complex(161, FIELD_HEIGHT / 2)
    large_end = small_end + 6.4
    side_view = [small_end - 1.6j, large_end - 3.2j, large_end + 3.2j, small_end + 1.6j]
    paper.add("title", polygon(side_view))

    centre = small_end + 12.6
    paper.add("title", circle(centre, 3.2), circle(centre, 1.6))

    axis = line(small_end - 1.2, small_end + 17)
    upright = line(centre - 4.2j, centre + 4.2j)
    paper.add("tables", axis, upright)
