"""Find mechanisms for a path, a function or a motion."""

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
from mechgeo.synthesis import search as searches
from mechgeo.synthesis.curve import Family
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.fitting import Fit, Fitter
from mechgeo.synthesis.four_bar import FourBar, four_bar_tables
from mechgeo.synthesis.four_bars import BRANCH, Exact, FourBars, merit
from mechgeo.synthesis.offer import Design, confirmed, faults, written
from mechgeo.synthesis.request import EXACT, Constraints, Request
from mechgeo.synthesis.target import KINDS, Source, read_target
from mechgeo.synthesis.template import Template

SEARCHED_ROWS = 48
"""A search looks at so many rows of a long target. The errors are those of all."""

UNLIKE = 0.2
"""How far apart those that are shown must be, where there is a continuum to choose from."""

MOST_EFFORT = 1000
ENDINGS = (".toml", *PICTURES)


@dataclass(repr=False)
class Synthesis:
    """The designs that meet a request, the best first. If there are none, `reason` says what came nearest."""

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
        """Write a design's mechanism file (.toml), or its picture against the target, and return the paths."""
        paths, design = output_paths(files, ENDINGS, self.sources), self._picked(pick)
        for path in paths:
            with replacing(path) as draft:
                if path.suffix.lower() in PICTURES:
                    from mechgeo.synthesis.picture import write_picture

                    write_picture(design, self.request.target, draft)
                else:
                    draft.write_text(design.text, encoding="utf-8")
        return paths

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""
        target = self.request.target
        return {
            "format": 1,
            "kind": target.kind,
            "rows": len(target),
            "size": target.size or None,
            "seed": self.seed,
            "designs": [each.as_json() for each in self.designs],
            "reason": self.reason or None,
            "notes": self.notes,
        }


def source_paths(*sources: Any) -> tuple[Path, ...]:
    files = [Path(each) for each in sources if isinstance(each, str | PathLike)]
    return (
        *files,
        *(path for each in sources if isinstance(each, Mechanism) for path in each.sources),
    )


def synthesise(
    kind: str,
    target: Source,
    *,
    template: Mechanism | str | PathLike[str] | None = None,
    template_output: str | None = None,
    crank: bool = False,
    transmission: float | None = None,
    time_ratio: float | str | Sequence[float] | None = None,
    size: float | None = None,
    tolerance: float | str | None = None,
    angle_tolerance: float | None = None,
    search: str = "combined",
    effort: float = 1.0,
    seed: int = 0,
    best: int = 5,
) -> Synthesis:
    """Find up to `best` mechanisms for a "path", a "function" or a "motion", each checked by both sides.

    The target is a table's file, or its columns by name. The options are those of `mechgeo synth`.
    """
    for what, name, known in (("kind of task", kind, KINDS), ("search", search, searches.SEARCHES)):
        if name not in known:
            raise unknown(what, str(name), known)
    for what, number, least in (
        ("the seed", seed, 0),
        ("the number of mechanisms to show", best, 1),
    ):
        if not isinstance(number, int | np.integer) or number < least:
            raise InputError(f"{what} is a whole number from {least}, not {number!r}")
    if positive("the effort", effort) > MOST_EFFORT:
        raise InputError(f"the effort may be up to {MOST_EFFORT}, not {effort:g}")
    constraints = Constraints.read(crank, transmission, time_ratio, size)
    model = _structure(kind, template, template_output)
    sized = model.with_dimensions({})
    wanted = read_target(kind, target, sized.linkage, sized.plan, template_output)
    request = Request.read(wanted, constraints, tolerance, angle_tolerance)
    # With several inputs a branch is read at the target's rows alone, so none can be left out.
    thinned = (
        replace(request, target=wanted.thinned(SEARCHED_ROWS))
        if len(model.inputs) == 1
        else request
    )
    family = FourBars(thinned) if template is None else Template(model.file, thinned)
    random, judge, notes = np.random.default_rng(seed), _Judge(family, request, best), []
    exact = family.exact(random) if isinstance(family, FourBars) else Exact()
    designs = judge.exact(exact)
    defects = ", ".join(f"{count} with {fault}" for fault, count in exact.defects.items())
    if defects and (not designs or not exact.endless):
        notes.append(f"Of the exact four-bars by {exact.method}, these were rejected: {defects}.")
    if not designs:
        fits = searches.search(
            Fitter(family, thinned), search, random, effort, exact.curves + exact.others
        )
        designs = judge.offers(
            [judge.fitter.fit(each.curve) for each in fits], f"{search} search", searches.ALIKE
        )
    reason = "" if designs else judge.reason()
    return Synthesis(designs, reason, notes, request, int(seed), source_paths(target, template))


