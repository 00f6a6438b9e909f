"""What an eye far away sees of bodies and of the curves among them: outlines, and which stretches are hidden."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from OCP.BRepLib import BRepLib
from OCP.gp import gp_Lin
from OCP.HLRAlgo import HLRAlgo_Projector
from OCP.HLRBRep import HLRBRep_Algo, HLRBRep_HLRToShape, HLRBRep_TypeOfResultingEdge
from OCP.IntCurvesFace import IntCurvesFace_Intersector
from OCP.TopLoc import TopLoc_Location

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import box_of
from mechgeo.kernel.occ import ax2, direction, guarded, pnt
from mechgeo.kernel.shape import Body, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, Bench, placement
from mechgeo.vectors import ORIGIN, Frame, Vector

GRAZE = 1e-3
"""A point this near to being seen, as a fraction of the bodies' size, counts as seen."""

SAMPLES, STRIDE = 24, 20
"""An edge is tried at so many points; a short one, at points about so many grazes apart."""


@guarded
def contours(body: Body, eye: Vector) -> list[Edge]:
    """The lines by which a body is drawn when seen from the direction `eye`: its rims and its outline."""
    rims = {
        tuple(round(c / body.ball[1], 7) for t in edge.parameters(3) for c in edge.point(t)): edge
        for face in body.faces
        for edge in face.boundary
    }
    bench = Bench([body.ball])
    algorithm = HLRBRep_Algo()
    algorithm.Add(bench.take(body).topods)
    algorithm.Projector(HLRAlgo_Projector(ax2(Frame.on_axis(ORIGIN, eye))))
    algorithm.Update()
    algorithm.ShowAll()
    found = HLRBRep_HLRToShape(algorithm).CompoundOfEdges(
        HLRBRep_TypeOfResultingEdge.HLRBRep_OutLine, True, True
    )
    if found.IsNull():
        return list(rims.values())
    BRepLib.BuildCurves3d_s(found)
    return [*rims.values(), *bench.give_back(Wire(Body(found).edges)).edges]


def stretches(edge: Edge, test: Callable[[Vector], bool], samples: int) -> list[tuple[Edge, bool]]:
    """An edge cut wherever the answer of `test` changes along it, each piece with its answer."""
    edge = Edge(
        edge.curve, edge.first, edge.last
    )  # for a picture, points need not be settled onto its carriers
    step = (edge.last - edge.first) / samples
    answers = [
        (t + step / 2, test(edge.point(t + step / 2))) for t in edge.parameters(samples)[:-1]
    ]
    if edge.closed:
        answers.append((answers[0][0] + samples * step, answers[0][1]))
    cuts = []
    for (low, before), (high, after) in pairwise(answers):
        if before != after:
            for _ in range(8):
                middle = (low + high) / 2
                low, high = (middle, high) if test(edge.point(middle)) == before else (low, middle)
            cuts.append(((low + high) / 2, after))
    if not cuts:
        return [(edge, answers[0][1])]
    if edge.closed:
        cuts.append((cuts[0][0] + samples * step, False))
    else:
        cuts = [(edge.first, answers[0][1]), *cuts, (edge.last, False)]
    return [(edge.between(start, end), answer) for (start, answer), (end, _) in pairwise(cuts)]


class Sight:
    """Lines of sight past some bodies, from the direction `eye`."""

    @guarded
    def __init__(self, bodies: Sequence[Body], eye: Vector) -> None:
        self._bench = Bench([body.ball for body in bodies]) if bodies else None
        taken = [self._bench.take(body) for body in bodies] if self._bench else []
        faces = [face.topods for body in taken for face in body.faces]
        self._walls = [IntCurvesFace_Intersector(face, KERNEL_TOLERANCE) for face in faces]
        self._graze = GRAZE * max((body.ball[1] for body in taken), default=0.0)
        self._view = view = Frame.on_axis(ORIGIN, eye)
        self._eye = direction(eye)
        self._asides = [
            (view.x * a + view.y * b) * self._graze
            for a, b in ((1, 0.3), (-0.76, 0.72), (-0.24, -1))
        ]
        into_view = TopLoc_Location(placement(view).Inverted())
        boxes = [box_of(face.Moved(into_view)) for face in faces]
        # A face can block only the rays that start between these bounds, in view coordinates.
        self._low = np.array([(low.x, low.y, -np.inf) for low, _ in boxes])
        self._high = np.array([tuple(high) for _, high in boxes])

    def hides(self, point: Vector) -> bool:
        # One ray cannot decide for a point on a surface, least of all on its outline: try three round it.
        if self._bench is None:
            return False
        start = self._bench.take(point)
        return all(self._blocked(start + aside) for aside in self._asides)

    def _blocked(self, start: Vector) -> bool:
        ray, seen = gp_Lin(pnt(start), self._eye), tuple(self._view.from_world(start))
        for index in np.flatnonzero(((self._low <= seen) & (self._high >= seen)).all(axis=1)):
            wall = self._walls[index]
            wall.Perform(ray, self._graze, 1e5 * self._graze / GRAZE)
            if wall.IsDone() and wall.NbPnt():
                return True
        return False

    @guarded
    def split(self, edge: Edge) -> list[tuple[Edge, bool]]:
        """The stretches of an edge, each with whether it is hidden."""
        if self._bench is None:
            return [(edge, False)]
        span = 2 * edge.ball[1] * self._bench.factor / self._graze
        return stretches(edge, self.hides, min(SAMPLES, 2 + int(span / STRIDE)))
