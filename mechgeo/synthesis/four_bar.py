"""The planar four-bar in closed form, so that a search can try many at once.

The dimensions are numbers, or columns with a row for each four-bar. Points are complex numbers,
and angles are in degrees. Whatever is proposed from here is checked by the general solver.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.synthesis.curve import CandidateCurve
from mechgeo.synthesis.request import Request
from mechgeo.synthesis.target import AIM, POINT
from mechgeo.synthesis.writing import places_for, rounded

FRAME_LENGTH = 100.0
"""The frame of a function generator, whose size is free, in mm."""

TINY = 1e-300
"""Added to a divisor that may be zero."""

SIZE_MARGIN = 1e-8
"""A function generator is shrunk to this fraction under the allowed size, for the rounding."""

LEAST_OFFSET = 1e-8
"""An offset of fewer degrees is left out of the file."""

LINKS = ("crank", "coupler", "rocker", "frame")
PLACEMENT = ("ax", "ay", "tilt", "px", "py")


class FourBar(NamedTuple):
    """The dimensions of the four-bar ABCD with the coupler point P, or of many such.

    Attributes:
        crank: The length AB.
        coupler: The length BC.
        rocker: The length DC.
        frame: The length AD.
        ax: The x of A.
        ay: The y of A.
        tilt: The direction of AD.
        px: The distance of P from B along BC.
        py: The distance of P to the left of BC.
        crank_offset: How far AB points ahead of the input.
        output_offset: How far DC is ahead of a function's value, or a pose's angle ahead of BC.
    """

    crank: Any
    coupler: Any
    rocker: Any
    frame: Any
    ax: Any = 0.0
    ay: Any = 0.0
    tilt: Any = 0.0
    px: Any = 0.0
    py: Any = 0.0
    crank_offset: Any = 0.0
    output_offset: Any = 0.0

    @property
    def links(self) -> tuple[Any, Any, Any, Any]:
        """The lengths of the crank, the coupler, the rocker and the frame."""
        return self[:4]

    @property
    def lengths(self) -> list[Any]:
        """The lengths of the links, and the distances of P from B and from C."""
        return [*self.links, np.hypot(self.px, self.py), np.hypot(self.px - self.coupler, self.py)]

    def scaled(self, factor: Any) -> FourBar:
        """Return it with its four links `factor` times as long."""
        return self._replace(
            crank=factor * self.crank,
            coupler=factor * self.coupler,
            rocker=factor * self.rocker,
            frame=factor * self.frame,
        )

    def as_rows(self) -> Array:
        """Return the dimensions of many four-bars, with a row for each."""
        return np.hstack(np.broadcast_arrays(*self))

    def pins(self, side: Any, phi: Array) -> tuple[Any, Any, Any]:
        """Return B, C and D at the inputs `phi`.

        C is to the left of BD if `side` is 1, and to the right if it is -1. Where the loop cannot
        close, C is put on the line BD.
        """
        A = self.ax + 1j * self.ay
        B = A + self.crank * unit_vector(phi + self.crank_offset)
        D = A + self.frame * unit_vector(self.tilt)

        # The place of C along the diagonal BD and across it, as fractions of the diagonal.
        diagonal_squared = np.abs(D - B) ** 2 + TINY
        along = (diagonal_squared + self.coupler**2 - self.rocker**2) / (2 * diagonal_squared)
        across = np.sqrt(np.maximum(self.coupler**2 / diagonal_squared - along**2, 0.0))
        C = B + (D - B) * (along + 1j * side * across)
        return B, C, D

    @property
    def cosine_limits(self) -> tuple[Any, Any]:
        """The least and the greatest cosine of the angle DAB at which the loop closes."""
        squares = self.crank**2 + self.frame**2
        product = 2 * self.crank * self.frame
        stretched = (squares - (self.coupler + self.rocker) ** 2) / product
        folded = (squares - (self.coupler - self.rocker) ** 2) / product
        return stretched, folded

    @property
    def turns_fully(self) -> Any:
        """Whether the loop closes at every angle of the crank."""
        least, most = self.cosine_limits
        return (least < -1) & (most > 1)

    def transmission(self, cosine: Any) -> Any:
        """Return the acute transmission angle where the angle DAB has this cosine."""
        diagonal_squared = self.crank**2 + self.frame**2 - 2 * self.crank * self.frame * cosine
        squares = self.coupler**2 + self.rocker**2
        cosine_at_c = (squares - diagonal_squared) / (2 * self.coupler * self.rocker)
        return np.degrees(np.arccos(np.minimum(np.abs(cosine_at_c), 1.0)))


def unit_vector(degrees: Any) -> Any:
    """Return the complex number of length 1 that points in a direction."""
    return np.exp(1j * (math.pi / 180) * degrees)


def direction(point: Any) -> Any:
    """Return the direction of a complex number, in degrees."""
    return np.angle(point, deg=True)


def _clipped_acos(cosine: float) -> float:
    """Return the angle in radians, with a cosine beyond ±1 taken as ±1."""
    return math.acos(min(max(cosine, -1.0), 1.0))


class FourBarCurve(CandidateCurve):
    """One branch of one planar four-bar.

    Args:
        request: What is asked of it.
        values: Its dimensions, in the order of `FourBar`.
        side: 1 if C is to the left of BD, and -1 if it is to the right.
        near: An input. If the crank has two separate ranges, the one nearer to this is taken.
    """

    turn = 360.0

    def __init__(self, request: Request, values: Array, side: float, near: float) -> None:
        self.request = request
        self.values = values
        self.side = side
        self.bar = FourBar(*values.tolist())
        self.size = self._longest_link()
        self.aligned = self.bar.tilt - self.bar.crank_offset
        """The input at which the crank points at D."""

        least, most = self.bar.cosine_limits
        inner = math.degrees(_clipped_acos(most))
        outer = math.degrees(_clipped_acos(least))
        if most > 1:
            low, high = -outer, outer
        elif least < -1:
            low, high = inner, 360 - inner
        elif (near - self.aligned) % 360 < 180:
            low, high = inner, outer
        else:
            low, high = -outer, -inner
        self.low = self.aligned + low
        self.high = self.aligned + high
        self.period = 360.0 if least < -1 and most > 1 else None

    def _longest_link(self) -> float:
        """Return the size that a constraint limits. That of a function generator is free: zero."""
        bar = self.bar
        kind = self.request.target.kind
        if kind == "function":
            return 0.0
        longest = float(max(bar.lengths))
        if kind == "motion":
            Q = complex(bar.px, bar.py) + bar.coupler / 4 * unit_vector(bar.output_offset)
            longest = max(longest, abs(Q), abs(Q - bar.coupler))
        return longest

    def read(self, x: Array) -> list[Array]:
        bar = self.bar
        kind = self.request.target.kind
        B, C, D = bar.pins(self.side, x)
        if kind == "function":
            return [direction(C - D) - bar.output_offset]

        P = B + (C - B) * (complex(bar.px, bar.py) / bar.coupler)
        points = np.zeros((len(x), 3))
        points[:, 0] = P.real
        points[:, 1] = P.imag
        if kind == "path":
            return [points]
        return [points, direction(C - B) + bar.output_offset]

    def with_values(self, values: Array, x: Array) -> CandidateCurve | None:
        other = FourBarCurve(self.request, values, self.side, near=x[len(x) // 2])
        return other if other.low < other.high else None

    def transmission(self, low: float, high: float) -> float:
        # It is least at an end of the range, or where the crank is in line with the frame.
        low = low - self.aligned
        high = high - self.aligned
        cosines = [math.cos(math.radians(low)), math.cos(math.radians(high))]
        in_line = range(math.ceil(low / 180), math.floor(high / 180) + 1)
        for half_turns in in_line[:2]:
            cosines.append(-1.0 if half_turns % 2 else 1.0)
        return float(self.bar.transmission(np.array(cosines)).min())

    def time_ratio(self) -> float | None:
        crank, coupler, rocker, frame = self.bar.links
        if not self.period or crank > frame:
            return None

        def angle_dac(ac: float) -> float:
            return _clipped_acos((ac**2 + frame**2 - rocker**2) / (2 * ac * frame))

        # The rocker turns back where the crank and the coupler are in line.
        imbalance = abs(angle_dac(coupler - crank) - angle_dac(coupler + crank))
        return (math.pi + imbalance) / (math.pi - imbalance)

    def file_tables(self, x: float) -> dict[str, Any]:
        bar = self.bar
        kind = self.request.target.kind
        allowed = self.request.constraints.size
        if kind == "function" and allowed:
            bar = bar.scaled(min(1.0, allowed * (1 - SIZE_MARGIN) / max(bar.links)))

        _, C, _ = bar.pins(self.side, np.array(x))
        tables = four_bar_tables(kind, bar)
        tables["start"] = {"phi": x, "C": [float(C.real), float(C.imag)]}
        return tables


def four_bar_tables(kind: str, bar: FourBar) -> dict[str, Any]:
    """Return the tables of a four-bar's mechanism file, for a path, a function or a motion."""
    names = LINKS if kind == "function" else LINKS + PLACEMENT
    parameters = {name: getattr(bar, name) for name in names}

    def arm(link: str, pivot: str, pin: str, offset: float) -> dict[str, Any]:
        """Return the table of a link on the frame. Its offset is a parameter, unless it is zero."""
        offset = math.remainder(offset, 360)
        if abs(offset) < LEAST_OFFSET:
            return {"bar": [pivot, pin], "length": link}
        parameters[f"{link}_offset"] = offset
        return {
            pivot: [0, 0],
            pin: [f"{link} * cos({link}_offset)", f"{link} * sin({link}_offset)"],
        }

    rocker_offset = bar.output_offset if kind == "function" else 0.0
    links = {
        "frame": {"A": [0, 0], "D": ["frame", 0]},
        "crank": arm("crank", "A", "B", bar.crank_offset),
        "coupler": {"bar": ["B", "C"], "length": "coupler"},
        "rocker": arm("rocker", "D", "C", rocker_offset),
    }
    if kind != "function":
        parameters["tilt"] = math.remainder(bar.tilt, 360)
        links["frame"] = {
            "A": ["ax", "ay"],
            "D": ["ax + frame * cos(tilt)", "ay + frame * sin(tilt)"],
        }
        links["coupler"][POINT] = ["px", "py"]
    if kind == "motion":
        parameters["aim"] = math.remainder(bar.output_offset, 360)
        links["coupler"][AIM] = ["px + coupler / 4 * cos(aim)", "py + coupler / 4 * sin(aim)"]

    return {
        "name": f"Four-bar for a {kind}",
        "space": "planar",
        "parameters": rounded(parameters, places_for(bar.crank)),
        "links": links,
        "drives": {"phi": {"joint": "A"}},
    }
