"""Find the planar four-bars that meet a target exactly, and sort them by their defects.

Many four-bars are handled at once, as a `FourBar` of columns. `phi` then has a row of inputs for
each. Points are complex numbers, and angles are in degrees.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.synthesis.curve import CandidateCurve
from mechgeo.synthesis.exact import burmester, freudenstein
from mechgeo.synthesis.four_bar import FRAME_LENGTH, FourBar, direction, unit_vector
from mechgeo.synthesis.four_bars import FourBars

BRANCH_DEFECT = "a branch defect"
ORDER_DEFECT = "an order defect"

MOST_PRECISION_POINTS = 5
"""With so many rows the exact four-bars are few. With fewer rows they are a continuum."""

DYADS = 150
"""How many dyads are taken from a continuum of them."""

OFFSETS = 2000
"""How many random offsets of the crank and the rocker are tried for three pairs of angles."""

MOST_KEPT = 200
"""So many of the best exact four-bars without a defect are looked at closely."""

MOST_DEFECTIVE = 20
"""So many of the best that have one are kept as starts for a search."""

SHORTEST_LINK = 1e-6
"""A four-bar with a shorter link is degenerate. The unit is the frame, or the target's size."""

LONGEST_LINK = 1e6
"""One with a longer link is degenerate too."""

# The parts of a mechanism's merit, in degrees of transmission angle.
TEXTBOOK_BONUS = 1e4
CRANK_BONUS = 1000
SIZE_PENALTY = 3
MOST_PENALISED_SIZE = 100


@dataclass
class ExactSolutions:
    """What an exact method gives.

    Attributes:
        method: The method's name, or "" if none applies.
        curves: The candidates without a plain defect, the best first.
        defects: How many others there are with each fault.
        defective: Some of those others, from which a search may find a sound one.
        is_continuum: Whether they are samples of infinitely many.
    """

    method: str = ""
    curves: list[CandidateCurve] = field(default_factory=list)
    defects: Counter[str] = field(default_factory=Counter)
    defective: list[CandidateCurve] = field(default_factory=list)
    is_continuum: bool = False


def merit(turns_fully: Any, transmission: Any, relative_size: Any) -> Any:
    """Score mechanisms that are equally exact. A higher score is better.

    A crank comes first, and then a mechanism that transmits well without being large.
    """
    penalty = SIZE_PENALTY * np.minimum(relative_size, MOST_PENALISED_SIZE)
    return CRANK_BONUS * turns_fully + transmission - penalty


def exact_solutions(family: FourBars, random: np.random.Generator) -> ExactSolutions:
    """Apply the exact method that suits the family's target, if there is one."""
    count = len(family.target)
    if count < 3:
        return ExactSolutions()
    if family.kind == "function":
        return _function_generators(family, random)
    if family.kind == "motion" and count <= MOST_PRECISION_POINTS and family.timing is None:
        bars, phi = _body_guides(family, random)
        return _sorted_by_defect(family, "Burmester", bars, phi)
    return ExactSolutions()


def _function_generators(family: FourBars, random: np.random.Generator) -> ExactSolutions:
    """Solve for three or more pairs of angles. Beyond five, the answer is only by least squares."""
    phi = family.timing
    psi = family.angles
    assert phi is not None

    offsets = np.zeros((1, 2))
    if len(phi) == 3:
        offsets = np.vstack((offsets, random.uniform(0, 180, (OFFSETS, 2))))
    plain = _sorted_by_defect(family, "Freudenstein", _by_freudenstein(phi, psi, offsets))
    if len(phi) == 3:
        return plain
    if len(phi) > MOST_PRECISION_POINTS:
        return ExactSolutions(plain.method, plain.curves)

    found = _sorted_by_defect(family, "Burmester", _by_inversion(phi, psi, random))
    found.curves += plain.curves
    return found


def _by_freudenstein(phi: Array, psi: Array, offsets: Array) -> FourBar:
    """Return a function generator for each row of offsets of the crank and of the rocker."""
    lengths = np.array(freudenstein(phi + offsets[:, :1], psi + offsets[:, 1:]))
    sizes = np.abs(lengths)
    valid = ((sizes > SHORTEST_LINK) & (sizes < LONGEST_LINK)).all(axis=0)
    crank, coupler, rocker = FRAME_LENGTH * lengths[:, valid, None]

    # A link of negative length points the other way.
    return FourBar(
        crank=np.abs(crank),
        coupler=coupler,
        rocker=np.abs(rocker),
        frame=FRAME_LENGTH,
        crank_offset=offsets[valid, :1] + np.where(crank < 0, 180, 0),
        output_offset=offsets[valid, 1:] + np.where(rocker < 0, 180, 0),
    )


def _by_inversion(phi: Array, psi: Array, random: np.random.Generator) -> FourBar:
    """Return the function generators for four or five pairs of angles.

    Seen from the crank, the rocker is a body with given poses, and the coupler a dyad that guides
    it. That is Burmester's problem.
    """
    B, C = burmester(FRAME_LENGTH * unit_vector(-phi), psi - phi, random, DYADS)
    # The frame is such a dyad too.
    valid = np.minimum(np.abs(B), np.abs(C)) > SHORTEST_LINK * FRAME_LENGTH
    B = B[valid, None]
    C = C[valid, None]

    return FourBar(
        crank=np.abs(B),
        coupler=np.abs(FRAME_LENGTH + C * unit_vector(psi[0]) - B * unit_vector(phi[0])),
        rocker=np.abs(C),
        frame=FRAME_LENGTH,
        crank_offset=direction(B),
        output_offset=direction(C),
    )


