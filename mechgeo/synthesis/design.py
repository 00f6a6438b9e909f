"""Dimensional synthesis: find mechanisms for a path, a function or a motion.

An exact method is tried first, where there is one. If it gives no design, a search follows.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mechgeo.errors import InputError, Unreachable, unknown
from mechgeo.export.outfile import replacing
from mechgeo.export.writers import PICTURES
from mechgeo.models.loading import model_of
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.quantities import positive
from mechgeo.synthesis.curve import Family
from mechgeo.synthesis.exact_four_bars import (
    BRANCH_DEFECT,
    MOST_PRECISION_POINTS,
    ExactSolutions,
    exact_solutions,
    merit,
)
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.fitting import Fit, Fitter
from mechgeo.synthesis.four_bar import FourBar, four_bar_tables
from mechgeo.synthesis.four_bars import FourBars
from mechgeo.synthesis.offer import Design, check_both_sides, design_from, faults
from mechgeo.synthesis.options import require_whole_number
from mechgeo.synthesis.request import EXACT, Constraints, Request
from mechgeo.synthesis.search import ALIKE, FINAL_PENALTY, SEARCHES, run_search
from mechgeo.synthesis.target import KINDS, Source, read_target
from mechgeo.synthesis.template import Template

ENDINGS = (".toml", *PICTURES)
"""The endings of the files that a synthesis can write."""

MOST_EFFORT = 1000

SEARCHED_ROWS = 48
"""A search looks at so many rows of a long target. The errors that are reported are of all."""

FINAL_SAMPLES = 720
"""The segments of the polyline to which untimed rows are matched for the final ranking."""

UNLIKE = 0.2
"""How far apart, by `Family.distance`, the designs must be that are chosen from a continuum."""

IDENTICAL = 1e-4
"""Exact solutions that are nearer to each other than this are the same one."""

ANY_FOUR_BAR = FourBar(crank=20.0, coupler=70.0, rocker=60.0, frame=90.0, px=30.0, py=20.0)
"""It stands for the default structure while the target is read. Its dimensions play no part."""


@dataclass(repr=False)
class Synthesis:
    """The designs that `synthesise` found.

    Attributes:
        designs: Those that meet the request, the best first. There may be none.
        reason: If there are none, how the nearest mechanism fails. Otherwise it is empty.
        notes: Remarks, such as why exact four-bars were rejected.
        request: The target, the constraints and the tolerances, as they were understood.
        seed: The seed of the random draws.
        sources: The files that were read, which `export` will not overwrite.
    """

    designs: list[Design]
    reason: str
    notes: list[str]
    request: Request
    seed: int
    sources: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Synthesis of a {self.request.target.kind}: {len(self.designs)} designs>"

    @property
    def best(self) -> Design:
        """The first of the designs.

        Raises:
            Unreachable: If there is none. The message is `reason`.
        """
        return self._picked(1)

    def _picked(self, pick: int) -> Design:
        if not self.designs:
            raise Unreachable(self.reason)
        if not 1 <= pick <= len(self.designs):
            raise InputError(
                f"there is no mechanism {pick} to pick, of the {len(self.designs)} found"
            )
        return self.designs[pick - 1]

    def export(self, *files: str | PathLike[str], pick: int = 1) -> list[Path]:
        """Write one design's mechanism file, or its picture against the target.

        Args:
            *files: File names that end in `.toml`, or for a picture in `.png`, `.svg` or `.pdf`.
            pick: The design's number, from 1. By default the best.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file has another ending, cannot be written or is one of the `sources`,
                or if no design has that number.
            Unreachable: If there are no designs.
        """
        paths = output_paths(files, ENDINGS, self.sources)
        design = self._picked(pick)
        for path in paths:
            with replacing(path) as draft:
                if path.suffix.lower() in PICTURES:
                    from mechgeo.synthesis.picture import write_picture  # slow to load

                    write_picture(design, self.request.target, draft)
                else:
                    draft.write_text(design.text, encoding="utf-8")
        return paths

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo synth --json` prints.

        Returns:
            Plain Python values: `format`, the target's `kind`, number of `rows` and `size` in mm,
            then `seed`, `designs`, `reason` and `notes`.
        """
        target = self.request.target
        return {
            "format": 1,
            "kind": target.kind,
            "rows": len(target),
            "size": target.size or None,
            "seed": self.seed,
            "designs": [design.as_json() for design in self.designs],
            "reason": self.reason or None,
            "notes": self.notes,
        }


