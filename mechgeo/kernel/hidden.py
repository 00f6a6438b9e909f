"""Hidden lines in a parallel projection: the bodies' outlines, and what the bodies hide."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from OCP.BRepLib import BRepLib
from OCP.gp import gp_Lin
from OCP.HLRAlgo import HLRAlgo_Projector
from OCP.HLRBRep import HLRBRep_Algo, HLRBRep_HLRToShape, HLRBRep_TypeOfResultingEdge
from OCP.IntCurvesFace import IntCurvesFace_Intersector
from OCP.TopLoc import TopLoc_Location

from mechgeo.kernel.edge import Edge, edges_of
from mechgeo.kernel.face import box_of
from mechgeo.kernel.occ import ax2, direction, guarded, pnt
from mechgeo.kernel.shape import Body, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, WorkingCoordinates, placement
from mechgeo.vectors import ORIGIN, Frame, Vector

GRAZE = 1e-3
"""A point this near to being seen, as a fraction of the bodies' size, counts as seen."""

MOST_SAMPLES = 24
"""An edge is tested at no more than this many points."""

SAMPLE_SPACING = 20
"""A short edge is tested at points about this many times `GRAZE` apart."""

BISECTIONS = 8
"""How often the step is halved in which an edge goes out of sight."""

RAY_OFFSETS = ((1, 0.3), (-0.76, 0.72), (-0.24, -1))
"""Three places round a point, on no axis of the view, in units of `GRAZE`."""

RAY_LENGTH = 1e5
"""A line of sight is this many times as long as the bodies' size."""

SAME_EDGE_DIGITS = 7
"""Edges are the same if their points agree to this many decimals of the body's size."""


@guarded
def contours(body: Body, eye: Vector) -> list[Edge]:
    """Return the edges and the silhouette of a body that is seen from the direction `eye`."""
    edges = _boundary_edges(body)

    working = WorkingCoordinates([body.ball])
    algorithm = HLRBRep_Algo()
    algorithm.Add(working.to_working(body).topods)
    algorithm.Projector(HLRAlgo_Projector(ax2(Frame.on_axis(ORIGIN, eye))))
    algorithm.Update()
    algorithm.ShowAll()
    outline = HLRBRep_TypeOfResultingEdge.HLRBRep_OutLine
    silhouette = HLRBRep_HLRToShape(algorithm).CompoundOfEdges(outline, True, True)
    if silhouette.IsNull():
        return edges

    BRepLib.BuildCurves3d_s(silhouette)
    return edges + working.to_world(Wire(edges_of(silhouette))).edges


def _boundary_edges(body: Body) -> list[Edge]:
    """Return the edges at which a body's faces end, each once though two faces share it."""
    _, size = body.ball
    by_points = {}
    for face in body.faces:
        for edge in face.boundary:
            key = []
            for t in edge.parameters(3):
                key += [round(each / size, SAME_EDGE_DIGITS) for each in edge.point(t)]
            by_points[tuple(key)] = edge
    return list(by_points.values())


def stretches(edge: Edge, test: Callable[[Vector], bool], samples: int) -> list[tuple[Edge, bool]]:
    """Cut an edge wherever the answer of a test changes along it.

    Args:
        edge: A bounded edge.
        test: Takes a point of the edge.
        samples: At how many points to test. A change and its return between two are missed.

    Returns:
        Each piece, with its answer.
    """
    # For a picture, points need not be refined onto the edge's carriers.
    edge = Edge(edge.curve, edge.first, edge.last)
    step = (edge.last - edge.first) / samples
    middles = [t + step / 2 for t in edge.parameters(samples)[:-1]]
    answers = [(t, test(edge.point(t))) for t in middles]
    first_t, first_answer = answers[0]
    if edge.closed:
        answers.append((first_t + samples * step, first_answer))

    # Each cut has the answer for the piece that follows it.
    cuts = []
    for (low, before), (high, after) in pairwise(answers):
        if before == after:
            continue
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            if test(edge.point(middle)) == before:
                low = middle
            else:
                high = middle
        cuts.append(((low + high) / 2, after))
    if not cuts:
        return [(edge, first_answer)]

    if edge.closed:
        first_cut, _ = cuts[0]
        cuts.append((first_cut + samples * step, False))
    else:
        cuts = [(edge.first, first_answer), *cuts, (edge.last, False)]
    return [(edge.between(start, end), answer) for (start, answer), (end, _) in pairwise(cuts)]


class Visibility:
    """Lines of sight past some bodies, from the direction `eye`."""

    @guarded
    def __init__(self, bodies: Sequence[Body], eye: Vector) -> None:
        self._working = None
        scaled = []
        if bodies:
            self._working = WorkingCoordinates([body.ball for body in bodies])
            scaled = [self._working.to_working(body) for body in bodies]
        faces = []
        for body in scaled:
            faces += [face.topods for face in body.faces]
        self._intersectors = [IntCurvesFace_Intersector(face, KERNEL_TOLERANCE) for face in faces]

        view = Frame.on_axis(ORIGIN, eye)
        self._view = view
        self._eye = direction(eye)
        self._graze = GRAZE * max((body.ball[1] for body in scaled), default=0.0)
        self._offsets = [(view.x * x + view.y * y) * self._graze for x, y in RAY_OFFSETS]

        # A face can block only the rays that start between these bounds, in view coordinates.
        into_view = TopLoc_Location(placement(view).Inverted())
        boxes = [box_of(face.Moved(into_view)) for face in faces]
        self._low = np.array([(low.x, low.y, -np.inf) for low, _ in boxes])
        self._high = np.array([tuple(high) for _, high in boxes])

    def hides(self, point: Vector) -> bool:
        """Return whether a body is between a point and the eye."""
        if self._working is None:
            return False
        # One ray cannot decide for a point on a surface, least of all on its silhouette.
        start = self._working.to_working(point)
        return all(self._blocked(start + offset) for offset in self._offsets)

    @guarded
    def split(self, edge: Edge) -> list[tuple[Edge, bool]]:
        """Return the stretches of an edge, each with whether it is hidden."""
        if self._working is None:
            return [(edge, False)]
        span = 2 * edge.ball[1] * self._working.factor / self._graze
        samples = min(MOST_SAMPLES, 2 + int(span / SAMPLE_SPACING))
        return stretches(edge, self.hides, samples)

    def _blocked(self, start: Vector) -> bool:
        """Return whether the ray to the eye from a point in working coordinates hits a face."""
        ray = gp_Lin(pnt(start), self._eye)
        in_view = tuple(self._view.from_world(start))
        in_bounds = ((self._low <= in_view) & (self._high >= in_view)).all(axis=1)
        for index in np.flatnonzero(in_bounds):
            intersector = self._intersectors[index]
            intersector.Perform(ray, self._graze, RAY_LENGTH * self._graze / GRAZE)
            if intersector.IsDone() and intersector.NbPnt():
                return True
        return False
