"""The planar four-bar in closed form, for trying many at once. What it proposes is checked by the general solver.

The functions take the dimensions as numbers, or as columns with a row for each four-bar. Points are complex.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.synthesis.curve import Member
from mechgeo.synthesis.request import Request
from mechgeo.synthesis.target import AIM, POINT
from mechgeo.synthesis.writing import places_for, rounded

FRAME = 100.0
"""The frame of a function generator, whose size is free."""


class FourBar(NamedTuple):
    """ABCD, with P at (px, py) on the coupler, from B toward C. `tilt` is the direction of AD.

    AB points `crank_offset` beyond the input. `output_offset` is that of DC beyond a function's value, or of a
    pose's angle beyond BC.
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

    def scaled(self, factor: Any) -> FourBar:
        """With its four links so many times as long."""
        return FourBar(*[factor * each for each in self[:4]] + list(self[4:]))

    def pins(self, side: Any, phi: Array) -> tuple[Any, Any, Any]:
        """B, C and D. With `side` 1, C is to the left of BD; where the loop cannot close it is stretched out."""
        A = self.ax + 1j * self.ay
        B, D = A + self.crank * turned(phi + self.crank_offset), A + self.frame * turned(self.tilt)
        square = np.abs(D - B) ** 2 + 1e-300
        along = (square + self.coupler**2 - self.rocker**2) / (2 * square)
        across = np.sqrt(np.maximum(self.coupler**2 / square - along**2, 0.0))
        return B, B + (D - B) * (along + 1j * side * across), D

    @property
    def limits(self) -> tuple[Any, Any]:
        """The least and the greatest cosine of the angle DAB at which the loop closes."""
        own, twice = self.crank**2 + self.frame**2, 2 * self.crank * self.frame
        return (own - (self.coupler + self.rocker) ** 2) / twice, (
            own - (self.coupler - self.rocker) ** 2
        ) / twice

    @property
    def turns_fully(self) -> Any:
        least, most = self.limits
        return (least < -1) & (most > 1)

    def transmission(self, cosine: Any) -> Any:
        """The acute transmission angle where the angle DAB has this cosine."""
        square = self.crank**2 + self.frame**2 - 2 * self.crank * self.frame * cosine
        bend = (self.coupler**2 + self.rocker**2 - square) / (2 * self.coupler * self.rocker)
        return np.degrees(np.arccos(np.minimum(np.abs(bend), 1.0)))

    @property
    def spans(self) -> list[Any]:
        """The links, and the distances of P from B and C."""
        return [*self[:4], np.hypot(self.px, self.py), np.hypot(self.px - self.coupler, self.py)]


def turned(degrees: Any) -> Any:
    return np.exp(1j * (math.pi / 180) * degrees)


def direction(point: Any) -> Any:
    return np.angle(point, deg=True)


class FourBarCurve(Member):
    """`side` is as for `pins`. A crank with two ranges keeps to the one that is nearer to the input `near`."""

    turn = 360.0

    def __init__(self, request: Request, values: Array, side: float, near: float) -> None:
        self.request, self.values, self.side, self.bar = (
            request,
            values,
            side,
            FourBar(*values.tolist()),
        )
        self.size = 0.0 if request.target.kind == "function" else float(max(self.bar.spans))
        if request.target.kind == "motion":
            Q = complex(self.bar.px, self.bar.py) + self.bar.coupler / 4 * turned(
                self.bar.output_offset
            )
            self.size = max(self.size, abs(Q), abs(Q - self.bar.coupler))
        self.aligned = self.bar.tilt - self.bar.crank_offset
        """The input at which the crank points at D."""
        least, most = self.bar.limits
        inner, outer = (
            math.degrees(math.acos(min(max(each, -1.0), 1.0))) for each in (most, least)
        )
        self.period = 360.0 if least < -1 and most > 1 else None
        if most > 1:
            low, high = -outer, outer
        elif least < -1:
            low, high = inner, 360 - inner
        else:
            low, high = (inner, outer) if (near - self.aligned) % 360 < 180 else (-outer, -inner)
        self.low, self.high = self.aligned + low, self.aligned + high

    def read(self, x: Array) -> list[Array]:
        bar, kind = self.bar, self.request.target.kind
        B, C, D = bar.pins(self.side, x)
        if kind == "function":
            return [direction(C - D) - bar.output_offset]
        P, point = B + (C - B) * (complex(bar.px, bar.py) / bar.coupler), np.zeros((len(x), 3))
        point[:, 0], point[:, 1] = P.real, P.imag
        return [point] if kind == "path" else [point, direction(C - B) + bar.output_offset]

    def moved(self, values: Array, x: Array) -> Member | None:
        other = FourBarCurve(self.request, values, self.side, x[len(x) // 2])
        return other if other.low < other.high else None

    def transmission(self, low: float, high: float) -> float:
        low, high = low - self.aligned, high - self.aligned
        straight = range(math.ceil(low / 180), math.floor(high / 180) + 1)[:2]
        cosines = [
            math.cos(math.radians(low)),
            math.cos(math.radians(high)),
            *(1 - 2 * (k % 2) for k in straight),
        ]
        return float(self.bar.transmission(np.array(cosines)).min())

    def time_ratio(self) -> float | None:
        crank, coupler, rocker, frame = self.bar[:4]
        if not self.period or crank > frame:
            return None
        # The rocker turns back where the crank and the coupler are in line.
        folded, stretched = (
            math.acos(min(max((reach**2 + frame**2 - rocker**2) / (2 * reach * frame), -1.0), 1.0))
            for reach in (coupler - crank, coupler + crank)
        )
        return (math.pi + abs(folded - stretched)) / (math.pi - abs(folded - stretched))

    def tables(self, x: float) -> dict[str, Any]:
        bar, kind = self.bar, self.request.target.kind
        if kind == "function" and (size := self.request.constraints.size):
            shrunk = min(1.0, size * (1 - 1e-8) / max(bar[:4]))
            bar = bar.scaled(shrunk)
        C = complex(bar.pins(self.side, np.array(x))[1])
        return four_bar_tables(kind, bar) | {"start": {"phi": x, "C": [C.real, C.imag]}}


def four_bar_tables(kind: str, bar: FourBar) -> dict[str, Any]:
    """The mechanism file of a four-bar for this kind of task. An offset that is zero is left out."""
    parameters = dict(zip(bar._fields[: 4 if kind == "function" else 9], bar, strict=False))

    def arm(link: str, pivot: str, pin: str, offset: float) -> dict[str, Any]:
        if abs(offset := math.remainder(offset, 360)) < 1e-8:
            return {"bar": [pivot, pin], "length": link}
        parameters[f"{link}_offset"] = offset
        return {
            pivot: [0, 0],
            pin: [f"{link} * cos({link}_offset)", f"{link} * sin({link}_offset)"],
        }

    links = {
        "frame": {"A": [0, 0], "D": ["frame", 0]},
        "crank": arm("crank", "A", "B", bar.crank_offset),
        "coupler": {"bar": ["B", "C"], "length": "coupler"},
        "rocker": arm("rocker", "D", "C", bar.output_offset if kind == "function" else 0.0),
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
    drives = {"phi": {"joint": "A"}}
    return {
        "name": f"Four-bar for a {kind}",
        "space": "planar",
        "parameters": rounded(parameters, places_for(bar.crank)),
        "links": links,
        "drives": drives,
    }
