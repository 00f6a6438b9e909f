"""Unite, subtract and intersect solids, and make sure that the kernel got it right."""

from collections.abc import Callable, Iterator
from itertools import cycle, product, starmap
from typing import Literal

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed, ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_IN, TopAbs_ON, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopTools import TopTools_ListOfShape

from mechgeo.errors import InputError, KernelError
from mechgeo.kernel.face import box_of
from mechgeo.kernel.occ import Native, guarded, one_shape, sub_shapes
from mechgeo.kernel.shape import Body
from mechgeo.kernel.transform import WorkingCoordinates

Operation = Literal["union", "subtract", "common"]

Rule = Callable[[bool, bool], bool]
"""Says whether a point is in the result, from whether it is in each operand."""

OPERATIONS: dict[Operation, tuple[Native, Rule]] = {
    "union": (BRepAlgoAPI_Fuse, lambda a, b: a or b),
    "subtract": (BRepAlgoAPI_Cut, lambda a, b: a and not b),
    "common": (BRepAlgoAPI_Common, lambda a, b: a and b),
}

ATTEMPTS = ((0, 0.0), (2, 0.0), (1, 0.0), (4, 0.0), (0, 1e-5), (2, 1e-4), (6, 1e-5))
"""Seams and tangents can defeat the kernel, so it is tried in several ways. Each gives how often
closed faces are cut, and the kernel's fuzzy tolerance."""

GOOD_TOLERANCE = 1e-3
"""In working coordinates, a result whose edges are this near its faces needs no second attempt."""

WORST_TOLERANCE_RATIO = 100
"""If no result is good, the best is accepted up to this many times the good tolerance."""

POINTS_IN_BOX = 8
"""How many points in the box that two solids share are used to check a result."""

POINTS_ON_SKIN = 16
"""And how many on each solid's skin."""


def divided(shape: Native, splits: int) -> Native:
    """Return a shape with each closed face cut `splits` times."""
    if not splits:
        return shape
    divider = ShapeUpgrade_ShapeDivideClosed(BRepBuilderAPI_Copy(shape).Shape())
    divider.SetNbSplitPoints(splits)
    divider.Perform()
    return divider.Result()


def set_operands(algorithm: Native, shape: Native, tools: list[Native], fuzz: float) -> None:
    """Prepare one of the kernel's Boolean algorithms, so that it leaves its operands unchanged."""
    argument_list = TopTools_ListOfShape()
    argument_list.Append(shape)
    tool_list = TopTools_ListOfShape()
    for tool in tools:
        tool_list.Append(tool)
    algorithm.SetArguments(argument_list)
    algorithm.SetTools(tool_list)
    algorithm.SetNonDestructive(True)
    algorithm.SetFuzzyValue(fuzz)


def run(algorithm: Native, a: Native, b: Native, fuzz: float = 0.0) -> Native:
    """Run one of the kernel's Boolean algorithms on two shapes, and return the algorithm."""
    set_operands(algorithm, a, [b], fuzz)
    algorithm.SetToFillHistory(False)
    algorithm.Build()
    return algorithm


@guarded
def boolean(operation: Operation, a: Body, b: Body) -> Body:
    """Return the union, difference or common part of two solids, or of two regions in one plane.

    The result may be empty.
    """
    if not a.faces:
        return b if operation == "union" else a
    if not b.faces:
        return b if operation == "common" else a
    if not (a.bounded and b.bounded) or a.solid != b.solid:
        raise InputError(
            f"{operation} takes solids, or regions, but not a mixture or an endless plane"
        )

    working = WorkingCoordinates([a.ball, b.ball])
    result = _best_result(operation, working.to_working(a).topods, working.to_working(b).topods)
    if a.solid:
        result = one_shape(sub_shapes(result, TopAbs_SOLID))
    return working.to_world(Body(result))


