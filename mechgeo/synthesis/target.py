"""What a mechanism is to do: points to pass, values to take or poses to reach, in their order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, Literal

import numpy as np

from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.headers import Names
from mechgeo.readers.tables import read_table

KINDS = {"path": ("x", "y"), "function": ("phi", "psi"), "motion": ("x", "y", "angle")}
"""Each kind of task, with the columns of a table that has no header."""

POINT, AIM = "P", "Q"
"""The traced point, and the one toward which a pose's angle is taken."""

MOST_ROWS = 10_000
LARGEST = 1e9

Source = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Goal:
    """The values wanted of one output. A heading is the direction from the point `name` to `AIM`."""

    kind: Literal["point", "slide", "angle", "heading"]
    name: str
    values: Array

    @property
    def turns(self) -> bool:
        return self.kind in ("angle", "heading")

    @property
    def outputs(self) -> tuple[str, ...]:
        return (self.name, AIM) if self.kind == "heading" else (self.name,)

    def read(self, found: Mapping[str, Array]) -> Array:
        if self.kind != "heading":
            return found[self.name]
        x, y, _ = (found[AIM] - found[self.name]).T
        return np.asarray(np.degrees(np.arctan2(y, x)))

    def errors(self, values: Array) -> Array:
        apart = values - self.values
        if self.kind == "point":
            return np.asarray(np.linalg.norm(apart, axis=1))
        return np.abs((apart + 180) % 360 - 180 if self.turns else apart)


@dataclass(frozen=True)
class Target:
    """`inputs` is empty if the timing is free."""

    kind: str
    goals: tuple[Goal, ...]
    inputs: dict[str, Array]

    def __len__(self) -> int:
        return len(self.goals[0].values)

    @cached_property
    def size(self) -> float:
        """The greatest distance between two places of one point, or the range of a slide. Zero for angles alone."""
        places = [goal.values.reshape(len(self), -1) for goal in self.goals if not goal.turns]
        return max(
            (float(np.linalg.norm(each - row, axis=1).max()) for each in places for row in each),
            default=0.0,
        )

    def spread(self, most: int) -> np.typing.NDArray[np.intp]:
        """So many of the rows, from the first to the last."""
        return np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(np.intp)

    def thinned(self, most: int) -> Target:
        rows = self.spread(most)
        goals = tuple(replace(goal, values=goal.values[rows]) for goal in self.goals)
        return Target(
            self.kind, goals, {name: values[rows] for name, values in self.inputs.items()}
        )


def read_target(
    kind: str, source: Source, linkage: Linkage, plan: SolutionPlan, output: str | None
) -> Target:
    """A table, or its columns by name, as a task for linkages of this structure."""
    subject = (
        _function_output(linkage, plan, output)
        if kind == "function"
        else _traced_point(linkage, plan, output)
    )
    units = {name: linkage.drives[name].unit for name in linkage.inputs}
    aliases = {"phi": linkage.inputs[0]} if len(units) == 1 else {}
    others = [name for name in linkage.points if name != subject and kind == "motion"]
    if kind == "function":
        units[subject], aliases["psi"] = plan.outputs[subject].unit, subject
    else:
        units |= dict.fromkeys(
            [*"xyz", *(f"{name}.{axis}" for name in others for axis in "xyz")], MILLIMETRES
        )
        units |= {"angle": DEGREES} if kind == "motion" else {}
        aliases |= {f"{subject}.{axis}": axis for axis in "xyz"}
    aliases = {alias: name for alias, name in aliases.items() if alias not in units}
    columns = _Columns(
        source,
        units | {alias: units[name] for alias, name in aliases.items()},
        aliases,
        KINDS[kind],
    )
    timed = kind == "function" or len(linkage.inputs) > 1 or linkage.inputs[0] in columns.found
    inputs = {name: _unwrapped(columns[name], plan.turns[name]) for name in linkage.inputs if timed}
    if kind == "function":
        goals = [Goal("angle" if units[subject] == DEGREES else "slide", subject, columns[subject])]
    else:
        goals = [Goal("point", subject, columns.point("", linkage.space))]
        named = [
            name for name in others if any(f"{name}.{axis}" in columns.found for axis in "xyz")
        ]
        goals += [Goal("point", name, columns.point(f"{name}.", linkage.space)) for name in named]
        if kind == "motion" and ("angle" in columns.found or not named):
            _require_aim(linkage, subject)
            goals.append(Goal("heading", subject, columns["angle"]))
    target = Target(kind, tuple(goals), inputs)
    if not 2 <= len(target) <= MOST_ROWS:
        raise InputError(
            f"{columns.source} has {len(target)} row(s); a {kind} takes from 2 to {MOST_ROWS}"
        )
    if not goals[0].turns and target.size < 1 / LARGEST:
        raise InputError(
            f"{columns.source}: {subject} is at one place in every row; give a point that moves"
        )
    if inputs and not any(map(np.ptp, inputs.values())):
        raise InputError(
            f"{columns.source}: {linkage.inputs[0]} is the same in every row, so nothing can move"
        )
    return target


