"""The kernel's own section of any two faces, checked for lost branches and made exact."""

from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Section
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.TopAbs import TopAbs_FACE, TopAbs_VERTEX
from OCP.TopoDS import TopoDS

from mechgeo.errors import InputError, KernelError
from mechgeo.kernel import curves
from mechgeo.kernel.booleans import ATTEMPTS, divided, run
from mechgeo.kernel.contact import contact_near, contacts, cut_at_double_points, sine_between
from mechgeo.kernel.edge import Edge, edges_of
from mechgeo.kernel.face import Face
from mechgeo.kernel.intersect import Meeting, touch_at, with_face
from mechgeo.kernel.occ import Native, pnt, sub_shapes, to_vector
from mechgeo.kernel.shape import EXACT_SLACK, VERTEX_SLACK, Body, Tolerances, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, WorkingCoordinates
from mechgeo.vectors import Vector

PLANE_MARGIN = 1.5
"""An endless plane is cut down to this many radii of the other face."""

GREATEST_DEVIATION = 5e-3
"""An edge farther from a face than this fraction of their size is no part of the section."""

SLIVER = 1e3
"""An edge shorter than this many `Tolerances.on`, where faces are tangent, stands for a point."""

SAME_CURVE = 100
"""Edges within this many `Tolerances.on` of each other lie on one curve."""

TANGENT_SINE = 1e-5
"""Faces are tangent where the sine of the angle between them is less than this."""

CHECK_LINES = 17
"""How many lines of constant U on each face are used to check the section."""

CHECK_SINE = 0.05
"""Such a line counts where it crosses the other face at an angle with a greater sine."""

SCATTERED = ((0.13, 0.21), (0.82, 0.34), (0.47, 0.88), (0.29, 0.57), (0.64, 0.09), (0.93, 0.76))
"""Fractions of a face's parameter ranges, in no pattern, at which two surfaces are compared."""


def general_section(face: Face, other: Face, tolerances: Tolerances) -> Meeting:
    """Return what two faces share, of which at most one is endless.

    Raises:
        KernelError: If every attempt loses a part of their common curve.
    """
    faces = (face, other)
    centre, radius = other.ball if face.endless else face.ball
    bodies = [Body(each.topods, each.plane).near(centre, PLANE_MARGIN * radius) for each in faces]
    working = WorkingCoordinates([body.ball for body in bodies])
    first, second = (working.to_working(body).topods for body in bodies)

    coincident = False
    if _on_surface_of(face, other, tolerances) or _on_surface_of(other, face, tolerances):
        common = run(BRepAlgoAPI_Common(), first, second).Shape()
        coincident = bool(sub_shapes(common, TopAbs_FACE))
    required = _check_points(face, other, tolerances) + _check_points(other, face, tolerances)

    # At a double point the kernel can drop a branch. With the faces divided, it often does not.
    for splits, fuzz in ATTEMPTS:
        rough, points = _kernel_section(divided(first, splits), divided(second, splits), fuzz)
        edges = _exact_edges(working.to_world(Wire(rough)).edges, faces, tolerances)
        if coincident:
            # The kernel also reports the seams within the shared patch.
            edges = [edge for edge in edges if _along_boundary(edge, faces, tolerances)]
        if not all(_passes_through(edges, point, tolerances) for point in required):
            continue

        meeting = Meeting(edges=edges, coincident=coincident)
        if not coincident:
            rough_points = [working.to_world(point) for point in points]
            touches = _touching_points(rough_points, edges, faces, tolerances)
            meeting.hits = [touch_at(point) for point in touches]
        meeting.tangent_edges = all(_tangent_along(edge, faces) for edge in edges)
        return meeting

    raise KernelError(
        "OpenCascade lost part of the curve in which two surfaces meet; "
        "they may be tangent somewhere"
    )


def _on_surface_of(face: Face, other: Face, tolerances: Tolerances) -> bool:
    """Return whether a face lies on the surface under another."""
    return all(other.deviation(face.point_at(u, v)) <= tolerances.on for u, v in SCATTERED)


def _check_points(face: Face, other: Face, tolerances: Tolerances) -> list[Native]:
    """Return points that the common curve must have.

    They are where some of one face's parameter lines clearly cross the other, away from any edge.
    """
    if face.flat:
        return []
    clearance = VERTEX_SLACK * tolerances.on
    boundary = face.boundary + other.boundary
    corners = face.corners + other.corners

    points = []
    for line in face.parameter_lines(CHECK_LINES):
        roots, _ = with_face(line, other, tolerances)
        for root in roots:
            point, velocity = line.evaluate(root.t)
            slope = other.gradient(point).Dot(velocity)
            if (
                abs(slope) > CHECK_SINE * velocity.Magnitude()
                and all(edge.distance(point) > clearance for edge in boundary)
                and all(corner.Distance(point) > clearance for corner in corners)
                and face.contains(point, tolerances.on)
            ):
                points.append(point)
    return points