def _body_guides(family: FourBars, random: np.random.Generator) -> tuple[FourBar, Array]:
    """Return the four-bar of each two dyads, driven from either, and its inputs at the poses."""
    pivots, pins = burmester(family.points, family.angles, random, DYADS)
    pivots = pivots[:DYADS]
    pins = pins[:DYADS]
    # From each dyad's pivot to its pin, in each pose.
    arms = family.points + unit_vector(family.angles) * pins[:, None] - pivots[:, None]

    separations = np.minimum(np.abs(pins - pins[:, None]), np.abs(pivots - pivots[:, None]))
    pairs = np.argwhere(separations > SHORTEST_LINK * family.target.size)
    driving = pairs[:, :1]
    driven = pairs[:, 1:]

    A = pivots[driving]
    frame = pivots[driven] - A
    coupler = pins[driven] - pins[driving]
    P = -pins[driving] * unit_vector(-direction(coupler))
    bars = FourBar(
        crank=np.abs(arms[driving, 0]),
        coupler=np.abs(coupler),
        rocker=np.abs(arms[driven, 0]),
        frame=np.abs(frame),
        ax=A.real,
        ay=A.imag,
        tilt=direction(frame),
        px=P.real,
        py=P.imag,
        output_offset=-direction(coupler),
    )
    return bars, direction(arms[driving[:, 0]])


def _sorted_by_defect(
    family: FourBars, method: str, bars: FourBar, phi: Array | None = None
) -> ExactSolutions:
    """Count each exact four-bar under its first fault, and rank those that have none.

    `phi` has the inputs at the poses, and is given only if the target's timing is free.
    """
    if phi is None:
        assert family.timing is not None
        phi = np.tile(family.timing, (len(bars.crank), 1))
    sides = _sides(family, bars, phi)
    faults = {BRANCH_DEFECT: _has_branch_defect(bars, phi, sides)}
    if family.timing is None:
        faults[ORDER_DEFECT] = _has_order_defect(bars, phi)
    faults |= family.violations(bars, phi)

    defects = Counter[str]()
    sound = np.ones((len(phi), 1), bool)
    for fault, has_fault in faults.items():
        defects += Counter({fault: int((sound & has_fault).sum())})  # adding leaves out a zero
        sound &= ~has_fault

    transmissions = family.transmissions(bars, phi, whole_turn=bars.turns_fully)
    merits = merit(bars.turns_fully, transmissions, family.relative_sizes(bars))
    merits = merits + TEXTBOOK_BONUS * family.are_textbook(bars)
    ranked = np.argsort(-merits[:, 0], kind="stable")
    is_sound = sound[ranked, 0]
    return ExactSolutions(
        method=method,
        curves=family.candidates(bars, sides, phi, ranked[is_sound][:MOST_KEPT]),
        defects=defects,
        defective=family.candidates(bars, sides, phi, ranked[~is_sound][:MOST_DEFECTIVE]),
        is_continuum=len(family.target) < MOST_PRECISION_POINTS,
    )


def _sides(family: FourBars, bars: FourBar, phi: Array) -> Array:
    """Return 1 where the target puts C to the left of BD, and -1 where it puts it to the right."""
    B, _, D = bars.pins(1, phi)
    if family.kind == "function":
        C = D + bars.rocker * unit_vector(family.angles + bars.output_offset)
    else:
        C = B + bars.coupler * unit_vector(family.angles - bars.output_offset)
    cross_product = ((C - B) * (D - B).conj()).imag
    return np.where(cross_product > 0, 1.0, -1.0)


def _has_branch_defect(bars: FourBar, phi: Array, sides: Array) -> Any:
    """Tell which four-bars must be taken apart, or pass a dead point, between two rows."""
    changes_side = sides != sides[:, :1]

    least, most = bars.cosine_limits
    has_two_ranges = (least > -1) & (most < 1)
    above_frame = unit_vector(phi + bars.crank_offset - bars.tilt).imag > 0
    changes_range = has_two_ranges & (above_frame != above_frame[:, :1])
    return (changes_side | changes_range).any(axis=1, keepdims=True)


def _has_order_defect(bars: FourBar, phi: Array) -> Any:
    """Tell which four-bars cannot meet the rows in their order with the input running one way."""
    # Count from an angle that a rocking input cannot pass, or for a crank from the first pose.
    _, most = bars.cosine_limits
    impassable = bars.tilt + np.where(most > 1, 180, 0)
    travel = phi - np.where(bars.turns_fully, phi[:, :1], impassable)

    anticlockwise = (np.diff(travel % 360) >= 0).all(axis=1, keepdims=True)
    clockwise = (np.diff(-travel % 360) >= 0).all(axis=1, keepdims=True)
    return ~(anticlockwise | clockwise)