def _structure(
    kind: str, template: Mechanism | str | PathLike[str] | None, output: str | None
) -> Mechanism:
    if template is None:
        if output is not None:
            raise InputError(
                "only a template has an output to name; the four-bar's are P and D_angle"
            )
        return Mechanism(**four_bar_tables(kind, FourBar(20.0, 70.0, 60.0, 90.0, px=30.0, py=20.0)))
    model = model_of(template)
    if not isinstance(model, Mechanism):
        raise InputError("a template is a mechanism file (.toml), and not a script")
    if not model.inputs:
        raise InputError(f"{model.name} has no drive, so it cannot move")
    return model


class _Judge:
    """Ranks proposals, and lets through those whose files meet the request."""

    def __init__(self, family: Family, request: Request, most: int) -> None:
        self.family, self.request, self.most = family, request, most
        self.fitter = Fitter(family, request, samples=720)
        self.rejected: list[tuple[Fit, dict[str, str]]] = []

    def _rank(self, fit: Fit) -> tuple[float, ...]:
        curve = fit.curve
        stretches = [(fit.x.min(), fit.x.max())] + [(curve.low, curve.high)] * bool(curve.period)
        transmission = np.mean([curve.transmission(*each) or 0.0 for each in stretches])
        good = merit(bool(curve.period), transmission, self.family.bulk(curve))
        # Cognates, whose errors differ by noise, are ranked by their merit too.
        return max(float(f"{fit.error:.2g}"), EXACT), not self.family.textbook(curve), -good

    def exact(self, exact: Exact) -> list[Design]:
        fits = list(map(self.fitter.fit, exact.curves))
        close = [fit for fit in fits if fit.error < EXACT]
        if len(self.request.target) <= 5:  # then each was exact, unless it has to pass a dead point
            exact.defects += Counter({BRANCH: sum(fit.shortfalls[0] > 0 for fit in fits)})
        designs = self.offers(close, exact.method, UNLIKE if exact.endless else 0.0)
        exact.defects += Counter(next(iter(found)) for _, found in self.rejected)
        return designs

    def offers(self, fits: list[Fit], method: str, unlike: float) -> list[Design]:
        offered: list[tuple[Fit, Design]] = []
        for fit in sorted(fits, key=self._rank):
            if len(offered) == self.most:
                break
            if any(
                self.family.apart(fit.curve, other.curve) <= max(unlike, 1e-4)
                for other, _ in offered
            ):
                continue
            design = written(
                fit, self.request, "Freudenstein" if self.family.textbook(fit.curve) else method
            )
            if found := faults(design, self.request):
                self.rejected.append((fit, found))
            elif design and confirmed(design, self.request):
                offered.append((fit, design))
            else:
                self.rejected.append((fit, {"a failed check": "fails the check of the two sides"}))
        return [design for _, design in offered]

    def reason(self) -> str:
        opening = f"no {self.family.title} was found that meets the request"
        if not self.rejected:
            return f"{opening}: none that was tried assembles; check the bounds"
        firmness = searches.ROUNDS[-1][2]
        _, found = min(
            self.rejected, key=lambda each: each[0].error + firmness * each[0].shortfalls.sum()
        )
        return f"{opening}. The nearest {'; it '.join(found.values())}. Relax the request, or raise the effort"
