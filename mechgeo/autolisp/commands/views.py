"""The commands that concern only the screen, unused names or the undo marks.

They change nothing. But each must take as many entries as it does in AutoCAD, so that the entries
after it reach the right prompts.
"""

from __future__ import annotations

from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue, looks_like_point, option
from mechgeo.autolisp.commands.selecting import ask_selection
from mechgeo.autolisp.commands.ucs import FACE_NAMES, FACE_OPTIONS, FACES

ZOOM_ENTRIES = {"center": 2, "left": 2, "window": 2, "scale": 1}
"""How many entries follow those options of ZOOM that have any."""

VIEW_ENTRIES = {"?": 1, "delete": 1, "restore": 1, "save": 1, "window": 3}
"""How many entries follow those options of VIEW that have any."""


def _skip(ask: Ask, count: int) -> Dialogue[None]:
    """Take this many entries, and ignore them."""
    for _ in range(count):
        yield from ask.anything("Enter a value")


def _define(names: str, after_option: dict[str, int] | None = None, after_point: int = 0) -> None:
    """Define commands that begin with one prompt.

    Args:
        names: The commands' names, with spaces between them.
        after_option: The options of that prompt, each with the number of entries that follow it.
        after_point: The number of entries that follow a point.
    """
    after_option = after_option or {}
    options = " ".join(after_option)
    counts = {word.lower(): count for word, count in after_option.items()}

    @command(*names.split())
    def dialogue(ask: Ask) -> Dialogue[None]:
        entry = yield from ask.anything("Enter an option")
        word = option(entry, options)
        if word:
            yield from _skip(ask, counts[word])
        elif looks_like_point(entry):
            yield from _skip(ask, after_point)


_define("SHADEMODE VSCURRENT ORTHO OSNAP FILL DELAY REGENAUTO DRAGMODE BLIPMODE ID QTEXT ISOPLANE")
_define("PAN", after_point=1)
_define("PLAN", {"Ucs": 1})
_define("VPOINT", {"Rotate": 2})
_define("UCSICON", {"All": 1})
_define("GRID", {"Aspect": 2, "Major": 1, "aDaptive": 2, "Limits": 1, "Follow": 1})
_define("SNAP", {"Aspect": 2, "Rotate": 2, "Style": 2, "Type": 1, "Legacy": 1})
_define("VIEWRES", {"Yes": 1, "No": 1})


@command("REGEN", "REGENALL", "REDRAW", "REDRAWALL", "HIDE", "SHADE", "GRAPHSCR", "TEXTSCR")
def _without_prompts(ask: Ask) -> Dialogue[None]:
    return _skip(ask, 0)


@command("LIMITS")
def _limits(ask: Ask) -> Dialogue[None]:
    entry = yield from ask.point("Specify lower left corner", "ON OFF", None)
    if entry not in ("on", "off"):
        yield from _skip(ask, 1)  # the upper right corner


@command("ZOOM")
def _zoom(ask: Ask) -> Dialogue[None]:
    entry = yield from ask.anything("Specify corner of window, or a scale factor")
    word = option(entry, "All Center !Dynamic Extents Left Previous Scale Window Object")
    if word == "object":
        yield from ask_selection(ask, locked=True)
    elif word in ZOOM_ENTRIES:
        yield from _skip(ask, ZOOM_ENTRIES[word])
    elif looks_like_point(entry):
        yield from _skip(ask, 1)  # the opposite corner


@command("VIEW")
def _view(ask: Ask) -> Dialogue[None]:
    options = f"? Delete Orthographic Restore Save Window SWiso SEiso NEiso NWiso {FACE_OPTIONS}"
    word = yield from ask.keyword("Enter an option", options)
    if word == "orthographic":
        word = yield from ask.keyword("Enter an option", FACE_NAMES, "top")

    if word in FACES and word != "top" and ask.variables["UCSORTHO"]:
        ask.session.note(f"the UCS stays as it is, where AutoCAD would turn it to the {word} view")
    yield from _skip(ask, VIEW_ENTRIES.get(word, 0))


@command("PURGE")
def _purge(ask: Ask) -> Dialogue[None]:
    yield from _skip(ask, 2)  # the type of object, and the names
    yield from ask.yes("Verify each name to be purged?", True)


@command("UNDO")
def _undo(ask: Ask) -> Dialogue[None]:
    word = yield from ask.keyword("Enter an option", "Auto Control BEgin Group End Mark All !Back")
    if word in ("auto", "control"):
        yield from _skip(ask, 1)