def synthesise(
    kind: str,
    target: Source,
    *,
    template: Mechanism | str | PathLike[str] | None = None,
    template_output: str | None = None,
    crank: bool = False,
    transmission: float | str | None = None,
    time_ratio: float | str | Sequence[float] | None = None,
    size: float | str | None = None,
    tolerance: float | str | None = None,
    angle_tolerance: float | str | None = None,
    search: str = "combined",
    effort: float = 1.0,
    seed: int = 0,
    best: int = 5,
) -> Synthesis:
    """Find mechanisms that follow a path, generate a function or guide a body through poses.

    Each design is run through both sides before it is returned, and has no branch or order defect.
    A search that finds nothing does not prove that there is nothing.

    A length or an angle may also be text, such as "2in". Text with no unit, in an option or in a
    table's file, is in the template's units, which the designs keep.

    Args:
        kind: "path", "function" or "motion".
        target: A table's file, or its columns by name, with 2 to 10,000 rows in mm and degrees. A
            path has `x` and `y`, a function `phi` and `psi`, and a motion `x`, `y` and `angle`. A
            column `phi` makes a path or a motion timed. Out of the plane a point has `z` too, and
            a pose is given by further points, as in `Q.x`, `Q.y` and `Q.z`. With several inputs,
            each needs a column.
        template: A mechanism, or its file, whose parameters with `min` and `max` are varied. By
            default the mechanism is a planar four-bar.
        template_output: The template's point, angle or slide that is to meet the target. By
            default it is `P` or the only traced point, and for a function the only angle or slide
            on the frame that is not driven.
        crank: Whether the input must turn fully. By default it need not.
        transmission: The smallest transmission angle of any dyad, from 0 to below 90 degrees. It
            holds over the whole turn with `crank`, and otherwise over the target's inputs. By
            default none is required, though a search aims at 10°, or with a template at 2°.
        time_ratio: The time of the slower stroke over that of the quicker, from 1 up: a number,
            which is met within 0.1 %, or a range as `(1.2, 1.5)` or `"1.2:1.5"`. It implies
            `crank`. By default it is free.
        size: The greatest distance in mm between two points of one link, the frame and traced
            points included. By default it is free.
        tolerance: The greatest error of a point or a slide, in mm, or as text such as `"1%"` of the
            greatest distance between the target's points. By default 5 %.
        angle_tolerance: The greatest error of an angle, in degrees. By default 3. In a motion, the
            two tolerances also weigh the two kinds of error against each other.
        search: What is done if no exact method gives a design. "random" draws dimensions and keeps
            the best. "directed" descends from the template's own values, or from three likely
            four-bars. "combined", the default, draws and then descends.
        effort: A factor on the number of trials, above 0 and up to 1000. By default 1.
        seed: The seed of the random draws, a whole number from 0. The same seed gives the same
            designs. By default 0.
        best: How many designs to return at most, from 1. By default 5.

    Returns:
        A `Synthesis`, whose `designs` have the smallest error first. If nothing meets the request
        they are empty, and its `reason` says how the nearest mechanism fails.

    Raises:
        InputError: If an option is out of range, the target or the template cannot be read or does
            not suit the task, or a tolerance is given for a kind of value that the target lacks.

    Example:
        >>> poses = {"x": [0, 10, 32], "y": [0, 22, 38], "angle": [0, 8, 25]}
        >>> synthesise("motion", poses, crank=True).best.method
        'Burmester'
    """
    _check_options(kind, search, effort, seed, best)
    model = _structure(kind, template, template_output)
    bare = model.bare_units
    constraints = Constraints.read(crank, transmission, time_ratio, size, bare)
    mechanism = model.with_dimensions({})
    wanted = read_target(kind, target, mechanism.linkage, mechanism.plan, template_output, bare)
    request = Request.read(wanted, constraints, tolerance, angle_tolerance, bare)

    # With several inputs a branch is read at the target's rows alone, so none can be left out.
    searched = request
    if len(model.inputs) == 1:
        searched = replace(request, target=wanted.thinned(SEARCHED_ROWS))

    random = np.random.default_rng(seed)
    family: Family
    if template is None:
        family = FourBars(searched)
        exact = exact_solutions(family, random)
    else:
        family = Template(model.file, searched)
        exact = ExactSolutions()

    selector = _Selector(family, request, best)
    designs = selector.from_exact(exact)
    notes = model.file.parameters.notes
    if exact.defects and not (designs and exact.is_continuum):
        defects = ", ".join(f"{count} with {fault}" for fault, count in exact.defects.items())
        notes.append(f"Of the exact four-bars by {exact.method}, these were rejected: {defects}.")

    if not designs:
        hints = exact.curves + exact.defective
        fits = run_search(Fitter(family, searched), search, random, effort, hints)
        designs = selector.from_search(fits, search)

    reason = "" if designs else selector.reason()
    return Synthesis(designs, reason, notes, request, int(seed), source_paths(target, template))


def source_paths(*sources: Any) -> tuple[Path, ...]:
    """Return the files behind a target and a template. One that was given in Python has none."""
    paths = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    for source in sources:
        if isinstance(source, Mechanism):
            paths += source.sources
    return tuple(paths)


