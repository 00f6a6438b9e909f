"""The sheet's layers, their lines after ISO 128, and its lettering."""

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
"""Dashes and gaps, in millimetres of paper."""


class Pen(NamedTuple):
    """`clutter` is how much it matters to keep lettering off the line."""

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
"""From the bottom of the pile to the top."""

OWN_LAYER = Pen(0.35, clutter=2)
"""For a layer that the model names itself. It lies with the loci."""

NARROW = 0.88
"""The width of the letters, as a fraction of the font's own."""

FIGURES = 3.0
"""The height of a dimension's figures."""


def pen(layer: str) -> Pen:
    return PENS.get(layer, OWN_LAYER)


@cache
def font() -> fonts.AbstractFont:
    """Matplotlib's copy of the font, so that a sheet is the same on every system."""
    fonts.font_manager.scan_folder(Path(matplotlib.get_data_path(), "fonts", "ttf"))
    return fonts.make_font(FONT, 1.0, NARROW)


def width(text: str, height: float = 2.5) -> float:
    return font().text_width(text) * height


def shortened(text: str, room: float, height: float = 2.5) -> str:
    """Text cut down to fit a width."""
    whole = one_line(text)
    if len(whole) < 250 and width(whole, height) <= room:
        return whole
    kept = whole[: min(249, int(3 * room / height))]
    while kept and width(kept + "…", height) > room:
        kept = kept[:-1]
    return kept + "…"


def wrapped(text: str, room: float, height: float = 2.5, most: int = 3) -> list[str]:
    """Text broken between words into at most `most` lines."""
    lines: list[str] = []
    for word in one_line(text).split(" "):
        if lines and (len(lines) == most or width(f"{lines[-1]} {word}", height) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [shortened(each, room, height) for each in lines]
