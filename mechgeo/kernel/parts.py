"""Machine parts: their blanks, joining many at once, and the clearance between two."""

import math
from collections.abc import Sequence

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSphere
from OCP.Extrema import Extrema_ExtFlag_MIN
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location

from mechgeo.errors import KernelError
from mechgeo.kernel import curves, measure, solids
from mechgeo.kernel.booleans import OPERATIONS, Operation, boolean, set_operands
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.occ import ax1, ax2, guarded, one_shape, sub_shapes, to_vector
from mechgeo.kernel.shape import Body, Wire
from mechgeo.kernel.transform import placement
from mechgeo.vectors import Frame, Vector, polar

FUZZY_TOLERANCES = (1e-6, 1e-4)
"""The kernel's fuzzy tolerances with which a Boolean operation on many solids is tried."""

VOLUME_MARGIN = 1e-4
"""Its result's volume may pass the possible limits by this fraction of the upper one."""


def stadium(frame: Frame, length: float, radius: float, height: float) -> Body:
    """Return a slab with round ends.

    Args:
        frame: Has its origin at the centre of one end. The slab stands on its XY plane.
        length: The distance along X to the centre of the other end, in mm.
        radius: The radius of the ends, in mm.
        height: The thickness along Z, in mm.
    """

    def side(start: float, end: float, y: float) -> Wire:
        return curves.polyline([frame.to_world(Vector(x, y)) for x in (start, end)])

    far_end = frame.at(frame.to_world(Vector(length, 0)))
    outline = [
        side(0, length, -radius),
        curves.circle(far_end, radius, -90, 90),
        side(length, 0, radius),
        curves.circle(frame, radius, 90, 270),
    ]
    return solids.extrude(curves.joined(outline), frame.z * height, solid=True)


def horseshoe(frame: Frame, inner: float, outer: float, opening: float) -> Wire:
    """Return the outline of a ring with an opening.

    Args:
        frame: Has its origin at the ring's centre, and X through the middle of the opening.
        inner: The inner radius, in mm.
        outer: The outer radius, in mm.
        opening: Half the angle of the opening, in degrees.
    """
    pieces = [curves.circle(frame, radius, opening, 360 - opening) for radius in (outer, inner)]
    for angle in (opening, -opening):
        ends = [frame.to_world(polar(radius, angle)) for radius in (inner, outer)]
        pieces.append(curves.polyline(ends))
    return curves.joined(pieces).chained()


@guarded
def bent(outline: Wire, origin: Vector, axis: Vector, angle: float) -> Body:
    """Return the solid that a flat outline sweeps as it turns by `angle` degrees about an axis."""
    section = solids.region(outline)
    maker = BRepPrimAPI_MakeRevol(section.topods, ax1(origin, axis), math.radians(angle))
    return Body(maker.Shape())


@guarded
def rod_along(edge: Edge, radius: float) -> Body:
    """Return a round rod that is bent to a curve."""
    start = Frame.on_axis(edge.point(edge.first), edge.tangent(edge.first))
    section = solids.region(curves.circle(start, radius))
    path = BRepBuilderAPI_MakeWire(edge.topods).Wire()
    return Body(BRepOffsetAPI_MakePipe(path, section.topods).Shape())


@guarded
def cup(frame: Frame, radius: float, opening: float) -> Body:
    """Return a ball without the cap that lies within `opening` degrees of Z."""
    rim_latitude = math.radians(90 - opening)
    return Body(BRepPrimAPI_MakeSphere(ax2(frame), radius, -math.pi / 2, rim_latitude).Solid())


@guarded
def machined(blanks: Sequence[Body], cavities: Sequence[Body] = ()) -> Body:
    """Return the union of the blanks, less the cavities."""
    body = blanks[0]
    if len(blanks) > 1:
        volumes = [measure.volume(blank) for blank in blanks]
        body = _with_all("union", body, blanks[1:], max(volumes), sum(volumes))
    if cavities:
        volume = measure.volume(body)
        removable = sum(map(measure.volume, cavities))
        body = _with_all("subtract", body, cavities, volume - removable, volume)
    return body


def _with_all(
    operation: Operation, body: Body, tools: Sequence[Body], least: float, most: float
) -> Body:
    """Unite or subtract many solids.

    One operation with all the tools is quickest. If that goes wrong, they are taken in turn.

    Args:
        operation: "union" or "subtract".
        body: The solid to add to or cut from.
        tools: The solids to add or cut away.
        least: The least volume that a true result can have, in mm³.
        most: The greatest.
    """
    algorithm, _ = OPERATIONS[operation]
    for fuzz in FUZZY_TOLERANCES:
        attempt = algorithm()
        set_operands(attempt, body.topods, [tool.topods for tool in tools], fuzz)
        attempt.Build()
        if not attempt.IsDone():
            continue

        attempt.SimplifyResult()
        pieces = sub_shapes(attempt.Shape(), TopAbs_SOLID)
        if operation == "union" and len(pieces) != 1:
            continue
        result = Body(one_shape(pieces))
        if not BRepCheck_Analyzer(result.topods).IsValid():
            continue
        volume = measure.volume(result)
        if least - VOLUME_MARGIN * most <= volume <= (1 + VOLUME_MARGIN) * most:
            return result

    for tool in tools:
        body = boolean(operation, body, tool)
    return body


def placed(body: Body, pose: Frame) -> Body:
    """Return the body moved from the world's axes to `pose`. The two share their geometry."""
    return Body(body.topods.Moved(TopLoc_Location(placement(pose))))


@guarded
def gap(a: Body, b: Body) -> tuple[float, Vector]:
    """Return two solids' clearance, 0 if they overlap, and the middle of where it is least."""
    nearest = BRepExtrema_DistShapeShape(a.topods, b.topods, Extrema_ExtFlag_MIN)
    if not nearest.IsDone():
        raise KernelError("OpenCascade could not measure a clearance")
    on_a = to_vector(nearest.PointOnShape1(1))
    on_b = to_vector(nearest.PointOnShape2(1))
    return float(nearest.Value()), (on_a + on_b) / 2
