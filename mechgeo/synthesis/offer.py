"""Turn a fitted candidate into a design, and check it before it is offered.

The candidate is written as a mechanism file, and only that file is judged: first by the general
analytic solver, and then by both sides.
"""

from __future__ import annotations

import logging
import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.analyses.running import branch_figures
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.result import Result
from mechgeo.readers.units import LENGTHS
from mechgeo.synthesis.exact_four_bars import BRANCH_DEFECT
from mechgeo.synthesis.fitting import Fit, smallest_transmission
from mechgeo.synthesis.request import Request
from mechgeo.synthesis.target import AIM, Target
from mechgeo.synthesis.template import BranchCurve
from mechgeo.synthesis.writing import mechanism_text, places_for, rounded

log = logging.getLogger(__name__)

CHECKED_ROWS = 24
"""At so many of the target's rows, at most, the two sides are compared."""

CHECKED_STEP = 30
"""They are also compared around a crank's turn, in steps of so many degrees."""

LISTED_ROWS = 12
"""The file's description lists the inputs of a target with up to so many rows."""

NOMINAL_SIZE = 100.0
"""The size in mm that sets the decimal places, if the target has only angles."""

START_PLACES_DROPPED = 4
"""The points of `[start]` only choose a branch, so they have so many decimal places fewer."""


@dataclass(repr=False)
class Design:
    """A mechanism that `synthesise` found. All of its figures are those of its file, `text`.

    Attributes:
        text: Its mechanism file, as TOML.
        model: That file, loaded.
        method: How it was found: "Freudenstein", "Burmester", or a search such as "random search".
        parameters: The values of the parameters that were varied, each in its own unit.
        inputs: For each input, its value at each row of the target, in its own unit.
        errors: The error of each row in mm, or `None` if the target has only angles.
        angle_errors: The error of each row in degrees, or `None` if the target has no angles.
        turns_fully: Whether the input is a crank, or `None` if there are several inputs.
        transmission: The smallest transmission angle in degrees, or `None` if it has none. It is
            over the whole turn if a crank was asked for, and otherwise over the target's inputs.
        time_ratio: The time of the slower stroke over that of the quicker, or `None`.
        size: The greatest distance between two points of one link, in mm.
        result: Its run through both sides, at up to 24 rows and around a crank's turn.
    """

    text: str
    model: Mechanism
    method: str
    parameters: dict[str, float]
    inputs: dict[str, Array]
    errors: Array | None
    angle_errors: Array | None
    turns_fully: bool | None
    transmission: float | None
    time_ratio: float | None
    size: float
    result: Result | None = None

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        return f"<Design by {self.method}: {listed}>"

    @property
    def error(self) -> float | None:
        """The greatest of `errors` in mm, or `None` if the target has only angles."""
        return None if self.errors is None else float(self.errors.max())

    @property
    def angle_error(self) -> float | None:
        """The greatest of `angle_errors` in degrees, or `None` if the target has no angles."""
        return None if self.angle_errors is None else float(self.angle_errors.max())

    def as_json(self) -> dict[str, Any]:
        """Give the design as `mechgeo synth --json` lists it.

        Returns:
            Its figures as plain Python values, with `text` as `file`, and for `result` its
            `agrees` and `verdict`.
        """
        return {
            "method": self.method,
            "parameters": self.parameters,
            "error": self.error,
            "angle_error": self.angle_error,
            "turns_fully": self.turns_fully,
            "transmission": self.transmission,
            "time_ratio": self.time_ratio,
            "size": self.size,
            "inputs": {name: values.tolist() for name, values in self.inputs.items()},
            "errors": None if self.errors is None else self.errors.tolist(),
            "angle_errors": None if self.angle_errors is None else self.angle_errors.tolist(),
            "agrees": self.result.agrees if self.result else None,
            "verdict": self.result.verdict.as_json() if self.result else None,
            "file": self.text,
        }


def design_from(fit: Fit, request: Request, method: str) -> Design | None:
    """Write a fit as a mechanism file, and measure that file against the target.

    Returns:
        The design, or `None` if the file's own branch meets a dead point within the target.
    """
    target = request.target
    if target.timing is not None:
        unreached = np.abs(fit.curve.shifted(target.timing) - fit.x)
        if unreached.max() > 0:
            return None
    written = _write(fit, request, method)
    if written is None:
        return None
    text, inputs = written

    try:
        model = Mechanism(**tomllib.loads(text))
        branch = model.with_dimensions({}).motion.branch()
    except InputError:
        return None
    if not branch:
        return None
    curve = BranchCurve(branch, target)
    x = next(iter(model.for_linkage(inputs).values()))
    if not (curve.period or curve.low < x.min() <= x.max() < curve.high):
        return None

    found = model.solve(inputs, paired=True)
    errors = _row_errors(target, found, of_angles=False)
    angle_errors = _row_errors(target, found, of_angles=True)
    for each in (errors, angle_errors):
        if each is not None and not np.isfinite(each).all():
            return None

    figures = branch_figures(curve.path) if curve.path else {}
    transmission = smallest_transmission(curve, request, x)
    if request.constraints.crank and curve.period and transmission is not None:
        # Over a whole turn the located extremes are known, which are better than samples.
        pressure_angles = [figures[key] for key in figures if key.endswith("_pressure_angle_max")]
        transmission = 90 - max(pressure_angles)

    return Design(
        text=text,
        model=model,
        method=method,
        parameters=_varied_parameters(model),
        inputs=inputs,
        errors=errors,
        angle_errors=angle_errors,
        turns_fully=bool(curve.period) if curve.path else None,
        transmission=transmission,
        time_ratio=figures.get("time_ratio"),
        size=curve.size,
    )


