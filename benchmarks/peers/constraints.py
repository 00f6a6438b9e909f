"""A linkage as points at fixed distances, in Exudyn and in SolveSpace.

That is the least that either can be asked to solve: no rigid bodies, and a crank whose tip is
simply placed.
"""

import contextlib
import io
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import slvs

from mechgeo.models.sweep import Array

sys.exudynFast = True  # type: ignore[attr-defined]  # its build with AVX2 and no range checks
with contextlib.redirect_stdout(io.StringIO()):
    import exudyn
    from exudyn import itemInterface as items
    from exudyn.advancedUtilities import CreateSymbolicUserFunction

TIP = "B"


@dataclass(frozen=True)
class Truss:
    """The points at a crank angle of 0, in two or three coordinates. `bars` keep their lengths.

    The crank's tip runs on `centre + u cos φ + v sin φ`.
    """

    points: dict[str, Array]
    free: Sequence[str]
    bars: Sequence[Sequence[str]]
    centre: Array
    v: Array

    @property
    def u(self) -> Array:
        return np.asarray(self.points[TIP] - self.centre)

    def length(self, bar: Sequence[str]) -> float:
        return math.dist(*(self.points[name] for name in bar))


def in_solvespace(truss: Truss, count: int) -> Callable[[], Array]:
    """One sketch, solved after each move of the tip. Gives the free points at each degree."""
    given, solved = 1, 2
    slvs.clear_sketch()
    plane = slvs.add_base_2d(given) if len(truss.centre) == 2 else slvs.E_FREE_IN_3D

    def point(name: str) -> Any:
        group, at = solved if name in truss.free else given, truss.points[name]
        return (
            slvs.add_point_2d(group, *at, plane) if len(at) == 2 else slvs.add_point_3d(group, *at)
        )

    points = {name: point(name) for name in truss.points}
    for bar in truss.bars:
        slvs.distance(solved, *(points[name] for name in bar), truss.length(bar), plane)
    axes = len(truss.centre)
    moved, read = (
        points[TIP]["param"][:axes],
        [each for name in truss.free for each in points[name]["param"][:axes]],
    )
    phi = np.radians(np.arange(count))[:, None]
    tips = (truss.centre + truss.u * np.cos(phi) + truss.v * np.sin(phi)).tolist()

    def follow() -> Array:
        rows = []
        for tip in tips:
            for parameter, value in zip(moved, tip, strict=True):
                slvs.set_param_value(parameter, value)
            slvs.solve_sketch(solved, False)
            rows.append([slvs.get_param_value(each) for each in read])
        return np.reshape(rows, (count, -1, axes))

    return follow


def in_exudyn(truss: Truss, count: int) -> Callable[[], Array]:
    """One static solution, with a load step a degree. The drive is symbolic: no Python runs."""
    container = exudyn.SystemContainer()
    system, flat = container.AddSystem(), len(truss.centre) == 2
    nodes, markers = {}, {}
    for name, at in truss.points.items():
        if name in (*truss.free, TIP):
            nodes[name] = system.AddNode(
                (items.NodePoint2D if flat else items.NodePoint)(referenceCoordinates=at)
            )
            system.AddObject(
                (items.ObjectMassPoint2D if flat else items.ObjectMassPoint)(nodeNumber=nodes[name])
            )
        else:
            nodes[name] = system.AddNode(items.NodePointGround(referenceCoordinates=[*at, 0][:3]))
        markers[name] = system.AddMarker(items.MarkerNodePosition(nodeNumber=nodes[name]))
    for bar in truss.bars:
        ends = [markers[name] for name in bar]
        system.AddObject(
            items.ObjectConnectorDistance(markerNumbers=ends, distance=truss.length(bar))
        )
    drives = [
        _drive(system, nodes[TIP], axis, u, v)
        for axis, (u, v) in enumerate(zip(truss.u, truss.v, strict=True))
    ]
    position = exudyn.OutputVariableType.Position
    sensors = [
        system.AddSensor(
            items.SensorNode(
                nodeNumber=nodes[name],
                outputVariableType=position,
                writeToFile=False,
                storeInternal=True,
            )
        )
        for name in truss.free
    ]
    system.Assemble()
    settings = _settings(count - 1)

    def follow(alive: Any = (container, drives)) -> Array:  # Exudyn holds no reference to these
        system.SolveStatic(settings)
        found = [system.GetSensorStoredData(each)[:, 1 : len(truss.centre) + 1] for each in sensors]
        return np.stack(found, axis=1)

    return follow


def _drive(system: Any, node: Any, axis: int, u: float, v: float) -> Any:
    """Prescribe one coordinate of the tip, with the time as the crank angle in radians."""

    def offset(mbs: Any, t: Any, itemNumber: Any, lOffset: Any) -> Any:
        return float(u) * (exudyn.symbolic.cos(t) - 1) + float(v) * exudyn.symbolic.sin(t)

    function = CreateSymbolicUserFunction(
        system, offset, "offsetUserFunction", itemTypeName="ObjectConnectorCoordinate"
    )
    ground = system.AddNode(items.NodePointGround())
    ends = [
        system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=n, coordinate=k))
        for n, k in ((ground, 0), (node, axis))
    ]
    system.AddObject(
        items.ObjectConnectorCoordinate(markerNumbers=ends, offsetUserFunction=function)
    )
    return function


def _settings(steps: int) -> Any:
    settings = exudyn.SimulationSettings()
    settings.solution.file.write, settings.solution.sensors.writePeriod = False, 0
    solver = settings.staticSolver
    solver.numberOfLoadSteps, solver.loadStepDuration = steps, math.radians(steps)
    solver.verboseMode, solver.adaptiveStep, solver.useLoadFactor, solver.computeLoadsJacobian = (
        0,
        False,
        False,
        False,
    )
    solver.newton.useModifiedNewton = True
    return settings
