"""What tolerances on the dimensions do to an output: its band, and the dimensions that matter most."""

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
from mechgeo.models.loading import Target, model_of
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.model import Model
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, positive
from mechgeo.readers.expression import parse
from mechgeo.synthesis.files import output_paths

ENDINGS = (".csv", *PICTURES)

ALL_CORNERS = 10
"""Up to this many dimensions every corner of their box is tried; beyond it, those that the slopes point to."""

BATCH = 100_000
"""Positions that are solved at once. Each brings every output of the model into memory."""


@dataclass(repr=False)
class Band:
    """An output at each position, and how far from that it may be. A point's deviation is a distance."""

    output: str
    unit: str
    tolerances: dict[str, float]
    nominal: Result
    worst: tuple[Array, Array]
    """The least and greatest deviation with every dimension within its tolerance."""
    likely: tuple[Array, Array]
    """The same for 99.73 % of the samples, in which a tolerance is three standard deviations."""
    rms: Array
    effects: dict[str, Array]
    """The deviation that each tolerance gives alone."""
    failing: Array
    """The share of all tried mechanisms that do not assemble."""
    worst_at: dict[str, float]
    """The dimensions and the inputs at which the deviation is greatest."""
    result: Result
    """That mechanism at that position, run through both sides."""

    def __repr__(self) -> str:
        return f"<Band of {self.output}: {len(self.rms)} positions>"

    @property
    def shares(self) -> dict[str, float]:
        """Each dimension's share of the variance over all positions, the greatest first."""
        squares = {name: float(np.nansum(effect**2)) for name, effect in self.effects.items()}
        total = sum(squares.values()) or 1.0
        return {
            name: squares[name] / total for name in sorted(squares, key=lambda name: -squares[name])
        }

    def columns(self) -> dict[str, list[Any]]:
        units = self.nominal.units
        found = {
            f"{name} [{units.get(name, '')}]": values for name, values in self.nominal.at.items()
        }
        sizes = {
            "worst low": self.worst[0],
            "worst high": self.worst[1],
            "likely low": self.likely[0],
        }
        sizes |= {"likely high": self.likely[1], "rms": self.rms}
        if (nominal := _column(self.nominal.analytic, self.output)).ndim == 1:
            sizes = {self.output: nominal, **sizes}
        found |= {f"{name} [{self.unit}]": values for name, values in sizes.items()}
        return {
            name: values.tolist()
            for name, values in {**found, "failing [%]": 100 * self.failing}.items()
        }

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""

        def number(value: float) -> float | None:
            return None if math.isnan(value) else float(value)

        rows = [
            {
                "at": row.at,
                "worst": [number(end[index]) for end in self.worst],
                "likely": [number(end[index]) for end in self.likely],
                "rms": number(self.rms[index]),
                "effects": {name: number(each[index]) for name, each in self.effects.items()},
                "failing": float(self.failing[index]),
            }
            for index, row in enumerate(self.nominal.rows)
        ]
        facts = {
            name: getattr(self, name)
            for name in ("output", "unit", "tolerances", "shares", "worst_at")
        }
        return {
            "format": 1,
            "name": self.nominal.name,
            "agrees": self.result.agrees,
            **facts,
            "rows": rows,
        }

    def export(self, *files: str | PathLike[str]) -> list[Path]:
        """Write the rows as CSV, or a picture of the band, and return the paths."""
        paths = output_paths(files, ENDINGS, self.nominal.sources)
        for path in paths:
            with replacing(path) as draft:
                if path.suffix.lower() in PICTURES:
                    from mechgeo.synthesis.tolerance_picture import write_picture

                    write_picture(self, draft)
                else:
                    write_columns(draft, self.columns())
        return paths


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
    """The band of an output (`psi`, `C` or `C.x`) when dimensions vary by ± a number, or a share such as "1%".

    Values are given as to `Model.run`: the positions, and the nominal dimensions.
    """
    model, given = model_of(target), {**(values or {}), **named}
    for what, number, least in (("the number of samples", samples, 10), ("the seed", seed, 0)):
        if not isinstance(number, int | np.integer) or number < least:
            raise InputError(f"{what} is a whole number from {least}, not {number!r}")
    branch = (
        1 if branch is None else branch
    )  # a design problem would otherwise list all its solutions
    nominal = _nominal(model, given, branch)
    if samples * len(nominal.rows) > POSITIONS:
        raise InputError(
            f"{samples:,} samples at {len(nominal.rows):,} positions are more than {POSITIONS:,} in all"
        )
    centre = _column(nominal.analytic, output)
    unit = nominal.units.get(output, nominal.units.get(output.rpartition(".")[0], ""))
    widths = _widths(tolerances, nominal.parameters)
    if isinstance(model, Mechanism):
        model, branch = _held_to_branch(model, nominal), 1
    middle, half = (
        np.array([each[name] for name in widths]) for each in (nominal.parameters, widths)
    )

    def solved(fractions: Array) -> Array:
        """For each row of fractions of the tolerances, the output at each position."""
        parts = []
        for batch in np.array_split(
            fractions, min(len(fractions), math.ceil(len(fractions) * len(centre) / BATCH))
        ):
            sizes = dict(
                zip(widths, (middle + half * batch.repeat(len(centre), axis=0)).T, strict=True)
            )
            inputs = {name: np.tile(each, len(batch)) for name, each in nominal.at.items()}
            parts.append(
                _column(model.solve(given | sizes | inputs, branch=branch, paired=True), output)
            )
        return np.concatenate(parts).reshape(len(fractions), *centre.shape)

    effects = _deviations(solved(np.eye(len(widths))), centre, unit)
    drawn = truncnorm.rvs(-3, 3, size=(samples, len(widths)), random_state=seed) / 3
    tried = np.vstack([np.zeros(len(widths)), _corners(effects, seed), drawn])
    outputs = solved(tried)
    found = np.ma.masked_invalid(_deviations(outputs, centre, unit))
    which, where = np.unravel_index(np.abs(found).argmax(), found.shape)
    worst_at = (
        dict(zip(widths, (middle + half * tried[which]).tolist(), strict=True))
        | nominal.rows[where].at
    )
    scatter = found[-samples:]
    likely = np.array([_middle(column.compressed(), centre.ndim == 2) for column in scatter.T]).T
    return Band(
        output=output,
        unit=unit,
        tolerances=widths,
        nominal=nominal,
        worst=(found.min(axis=0).filled(np.nan), found.max(axis=0).filled(np.nan)),
        likely=(likely[0], likely[1]),
        rms=np.sqrt((scatter**2).mean(axis=0).filled(np.nan)),
        effects=dict(zip(widths, effects, strict=True)),
        failing=np.isnan(np.atleast_3d(outputs)[..., 0]).mean(axis=0),
        worst_at=worst_at,
        result=model.run(given | worst_at, branch=branch, summary=False),
    )


