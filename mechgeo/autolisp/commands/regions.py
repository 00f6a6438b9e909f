"""The command REGION, which turns closed loops of curves into flat faces."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mechgeo import kernel
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import SOLID_STEPS
from mechgeo.autolisp.commands.joining import free_ends
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_objects
from mechgeo.autolisp.commands.trimming import is_curve
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Curve
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Wire

FACING_AWAY = -1e-9
"""A normal faces away from the UCS if the cosine of its angle to the Z axis is less than this."""

MEETING_TOLERANCES = 10
"""Curves meet if they are within this many of the kernel's tolerances of each other."""

SAMPLE_FRACTION = 0.3
"""A curve is tested for being on a loop at this fraction of the way along, clear of its ends."""


def consume(ask: Ask, item: DbObject) -> None:
    """Delete an entity from which another has been made, if DELOBJ says so."""
    if ask.variables["DELOBJ"] > 0:
        ask.db.delete(item)


def profile_normal(ask: Ask, figure: Any, wire: Wire) -> Vector:
    """Return the normal of a flat figure. One that has none of its own faces as the UCS does."""
    normal: Vector | None = getattr(figure, "normal", None)
    if normal:
        return normal

    up = ask.db.ucs.z
    normal = wire.frame.z if wire.frame else up
    if normal.dot(up) < FACING_AWAY:
        return -normal
    return normal


@command("REGION")
def _region(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    curves = [item for item in items if is_curve(item) and item.entity.geometry.bounded]
    closed_curves = [item for item in curves if item.entity.closed]
    open_curves = [item for item in curves if not item.entity.closed]

    ask.session.count_steps(len(open_curves) ** 2)  # each end is compared with every other
    loops = [(item.entity.geometry, [item]) for item in closed_curves]
    loops += _loops_of(open_curves)
    if not loops:
        ask.session.miss("REGION found no closed loop")

    drawing = ask.db.drawing
    for loop, members in loops:
        ask.session.count_steps(SOLID_STEPS)
        region = drawing.region(Curve(drawing, loop, "", "", ""))
        ask.db.adopt("REGION", region, profile_normal(ask, members[0].figure, loop))
        for item in members:
            consume(ask, item)


def _loops_of(open_curves: list[DbObject]) -> list[tuple[Wire, list[DbObject]]]:
    """Return each closed loop that open curves form, with the curves that it is made of."""
    curves = _without_dangling(open_curves)
    joined = kernel.curves.joined([item.entity.geometry for item in curves])

    loops = []
    for chain in joined.chained().chains:
        loop = kernel.shape.Wire(chain)
        if not loop.closed:
            continue
        tolerance = _meeting_tolerance([loop])
        members = []
        for item in curves:
            sample = item.entity.at(SAMPLE_FRACTION).world
            if kernel.measure.distance(sample, loop) <= tolerance:
                members.append(item)
        loops.append((loop, members))
    return loops


def _without_dangling(curves: list[DbObject]) -> list[DbObject]:
    """Remove the curves that have an end which meets no other, until there are none."""
    while curves:
        counts = _ends_meeting([item.entity.geometry for item in curves])
        if counts.min() > 1:
            if counts.max() > 2:
                raise Unsupported("a region from loops that share a point")
            break
        connected = counts.min(axis=1) > 1
        curves = list(compress(curves, connected))
    return curves


def _ends_meeting(wires: list[Wire]) -> NDArray[np.int_]:
    """Return a row for each open wire: how many ends lie at its start and at its end, in all."""
    points: list[tuple[float, ...]] = []
    for wire in wires:
        points.extend(map(tuple, free_ends(wire)))
    ends = np.array(points)

    tolerance = _meeting_tolerance(wires)
    counts = []
    for end in ends:
        distances = np.linalg.norm(ends - end, axis=1)
        counts.append(np.count_nonzero(distances <= tolerance))
    return np.array(counts).reshape(-1, 2)


def _meeting_tolerance(wires: list[Wire]) -> float:
    spheres = [wire.ball for wire in wires]
    return MEETING_TOLERANCES * kernel.shape.Tolerances.around(*spheres).on