def _write(fit: Fit, request: Request, method: str) -> tuple[str, dict[str, Array]] | None:
    """Return a fit's file and its inputs at the rows, or `None` if it has no first position."""
    target = request.target
    first = float(fit.x[0])
    tables = fit.curve.file_tables(first)
    start = tables["start"]
    if not np.isfinite(np.hstack(list(start.values()))).all():
        return None

    places = places_for(target.size or NOMINAL_SIZE)
    inputs = target.inputs
    if not inputs:
        # Count the inputs from within the first turn.
        turn = fit.curve.turn
        whole_turns = first - first % turn if turn else 0.0
        name = next(iter(start))
        inputs = {name: (fit.x - whole_turns).round(places)}

    # The search is in mm, and the file keeps the template's units.
    size = LENGTHS[request.bare.length]
    finer = math.ceil(math.log10(size))
    slides = request.target.slides
    inputs = {name: each / size if name in slides else each for name, each in inputs.items()}
    start = {
        name: value if _is_angle(name, value) else np.divide(value, size).tolist()
        for name, value in start.items()
    }
    tables["start"] = rounded(start, places - START_PLACES_DROPPED + finer)
    for name, values in inputs.items():
        tables["start"][name] = float(values[0])
    tables["description"] = _description(tables.get("description", ""), target, method, inputs)
    return mechanism_text(tables), inputs


def _is_angle(name: str, value: object) -> bool:
    """Whether an entry of `[start]` is a joint's angle, which no unit of length changes."""
    return not isinstance(value, list) and not name.endswith("_slide")


def _description(own: str, target: Target, method: str, inputs: dict[str, Array]) -> str:
    """Return a file's description: the template's `own`, and what the mechanism was found for."""
    subject = target.goals[0].name
    if target.goals[-1].kind == "heading":
        subject += f" and the direction from it to {AIM}"
    text = f"Found by {method} for a {target.kind} of {subject}"

    if len(target) <= LISTED_ROWS:
        text += ", which it meets at"
        for name, values in inputs.items():
            listed = ",".join(f"{value:.10g}" for value in values)
            text += f" {name}={listed}"
    return f"{own.strip()} {text}.".strip()


def _row_errors(target: Target, found: Mapping[str, Array], of_angles: bool) -> Array | None:
    """Return each row's greatest error in its angles, or in its lengths. `None` if it has none."""
    goals = [goal for goal in target.goals if goal.is_angle == of_angles]
    if not goals:
        return None
    return np.asarray(np.max([goal.errors(goal.read(found)) for goal in goals], axis=0))


def _varied_parameters(model: Mechanism) -> dict[str, float]:
    """Return the values of a template's bounded parameters, or of all of a four-bar's."""
    dimensions = model.file.dimensions
    bounded = [name for name, dimension in dimensions.items() if dimension.low is not None]
    varied = bounded or dimensions
    return {name: value for name, value in model.file.values({}).items() if name in varied}


def faults(design: Design | None, request: Request) -> dict[str, str]:
    """Return each way in which a design fails the request: its kind, and words with the figures."""
    if design is None:
        return {BRANCH_DEFECT: "meets a dead point before it is through the target"}

    asked = request.constraints
    length = request.bare.length
    size = LENGTHS[length]
    found = {}
    if asked.crank and not design.turns_fully:
        found["no crank"] = "has no crank that turns fully"

    angle = design.transmission or 0.0
    if asked.transmission and angle < asked.transmission:
        found["too small a transmission angle"] = (
            f"has a transmission angle of {angle:.4g}°, not {asked.transmission:g}°"
        )

    if asked.time_ratio:
        low, high = asked.time_ratio
        ratio = design.time_ratio
        if not ratio:
            found["another time ratio"] = "has no time ratio"
        elif not low <= ratio <= high:
            found["another time ratio"] = f"has a time ratio of {ratio:.4g}"

    if asked.size and design.size > asked.size:
        found["too long a link"] = (
            f"has a link of {design.size / size:.4g} {length}, "
            f"where {asked.size / size:g} are allowed"
        )

    for error, allowed, unit, divisor in (
        (design.error, request.tolerance, f" {length}", size),
        (design.angle_error, request.angle_tolerance, "°", 1.0),
    ):
        if error is not None and error > allowed:
            found[f"too great an error in{unit}"] = (
                f"is {error / divisor:.3g}{unit} off, "
                f"where the tolerance is {allowed / divisor:.3g}{unit}"
            )
    return found


def check_both_sides(design: Design, request: Request) -> bool:
    """Run a design through both sides, keep that as its `result`, and tell whether it passes."""
    rows = request.target.spaced_rows(CHECKED_ROWS)
    inputs = {name: values[rows] for name, values in design.inputs.items()}
    if design.turns_fully:
        turn = np.arange(0.0, 360, CHECKED_STEP)
        inputs = {name: np.append(values, turn) for name, values in inputs.items()}

    result = design.model.run(inputs, paired=True)
    design.result = result
    mismatches = result.disagreements or [row.reason for row in result.rows if row.reason]
    if mismatches:
        log.warning(
            f"a mechanism that was found is not offered, since it fails the check: {mismatches[0]}"
        )
    return not mismatches