def _nominal(model: Model, given: Mapping[str, Any], branch: int) -> Result:
    nominal = model.run(given, method="analytic", branch=branch, summary=False)
    if set(nominal.at) - set(model.inputs):
        raise InputError("give one value for each dimension; only an input may have a list")
    if not nominal.assembled:
        raise InputError(f"with the nominal dimensions, {nominal.rows[0].reason}")
    return nominal


def _deviations(outputs: Array, centre: Array, unit: str) -> Array:
    apart = outputs - centre
    if centre.ndim == 2:
        return np.asarray(np.linalg.norm(apart, axis=2))
    return np.asarray((apart + 180) % 360 - 180 if unit == DEGREES else apart)


def _corners(effects: Array, seed: int) -> Array:
    """Of the tolerances' box, as fractions of them. `effects` has a row for each dimension."""
    if len(effects) <= ALL_CORNERS:
        return np.array(list(product((-1.0, 1.0), repeat=len(effects))))
    signs = np.unique(np.where(effects.T < 0, -1.0, 1.0), axis=0)
    return np.vstack(
        [
            signs,
            -signs,
            np.random.default_rng(seed).choice([-1.0, 1.0], (2**ALL_CORNERS, len(effects))),
        ]
    )


def _middle(values: Array, distances: bool) -> Array:
    if not values.size:
        return np.full(2, np.nan)
    return np.percentile(values, [0, 99.73] if distances else [0.135, 99.865])


def _column(columns: Mapping[str, Array], output: str) -> Array:
    name, _, axis = output.rpartition(".")
    if output in columns:
        return columns[output]
    if name in columns and axis in tuple("xyz") and columns[name].ndim == 2:
        return columns[name][:, "xyz".index(axis)]
    raise unknown("output", output, columns)


def _widths(
    tolerances: Mapping[str, float | str], dimensions: Mapping[str, float]
) -> dict[str, float]:
    if not tolerances:
        raise InputError("give at least one tolerance, such as --tolerance r=0.1")
    widths = {}
    for name, width in tolerances.items():
        if name not in dimensions:
            raise unknown("dimension", name, dimensions)
        if isinstance(width, str):
            share = abs(dimensions[name]) / 100 if width.endswith("%") else 1
            if not share:
                raise InputError(
                    f"{name} is zero, so give its tolerance as a number, and not as {width}"
                )
            width = parse(width.removeprefix("±").removesuffix("%")).number({}) * share
        widths[name] = positive(f"the tolerance of {name}", width)
    return widths


def _held_to_branch(model: Mechanism, nominal: Result) -> Mechanism:
    """The mechanism started from a nominal pose, since a small change can renumber its assemblies."""
    row = next((row for row in nominal.assembled if row.status == "ok"), nominal.assembled[0])
    points = {
        name: value for name, value in row.values.items() if name in model.file.default.points
    }
    return Mechanism(**{**model.file.tables, "start": row.at | points})
