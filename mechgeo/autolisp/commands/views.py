"""Commands that concern only the screen, unused names or the undo marks. They take answers, and change nothing."""

from __future__ import annotations

from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue, looks_like_point, option
from mechgeo.autolisp.commands.settings import FACE_NAMES, FACE_OPTIONS


def _skip(ask: Ask, count: int) -> Dialogue[None]:
    for _ in range(count):
        yield from ask.anything("Enter a value")


def _define(names: str, more: dict[str, int] | None = None, after_point: int = 0) -> None:
    """Commands with one prompt. `more` says how many follow each option, and `after_point` how many a point."""
    counts = {word.lstrip("!").lower(): count for word, count in (more or {}).items()}

    @command(*names.split())
    def dialogue(ask: Ask) -> Dialogue[None]:
        entry = yield from ask.anything("Enter an option")
        word = option(entry, " ".join(more or ()))
        yield from _skip(ask, counts[word] if word else after_point * looks_like_point(entry))


_define("SHADEMODE VSCURRENT ORTHO OSNAP FILL DELAY REGENAUTO DRAGMODE BLIPMODE ID QTEXT ISOPLANE")
_define("PAN", after_point=1)
_define("PLAN", {"Ucs": 1})
_define("VPOINT", {"Rotate": 2})
_define("UCSICON", {"All": 1})
_define("GRID", {"Aspect": 2, "Major": 1, "aDaptive": 2, "Limits": 1, "Follow": 1})
_define("SNAP", {"Aspect": 2, "Rotate": 2, "Style": 2, "Type": 1, "Legacy": 1})
_define("VIEWRES", {"Yes": 1, "No": 1})


@command("REGEN", "REGENALL", "REDRAW", "REDRAWALL", "HIDE", "SHADE", "GRAPHSCR", "TEXTSCR")
def _nothing(ask: Ask) -> Dialogue[None]:
    return _skip(ask, 0)


@command("LIMITS")
def _limits(ask: Ask) -> Dialogue[None]:
    if (yield from ask.point("Specify lower left corner", "ON OFF", None)) not in ("on", "off"):
        yield from _skip(ask, 1)


@command("ZOOM")
def _zoom(ask: Ask) -> Dialogue[None]:
    entry = yield from ask.anything("Specify corner of window, or a scale factor")
    word = option(entry, "All Center !Dynamic Extents Left Previous Scale Window Object")
    if word == "object":
        yield from ask.selection(locked=True)
    else:
        yield from _skip(
            ask,
            {"center": 2, "left": 2, "window": 2, "scale": 1}.get(
                word or "", looks_like_point(entry)
            ),
        )


@command("VIEW")
def _view(ask: Ask) -> Dialogue[None]:
    options = f"? Delete Orthographic Restore Save Window SWiso SEiso NEiso NWiso {FACE_OPTIONS}"
    word = yield from ask.keyword("Enter an option", options)
    if word == "orthographic":
        word = yield from ask.keyword("Enter an option", FACE_NAMES, "top")
    if word in FACE_NAMES.lower().split()[1:] and ask.variables["UCSORTHO"]:
        ask.session.note(f"the UCS stays as it is, where AutoCAD would turn it to the {word} view")
    yield from _skip(ask, {"?": 1, "delete": 1, "restore": 1, "save": 1, "window": 3}.get(word, 0))


@command("PURGE")
def _purge(ask: Ask) -> Dialogue[None]:
    yield from _skip(ask, 2)
    yield from ask.yes("Verify each name to be purged?", True)


@command("UNDO")
def _undo(ask: Ask) -> Dialogue[None]:
    word = yield from ask.keyword("Enter an option", "Auto Control BEgin Group End Mark All !Back")
    yield from _skip(ask, word in ("auto", "control"))
