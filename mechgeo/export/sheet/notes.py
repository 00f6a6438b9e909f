"""The notes on a drawing sheet: what is given, the steps, the whole motion's figures, and the key.

Each function returns its block in a list, which is empty if there is nothing to say. Lengths are in
millimetres of paper.
"""

from __future__ import annotations

import math
import re
from typing import Any

from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.lettering import acceleration, prose, quantity, settings, speed, symbol
from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.marks import Lettering, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, text_width, wrapped
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.tables import (
    BLOCK_WIDTH,
    HEADING_HEIGHT,
    LINE_SPACING,
    Block,
    draw_heading,
    line_depth,
    listing,
)
from mechgeo.quantities import MILLIMETRES

MOST_GIVEN = 60

MOST_GIVEN_REQUIRED = 20
"""A longer list of given values may be left out for lack of room."""

MOST_FIGURES = 20
MOST_STEPS = 18

STEP_INDENT = 7
"""The room for a step's number, to the left of its text."""

SAMPLE_LENGTH = 16
"""The length of a sample line in the key."""


def given(plan: PositionPlan) -> list[Block]:
    """Return the list of the parameters, with the inputs' speeds if any output is a rate."""
    result = plan.result
    values = dict(result.parameters)
    if len(result.rows) == 1:
        values.update(result.rows[0].at)
    entries = [settings({name: value}, result.shown) for name, value in values.items()]

    if any("/s" in result.units.get(name, "") for name in plan.outputs):
        for name in result.speeds:
            entries.append(f"d{symbol(name)}/dt = {speed(result, name)}")
        for name in result.accelerations:
            entries.append(f"d²{symbol(name)}/dt² = {acceleration(result, name)}")

    return listing("Given", entries[:MOST_GIVEN], optional=len(entries) > MOST_GIVEN_REQUIRED)


def whole_motion(plan: PositionPlan) -> list[Block]:
    """Return the list of the summary's figures, such as limits and extremes."""
    result = plan.result
    title = "The whole motion" if result.inputs else "Summary"
    unchecked = set(result.unchecked)
    none_checked = unchecked.issuperset(result.summary)
    if none_checked:
        title += f" ({UNCHECKED})"

    entries = []
    for name in result.summary:
        entry = _summary_entry(plan, name)
        if not entry:
            continue
        if not none_checked and not unchecked.isdisjoint([name, f"{name}_at"]):
            entry += f" ({UNCHECKED})"
        entries.append(entry)
    return listing(title, entries[:MOST_FIGURES], optional=True)


def _summary_entry(plan: PositionPlan, name: str) -> str | None:
    """Return the entry for one figure of the summary, or `None` if it needs none."""
    shown = plan.result.shown
    figures = plan.result.summary
    motion = plan.scene.motion
    along = motion.input_name or ""
    value = figures[name]
    if name == "assembles" or value in ([], None):
        return None
    if name.endswith("_at") and name.removesuffix("_at") in figures:
        return None  # it goes in the entry of its extreme

    if name.endswith("_turns_fully"):
        subject = name.removesuffix("_turns_fully")
        if value:
            return f"{symbol(subject)} turns fully"
        if figures.get(f"{subject}_limits") or figures.get(f"{subject}_range"):
            return None  # those say that it does not
        return f"{symbol(subject)} does not turn fully"

    if name == f"{along}_limits":
        value = sorted(map(motion.as_drawn, value))
    text = _figure_text(shown.value(name, value), shown.unit(name))

    input_there = figures.get(f"{name}_at")
    if along and isinstance(input_there, float):
        input_there = shown.value(f"{name}_at", motion.as_drawn(input_there))
        where = _figure_text(input_there, shown.unit(f"{name}_at"))
        return f"{symbol(name)} = {text} at {symbol(along)} = {where}"
    if isinstance(value, str | bool | list):
        return f"{symbol(name)}: {text}"
    return f"{symbol(name)} = {text}"