class _Columns:
    def __init__(
        self, source: Source, names: Names, aliases: dict[str, str], order: tuple[str, ...]
    ) -> None:
        if isinstance(source, Mapping):
            self.source, given = (
                "the target",
                {name: _numbers(name, each, names) for name, each in source.items()},
            )
        else:
            table = read_table(source, names, [order])
            self.source, given = (
                table.source,
                {each.name: table.numbers(each.name) for each in table.columns},
            )
        for alias, name in aliases.items():
            if alias in given and name in given:
                raise InputError(f"{self.source}: {alias} and {name} mean the same here; keep one")
        self.found = {aliases.get(name, name): values for name, values in given.items()}
        self._usual = {name: alias for alias, name in aliases.items() if alias in order}
        if len(set(map(len, given.values()))) > 1:
            raise InputError(f"{self.source}: the columns {', '.join(given)} must be equally long")
        for name, values in given.items():
            if not (np.abs(values) <= LARGEST).all():
                raise InputError(f"{self.source}: {name} must be finite and within ±{LARGEST:g}")

    def __getitem__(self, name: str) -> Array:
        if name not in self.found:
            raise InputError(f"{self.source} needs a column headed {self._usual.get(name, name)}")
        return self.found[name]

    def point(self, prefix: str, space: Space) -> Array:
        x, y = self[prefix + "x"], self[prefix + "y"]
        if space != Space.PLANAR:
            return np.column_stack((x, y, self[prefix + "z"]))
        if np.any(self.found.get(prefix + "z", 0.0)):
            raise InputError(
                f"{self.source}: z is not 0, so the path needs a spherical or a spatial template"
            )
        return np.column_stack((x, y, np.zeros(len(x))))


def _numbers(name: str, values: Any, names: Names) -> Array:
    if name not in names:
        raise unknown("column", str(name), names)
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(0.0)
    if numbers.ndim != 1:
        raise InputError(f"the target's {name} must be a list of numbers")
    return numbers


def _unwrapped(values: Array, turn: float | None) -> Array:
    """Inputs such as 340, 355, 10 go on through the whole turn, and not back."""
    steps = np.diff(values)
    if not turn or (steps >= 0).all() or (steps <= 0).all():
        return values
    onward = min((way * (way * steps % turn) for way in (1, -1)), key=lambda each: abs(each.sum()))
    if abs(onward.sum()) > turn * (1 + 1e-9) or np.abs(onward).max() > turn / 2:
        return values
    return np.asarray(values + turn * np.rint(np.append(0.0, (onward - steps).cumsum()) / turn))


def _traced_point(linkage: Linkage, plan: SolutionPlan, output: str | None) -> str:
    moving = [name for name in linkage.points if name not in plan.fixed]
    traced = [name for name in moving if name not in linkage.joints and name != AIM]
    if output is not None and output not in moving:
        raise unknown("moving point", output, moving)
    if output is None and POINT not in moving and len(traced) != 1:
        raise InputError(
            f"the template has no point {POINT}: give --template-output, one of {', '.join(moving)}"
        )
    return output or (POINT if POINT in moving else traced[0])


def _function_output(linkage: Linkage, plan: SolutionPlan, output: str | None) -> str:
    driven = {
        Output("angle" if d.motion == "turn" else "slide", d.joint) for d in linkage.drives.values()
    }
    free = {
        n: o
        for n, o in plan.outputs.items()
        if o.kind in ("angle", "slide") and not o.order and o not in driven
    }
    framed = [name for name, each in free.items() if FRAME in linkage.joints[each.subject].links]
    if output is not None and output not in free:
        raise unknown("angle or slide", output, free)
    if output is None and len(framed) != 1:
        raise InputError(
            f"which output of the template is psi? Give --template-output, one of {', '.join(framed or free)}"
        )
    return output or framed[0]


def _require_aim(linkage: Linkage, point: str) -> None:
    if linkage.space != Space.PLANAR:
        raise InputError(
            "out of the plane, a pose is given by more points of the link, as in x,y,z,Q.x,Q.y,Q.z"
        )
    if point == AIM or not any(point in seats and AIM in seats for seats in linkage.links.values()):
        raise InputError(
            f"a pose's angle is the direction from {point} to {AIM}: add {AIM} to the link of {point}"
        )
