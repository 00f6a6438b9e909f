"""Planar linkages of dyads in pylinkage, by its compiled `step_fast`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRRDyad
from pylinkage.simulation import Linkage


def _crank(centre: Any, radius: float) -> Any:
    step = math.radians(1)
    return Crank(
        centre, radius, angular_velocity=step, initial_angle=-step, name="B"
    )  # it steps before it records


def four_bar(crank: float, coupler: float, rocker: float, frame: float) -> Any:
    A, D = Ground(0, 0, name="A"), Ground(frame, 0, name="D")
    B = _crank(A, crank)
    return Linkage([A, D, B, RRRDyad(B.output, D, coupler, rocker, frame, rocker, name="C")])


def jansen(length: Mapping[str, float]) -> Any:
    A, O = Ground(0, 0, name="A"), Ground(-length["a"], -length["l"], name="O")
    B = _crank(A, length["m"])
    C = RRRDyad(B.output, O, length["j"], length["b"], -24, 31, name="C")
    D = RRRDyad(B.output, O, length["k"], length["c"], -27, -46, name="D")
    E = RRRDyad(C, O, length["e"], length["d"], -75, 8, name="E")
    F = RRRDyad(E, D, length["f"], length["g"], -59, -28, name="F")
    G = RRRDyad(F, D, length["h"], length["i"], -43, -92, name="G")
    return Linkage([A, O, B, C, D, E, F, G])


def names(linkage: Any) -> list[str]:
    return [each.name for each in linkage.components]


def stepper(linkage: Any, count: int, rates: bool) -> Callable[[], Any]:
    """Gives every joint's positions, and with `rates` its first two derivatives at 1 rad/s."""
    linkage.set_input_velocity(
        next(each for each in linkage.components if isinstance(each, Crank)), 1.0
    )
    linkage.compile()
    if rates:
        return lambda: linkage.step_fast_with_kinematics(count)
    return lambda: (linkage.step_fast(count),)
