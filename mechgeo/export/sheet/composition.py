"""Draw everything that is on a sheet, or on a single view for a publication, in the right order.

Lengths are in millimetres of paper.
"""

from __future__ import annotations

from mechgeo.export.sheet import annotation, construction, dimensioning, graphs, mechanism, notes
from mechgeo.export.sheet.dimensions import Dimensions
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.layout import (
    PAPER_SIZES,
    VIEW_MARGIN,
    SheetLayout,
    best_layout,
    drawing_space,
    scale_to_fit,
    view_rooms,
    view_sizes,
)
from mechgeo.export.sheet.marks import Box, line, polygon
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scales import scale_text
from mechgeo.export.sheet.tables import BLOCK_WIDTH
from mechgeo.export.sheet.title_block import draw_title_block
from mechgeo.export.sheet.views import view_choices

MOST_AXONOMETRIC_SCALE = 1.6
"""The axonometric view fills its room, up to this many times the scale of the other views."""

CENTRING_MARK = 5
"""The length of the mark at the middle of each side of the border."""

SINGLE_VIEW_MARGIN = 13.0
"""The room round the figure of a single view, for its lettering."""

SINGLE_VIEW_HEIGHT = 125
"""The greatest height of the figure of a single view."""


def compose_sheet(plan: PositionPlan) -> Paper:
    """Return the whole sheet: its views, tables, notes, diagrams, title block and border."""
    layout = best_layout(plan)
    paper = Paper(PAPER_SIZES[layout.paper_size], layout.scale, plan.result.title)

    drafts = _placed_views(paper, layout)
    _draw_views(drafts, layout.dimensions)
    titles = [draft.view.title for draft in drafts]
    if len(drafts) == 1:
        titles[-1] += f" ({scale_text(layout.scale)})"
    else:
        titles[-1] += " (not to scale)"
    annotation.add_headings(drafts, titles)

    for block, corner in layout.arrangement.blocks:
        block.draw(paper, corner)
    graphs.draw(paper, plan, layout.arrangement.spare)

    space = drawing_space(paper.size)
    draw_title_block(paper, space.lower_right - BLOCK_WIDTH, plan, layout.paper_size)
    _draw_border(paper, space)
    return paper


def compose_view(plan: PositionPlan) -> Paper:
    """Return the axonometric or the only view with its key, as wide as the text of a page."""
    view, contents = view_choices(plan)[0][-1]
    size = view.bounds_of(contents).size
    margins = 2 * SINGLE_VIEW_MARGIN
    scale = scale_to_fit(size, complex(BLOCK_WIDTH - margins, SINGLE_VIEW_HEIGHT))

    keys = notes.key(contents, BLOCK_WIDTH - 10)
    key_height = sum(block.height + 3 for block in keys)
    height = round(scale * size.imag + margins + key_height)
    paper = Paper(complex(BLOCK_WIDTH, height), scale, plan.result.title)

    room = Box(1j * key_height, paper.size).grown(-1)
    draft = Draft(paper, view.placed(contents, scale, room), contents)
    _draw_views([draft], dimensions=None)
    for block in keys:
        block.draw(paper, complex(7, key_height))
    return paper


def _placed_views(paper: Paper, layout: SheetLayout) -> list[Draft]:
    """Give each view its scale and its room on the paper."""
    sizes = view_sizes(layout.views)
    rooms = view_rooms(sizes, layout.scale, layout.arrangement.views_area)
    drafts = []
    for (view, contents), size, room in zip(layout.views, sizes, rooms, strict=True):
        scale = layout.scale
        if view.pictorial:
            filling = scale_to_fit(size, room.size - 2 * VIEW_MARGIN)
            scale = min(MOST_AXONOMETRIC_SCALE * scale, filling)
        under_heading = Box(room.low, room.high - 1j * annotation.HEADROOM).grown(-1)
        drafts.append(Draft(paper, view.placed(contents, scale, under_heading), contents))
    return drafts


def _draw_views(drafts: list[Draft], dimensions: Dimensions | None) -> None:
    """Draw the lines first, so that lettering can keep clear, and then lettering by importance."""
    for draft in drafts:
        construction.draw(draft)
        mechanism.draw(draft)
        annotation.name_points(draft)
    if dimensions:
        dimensioning.draw(drafts, dimensions)
    for draft in drafts:
        annotation.number_positions(draft)
    annotation.name_extremes(drafts)


def _draw_border(paper: Paper, space: Box) -> None:
    """Draw the border round the drawing space, and a centring mark outward from each side."""
    paper.add("border", polygon(space.corners))

    middle = paper.size / 2
    centring_marks = (
        (complex(space.low.real, middle.imag), -1),
        (complex(middle.real, space.low.imag), -1j),
        (complex(space.high.real, middle.imag), 1),
        (complex(middle.real, space.high.imag), 1j),
    )
    for start, outward in centring_marks:
        paper.add("border", line(start, start + CENTRING_MARK * outward))
