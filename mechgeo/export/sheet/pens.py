"""The layers of a drawing sheet, with their lines after ISO 128, and the size of its lettering."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from ezdxf.fonts import fonts

from mechgeo.export.dxf import FONT
from mechgeo.export.lettering import one_line

BLACK = "#000000"

LINETYPES = {
    "HIDDEN": (3.0, -1.2),
    "CENTER": (9.0, -1.2, 0.6, -1.2),
    "DIVIDE": (7.0, -1.1, 0.5, -1.1, 0.5, -1.1),
}
"""The dashes (positive) and gaps (negative) of each line type, in millimetres of paper."""


class Pen(NamedTuple):
    """How the lines of a layer are drawn.

    Attributes:
        width: The width of the line, in millimetres of paper.
        colour: Its colour, as "#rrggbb".
        linetype: "CONTINUOUS", or a key of `LINETYPES`.
        clutter: How much it matters to keep lettering off the line.
    """

    width: float
    colour: str = BLACK
    linetype: str = "CONTINUOUS"
    clutter: float = 1.0


PENS = {
    "shading": Pen(0.13, "#edf3fa", clutter=0),
    "hidden": Pen(0.18, "#555555", "HIDDEN"),
    "axes": Pen(0.18, "#333333", "CENTER"),
    "coordinates": Pen(0.18, "#555555"),
    "planes": Pen(0.18, "#7d93ad"),
    "surfaces": Pen(0.35, "#3b6ea8"),
    "solids": Pen(0.35, "#3b6ea8"),
    "loci": Pen(0.35, "#c0392b", clutter=1.5),
    "regions": Pen(0.25, "#d98200", clutter=1.5),
    "gears": Pen(0.35, linetype="CENTER", clutter=2),
    "outlines": Pen(0.5, clutter=4),
    "positions": Pen(0.18, "#777777", clutter=0.8),
    "extremes": Pen(0.35, "#7b3fa0", "DIVIDE", 1.5),
    "paths": Pen(0.35, "#1e8449", clutter=1.5),
    "plates": Pen(0.13, "#e4e4e4", clutter=0),
    "links": Pen(0.7, clutter=8),
    "frame": Pen(0.35, clutter=8),
    "pairs": Pen(0.5, clutter=8),
    "points": Pen(0.35, clutter=8),
    "dimensions": Pen(0.18, clutter=5),
    "numbers": Pen(0.18, "#444444"),
    "labels": Pen(0.18),
    "text": Pen(0.18),
    "tables": Pen(0.18),
    "graphs": Pen(0.35, clutter=4),
    "title": Pen(0.35),
    "border": Pen(0.7),
}
"""The pen of each layer, in drawing order: a later layer is drawn over an earlier one."""

MODEL_LAYER_PEN = Pen(0.35, clutter=2)
"""The pen for a layer that the model names itself. Such a layer is drawn with the loci."""

WIDTH_FACTOR = 0.88
"""The width of the letters, as a fraction of the font's own."""

FIGURE_HEIGHT = 3.0
"""The height of a dimension's figures, in millimetres of paper."""

MOST_CHARACTERS = 249
"""A longer text is cut short, however much room there is."""


def pen(layer: str) -> Pen:
    """Return the pen with which a layer is drawn."""
    return PENS.get(layer, MODEL_LAYER_PEN)


@cache
def font() -> fonts.AbstractFont:
    """Load Matplotlib's copy of the font, so that a sheet is the same on every system."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    fonts.font_manager.scan_folder(folder)
    return fonts.make_font(FONT, 1.0, WIDTH_FACTOR)


def text_width(text: str, height: float = 2.5) -> float:
    """Return the width of a line of text of a given height, both in millimetres of paper."""
    return font().text_width(text) * height


def shortened(text: str, room: float, height: float = 2.5) -> str:
    """Return text as one line, cut short with an ellipsis if it is wider than `room` mm."""
    whole = one_line(text)
    if len(whole) <= MOST_CHARACTERS and text_width(whole, height) <= room:
        return whole

    # Start from as many letters as would fit if each were a third as wide as it is high.
    count = min(MOST_CHARACTERS, int(3 * room / height))
    kept = whole[:count]
    while kept and text_width(kept + "…", height) > room:
        kept = kept[:-1]
    return kept + "…"


def wrapped(text: str, room: float, height: float = 2.5, most: int = 3) -> list[str]:
    """Break text between words into at most `most` lines, each at most `room` mm wide."""
    first, *words = one_line(text).split(" ")
    lines = [first]
    for word in words:
        longer = f"{lines[-1]} {word}"
        if len(lines) == most or text_width(longer, height) <= room:
            lines[-1] = longer
        else:
            lines.append(word)
    return [shortened(each, room, height) for each in lines]
