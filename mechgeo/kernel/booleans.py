"""Unite, subtract and intersect solids, and make sure that the kernel got it right."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice, product, starmap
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
from mechgeo.kernel.occ import Native, compound, guarded, parts
from mechgeo.kernel.shape import Body
from mechgeo.kernel.transform import Bench

Operation = Literal["union", "subtract", "common"]
Rule = Callable[[bool, bool], bool]

OPERATIONS: dict[Operation, tuple[Native, Rule]] = {
    "union": (BRepAlgoAPI_Fuse, lambda a, b: a or b),
    "subtract": (BRepAlgoAPI_Cut, lambda a, b: a and not b),
    "common": (BRepAlgoAPI_Common, lambda a, b: a and b),
}

ATTEMPTS = ((0, 0.0), (2, 0.0), (1, 0.0), (4, 0.0), (0, 1e-5), (2, 1e-4), (6, 1e-5))
"""Where seams and tangents defeat the kernel, try again with closed faces cut so often, and this much fuzz."""

FINE = 1e-3
"""On the bench, a result whose edges are this near to its faces needs no second attempt."""


def divided(shape: Native, splits: int) -> Native:
    """A shape with each closed face cut into several."""
    if not splits:
        return shape
    divider = ShapeUpgrade_ShapeDivideClosed(BRepBuilderAPI_Copy(shape).Shape())
    divider.SetNbSplitPoints(splits)
    divider.Perform()
    return divider.Result()


def run(algorithm: Native, a: Native, b: Native, fuzz: float = 0.0) -> Native:
    """Run one of the kernel's Boolean algorithms, leaving its operands as they are."""
    arguments, tools = TopTools_ListOfShape(), TopTools_ListOfShape()
    arguments.Append(a)
    tools.Append(b)
    algorithm.SetArguments(arguments)
    algorithm.SetTools(tools)
    algorithm.SetNonDestructive(True)
    algorithm.SetToFillHistory(False)
    algorithm.SetFuzzyValue(fuzz)
    algorithm.Build()
    return algorithm


@guarded
def boolean(operation: Operation, a: Body, b: Body) -> Body:
    """The union, difference or common part of two solids, or of two regions in one plane. It may be empty."""
    if not a.faces or not b.faces:
        return a if operation == "subtract" or bool(a.faces) == (operation == "union") else b
    if not (a.bounded and b.bounded) or a.solid != b.solid:
        raise InputError(
            f"{operation} takes solids, or regions, but not a mixture or an endless plane"
        )
    bench = Bench([a.ball, b.ball])
    first, second = bench.take(a).topods, bench.take(b).topods
    fine = max(FINE, 2 * _roughness(first), 2 * _roughness(second))
    rough = []
    for result in _sound_results(operation, first, second):
        if _roughness(result) <= fine:
            break
        rough.append(result)
    else:
        result = min(rough, key=_roughness, default=None)
        if result is None or _roughness(result) > 100 * fine:
            raise KernelError(
                f"OpenCascade gave no valid {operation}; the solids may touch along a curve or a seam"
            )
    if a.solid:
        solids = parts(result, TopAbs_SOLID)
        result = solids[0] if len(solids) == 1 else compound(solids)
    return bench.give_back(Body(result))


def _sound_results(operation: Operation, a: Native, b: Native) -> Iterator[Native]:
    """The result of each attempt that passes the checks. The kernel can report success and be wrong."""
    algorithm, rule = OPERATIONS[operation]

    def sound(result: Native) -> bool:
        return BRepCheck_Analyzer(result).IsValid() and (
            not Body(a).solid or _obeys(rule, a, b, result)
        )

    for splits, fuzz in ATTEMPTS:
        done = run(algorithm(), divided(a, splits), divided(b, splits), fuzz)
        if done.IsDone():
            yield from islice(filter(sound, (_merged(done.Shape()), done.Shape())), 1)


def _merged(shape: Native) -> Native:
    """A copy in which faces on one surface are one face. That can spoil a shape, and all that share its edges."""
    unifier = ShapeUpgrade_UnifySameDomain(BRepBuilderAPI_Copy(shape).Shape(), True, True, True)
    unifier.Build()
    return unifier.Shape()


def _roughness(shape: Native) -> float:
    """How far the kernel allows that an edge or a vertex may be from its faces."""
    return float(BRep_Tool.MaxTolerance_s(shape, TopAbs_VERTEX))


def _obeys(rule: Rule, a: Native, b: Native, result: Native) -> bool:
    """Whether scattered points are inside the result, on its skin or outside it, just as they should be."""
    judges = [
        [BRepClass3d_SolidClassifier(s) for s in parts(shape, TopAbs_SOLID)]
        for shape in (a, b, result)
    ]
    for point in _scatter(a, b):
        in_a, in_b = (_inside(each, point) for each in judges[:2])
        if len(in_a) + len(in_b) < 4 and _inside(judges[2], point) != set(
            starmap(rule, product(in_a, in_b))
        ):
            return False
    return True


def _inside(judges: list[Native], point: Native) -> set[bool]:
    """Whether a point is in any of some solids. On a skin it is both inside and not."""
    for judge in judges:
        judge.Perform(point, FINE)
    states = {judge.State() for judge in judges}
    return {True, False} if TopAbs_ON in states else {TopAbs_IN in states}


def _scatter(a: Native, b: Native) -> Iterator[Native]:
    """Points in the box that two solids share, and on or near the skin of each, where a lost cut shows best."""
    random = np.random.default_rng(0)
    (low_a, high_a), (low_b, high_b) = (
        [tuple(corner) for corner in box_of(shape)] for shape in (a, b)
    )
    low, high = np.maximum(low_a, low_b), np.minimum(high_a, high_b)
    yield from (
        gp_Pnt(*point) for point in (low + random.uniform(0.1, 0.9, (8, 3)) * (high - low)).tolist()
    )
    for shape in (a, b):
        for face, place in zip(
            cycle(Body(shape).faces), random.uniform(0.05, 0.95, (16, 2)).tolist()
        ):
            yield face.probe(*place)
