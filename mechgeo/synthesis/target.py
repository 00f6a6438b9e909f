"""The target of a synthesis: points to pass, values to take or poses to reach, in their order."""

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
from mechgeo.readers.tables import read_table_in
from mechgeo.readers.units import BASE, LENGTHS, Units

KINDS = {"path": ("x", "y"), "function": ("phi", "psi"), "motion": ("x", "y", "angle")}
"""Each kind of task, with the columns of a table that has no header."""

POINT = "P"
"""The name of the traced point."""

AIM = "Q"
"""The name of the point toward which a pose's angle is taken."""

MOST_ROWS = 10_000

LARGEST = 1e9
"""The greatest magnitude of a number in a target. Its inverse is the least size of a target."""

TURN_TOLERANCE = 1e-9
"""Inputs that span a turn and this fraction more still count as lying within one turn."""

Source = str | PathLike[str] | Mapping[str, Any]
"""The file of a table, or its columns by name."""


@dataclass(frozen=True)
class Goal:
    """The values that are wanted of one output.

    Attributes:
        kind: What is measured. A heading is the direction from the point `name` to `AIM`.
        name: The output's name.
        values: The value at each row of the target, in mm or degrees. A point has x, y and z.
    """

    kind: Literal["point", "slide", "angle", "heading"]
    name: str
    values: Array

    @property
    def is_angle(self) -> bool:
        """Whether its values are in degrees, and so repeat after a turn."""
        return self.kind in ("angle", "heading")

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the mechanism's outputs that `read` needs."""
        return (self.name, AIM) if self.kind == "heading" else (self.name,)

    def read(self, found: Mapping[str, Array]) -> Array:
        """Return a mechanism's values for this goal, from its outputs by name."""
        if self.kind != "heading":
            return found[self.name]
        x, y, _ = (found[AIM] - found[self.name]).T
        return np.asarray(np.degrees(np.arctan2(y, x)))

    def errors(self, values: Array) -> Array:
        """Return how far each of a mechanism's values is from the wanted one."""
        differences = values - self.values
        if self.kind == "point":
            return np.asarray(np.linalg.norm(differences, axis=1))
        if self.is_angle:
            differences = (differences + 180) % 360 - 180
        return np.abs(differences)


@dataclass(frozen=True)
class Target:
    """What a mechanism is to do. Its length is its number of rows.

    Attributes:
        kind: "path", "function" or "motion".
        goals: What is wanted of each output.
        inputs: The value of each input at each row. It is empty if the timing is free.
        slides: The names of the mechanism's inputs that are lengths.
    """

    kind: str
    goals: tuple[Goal, ...]
    inputs: dict[str, Array]
    slides: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.goals[0].values)

    @property
    def timing(self) -> Array | None:
        """The first input at each row, or `None` if the timing is free."""
        return next(iter(self.inputs.values()), None)

    @property
    def outputs(self) -> list[str]:
        """The names of the mechanism's outputs that the goals need."""
        names: list[str] = []
        for goal in self.goals:
            names += goal.outputs
        return names

    @cached_property
    def size(self) -> float:
        """The greatest distance between two places of one point, or the range of a slide, in mm.

        It is zero if the target has only angles.
        """
        size = 0.0
        for goal in self.goals:
            if goal.is_angle:
                continue
            places = goal.values.reshape(len(self), -1)
            for place in places:
                distances = np.linalg.norm(places - place, axis=1)
                size = max(size, float(distances.max()))
        return size

    def inputs_at(self, row: int) -> dict[str, float]:
        """Return the inputs of one row."""
        return {name: float(values[row]) for name, values in self.inputs.items()}

    def spaced_rows(self, most: int) -> np.typing.NDArray[np.intp]:
        """Return the numbers of up to `most` rows, evenly spaced from the first to the last."""
        count = min(most, len(self))
        return np.linspace(0, len(self) - 1, count).round().astype(np.intp)

    def thinned(self, most: int) -> Target:
        """Return the target with up to `most` of its rows."""
        rows = self.spaced_rows(most)
        goals = tuple(replace(goal, values=goal.values[rows]) for goal in self.goals)
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        return replace(self, goals=goals, inputs=inputs)