def _best_result(operation: Operation, a: Native, b: Native) -> Native:
    """Return the first valid result with a good tolerance, or else that with the least."""
    good = max(GOOD_TOLERANCE, 2 * _tolerance_of(a), 2 * _tolerance_of(b))
    coarse = []
    for result in _valid_results(operation, a, b):
        if _tolerance_of(result) <= good:
            return result
        coarse.append(result)

    best = min(coarse, key=_tolerance_of, default=None)
    if best is None or _tolerance_of(best) > WORST_TOLERANCE_RATIO * good:
        raise KernelError(
            f"OpenCascade gave no valid {operation}; the solids may touch along a curve or a seam"
        )
    return best


def _valid_results(operation: Operation, a: Native, b: Native) -> Iterator[Native]:
    """Yield each attempt's result if it passes the checks. The kernel can succeed and be wrong."""
    algorithm, rule = OPERATIONS[operation]
    for splits, fuzz in ATTEMPTS:
        done = run(algorithm(), divided(a, splits), divided(b, splits), fuzz)
        if not done.IsDone():
            continue
        for result in (_merged(done.Shape()), done.Shape()):
            if not BRepCheck_Analyzer(result).IsValid():
                continue
            if not Body(a).solid or _obeys(rule, a, b, result):
                yield result
                break


def _merged(shape: Native) -> Native:
    """Return a copy in which faces on one surface are one face.

    It is a copy because merging can spoil a shape, and all that share its edges.
    """
    unifier = ShapeUpgrade_UnifySameDomain(BRepBuilderAPI_Copy(shape).Shape(), True, True, True)
    unifier.Build()
    return unifier.Shape()


def _tolerance_of(shape: Native) -> float:
    """Return how far the kernel allows that an edge or a vertex may be from its faces."""
    return float(BRep_Tool.MaxTolerance_s(shape, TopAbs_VERTEX))


def _obeys(rule: Rule, a: Native, b: Native, result: Native) -> bool:
    """Return whether test points are inside the result, on it or outside it, as they should be."""
    of_a = _classifiers(a)
    of_b = _classifiers(b)
    of_result = _classifiers(result)
    for point in _test_points(a, b):
        in_a = _inside(of_a, point)
        in_b = _inside(of_b, point)
        if len(in_a) == 2 and len(in_b) == 2:
            continue  # a point on both skins may end up anywhere
        expected = set(starmap(rule, product(in_a, in_b)))
        if _inside(of_result, point) != expected:
            return False
    return True


def _classifiers(shape: Native) -> list[Native]:
    return [BRepClass3d_SolidClassifier(solid) for solid in sub_shapes(shape, TopAbs_SOLID)]


def _inside(classifiers: list[Native], point: Native) -> set[bool]:
    """Return whether a point is in any of some solids. On a skin it is both inside and not."""
    for classifier in classifiers:
        classifier.Perform(point, GOOD_TOLERANCE)
    states = {classifier.State() for classifier in classifiers}
    if TopAbs_ON in states:
        return {True, False}
    return {TopAbs_IN in states}


def _test_points(a: Native, b: Native) -> Iterator[Native]:
    """Yield random points, the same each time, that keep clear of the ends of their ranges.

    They are in the box that two solids share, and on or near each skin, where a lost cut shows.
    """
    random = np.random.default_rng(0)
    low_a, high_a = box_of(a)
    low_b, high_b = box_of(b)
    low = np.maximum(tuple(low_a), tuple(low_b))
    high = np.minimum(tuple(high_a), tuple(high_b))
    points = low + random.uniform(0.1, 0.9, (POINTS_IN_BOX, 3)) * (high - low)
    for point in points.tolist():
        yield gp_Pnt(*point)

    for shape in (a, b):
        fractions = random.uniform(0.05, 0.95, (POINTS_ON_SKIN, 2)).tolist()
        for face, (u, v) in zip(cycle(Body(shape).faces), fractions):
            yield face.point_at(u, v)
