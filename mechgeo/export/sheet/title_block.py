"""The title block, after ISO 7200."""

from __future__ import annotations

from mechgeo.export.sheet.marks import Box, Polyline, Text, circle, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, width, wrapped
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scales import ratio
from mechgeo.export.sheet.tables import WIDTH

TITLE_HEIGHT = 32.0


def title_block(paper: Paper, corner: complex, plan: PositionPlan, sheet: str) -> None:
    """Its lower left corner is at `corner`. The fields to sign are left empty."""

    def cell(x: float, y: float, across: float, up: float, name: str, value: str = "") -> None:
        low = corner + complex(x, y)
        paper.add("title", Polyline(Box(low, low + complex(across, up)).corners, closed=True))
        paper.add("title", Text(name, low + complex(1.2, up - 2), 1.8, "left"), colour="#555555")
        if value:
            size = 3.5 if width(value[:200], 3.5) < across - 3 else 2.5
            paper.add(
                "title",
                Text(shortened(value, across - 3, size), low + complex(across / 2, 3.8), size),
            )

    result = plan.result
    cell(0, 21, 50, 11, "Drawn by")
    cell(0, 10.5, 50, 10.5, "Checked by")
    cell(0, 0, 50, 10.5, "Date")
    cell(50, 10.5, 130, 21.5, "Title")
    cell(50, 0, 54, 10.5, "Model", result.name)
    cell(104, 0, 24, 10.5, "Scale", ratio(paper.scale))
    cell(128, 0, 15, 10.5, "Units", "mm")
    cell(143, 0, 15, 10.5, "Size", sheet)
    title = result.title.rstrip(".")
    height = 5.0 if width(title[:200], 5) < 122 else 3.5
    lines = wrapped(title, 124, height)
    if len(lines) == 2:  # made about equal, so that no word is left alone on the second
        lines = wrapped(title, min(124, width(title, height) / 2 + 15), height)
    for k, text in enumerate(lines):
        paper.add(
            "title",
            Text(text, corner + complex(115, 20.2 + 5.2 * ((len(lines) - 1) / 2 - k)), height),
        )
    if plan.normal is not None:
        cell(158, 0, 22, 10.5, "Sheet", "1/1")
    else:  # the sign of first-angle projection
        at = corner + complex(161, 5.25)
        paper.add(
            "title", Polyline(Box(corner + 158, corner + complex(180, 10.5)).corners, closed=True)
        )
        paper.add(
            "title", Polyline([at - 1.6j, at + 6.4 - 3.2j, at + 6.4 + 3.2j, at + 1.6j], closed=True)
        )
        paper.add("title", circle(at + 12.6, 3.2), circle(at + 12.6, 1.6))
        paper.add("tables", line(at - 1.2, at + 17), line(at + 12.6 - 4.2j, at + 12.6 + 4.2j))
    paper.add(
        "border",
        Polyline([corner, corner + 1j * TITLE_HEIGHT, corner + complex(WIDTH, TITLE_HEIGHT)]),
    )