def read_target(
    kind: str,
    source: Source,
    linkage: Linkage,
    plan: SolutionPlan,
    output: str | None,
    bare: Units = BASE,
) -> Target:
    """Read a table as the target for linkages of one structure.

    Args:
        kind: "path", "function" or "motion".
        source: The table's file, or its columns by name.
        linkage: Any linkage of that structure.
        plan: Its solution plan.
        output: The output that is to meet the target, or `None` for the usual one.
        bare: The units of the template, and so of its inputs and of a table's bare numbers.

    Raises:
        InputError: If the table does not suit the task or the structure.
    """
    if kind == "function":
        subject = _function_output(linkage, plan, output)
    else:
        subject = _traced_point(linkage, plan, output)
    units, aliases = _column_names(kind, subject, linkage, plan)
    columns = _Columns(source, units, aliases, KINDS[kind], bare)
    slides = tuple(name for name in linkage.inputs if units[name] == MILLIMETRES)
    if isinstance(source, Mapping):  # in Python an input is in its own unit, and an output in mm
        for name in columns.found.keys() & slides:
            columns.found[name] *= LENGTHS[bare.length]

    inputs = {}
    if kind == "function" or len(linkage.inputs) > 1 or linkage.inputs[0] in columns.found:
        inputs = {name: _unwrapped(columns[name], plan.turns[name]) for name in linkage.inputs}

    if kind == "function":
        goals = [Goal("angle" if units[subject] == DEGREES else "slide", subject, columns[subject])]
    elif kind == "path":
        goals = [Goal("point", subject, columns.point("", linkage.space))]
    else:
        goals = _pose_goals(subject, columns, linkage)

    target = Target(kind, tuple(goals), inputs, slides)
    _require_movement(target, columns.source)
    return target


