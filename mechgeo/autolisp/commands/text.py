"""The command TEXT, which writes one line, and STYLE, which defines a text style."""

from __future__ import annotations

import math

from mechgeo.autolisp import figures
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.figures import bearing, object_angle
from mechgeo.errors import InputError
from mechgeo.vectors import Vector, polar

# DXF group codes: of a text's style, and of a style's properties.
STYLE_NAME = 7
FONT = 3
FIXED_HEIGHT = 40
WIDTH_FACTOR = 41

JUSTIFICATION_OPTIONS = "Left Center Right Align Middle Fit TL TC TR ML MC MR BL BC BR"

JUSTIFICATIONS = {
    "left": (0, 0),
    "center": (1, 0),
    "right": (2, 0),
    "align": (3, 0),
    "middle": (4, 0),
    "fit": (5, 0),
    "bl": (0, 1),
    "bc": (1, 1),
    "br": (2, 1),
    "ml": (0, 2),
    "mc": (1, 2),
    "mr": (2, 2),
    "tl": (0, 3),
    "tc": (1, 3),
    "tr": (2, 3),
}
"""The horizontal and the vertical justification of each option, as in group codes 72 and 73."""


@command("TEXT", "DTEXT")
def _text(ask: Ask) -> Dialogue[None]:
    start, justification = yield from _ask_start(ask)
    if start is None:
        start, height, angle = _next_line(ask)
    else:
        height, angle = yield from _ask_height_and_angle(ask, start, justification)

    string = yield from ask.text("Enter text", "")
    if not string:
        return

    height = height or ask.variables["TEXTSIZE"]
    ucs = ask.db.ucs
    baseline = ucs.direction_to_world(polar(1, angle))
    rotation = object_angle(baseline, ucs.z)
    justified = JUSTIFICATIONS[justification]
    figure = figures.TextFigure(ask.world(start), string, height, rotation, ucs.z, justified)
    properties = {**ask.db.current, STYLE_NAME: ask.variables["TEXTSTYLE"]}
    ask.db.add(figure, properties)
    ask.memory["text"] = (start, height, angle)


def _ask_start(ask: Ask) -> Dialogue[tuple[Vector | None, str]]:
    """Ask for a text's start point, which is `None` for Enter, and its justification."""
    options = f"Justify Style {JUSTIFICATION_OPTIONS}"
    justification = "left"
    while True:
        entry = yield from ask.point("Specify start point of text", options, None)
        if not isinstance(entry, str):
            return entry, justification

        if entry == "style":
            style_name = yield from ask.text("Enter style name", ask.variables["TEXTSTYLE"])
            ask.variables["TEXTSTYLE"] = style_name
        elif entry == "justify":
            justification = yield from ask.keyword("Enter an option", JUSTIFICATION_OPTIONS)
        else:
            justification = entry


def _next_line(ask: Ask) -> tuple[Vector, float, float]:
    """Return the start, the height and the angle of the line under the latest text."""
    if "text" not in ask.memory:
        raise InputError("there is no text to continue")
    start, height, angle = ask.memory["text"]
    line_spacing = height * 5 / 3  # as in AutoCAD
    return start + polar(line_spacing, angle - 90), height, angle


def _ask_height_and_angle(
    ask: Ask, start: Vector, justification: str
) -> Dialogue[tuple[float, float]]:
    """Ask for a text's height and its angle in degrees. A height of 0 means the default."""
    end = None
    if justification in ("align", "fit"):
        end = yield from ask.point("Specify second endpoint of baseline")

    style = ask.db.tables["STYLE"].get(ask.variables["TEXTSTYLE"].upper())
    height = style.properties[FIXED_HEIGHT] if style else 0.0
    if not height and justification != "align":
        height = yield from ask.distance("Specify height", start, default=ask.variables["TEXTSIZE"])
        ask.variables["TEXTSIZE"] = height

    if end:
        angle = math.degrees(bearing(end - start))
    else:
        angle = yield from ask.angle("Specify rotation", start, default=0.0)
    return height, angle


@command("STYLE")
def _style(ask: Ask) -> Dialogue[None]:
    name = yield from ask.text("Enter name of text style", ask.variables["TEXTSTYLE"])
    ask.variables["TEXTSTYLE"] = name

    style = ask.db.record("STYLE", name).properties
    style[FONT] = yield from ask.text("Specify font name", style[FONT])
    height = yield from ask.distance("Specify height of text", default=style[FIXED_HEIGHT])
    style[FIXED_HEIGHT] = height
    factor = yield from ask.distance("Specify width factor", default=style[WIDTH_FACTOR])
    style[WIDTH_FACTOR] = factor

    # The remaining answers are taken, and change nothing.
    yield from ask.angle("Specify obliquing angle", default=0.0)
    for _ in ("backwards", "upside-down", "vertical"):
        yield from ask.optional("Display text so?", "Yes No")