def _check_options(kind: str, search: str, effort: float, seed: int, best: int) -> None:
    if kind not in KINDS:
        raise unknown("kind of task", str(kind), KINDS)
    if search not in SEARCHES:
        raise unknown("search", str(search), SEARCHES)
    require_whole_number("the seed", seed, 0)
    require_whole_number("the number of mechanisms to show", best, 1)
    if positive("the effort", effort) > MOST_EFFORT:
        raise InputError(f"the effort may be up to {MOST_EFFORT}, not {effort:g}")


def _structure(
    kind: str, template: Mechanism | str | PathLike[str] | None, output: str | None
) -> Mechanism:
    """Return a mechanism with the structure that is to be sized: the template, or a four-bar."""
    if template is None:
        if output is not None:
            raise InputError(
                "only a template has an output to name; the four-bar's are P and D_angle"
            )
        return Mechanism(**four_bar_tables(kind, ANY_FOUR_BAR))

    model = model_of(template)
    if not isinstance(model, Mechanism):
        raise InputError("a template is a mechanism file (.toml), and not a script")
    if not model.inputs:
        raise InputError(f"{model.name} has no drive, so it cannot move")
    return model


class _Selector:
    """Ranks candidates, and selects up to `most` whose mechanism files meet the whole request.

    Attributes:
        rejected: Each fit that was refused, with its faults.
    """

    def __init__(self, family: Family, request: Request, most: int) -> None:
        self.family = family
        self.request = request
        self.most = most
        self.fitter = Fitter(family, request, samples=FINAL_SAMPLES)
        self.rejected: list[tuple[Fit, dict[str, str]]] = []

    def from_exact(self, exact: ExactSolutions) -> list[Design]:
        """Select from exact solutions, and add those that fail to `exact.defects`."""
        fits = [self.fitter.fit(curve) for curve in exact.curves]
        if len(self.request.target) <= MOST_PRECISION_POINTS:
            # With so few rows each was exact, unless it has to pass a dead point.
            count = sum(fit.passes_dead_point for fit in fits)
            exact.defects += Counter({BRANCH_DEFECT: count})

        close = [fit for fit in fits if fit.error < EXACT]
        designs = self._select(close, exact.method, UNLIKE if exact.is_continuum else IDENTICAL)
        for _, found in self.rejected:
            first_fault = next(iter(found))
            exact.defects[first_fault] += 1
        return designs

    def from_search(self, fits: list[Fit], search: str) -> list[Design]:
        """Select from the results of a search, after fitting them to every row of the target."""
        refitted = [self.fitter.fit(fit.curve) for fit in fits]
        return self._select(refitted, f"{search} search", ALIKE)

    def reason(self) -> str:
        """Say why nothing was selected."""
        opening = f"no {self.family.title} was found that meets the request"
        if not self.rejected:
            return f"{opening}: none that was tried assembles; check the bounds"

        def shortfall(rejection: tuple[Fit, dict[str, str]]) -> float:
            fit, _ = rejection
            return float(fit.error + FINAL_PENALTY * fit.violations.sum())

        _, found = min(self.rejected, key=shortfall)
        failings = "; it ".join(found.values())
        return f"{opening}. The nearest {failings}. Relax the request, or raise the effort"

    def _select(self, fits: list[Fit], method: str, least_distance: float) -> list[Design]:
        """Return the designs of the best fits that pass, and are over `least_distance` apart."""
        chosen: list[Fit] = []
        designs: list[Design] = []
        for fit in sorted(fits, key=self._rank):
            if len(designs) == self.most:
                break
            distances = [self.family.distance(fit.curve, other.curve) for other in chosen]
            if any(distance <= least_distance for distance in distances):
                continue
            if design := self._checked_design(fit, method):
                chosen.append(fit)
                designs.append(design)
        return designs

    def _checked_design(self, fit: Fit, method: str) -> Design | None:
        """Return the design of a fit if it passes. Otherwise record why it does not."""
        if self.family.is_textbook(fit.curve):
            method = "Freudenstein"
        design = design_from(fit, self.request, method)
        found = faults(design, self.request)
        if not found and design and check_both_sides(design, self.request):
            return design
        self.rejected.append((fit, found or {"a failed check": "fails the check of the two sides"}))
        return None

    def _rank(self, fit: Fit) -> tuple[float, ...]:
        """Return a sort key: the smallest error first, then a textbook answer, then by merit."""
        curve = fit.curve
        ranges = [(fit.x.min(), fit.x.max())]
        if curve.period:
            ranges.append((curve.low, curve.high))
        transmission = np.mean([curve.transmission(low, high) or 0.0 for low, high in ranges])
        score = merit(bool(curve.period), transmission, self.family.relative_size(curve))

        # Only two digits count, so that cognates, whose errors differ by noise, go by merit too.
        error = max(float(f"{fit.error:.2g}"), EXACT)
        return error, not self.family.is_textbook(curve), -score
