"""Tolerance analysis: how far an output deviates as dimensions vary, and which matter most."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import truncnorm

from mechgeo.errors import InputError, unknown
from mechgeo.export.outfile import replacing, write_columns
from mechgeo.export.writers import PICTURES
from mechgeo.limits import POSITIONS
from mechgeo.linkage.joint_values import value_units
from mechgeo.models.loading import Target, model_of
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.model import Model
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, positive
from mechgeo.readers.units import BASE, LENGTHS, read_value
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.options import require_whole_number

ENDINGS = (".csv", *PICTURES)
"""The endings of the files that a band can write."""

LEAST_SAMPLES = 10

SIGMAS = 3
"""A tolerance is so many standard deviations."""

LIKELY_PERCENTILES = (0.135, 99.865)
"""The percentiles of a signed deviation between which 99.73 % of the samples lie."""

LIKELY_DISTANCE_PERCENTILES = (0, 99.73)
"""The same for a distance, which has only one tail."""

ALL_CORNERS = 10
"""With up to so many dimensions, every corner of the box of their tolerances is tried."""

BATCH = 100_000
"""So many positions are solved at once. Each brings every output of the model into memory."""


@dataclass(repr=False)
class Band:
    """How far an output may deviate at each position, as `tolerance_band` found.

    Each array has a value for each row of `nominal`, and NaN where nothing assembles. Deviations
    are from the nominal value, in `unit`. That of a point is a distance.

    Attributes:
        output: The output's name.
        unit: Its unit.
        tolerances: The ± amount of each dimension, in that dimension's unit.
        nominal: The analytic run at the nominal dimensions.
        worst: The least and the greatest deviation, over the corners of the box of the tolerances
            and all samples.
        likely: The least and the greatest deviation of 99.73 % of the samples.
        rms: The root mean square deviation of the samples.
        effects: For each dimension, the deviation with that alone at its upper limit.
        failing: The fraction of all tried mechanisms that do not assemble, from 0 to 1.
        worst_at: The dimensions and the inputs at which the deviation is greatest.
        result: That mechanism at that position, run through both sides.
    """

    output: str
    unit: str
    tolerances: dict[str, float]
    nominal: Result
    worst: tuple[Array, Array]
    likely: tuple[Array, Array]
    rms: Array
    effects: dict[str, Array]
    failing: Array
    worst_at: dict[str, float]
    result: Result

    def __repr__(self) -> str:
        return f"<Band of {self.output}: {len(self.rms)} positions>"

    @property
    def shares(self) -> dict[str, float]:
        """Each dimension's fraction of the variance over all positions, the greatest first."""
        squares = {name: float(np.nansum(effect**2)) for name, effect in self.effects.items()}
        total = sum(squares.values()) or 1.0
        ranked = sorted(squares, key=lambda name: -squares[name])
        return {name: squares[name] / total for name in ranked}

    @property
    def shown_unit(self) -> tuple[str, float]:
        """The unit of the deviations in a table or a picture, and how many of it make `unit`."""
        shown = self.nominal.shown
        name = self.output if self.output in shown.stored else self.output.rpartition(".")[0]
        return shown.unit(name) or "", shown.factor(name)

    def columns(self) -> dict[str, list[Any]]:
        """Give the table that `export` writes as CSV.

        Returns:
            A list for each heading, such as "rms [mm]": the inputs, the nominal value unless the
            output is a point, the deviations, and the percentage that fails to assemble.
        """
        shown = self.nominal.shown
        columns = {}
        for name, values in shown.values(self.nominal.at).items():
            columns[f"{name} [{shown.unit(name) or ''}]"] = values

        unit, size = self.shown_unit
        nominal = _column(self.nominal.analytic, self.output)
        if not _is_point(nominal):
            columns[f"{self.output} [{unit}]"] = size * nominal
        for name, (low, high) in (("worst", self.worst), ("likely", self.likely)):
            columns[f"{name} low [{unit}]"] = size * low
            columns[f"{name} high [{unit}]"] = size * high
        columns[f"rms [{unit}]"] = size * self.rms
        columns["failing [%]"] = 100 * self.failing
        return {heading: values.tolist() for heading, values in columns.items()}

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo tolerance --json` prints.

        Returns:
            Plain Python values, with one of `rows` for each position, and `None` in place of NaN.
        """
        return {
            "format": 1,
            "name": self.nominal.name,
            "agrees": self.result.agrees,
            "verdict": self.result.verdict.as_json(),
            "output": self.output,
            "unit": self.unit,
            "tolerances": self.tolerances,
            "shares": self.shares,
            "worst_at": self.worst_at,
            "rows": [self._json_row(index, row.at) for index, row in enumerate(self.nominal.rows)],
        }

    def _json_row(self, index: int, at: Mapping[str, float]) -> dict[str, Any]:
        def number(values: Array) -> float | None:
            value = float(values[index])
            return None if math.isnan(value) else value

        return {
            "at": at,
            "worst": [number(end) for end in self.worst],
            "likely": [number(end) for end in self.likely],
            "rms": number(self.rms),
            "effects": {name: number(effect) for name, effect in self.effects.items()},
            "failing": float(self.failing[index]),
        }

    def export(self, *files: str | PathLike[str]) -> list[Path]:
        """Write the band as a table, or as a picture.

        Args:
            *files: File names that end in `.csv`, or for a picture in `.png`, `.svg` or `.pdf`.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file has another ending, cannot be written, or is the model's own.
        """
        paths = output_paths(files, ENDINGS, self.nominal.sources)
        for path in paths:
            with replacing(path) as draft:
                if path.suffix.lower() in PICTURES:
                    self._write_picture(draft)
                else:
                    write_columns(draft, self.columns())
        return paths

    def _write_picture(self, path: Path) -> None:
        from mechgeo.synthesis.tolerance_picture import write_picture  # slow to load

        unit, size = self.shown_unit
        write_picture(
            path,
            nominal=self.nominal,
            output=self.output,
            unit=unit,
            worst=(size * self.worst[0], size * self.worst[1]),
            likely=(size * self.likely[0], size * self.likely[1]),
            failing=self.failing,
            shares=self.shares,
        )


def tolerance_band(
    target: Target,
    output: str,
    tolerances: Mapping[str, float | str],
    values: Mapping[str, Any] | None = None,
    /,
    *,
    branch: int | None = None,
    samples: int = 1000,
    seed: int = 0,
    **named: Any,
) -> Band:
    """Find how far an output deviates when dimensions vary within their tolerances.

    The band comes from the analytic side, by trying the corners of the box of the tolerances and
    by Monte Carlo samples. Its worst case is then constructed and checked.

    Args:
        target: A model, the name of a catalogue entry, or a file. It must have an analytic side.
        output: A number such as "psi", a point such as "C", or a coordinate such as "C.x".
        tolerances: For each dimension that varies, its ± amount in its own unit, or text such as
            "0.002in", or "1%" of its nominal value.
        values: The positions and the nominal dimensions, as for `Model.run`.
            Only an input may have several values. By default they are the model's own.
        branch: The branch to follow, or the solution of a design problem, from 1. By default 1.
        samples: How many random mechanisms are tried, from 10. By default 1000. Each dimension is
            normal, and is cut off at its tolerance, which is three standard deviations.
        seed: The seed of those samples, a whole number from 0. By default 0.
        **named: More `values`, as keywords.

    Returns:
        A `Band`, with the deviations at each position and each dimension's share of the variance.

    Raises:
        InputError: If a name is unknown, a tolerance is not positive, a dimension has several
            values, the model has no analytic side or never assembles at its nominal dimensions, or
            the samples times the positions are more than 10,000,000.
    """
    model = model_of(target)
    given = {**(values or {}), **named}
    require_whole_number("the number of samples", samples, LEAST_SAMPLES)
    require_whole_number("the seed", seed, 0)
    if branch is None:
        branch = 1  # a design problem would otherwise list all of its solutions

    nominal = _nominal_run(model, given, branch, samples)
    centre = _column(nominal.analytic, output)
    point_name, _, _ = output.rpartition(".")
    unit = nominal.units.get(output, nominal.units.get(point_name, ""))
    amounts = _amounts(tolerances, nominal.parameters, nominal.units)
    if isinstance(model, Mechanism):
        model = _started_from(model, nominal)
        branch = 1

    # A mechanism is a row of fractions of the tolerances, each from -1 to 1.
    middle = np.array([nominal.parameters[name] for name in amounts])
    half_widths = np.array(list(amounts.values()))

    def dimensions(fractions: Array) -> dict[str, Any]:
        return dict(zip(amounts, (middle + half_widths * fractions).T, strict=True))

    def solve(mechanisms: Array) -> Array:
        """Return the output of each mechanism at each position."""
        batches = math.ceil(len(mechanisms) * len(centre) / BATCH)
        parts = []
        for batch in np.array_split(mechanisms, min(len(mechanisms), batches)):
            varied = dimensions(batch.repeat(len(centre), axis=0))
            inputs = {name: np.tile(each, len(batch)) for name, each in nominal.at.items()}
            solution = model.solve(given | varied | inputs, branch=branch, paired=True)
            parts.append(_column(solution, output))
        return np.concatenate(parts).reshape(len(mechanisms), *centre.shape)

    effects = _deviations(solve(np.eye(len(amounts))), centre, unit)
    drawn = truncnorm.rvs(-SIGMAS, SIGMAS, size=(samples, len(amounts)), random_state=seed) / SIGMAS
    tried = np.vstack([np.zeros(len(amounts)), _corners(effects, seed), drawn])
    outputs = solve(tried)
    deviations = np.ma.masked_invalid(_deviations(outputs, centre, unit))
    sampled = deviations[-samples:]

    mechanism, position = np.unravel_index(np.abs(deviations).argmax(), deviations.shape)
    worst_at = {name: float(value) for name, value in dimensions(tried[mechanism]).items()}
    worst_at |= nominal.rows[position].at
    return Band(
        output=output,
        unit=unit,
        tolerances=amounts,
        nominal=nominal,
        worst=(deviations.min(axis=0).filled(np.nan), deviations.max(axis=0).filled(np.nan)),
        likely=_likely_band(sampled, _is_point(centre)),
        rms=np.sqrt((sampled**2).mean(axis=0).filled(np.nan)),
        effects=dict(zip(amounts, effects, strict=True)),
        failing=np.isnan(np.atleast_3d(outputs)[..., 0]).mean(axis=0),
        worst_at=worst_at,
        result=model.run(given | worst_at, branch=branch, summary=False),
    )


def _nominal_run(model: Model, given: Mapping[str, Any], branch: int, samples: int) -> Result:
    """Run the nominal mechanism, and refuse one whose band cannot be found."""
    nominal = model.run(given, method="analytic", branch=branch, summary=False)
    if set(nominal.at) - set(model.inputs):
        raise InputError("give one value for each dimension; only an input may have a list")
    if not nominal.assembled:
        raise InputError(f"with the nominal dimensions, {nominal.rows[0].reason}")
    positions = len(nominal.rows)
    if samples * positions > POSITIONS:
        raise InputError(
            f"{samples:,} samples at {positions:,} positions are more than {POSITIONS:,} in all"
        )
    return nominal


def _is_point(column: Array) -> bool:
    return column.ndim == 2


def _column(columns: Mapping[str, Array], output: str) -> Array:
    """Return the values of an output, or of one coordinate of a point."""
    if output in columns:
        return columns[output]
    name, _, axis = output.rpartition(".")
    if name in columns and axis in ("x", "y", "z") and _is_point(columns[name]):
        return columns[name][:, "xyz".index(axis)]
    raise unknown("output", output, columns)


def _deviations(outputs: Array, centre: Array, unit: str) -> Array:
    """Return the outputs less the nominal ones: an angle the short way, a point as a distance."""
    differences = outputs - centre
    if _is_point(centre):
        return np.asarray(np.linalg.norm(differences, axis=2))
    if unit == DEGREES:
        return (differences + 180) % 360 - 180
    return differences


def _corners(effects: Array, seed: int) -> Array:
    """Return the corners of the box of the tolerances to try, as rows of -1 and 1.

    If there are too many to try all, they are those at which every effect at some position has the
    same sign, and some random ones. `effects` has a row for each dimension.
    """
    count = len(effects)
    if count <= ALL_CORNERS:
        return np.array(list(product((-1.0, 1.0), repeat=count)))
    signs = np.unique(np.where(effects.T < 0, -1.0, 1.0), axis=0)
    drawn = np.random.default_rng(seed).choice([-1.0, 1.0], (2**ALL_CORNERS, count))
    return np.vstack([signs, -signs, drawn])


def _likely_band(sampled: Any, are_distances: bool) -> tuple[Array, Array]:
    """Return `Band.likely`, from masked deviations with a column for each position."""
    percentiles = LIKELY_DISTANCE_PERCENTILES if are_distances else LIKELY_PERCENTILES
    band = np.full((2, sampled.shape[1]), np.nan)
    for position, column in enumerate(sampled.T):
        assembled = column.compressed()
        if assembled.size:
            band[:, position] = np.percentile(assembled, percentiles)
    return band[0], band[1]


def _amounts(
    tolerances: Mapping[str, float | str], dimensions: Mapping[str, float], units: Mapping[str, str]
) -> dict[str, float]:
    """Return each tolerance as a positive number in its dimension's unit."""
    if not tolerances:
        raise InputError("give at least one tolerance, such as --tolerance r=0.1")
    amounts = {}
    for name, amount in tolerances.items():
        if name not in dimensions:
            raise unknown("dimension", name, dimensions)
        if isinstance(amount, str):
            unit = abs(dimensions[name]) / 100 if amount.endswith("%") else 1
            if not unit:
                raise InputError(
                    f"{name} is zero, so give its tolerance as a number, and not as {amount}"
                )
            number = amount.removeprefix("±").removesuffix("%")
            wanted = "" if amount.endswith("%") else units.get(name)
            expression = read_value(number, wanted, {}, BASE)
            amount = expression.number({}) * unit
        amounts[name] = positive(f"the tolerance of {name}", amount)
    return amounts


def _started_from(model: Mechanism, nominal: Result) -> Mechanism:
    """Return the mechanism with a nominal pose as its start, so that its branch is number 1.

    A branch's own number would not do, since a small change can renumber the assemblies.
    """
    regular = [row for row in nominal.assembled if row.status == "ok"]
    row = (regular or nominal.assembled)[0]
    names = model.file.default.points
    size = LENGTHS[model.bare_units.length]
    points = {
        name: np.divide(at, size).tolist() for name, at in row.values.items() if name in names
    }
    # Assemblies with the same points differ in their joints' values.
    values = {}
    for name, unit in value_units(model.file.default).items():
        value = row.values.get(name)
        if isinstance(value, float):
            values[name] = value if unit == DEGREES else value / size
    return Mechanism(**{**model.file.tables, "start": values | row.at | points})
