"""Machine parts: their blanks, joining many of them at once, and the gap between two."""

import math
from collections.abc import Sequence

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSphere
from OCP.Extrema import Extrema_ExtFlag_MIN
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopTools import TopTools_ListOfShape

from mechgeo.errors import KernelError
from mechgeo.kernel import curves, measure, solids
from mechgeo.kernel.booleans import boolean
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.occ import Native, ax1, ax2, compound, guarded, parts, to_vector
from mechgeo.kernel.shape import Body, Wire
from mechgeo.kernel.transform import placement
from mechgeo.vectors import Frame, Vector, polar


def stadium(frame: Frame, length: float, radius: float, height: float) -> Body:
    """A slab with round ends, whose centres are the origin and `length` along X."""
    corners = [
        frame.to_world(Vector(x, y * radius))
        for x, y in ((0, -1), (length, -1), (length, 1), (0, 1))
    ]
    far = curves.circle(frame.at(frame.to_world(Vector(length, 0))), radius, -90, 90)
    sides = [
        curves.polyline(corners[:2]),
        far,
        curves.polyline(corners[2:]),
        curves.circle(frame, radius, 90, 270),
    ]
    return solids.extrude(curves.joined(sides), frame.z * height, solid=True)


def horseshoe(frame: Frame, inner: float, outer: float, opening: float) -> Wire:
    """The outline of a ring about the origin that is open for `opening` degrees on each side of X."""
    arcs = [curves.circle(frame, radius, opening, 360 - opening) for radius in (outer, inner)]
    ends = [
        curves.polyline([frame.to_world(polar(r, a)) for r in (inner, outer)])
        for a in (opening, -opening)
    ]
    return curves.joined([*arcs, *ends]).chained()


@guarded
def bent(outline: Wire, origin: Vector, axis: Vector, angle: float) -> Body:
    """The solid that a flat outline sweeps as it turns about an axis."""
    return Body(
        BRepPrimAPI_MakeRevol(
            solids.region(outline).topods, ax1(origin, axis), math.radians(angle)
        ).Shape()
    )


@guarded
def rod_along(edge: Edge, radius: float) -> Body:
    """A round rod that is bent to a curve."""
    section = solids.region(
        curves.circle(Frame.on_axis(edge.point(edge.first), edge.tangent(edge.first)), radius)
    )
    return Body(
        BRepOffsetAPI_MakePipe(BRepBuilderAPI_MakeWire(edge.topods).Wire(), section.topods).Shape()
    )


@guarded
def cup(frame: Frame, radius: float, opening: float) -> Body:
    """A ball without the cap that lies within `opening` degrees of Z."""
    return Body(
        BRepPrimAPI_MakeSphere(ax2(frame), radius, -math.pi / 2, math.radians(90 - opening)).Solid()
    )


@guarded
def machined(blanks: Sequence[Body], cavities: Sequence[Body] = ()) -> Body:
    """The union of the blanks, less the cavities."""
    body = blanks[0]
    if len(blanks) > 1:
        volumes = [measure.volume(blank) for blank in blanks]
        united = _at_once(BRepAlgoAPI_Fuse, body, blanks[1:], max(volumes), sum(volumes))
        for blank in () if united else blanks[1:]:
            body = boolean("union", body, blank)
        body = united or body
    if cavities:
        volume = measure.volume(body)
        cut = _at_once(
            BRepAlgoAPI_Cut, body, cavities, volume - sum(map(measure.volume, cavities)), volume
        )
        for cavity in () if cut else cavities:
            body = boolean("subtract", body, cavity)
        body = cut or body
    return body


def _at_once(
    algorithm: Native, body: Body, tools: Sequence[Body], least: float, most: float
) -> Body | None:
    """One Boolean with all the tools, which is quicker than one for each. `None` if its result is not sound."""
    for fuzz in (1e-6, 1e-4):
        arguments, others, done = TopTools_ListOfShape(), TopTools_ListOfShape(), algorithm()
        arguments.Append(body.topods)
        for tool in tools:
            others.Append(tool.topods)
        done.SetArguments(arguments)
        done.SetTools(others)
        done.SetNonDestructive(True)
        done.SetFuzzyValue(fuzz)
        done.Build()
        if not done.IsDone():
            continue
        done.SimplifyResult()
        found = parts(done.Shape(), TopAbs_SOLID)
        result = Body(found[0] if len(found) == 1 else compound(found))
        whole = len(found) == 1 or algorithm is BRepAlgoAPI_Cut
        if whole and BRepCheck_Analyzer(result.topods).IsValid():
            volume = measure.volume(result) if found else 0.0
            if least - 1e-4 * most <= volume <= 1.0001 * most:
                return result
    return None


def placed(body: Body, pose: Frame) -> Body:
    """The body carried from the world's axes to `pose`. It shares its geometry with the original."""
    return Body(body.topods.Moved(TopLoc_Location(placement(pose))))


@guarded
def gap(a: Body, b: Body) -> tuple[float, Vector]:
    """The distance between two solids, which is 0 if they overlap, and the middle of where it is least."""
    nearest = BRepExtrema_DistShapeShape(a.topods, b.topods, Extrema_ExtFlag_MIN)
    if not nearest.IsDone():
        raise KernelError("OpenCascade could not measure a clearance")
    return float(nearest.Value()), (
        to_vector(nearest.PointOnShape1(1)) + to_vector(nearest.PointOnShape2(1))
    ) / 2
