"""The notes on a sheet: what is given, the steps, the figures of the whole motion, and the key."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

from mechgeo.export.lettering import prose, quantity, settings, speed, symbol
from mechgeo.export.sheet.marks import Text, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, width, wrapped
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scenery import Scenery
from mechgeo.export.sheet.tables import HEADING, LINE, WIDTH, Block, heading, listing

MOST_STEPS = 18


def _figure(value: Any, unit: str | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return f"({', '.join(_figure(each, None) for each in value)}) {unit or ''}".strip()
    if isinstance(value, list):
        return ", ".join(_figure(each, unit) for each in value)
    return quantity(round(value, 10), unit) if isinstance(value, int | float) else str(value)


def given(plan: PositionPlan) -> Iterator[Block]:
    result = plan.result
    values = {**result.parameters, **(result.rows[0].at if len(result.rows) == 1 else {})}
    entries = [settings({name: value}, result.units) for name, value in values.items()]
    if any("/s" in result.units.get(name, "") for name in plan.outputs):
        entries += [
            f"d{symbol(name)}/dt = {speed(rate, result.units.get(name))}"
            for name, rate in result.speeds.items()
        ]
    return listing("Given", entries[:60], optional=len(entries) > 20)


def whole_motion(plan: PositionPlan) -> Iterator[Block]:
    result, motion, entries = plan.result, plan.scene.motion, []
    figures, along = result.summary, motion.along or ""
    for name, value in figures.items():
        unit, label = result.units.get(name), symbol(name)
        if (
            name == "assembles"
            or value in ([], None)
            or (name.endswith("_at") and name[:-3] in figures)
        ):
            continue
        if name == f"{along}_limits":
            value = sorted(map(motion.as_drawn, value))
        if name.endswith("_turns_fully"):
            subject = name.removesuffix("_turns_fully")
            # Limits or a range say that it does not.
            if value or not (figures.get(f"{subject}_limits") or figures.get(f"{subject}_range")):
                entries.append(f"{symbol(subject)} {'turns' if value else 'does not turn'} fully")
        elif along and isinstance(figures.get(f"{name}_at"), float):
            where = _figure(motion.as_drawn(figures[f"{name}_at"]), result.units.get(f"{name}_at"))
            entries.append(f"{label} = {_figure(value, unit)} at {symbol(along)} = {where}")
        else:
            entries.append(
                f"{label}{':' if isinstance(value, str | bool | list) else ' ='} {_figure(value, unit)}"
            )
    return listing("The whole motion" if result.inputs else "Summary", entries[:20], optional=True)


def _which_is_which(plan: PositionPlan, text: str) -> str:
    """The joints of each link that `text` mentions, since a view names only points. AB needs no explaining."""
    joints, entries = plan.bold.joints, []
    for link in dict.fromkeys(link for joint in joints for link in joint.links):
        names = [joint.name for joint in joints if link in joint.links]
        mentioned = re.search(rf"\b{re.escape(link)}\b", text)
        if mentioned and link != "frame" and not link.isupper():
            entries.append(f"{link} {('' if max(map(len, names)) == 1 else '–').join(names)}")
    return f"Links: {', '.join(entries)}." if entries else ""


def steps(plan: PositionPlan) -> Iterator[Block]:
    sentences = list(
        dict.fromkeys(step.text for step in plan.bold.drawing.steps if step.text.strip())
    )
    # A step that only points into a file explains nothing on paper.
    sentences = [
        text for text in sentences if not any(source.name in text for source in plan.result.sources)
    ]
    lines = [
        (f"{number}." if k == 0 else "", text)
        for number, sentence in enumerate(sentences[:MOST_STEPS], 1)
        for k, text in enumerate(wrapped(prose(sentence).rstrip(".") + ".", WIDTH - 7))
    ] + [("", f"And {len(sentences) - MOST_STEPS} more.")] * (len(sentences) > MOST_STEPS)
    if links := _which_is_which(plan, " ".join(sentences)):
        lines += [("", text) for text in wrapped(prose(links), WIDTH - 7)]

    def draw(paper: Paper, corner: complex) -> None:
        heading(paper, corner, "Construction")
        for k, (number, text) in enumerate(lines):
            at = corner - 1j * (HEADING + LINE * (k + 0.45))
            paper.add(
                "tables",
                Text(text, at + 7, align="left"),
                *[Text(number, at + 5, align="right")] * bool(number),
            )

    if lines:
        yield Block(HEADING + LINE * len(lines), draw, optional=True)


def key(scenery: Scenery, room: float = WIDTH) -> Iterator[Block]:
    """What each kind of line stands for."""
    plan = scenery.plan
    bold, kind = plan.bold, "position" if plan.result.inputs else "solution"
    position = f"{kind} {bold.label}" if len(plan.poses) > 1 else "links"
    layers = {locus.layer for locus, _ in scenery.loci} | {body.layer for body in scenery.skins}
    listed = [
        (
            "links",
            f"{position}: {settings(bold.row.at, plan.result.units)}" if bold.row.at else position,
            bold.links,
        ),
        ("positions", f"other {kind}s", plan.thin and bold.links),
        ("extremes", "extreme positions", plan.extremes or "extremes" in layers),
        ("paths", "paths", any(plan.paths.values()) or "paths" in layers),
        ("loci", "loci", "loci" in layers and (bold.links or bold.bodies)),
        ("gears", "gears", scenery.gears),
        ("regions", f"reach of {', '.join(dict(scenery.regions))}", scenery.regions),
        (
            "solids",
            "auxiliary surfaces" if bold.links else "surfaces",
            layers & {"solids", "surfaces"},
        ),
    ]
    entries = [(layer, text) for layer, text, shown in listed if shown]
    if len(entries) < 2:
        return
    across = 3 if width(entries[0][1]) < room / 3 - 20 else 2

    def draw(paper: Paper, corner: complex) -> None:
        for index, (layer, text) in enumerate(entries):
            at = corner + room / across * (index % across) - 1j * LINE * (index // across + 0.6)
            paper.add(layer, line(at, at + 16))
            paper.add("tables", Text(shortened(text, room / across - 19), at + 18, align="left"))

    yield Block(LINE * math.ceil(len(entries) / across) + 0.5, draw)