def _column_names(
    kind: str, subject: str, linkage: Linkage, plan: SolutionPlan
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the unit of each column that a target may have, and what each alias stands for."""
    units = {name: linkage.drives[name].unit for name in linkage.inputs}
    aliases = {}
    if len(units) == 1:
        aliases["phi"] = linkage.inputs[0]

    if kind == "function":
        units[subject] = plan.outputs[subject].unit
        aliases["psi"] = subject
    else:
        for axis in "xyz":
            units[axis] = MILLIMETRES
            aliases[f"{subject}.{axis}"] = axis
    if kind == "motion":
        for name in linkage.points:
            if name != subject:
                units |= {f"{name}.{axis}": MILLIMETRES for axis in "xyz"}
        units["angle"] = DEGREES

    aliases = {alias: name for alias, name in aliases.items() if alias not in units}
    for alias, name in aliases.items():
        units[alias] = units[name]
    return units, aliases


def _pose_goals(subject: str, columns: _Columns, linkage: Linkage) -> list[Goal]:
    """Return the goals of a motion: the traced point, and further points or an angle."""
    goals = [Goal("point", subject, columns.point("", linkage.space))]
    for name in linkage.points:
        if name != subject and any(f"{name}.{axis}" in columns.found for axis in "xyz"):
            goals.append(Goal("point", name, columns.point(f"{name}.", linkage.space)))

    if "angle" in columns.found or len(goals) == 1:
        _require_aim(linkage, subject)
        goals.append(Goal("heading", subject, columns["angle"]))
    return goals


def _require_movement(target: Target, source: str) -> None:
    """Refuse a target that has too few rows or too many, or in which nothing moves."""
    if not 2 <= len(target) <= MOST_ROWS:
        raise InputError(
            f"{source} has {len(target)} row(s); a {target.kind} takes from 2 to {MOST_ROWS}"
        )
    goal = target.goals[0]
    if not goal.is_angle and target.size < 1 / LARGEST:
        raise InputError(
            f"{source}: {goal.name} is at one place in every row; give a point that moves"
        )
    if target.inputs and not any(map(np.ptp, target.inputs.values())):
        first_input = next(iter(target.inputs))
        raise InputError(f"{source}: {first_input} is the same in every row, so nothing can move")


class _Columns:
    """The checked columns of a target. Asking for one that is missing raises `InputError`.

    Args:
        source: The table's file, or its columns by name.
        names: The unit of each column that is allowed, aliases included.
        aliases: The name that each alias stands for.
        order: The columns of a table that has no header.
        bare: The units of a table's numbers that have none.
    """

    def __init__(
        self,
        source: Source,
        names: Names,
        aliases: dict[str, str],
        order: tuple[str, ...],
        bare: Units,
    ) -> None:
        if isinstance(source, Mapping):
            self.source = "the target"
            given = {name: _numbers(name, values, names) for name, values in source.items()}
        else:
            table = read_table_in(bare, source, names, [order])
            self.source = table.source
            given = {column.name: table.numbers(column.name) for column in table.columns}

        for alias, name in aliases.items():
            if alias in given and name in given:
                raise InputError(f"{self.source}: {alias} and {name} mean the same here; keep one")
        if len(set(map(len, given.values()))) > 1:
            raise InputError(f"{self.source}: the columns {', '.join(given)} must be equally long")
        for name, values in given.items():
            if not (np.abs(values) <= LARGEST).all():
                raise InputError(f"{self.source}: {name} must be finite and within ±{LARGEST:g}")

        self.found = {aliases.get(name, name): values for name, values in given.items()}
        self._usual_headings = {name: alias for alias, name in aliases.items() if alias in order}

    def __getitem__(self, name: str) -> Array:
        if name not in self.found:
            heading = self._usual_headings.get(name, name)
            raise InputError(f"{self.source} needs a column headed {heading}")
        return self.found[name]

    def point(self, prefix: str, space: Space) -> Array:
        """Return rows of x, y and z, from the columns whose names start with `prefix`."""
        x = self[prefix + "x"]
        y = self[prefix + "y"]
        if space != Space.PLANAR:
            return np.column_stack((x, y, self[prefix + "z"]))
        if np.any(self.found.get(prefix + "z", 0.0)):
            raise InputError(
                f"{self.source}: z is not 0, so the path needs a spherical or a spatial template"
            )
        return np.column_stack((x, y, np.zeros(len(x))))


def _numbers(name: str, values: Any, names: Names) -> Array:
    """Check a column that was given in Python, and return it as an array."""
    if name not in names:
        raise unknown("column", str(name), names)
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = None
    if numbers is None or numbers.ndim != 1:
        raise InputError(f"the target's {name} must be a list of numbers")
    return numbers


def _unwrapped(values: Array, turn: float | None) -> Array:
    """Read inputs such as 340, 355, 10 as going on through the whole turn, and not back."""
    steps = np.diff(values)
    if not turn or (steps >= 0).all() or (steps <= 0).all():
        return values

    forward = steps % turn
    backward = -(-steps % turn)
    onward = backward if abs(backward.sum()) < abs(forward.sum()) else forward
    if abs(onward.sum()) > turn * (1 + TURN_TOLERANCE) or np.abs(onward).max() > turn / 2:
        return values

    added = np.append(0.0, (onward - steps).cumsum())
    return np.asarray(values + turn * np.rint(added / turn))


def _traced_point(linkage: Linkage, plan: SolutionPlan, output: str | None) -> str:
    """Return the point that is to follow a path: `output`, or P, or the only traced point."""
    moving = [name for name in linkage.points if name not in plan.fixed]
    if output is not None:
        if output not in moving:
            raise unknown("moving point", output, moving)
        return output
    if POINT in moving:
        return POINT

    traced = [name for name in moving if name not in linkage.joints and name != AIM]
    if len(traced) != 1:
        raise InputError(
            f"the template has no point {POINT}: give --template-output, one of {', '.join(moving)}"
        )
    return traced[0]


def _function_output(linkage: Linkage, plan: SolutionPlan, output: str | None) -> str:
    """Return a function's output: `output`, or the only undriven angle or slide on the frame."""
    driven = set()
    for drive in linkage.drives.values():
        driven.add(Output("angle" if drive.motion == "turn" else "slide", drive.joint))
    joints = {}
    for name, each in plan.outputs.items():
        if each.kind in ("angle", "slide") and not each.order and each not in driven:
            joints[name] = linkage.joints[each.subject]

    if output is not None:
        if output not in joints:
            raise unknown("angle or slide", output, joints)
        return output

    on_frame = [name for name, joint in joints.items() if FRAME in joint.links]
    if len(on_frame) != 1:
        raise InputError(
            "which output of the template is psi? "
            f"Give --template-output, one of {', '.join(on_frame or joints)}"
        )
    return on_frame[0]


def _require_aim(linkage: Linkage, point: str) -> None:
    """Refuse a linkage in which the direction from `point` to `AIM` is not the angle of a link."""
    if linkage.space != Space.PLANAR:
        raise InputError(
            "out of the plane, a pose is given by more points of the link, as in x,y,z,Q.x,Q.y,Q.z"
        )
    on_one_link = any(point in points and AIM in points for points in linkage.links.values())
    if point == AIM or not on_one_link:
        raise InputError(
            f"a pose's angle is the direction from {point} to {AIM}: "
            f"add {AIM} to the link of {point}"
        )