def _passes_through(edges: list[Edge], point: Native, tolerances: Tolerances) -> bool:
    """Return whether one of the edges passes through a `gp_Pnt`."""
    return any(edge.distance(point) <= EXACT_SLACK * tolerances.on for edge in edges)


def _kernel_section(face: Native, other: Native, fuzz: float) -> tuple[list[Edge], list[Vector]]:
    """Return the edges of the kernel's section, or if there are none, where the faces touch."""
    algorithm = BRepAlgoAPI_Section()
    algorithm.Approximation(True)
    if not run(algorithm, face, other, fuzz).IsDone():
        raise KernelError("OpenCascade could not intersect two faces")
    if edges := edges_of(algorithm.Shape()):
        return edges, []

    # The section can overlook a point of contact, and places one only roughly.
    nearest = BRepExtrema_DistShapeShape(face, other)
    if nearest.IsDone() and nearest.Value() <= KERNEL_TOLERANCE:
        points = [nearest.PointOnShape1(index + 1) for index in range(nearest.NbSolution())]
    else:
        vertices = sub_shapes(algorithm.Shape(), TopAbs_VERTEX)
        points = [BRep_Tool.Pnt_s(TopoDS.Vertex(vertex)) for vertex in vertices]
    return [], [to_vector(point) for point in points]


def _touching_points(
    rough: list[Vector], edges: list[Edge], faces: tuple[Face, Face], tolerances: Tolerances
) -> list[Vector]:
    """Return each face's corners on the other, and the refined points of contact."""
    points = []
    for face, other in (faces, faces[::-1]):
        points += [to_vector(each) for each in face.corners if other.holds(each, tolerances.on)]
    for point in rough:
        refined = contact_near(point, faces, tolerances)
        points.append(point if refined is None else refined)
    if not edges and not rough:
        points += contacts(faces, tolerances)
    return points


def _exact_edges(rough: list[Edge], faces: tuple[Face, Face], tolerances: Tolerances) -> list[Edge]:
    """Return the true curves for the kernel's edges, without those that are false or slivers."""
    edges = []
    for edge in rough:
        # The kernel can take a seam for part of the curve, if both its ends are on that.
        if _deviates(edge, faces, GREATEST_DEVIATION * tolerances.size):
            continue
        for piece in cut_at_double_points(edge, faces, tolerances):
            exact = _exact(piece, faces, tolerances)
            is_sliver = is_short(exact, SLIVER * tolerances.on) and _tangent_along(exact, faces)
            if not is_sliver:
                edges.append(exact)
    return edges


def _deviates(edge: Edge, faces: tuple[Face, Face], tolerance: float) -> bool:
    """Return whether an edge leaves either surface by more than `tolerance`."""
    for t in edge.parameters(3):
        point = edge.kernel_point(t)
        if any(face.deviation(point) > tolerance for face in faces):
            return True
    return False


def _exact(edge: Edge, faces: tuple[Face, Face], tolerances: Tolerances) -> Edge:
    """Return a line or a conic that lies on both faces as it is.

    Any other edge becomes the line or the circle that it stands for, or else gets the two faces as
    its carriers.
    """
    if edge.kind != "spline" and not _deviates(edge, faces, tolerances.touch):
        return edge

    refined = Edge(edge.curve, edge.first, edge.last, faces)
    points = [refined.point(t) for t in refined.parameters(7)]
    start, end = points[0], points[-1]
    closed = (start - end).length <= VERTEX_SLACK * tolerances.on
    third = points[5] if closed else end
    try:
        (simple,) = curves.arc_through(start, points[3], third, closed).edges
    except (InputError, KernelError):  # the points are in a line
        if closed:
            return refined
        (simple,) = curves.polyline([start, end]).edges

    tolerance = EXACT_SLACK * tolerances.touch
    fits = all(simple.distance(pnt(point)) <= tolerance for point in points[1:-1])
    return simple if fits else refined


def _tangent_along(edge: Edge, faces: tuple[Face, Face]) -> bool:
    """Return whether the faces are tangent at two inner points of an edge."""
    inner = edge.parameters(5)[1:3]
    return all(sine_between(faces, edge.kernel_point(t)) < TANGENT_SINE for t in inner)


def _along_boundary(edge: Edge, faces: tuple[Face, Face], tolerances: Tolerances) -> bool:
    """Return whether an edge lies along the boundary of either face."""
    boundary = faces[0].boundary + faces[1].boundary
    return any(covers(each, edge, tolerances) for each in boundary)


def is_short(edge: Edge, reach: float) -> bool:
    """Return whether an edge's middle is within `reach` of its start."""
    middle = edge.point((edge.first + edge.last) / 2)
    return (middle - edge.ends[0]).length <= reach


def covers(edge: Edge, other: Edge, tolerances: Tolerances) -> bool:
    """Return whether all of `other` lies along `edge`."""
    tolerance = SAME_CURVE * tolerances.on
    return all(edge.distance(other.kernel_point(t)) <= tolerance for t in other.parameters(4))
