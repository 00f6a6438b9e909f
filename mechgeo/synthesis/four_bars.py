"""The family of planar four-bars: its exact members for a target, and likely ones to start a search from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.synthesis.curve import Family, Member
from mechgeo.synthesis.exact import Points, burmester, freudenstein
from mechgeo.synthesis.four_bar import FRAME, FourBar, FourBarCurve, direction, turned
from mechgeo.synthesis.request import Request

LONGEST, SHORTEST = 10.0, 0.02
"""The links that a search tries, in sizes of the target."""

RATIO = 8.0
"""How many times longer or shorter than the frame a search makes the links of a function generator."""

SHAPES = 50
"""How many random four-bars are glanced at for each that is fitted."""

DYADS = 150
EXAMINED = 200
"""Of a continuum of exact four-bars, so many of the best are looked at closely."""

ANGLES = ("tilt", "crank_offset", "output_offset")

BRANCH, ORDER = "a branch defect", "an order defect"


def merit(turns_fully: Any, transmission: Any, bulk: Any) -> Any:
    """Of equally exact mechanisms, a crank comes first, and then one that transmits well without being large."""
    return 1000 * turns_fully + transmission - 3 * np.minimum(bulk, 100)


@dataclass
class Exact:
    """What an exact method gives. `curves` are worth a close look, and `defects` counts the others by their fault."""

    method: str = ""
    curves: list[Member] = field(default_factory=list)
    defects: Counter[str] = field(default_factory=Counter)
    others: list[Member] = field(default_factory=list)
    """Some of those others, from which a search may find a way."""
    endless: bool = False
    """Whether they are samples of a continuum."""


class FourBars(Family):
    title, share, floor = "planar four-bar", 1.0, 10.0

    def __init__(self, request: Request) -> None:
        self.request, self.target, self.asked = request, request.target, request.constraints
        self.kind, self.timing = self.target.kind, self.target.inputs.get("phi")
        self.angles = self.target.goals[-1].values
        """A function's values, or the poses' angles."""
        if self.kind == "function":
            length, shortest, longest = FRAME, FRAME / RATIO, FRAME * RATIO
            low = FourBar(
                shortest, shortest, shortest, FRAME, crank_offset=-np.inf, output_offset=-np.inf
            )
            high = FourBar(
                longest, longest, longest, FRAME, crank_offset=np.inf, output_offset=np.inf
            )
            self.low, self.high = np.array(low), np.array(high)
        else:
            length, self.points = (
                self.target.size,
                self.target.goals[0].values @ np.array([1, 1j, 0]),
            )
            longest = max(self.asked.size or 0.0, LONGEST * length)
            offsets = (
                np.inf if self.timing is not None else 0.0,
                np.inf if self.kind == "motion" else 0.0,
            )
            self.high = np.array(
                [*[longest] * 4, np.inf, np.inf, np.inf, longest, longest, *offsets]
            )
            self.low = np.append([SHORTEST * length] * 4, -self.high[4:])
        self.scale = np.array([90.0 if name in ANGLES else 2 * length for name in FourBar._fields])

    def apart(self, one: Member, other: Member) -> float:
        change = one.values - other.values
        change = np.where(
            [name in ANGLES for name in FourBar._fields], (change + 180) % 360 - 180, change
        )
        return float(np.abs(change / self.scale).max())

    def bulk(self, curve: Member) -> float:
        return float(self._bulk(FourBar(*curve.values)))

    def _bulk(self, bars: FourBar) -> Any:
        longest = np.max(np.broadcast_arrays(*bars.spans), axis=0)
        return longest / (
            np.min(np.broadcast_arrays(*bars[:4]), axis=0)
            if self.kind == "function"
            else self.target.size
        )

    def textbook(self, curve: Member) -> bool:
        return bool(self._plain(FourBar(*curve.values)))

    def _plain(self, bars: FourBar) -> Any:
        """Whether a function's angles are those of the links themselves."""
        return (
            (self.kind == "function")
            & (bars.crank_offset % 180 == 0)
            & (bars.output_offset % 180 == 0)
        )

    def _curves(self, bars: FourBar, sides: Array, phi: Array, chosen: Any) -> list[Member]:
        values = np.hstack(np.broadcast_arrays(*bars))
        curves = (
            FourBarCurve(self.request, values[k], sides[k, 0], phi[k, phi.shape[1] // 2])
            for k in chosen
        )
        return [curve for curve in curves if curve.low < curve.high]

    def _transmission(self, bars: FourBar, phi: Array, whole: Any) -> Any:
        """The smallest at these inputs, or for those that are `whole` over a turn."""
        at = bars.transmission(turned(phi + bars.crank_offset - bars.tilt).real).min(
            axis=1, keepdims=True
        )
        return np.where(whole, np.minimum(bars.transmission(1.0), bars.transmission(-1.0)), at)

    def _unfit(self, bars: FourBar, phi: Array) -> dict[str, Any]:
        """Which four-bars plainly break each constraint."""
        asked = self.asked
        large = (
            asked.size
            and self.kind != "function"
            and self._bulk(bars) * self.target.size > asked.size
        )
        return {
            "no crank": asked.crank & ~bars.turns_fully,
            "too small a transmission angle": self._transmission(bars, phi, asked.crank)
            < (asked.transmission or 0),
            "too long a link": np.broadcast_to(np.asarray(large, bool), (len(phi), 1)),
        }

    # The exact methods.

    def exact(self, random: np.random.Generator) -> Exact:
        count = len(self.target)
        if self.kind == "function" and count >= 3:
            offsets = np.vstack(([0.0, 0.0], random.uniform(0, 180, (2000 * (count == 3), 2))))
            plain = self._examined("Freudenstein", self._freudenstein(offsets))
            if count not in (4, 5):
                return plain if count == 3 else Exact(plain.method, plain.curves)
            # Seen from the crank, the rocker is a body with given poses, and the coupler a dyad that guides it.
            assert self.timing is not None
            B, C = burmester(FRAME * turned(-self.timing), self.angles - self.timing, random, DYADS)
            real = np.minimum(np.abs(B), np.abs(C)) > 1e-6 * FRAME  # the frame is such a dyad too
            B, C = B[real, None], C[real, None]
            coupler = np.abs(FRAME + C * turned(self.angles[0]) - B * turned(self.timing[0]))
            bars = FourBar(
                np.abs(B),
                coupler,
                np.abs(C),
                FRAME,
                crank_offset=direction(B),
                output_offset=direction(C),
            )
            found = self._examined("Burmester", bars)
            found.curves += plain.curves
            return found
        if self.kind == "motion" and 3 <= count <= 5 and self.timing is None:
            return self._examined(
                "Burmester", *self._guides(*burmester(self.points, self.angles, random, DYADS))
            )
        return Exact()

    def _freudenstein(self, offsets: Array) -> FourBar:
        assert self.timing is not None
        lengths = np.array(freudenstein(self.timing + offsets[:, :1], self.angles + offsets[:, 1:]))
        real = ((np.abs(lengths) > 1e-6) & (np.abs(lengths) < 1e6)).all(axis=0)
        crank, coupler, rocker = FRAME * lengths[:, real, None]
        return FourBar(np.abs(crank), coupler, np.abs(rocker), FRAME)._replace(
            crank_offset=offsets[real, :1] + 180 * (crank < 0),
            output_offset=offsets[real, 1:] + 180 * (rocker < 0),
        )

    def _guides(self, pivots: Points, pins: Points) -> tuple[FourBar, Array]:
        """The four-bar of each two dyads, driven from either, and its inputs at the poses."""
        pivots, pins = pivots[:DYADS], pins[:DYADS]
        apart = (
            np.minimum(np.abs(pins - pins[:, None]), np.abs(pivots - pivots[:, None]))
            > 1e-6 * self.target.size
        )
        first, second = (each[:, None] for each in np.nonzero(apart))
        arms = self.points + turned(self.angles) * pins[:, None] - pivots[:, None]
        A, frame, coupler = (
            pivots[first],
            pivots[second] - pivots[first],
            pins[second] - pins[first],
        )
        P = -pins[first] * turned(-direction(coupler))
        lengths = np.abs(arms[first, 0]), np.abs(coupler), np.abs(arms[second, 0]), np.abs(frame)
        bars = FourBar(
            *lengths, A.real, A.imag, direction(frame), P.real, P.imag, 0.0, -direction(coupler)
        )
        return bars, direction(arms[first[:, 0]])

    def _examined(self, method: str, bars: FourBar, inputs: Array | None = None) -> Exact:
        """Sort exact four-bars by their defects. `inputs` are those at the poses, where the target gives none."""
        phi = (
            np.tile(self.timing, (len(bars.crank), 1))
            if inputs is None and self.timing is not None
            else inputs
        )
        assert phi is not None
        B, _, D = bars.pins(1, phi)
        if self.kind == "function":
            C = D + bars.rocker * turned(self.angles + bars.output_offset)
        else:
            C = B + bars.coupler * turned(self.angles - bars.output_offset)
        sides = np.where(((C - B) * (D - B).conj()).imag > 0, 1.0, -1.0)
        least, most = bars.limits
        above = turned(phi + bars.crank_offset - bars.tilt).imag > 0
        split = (least > -1) & (most < 1) & (above != above[:, :1])
        faults = {BRANCH: ((sides != sides[:, :1]) | split).any(axis=1, keepdims=True)}
        if inputs is not None:
            # Counted from a place that a rocking crank cannot pass, or else from the first pose, they must run one way.
            barrier = np.where(bars.turns_fully, phi[:, :1], bars.tilt + 180 * (most > 1))
            rising = [np.diff(way * (phi - barrier) % 360) >= 0 for way in (1, -1)]
            faults[ORDER] = ~np.any(np.all(rising, axis=2, keepdims=True), axis=0)
        found, left = Exact(method, endless=len(self.target) < 5), np.ones((len(phi), 1), bool)
        for fault, has in (faults | self._unfit(bars, phi)).items():
            found.defects += Counter({fault: int((left & has).sum())})
            left &= ~has
        merits = merit(
            bars.turns_fully, self._transmission(bars, phi, bars.turns_fully), self._bulk(bars)
        )
        merits = merits + 1e4 * self._plain(bars)
        ranked = np.argsort(-merits[:, 0], kind="stable")
        found.curves = self._curves(bars, sides, phi, ranked[left[ranked, 0]][:EXAMINED])
        found.others = self._curves(bars, sides, phi, ranked[~left[ranked, 0]][:20])
        return found

    # Starts for a search.

    def first(self, random: np.random.Generator) -> Iterator[Member]:
        return self._likeliest(random, 2000, 3)

    def scatter(self, random: np.random.Generator, count: int) -> Iterator[Member]:
        for done in range(0, count, 100):
            yield from self._likeliest(random, 100 * SHAPES, min(100, count - done))

    def _likeliest(self, random: np.random.Generator, shapes: int, count: int) -> Iterator[Member]:
        """Draw shapes and timings. The place, the size and the coupler point of each then follow by linear algebra."""
        rows = self.target.spread(12)
        bars, sides = self._shapes(random, shapes), random.choice([1.0, -1.0], (shapes, 1))
        phi = self._timings(random, shapes)[:, rows]
        B, C, D = bars.pins(sides, phi + (lead := random.uniform(0, 360, (shapes, 1))))
        length, angle = self.request.scales
        if self.kind == "function":
            offsets = turned(direction(C - D) - self.angles[rows])
            bars = bars.scaled(FRAME)._replace(crank_offset=lead)
            squares = np.zeros(phi.shape)
        else:
            terms = np.stack((np.ones_like(B), B, (C - B) / bars.coupler), axis=-1)
            adjoint = terms.conj().transpose(0, 2, 1)
            factors = np.linalg.solve(
                adjoint @ terms + 1e-9 * np.eye(3), adjoint @ self.points[rows, None]
            )
            squares = np.abs((terms @ factors)[..., 0] - self.points[rows]) ** 2 / length**2
            A, scale, arm = factors.transpose(1, 0, 2)
            tilt = direction(scale)
            P = arm * turned(-tilt)
            bars = bars.scaled(np.abs(scale) + 1e-100)._replace(
                ax=A.real, ay=A.imag, tilt=tilt, px=P.real, py=P.imag
            )
            if self.timing is None:
                phi = phi + lead + tilt
            else:
                bars = bars._replace(crank_offset=lead + tilt)
            offsets = (
                turned(self.angles[rows] - direction(C - B) - tilt)
                if self.kind == "motion"
                else None
            )
        if offsets is not None:
            bars = bars._replace(output_offset=direction(offsets.sum(axis=1, keepdims=True)))
            squares += (direction(offsets * turned(-bars.output_offset)) / angle) ** 2
        with np.errstate(all="ignore"):
            values = np.hstack(np.broadcast_arrays(*bars))
            faults = sum(
                self._unfit(bars, phi).values(), 10 * (self._transmission(bars, phi, False) < 1)
            )[:, 0]
        faults += 10 * ((values < self.low) | (values > self.high)).any(axis=1)
        yield from self._curves(bars, sides, phi, np.lexsort((squares.sum(axis=1), faults))[:count])

    def _shapes(self, random: np.random.Generator, count: int) -> FourBar:
        """On a frame of one. At least half turn fully."""
        crank, coupler, rocker = np.exp(random.uniform(-1.8, 1.2, (3, count, 1)))
        near, far = np.abs(1 - crank), 1 + crank
        difference, total = (
            near * random.uniform(-1, 1, (count, 1)),
            far * np.exp(random.uniform(0, 1, (count, 1))),
        )
        cranks = random.random((count, 1)) < (1.0 if self.asked.crank else 0.5)
        coupler, rocker = np.where(
            cranks, [(total + difference) / 2, (total - difference) / 2], [coupler, rocker]
        )
        return FourBar(crank, coupler, rocker, np.ones((count, 1)))

    def _timings(self, random: np.random.Generator, count: int) -> Array:
        """The target's, or guesses: from even steps to steps as long as the chords, over all of a turn or a part."""
        if self.timing is not None:
            return np.tile(self.timing, (count, 1))
        chords = np.abs(np.roll(self.points, -1) - self.points)
        steps = (chords / chords.max() + 1e-9) ** random.random((count, 1))
        shares = (steps.cumsum(axis=1) - steps) / steps.sum(axis=1, keepdims=True)
        parts = np.minimum(random.uniform(0.15, 1.6, (count, 1)), 1.0)
        shares = np.where(parts < 1, parts * shares / shares[:, -1:], shares)
        return np.asarray(360 * random.choice([1, -1], (count, 1)) * shares)