def _figure_text(value: Any, unit: str | None) -> str:
    """Return a truth value, a point, a list, a number or a word as it is written on a sheet."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        coordinates = ", ".join(_figure_text(each, None) for each in value)
        return f"({coordinates}) {unit or ''}".strip()
    if isinstance(value, list):
        return ", ".join(_figure_text(each, unit) for each in value)
    if isinstance(value, int | float):
        return quantity(round(value, 10), unit)
    return str(value)


def steps(plan: PositionPlan) -> list[Block]:
    """Return the numbered steps of the bold position's construction."""
    sentences = _step_sentences(plan)
    room = BLOCK_WIDTH - STEP_INDENT

    # Each line is a step's number or "", and its text.
    lines = []
    for number, sentence in enumerate(sentences[:MOST_STEPS], 1):
        first, *rest = wrapped(prose(sentence).rstrip(".") + ".", room)
        lines.append((f"{number}.", first))
        lines += [("", text) for text in rest]
    if len(sentences) > MOST_STEPS:
        lines.append(("", f"And {len(sentences) - MOST_STEPS} more."))

    links = _links_explained(plan, " ".join(sentences))
    if links:
        lines += [("", text) for text in wrapped(prose(links), room)]
    if not lines:
        return []

    # The steps tell what the kernel did, and it works in millimetres.
    title = "Construction" if plan.result.shown.units.length == MILLIMETRES else "Construction (mm)"

    def draw(paper: Paper, corner: complex) -> None:
        draw_heading(paper, corner, title)
        for index, (label, text) in enumerate(lines):
            at = corner - 1j * line_depth(index)
            paper.add("tables", Lettering(text, at + STEP_INDENT, align="left"))
            if label:
                paper.add("tables", Lettering(label, at + (STEP_INDENT - 2), align="right"))

    return [Block(HEADING_HEIGHT + LINE_SPACING * len(lines), draw, optional=True)]


def _step_sentences(plan: PositionPlan) -> list[str]:
    """Return the text of each step, once."""
    sentences = []
    for step in plan.bold.drawing.steps:
        # A step that only points into a file explains nothing on paper.
        names_a_file = any(source.name in step.text for source in plan.result.sources)
        if step.text.strip() and not names_a_file:
            sentences.append(step.text)
    return list(dict.fromkeys(sentences))


def _links_explained(plan: PositionPlan, text: str) -> str:
    """Return a sentence with the joints of each link that `text` mentions, or "" if it has none.

    It is needed since a view names only points. A link with a name such as AB explains itself.
    """
    entries = []
    for link, joints in plan.bold.joints_by_link().items():
        mentioned = re.search(rf"\b{re.escape(link)}\b", text)
        if not mentioned or link == "frame" or link.isupper():
            continue
        names = [joint.name for joint in joints]
        separator = "" if max(map(len, names)) == 1 else "–"
        entries.append(f"{link} {separator.join(names)}")
    return f"Links: {', '.join(entries)}." if entries else ""


def key(contents: ViewContents, width: float = BLOCK_WIDTH) -> list[Block]:
    """Return the key to the kinds of line in a view, if there is more than one kind."""
    entries = list(_key_entries(contents).items())
    if len(entries) < 2:
        return []

    _, first_text = entries[0]
    columns = 3 if text_width(first_text) < width / 3 - 20 else 2
    column_width = width / columns
    rows = math.ceil(len(entries) / columns)

    def draw(paper: Paper, corner: complex) -> None:
        for index, (layer, text) in enumerate(entries):
            row, column = divmod(index, columns)
            at = corner + column_width * column - 1j * LINE_SPACING * (row + 0.6)
            paper.add(layer, line(at, at + SAMPLE_LENGTH))
            words = shortened(text, column_width - (SAMPLE_LENGTH + 3))
            paper.add("tables", Lettering(words, at + (SAMPLE_LENGTH + 2), align="left"))

    return [Block(LINE_SPACING * rows + 0.5, draw)]


def _key_entries(contents: ViewContents) -> dict[str, str]:
    """Return what the lines of each layer in a view stand for."""
    plan = contents.plan
    bold = plan.bold
    word = "position" if plan.result.inputs else "solution"
    layers = {locus.layer for locus, _ in contents.loci}
    layers |= {body.layer for body in contents.meshes}

    entries = {}
    if bold.links:
        entries["links"] = f"{word} {bold.label}" if plan.thin else "links"
        if bold.row.at:
            entries["links"] += f": {settings(bold.row.at, plan.result.shown)}"
        if plan.thin:
            entries["positions"] = f"other {word}s"
    if plan.extremes or "extremes" in layers:
        entries["extremes"] = "extreme positions"
    if any(plan.paths.values()) or "paths" in layers:
        entries["paths"] = "paths"
    if "loci" in layers and (bold.links or bold.bodies):
        entries["loci"] = "loci"
    if contents.gears:
        entries["gears"] = "gears"
    if contents.regions:
        joints = dict.fromkeys(name for name, _ in contents.regions)
        entries["regions"] = f"reach of {', '.join(joints)}"
    if layers & {"solids", "surfaces"}:
        entries["solids"] = "auxiliary surfaces" if bold.links else "surfaces"
    return entries
