"""Turn a proposal into a mechanism file, and judge that file alone: by the general solver, then by both sides."""

from __future__ import annotations

import logging
import tomllib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.analyses.running import branch_figures
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.result import Result
from mechgeo.synthesis.fitting import Fit, smallest_transmission
from mechgeo.synthesis.four_bars import BRANCH
from mechgeo.synthesis.request import Request
from mechgeo.synthesis.target import AIM
from mechgeo.synthesis.template import BranchCurve
from mechgeo.synthesis.writing import mechanism_text, places_for, rounded

log = logging.getLogger(__name__)

CONSTRUCTED = 24
"""At how many of the target's rows, at most, the sides are compared."""

LISTED = 12
"""Up to so many inputs are listed in the file's description."""


@dataclass(repr=False)
class Design:
    """A mechanism that was found. The figures are those of `text`, its file."""

    text: str
    model: Mechanism
    method: str
    parameters: dict[str, float]
    """Those that were varied."""
    inputs: dict[str, Array]
    """Where it meets each row of the target."""
    errors: Array | None
    """Of each row, in mm; `None` if the target has only angles."""
    angle_errors: Array | None
    turns_fully: bool | None
    """`None` with several inputs."""
    transmission: float | None
    time_ratio: float | None
    size: float
    result: Result | None = None
    """Its run through both sides."""

    def __repr__(self) -> str:
        return f"<Design by {self.method}: {', '.join(f'{n}={v:.6g}' for n, v in self.parameters.items())}>"

    @property
    def error(self) -> float | None:
        return None if self.errors is None else float(self.errors.max())

    @property
    def angle_error(self) -> float | None:
        return None if self.angle_errors is None else float(self.angle_errors.max())

    def as_json(self) -> dict[str, Any]:
        plain = (
            "method",
            "parameters",
            "error",
            "angle_error",
            "turns_fully",
            "transmission",
            "time_ratio",
            "size",
        )
        return {
            **{name: getattr(self, name) for name in plain},
            "inputs": {name: each.tolist() for name, each in self.inputs.items()},
            "errors": None if self.errors is None else self.errors.tolist(),
            "angle_errors": None if self.angle_errors is None else self.angle_errors.tolist(),
            "agrees": self.result.agrees if self.result else None,
            "file": self.text,
        }


def written(fit: Fit, request: Request, method: str) -> Design | None:
    """`None` if the file's own branch does not get through the target without a dead point."""
    target, proposed = request.target, fit.curve
    timing = next(iter(target.inputs.values()), None)
    first = float(fit.x[0])
    if timing is None:
        x = fit.x - (first - first % proposed.turn if proposed.turn else 0.0)
    elif np.abs(proposed.shifted(timing) - fit.x).max() > 0:
        return None
    else:
        x = timing
    tables = proposed.tables(first)
    start, places = tables["start"], places_for(target.size or 100.0)
    name = next(iter(start))
    if not np.isfinite(np.hstack(list(start.values()))).all():
        return None
    x = x.round(places) if timing is None else x
    inputs = target.inputs or {name: x}
    tables["start"] = rounded(start, places - 4) | {
        key: float(each[0]) for key, each in inputs.items()
    }
    tables["description"] = _description(tables.get("description", ""), request, method, inputs)
    text = mechanism_text(tables)
    try:
        model = Mechanism(**tomllib.loads(text))
        branch = model.with_dimensions({}).motion.branch()
    except InputError:
        return None
    curve = BranchCurve(branch, target) if branch else None
    if curve is None or not (curve.period or curve.low < x.min() <= x.max() < curve.high):
        return None
    found = model.solve(inputs, paired=True)
    errors = [
        [goal.errors(goal.read(found)) for goal in target.goals if goal.turns == turns]
        for turns in (False, True)
    ]
    if not all(np.isfinite(each).all() for each in errors):
        return None
    lengths, angles = (np.max(each, axis=0) if each else None for each in errors)
    summary = branch_figures(curve.path) if curve.path else {}
    transmission = smallest_transmission(curve, request, x)
    if request.constraints.crank and curve.period and transmission is not None:
        transmission = 90 - max(
            value for key, value in summary.items() if key.endswith("_pressure_angle_max")
        )
    dimensions = model.file.dimensions
    varied = [key for key, each in dimensions.items() if each.low is not None] or dimensions
    parameters = {key: value for key, value in model.file.values({}).items() if key in varied}
    return Design(
        text=text,
        model=model,
        method=method,
        parameters=parameters,
        inputs=inputs,
        errors=lengths,
        angle_errors=angles,
        turns_fully=bool(curve.period) if curve.path else None,
        transmission=transmission,
        time_ratio=summary.get("time_ratio"),
        size=curve.size,
    )


def _description(own: str, request: Request, method: str, inputs: dict[str, Array]) -> str:
    target = request.target
    subject = target.goals[0].name
    if target.goals[-1].kind == "heading":
        subject += f" and the direction from it to {AIM}"
    text = f"Found by {method} for a {target.kind} of {subject}"
    if len(target) <= LISTED:
        lists = (
            f"{name}={','.join(f'{x:.10g}' for x in values)}" for name, values in inputs.items()
        )
        text += f", which it meets at {' '.join(lists)}"
    return f"{own.strip()} {text}.".strip()


def faults(design: Design | None, request: Request) -> dict[str, str]:
    """Each way in which a design fails the request: its kind, and the figures."""
    if design is None:
        return {BRANCH: "meets a dead point before it is through the target"}
    asked, found = request.constraints, {}
    if asked.crank and not design.turns_fully:
        found["no crank"] = "has no crank that turns fully"
    if asked.transmission and (angle := design.transmission or 0.0) < asked.transmission:
        found["too small a transmission angle"] = (
            f"has a transmission angle of {angle:.4g}°, not {asked.transmission:g}°"
        )
    if (
        asked.time_ratio
        and not asked.time_ratio[0] <= (design.time_ratio or 0.0) <= asked.time_ratio[1]
    ):
        ratio = design.time_ratio
        found["another time ratio"] = (
            f"has a time ratio of {ratio:.4g}" if ratio else "has no time ratio"
        )
    if asked.size and design.size > asked.size:
        found["too long a link"] = (
            f"has a link of {design.size:.4g} mm, where {asked.size:g} are allowed"
        )
    for error, allowed, unit in (
        (design.error, request.tolerance, " mm"),
        (design.angle_error, request.angle_tolerance, "°"),
    ):
        if error is not None and error > allowed:
            found[f"too great an error in{unit}"] = (
                f"is {error:.3g}{unit} off, where the tolerance is {allowed:.3g}{unit}"
            )
    return found


def confirmed(design: Design, request: Request) -> bool:
    """Run the file through both sides, at the target's rows and around its turn."""
    rows = request.target.spread(CONSTRUCTED)
    inputs = {name: each[rows] for name, each in design.inputs.items()}
    if design.turns_fully:
        inputs = {name: np.append(each, np.arange(0.0, 360, 30)) for name, each in inputs.items()}
    result = design.result = design.model.run(inputs, paired=True)
    mismatches = result.disagreements or [row.reason for row in result.rows if row.reason]
    if mismatches:
        log.warning(
            f"a mechanism that was found is not offered, since it fails the check: {mismatches[0]}"
        )
    return not mismatches
