"""The figures of a whole motion: its limits, the outputs' extremes, and the time ratio."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.analytic.motion.branch import BranchPath
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import FRAME
from mechgeo.quantities import DEGREES, wrapped
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ANGLE, LENGTH, LOCATED


def surveyed(path: BranchPath) -> list[str]:
    """The outputs that a summary covers, in the order of their groups: slides, and turns on the frame."""
    linkage = path.linkage
    driven = {(drive.joint, "angle" if drive.motion == "turn" else "slide") for drive in linkage.drives.values()}
    rank = {pair.joint: k for k, group in enumerate(path.plan.groups) for pair in (*group.inner, *group.outer)}
    outputs = {
        name: (FRAME in linkage.joints[each.subject].links, rank.get(each.subject, 0))
        for name, each in path.plan.outputs.items()
        if not each.order and each.kind in ("angle", "slide") and (each.subject, each.kind) not in driven
    }
    chosen = [name for name, (fixed, _) in outputs.items() if fixed or path.plan.outputs[name].kind == "slide"]
    return sorted(chosen, key=outputs.__getitem__)


def figures(path: BranchPath) -> dict[str, Any]:
    ends = sorted({_normal(path, end) for end in (path.low, path.high) if math.isfinite(end)})
    found: dict[str, Any] = {f"{path.name}_limits": ends}
    if path.turn:
        found[f"{path.name}_turns_fully"] = not ends
    if path.period and path.period != 360:
        found[f"{path.name}_period"] = path.period
    if path.changes:
        found[f"{path.name}_change_points"] = sorted(_normal(path, x) for x in path.changes)
    if not (path.period or (math.isfinite(path.low) and math.isfinite(path.high))):
        return found
    x, ratio = np.union1d(path.samples(), list(path.changes)), None
    positions = path.within(x)
    pressures = [name for name, each in path.plan.outputs.items() if each.kind == "pressure"]
    for name in surveyed(path) + pressures:
        output = path.plan.outputs[name]
        values, slopes = positions.read((output, replace(output, order=1)), {path.name: 1.0})
        known = np.isfinite(values)
        if not known.any():
            continue
        track = _Track(path, output, x[known], values[known], slopes[known])
        if output.kind == "pressure":
            found[f"{name}_max"] = track.extreme(1)[1]
            continue
        if output.kind == "angle" and path.period:
            found[f"{name}_turns_fully"] = bool(abs(track.values[-1] - track.values[0]) > 180)
            if found[f"{name}_turns_fully"]:
                continue
        (least_at, least), (most_at, most) = track.extreme(-1), track.extreme(1)
        shift = wrapped(least) - least if output.kind == "angle" else 0.0
        extremes = {"min": least + shift, "max": most + shift, "range": most - least}
        if most - least > 100 * track.noise:
            extremes |= {"min_at": least_at, "max_at": most_at}
            if path.period and track.reversals() == 2:
                stroke = (most_at - least_at) % path.period
                ratio = max(stroke, path.period - stroke) / min(stroke, path.period - stroke)
        # A slide that runs off to infinity has no extreme on that side.
        found |= {f"{name}_{k}": v for k, v in extremes.items() if math.isfinite(extremes[k.removesuffix("_at")])}
    return found | ({"time_ratio": ratio} if ratio else {})


def figure_units(path: BranchPath) -> dict[str, str]:
    along = path.linkage.drives[path.name].unit
    units = {f"{path.name}_{figure}": along for figure in ("limits", "period", "change_points")}
    for name in surveyed(path):
        units |= {f"{name}_{figure}": path.plan.outputs[name].unit for figure in ("min", "max", "range")}
        units |= {f"{name}_{end}_at": along for end in ("min", "max")}
    return units | {f"{name}_max": DEGREES for name, each in path.plan.outputs.items() if each.kind == "pressure"}


def _normal(path: BranchPath, x: float) -> float:
    """An input as it is reported: within its first turn or period, if it repeats."""
    whole = path.period or path.turn
    return x if not whole else 0.0 if (turned := x % whole) > whole - LOCATED or turned < LENGTH else turned


class _Track:
    """An output at the samples of a path, an angle being unwrapped."""

    def __init__(self, path: BranchPath, output: Output, x: Array, values: Array, slopes: Array) -> None:
        self.path, self.output, self.x, self.slopes = path, output, x, slopes
        self.values = np.unwrap(values, period=360) if output.kind == "angle" else values
        self.noise = LENGTH * path.linkage.size if output.kind == "slide" else ANGLE
        if not (path.period or path.locked or output.kind == "pressure"):
            self._reach(0, path.low, 1)
            self._reach(-1, path.high, -1)

    def _reach(self, index: int, end: float, inward: int) -> None:
        """Move the first or the last sample to that end of the branch, where rounding spoils a direct reading.

        There an output is a smooth function of the square root of the distance, unless it runs off to infinity.
        """
        step, escapes = (inward * min(self.path.step, self.path.high - self.path.low), end in self.path.escapes)
        last, before = np.diff(np.interp(end + step * np.array([1e-3, 1e-2, 1e-1]), self.x, self.values))
        if escapes and self.output.kind == "slide" and abs(last) > abs(before) + self.noise:
            self.values[index] = math.copysign(math.inf, -last)
            return
        inside = end + step * (1e-3 if escapes else 1e-4) * np.arange(1, 6) ** 2
        near = self.path.within(inside).read((self.output,))[0] - self.values[index]
        if self.output.kind == "angle":
            near = (near + 180) % 360 - 180
        if abs(np.diff(near, 4)[0]) <= (math.inf if escapes else 100 * self.noise):  # then the quartic is the better
            self.x[index] = end
            self.values[index] += near @ (5, -10, 10, -5, 1)  # the quartic through all five, at the end

    def reversals(self) -> int:
        """How often the output turns back in a period."""
        rising = self.slopes[np.abs(self.slopes) * self.path.step > self.noise] > 0
        return int((rising != np.roll(rising, 1)).sum())

    def _read(self, x: float, order: int) -> float:
        output = replace(self.output, order=order)
        return float(self.path.within(np.array([x])).read((output,), {self.path.name: 1.0})[0, 0])

    def extreme(self, sign: int) -> tuple[float, float]:
        """The input and the value at the least (-1) or the greatest (1); of equal ones, the first."""
        x, values, slopes = self.x.tolist(), self.values, self.slopes
        top, spread = int((sign * values).argmax()), float(np.ptp(values))
        if math.isinf(values[top]):
            return x[top], float(values[top])
        peaks = []
        turning = (sign * slopes[:-1] >= 0) & (sign * slopes[1:] < 0) & np.isfinite(slopes[:-1] + slopes[1:])
        turning &= sign * (values[top] - values[:-1]) <= 0.1 * spread
        for i in np.flatnonzero(turning).tolist() if spread > self.noise else ():
            at = bracketed_root(lambda at: self._read(at, 1), x[i], slopes[i], x[i + 1], slopes[i + 1], LOCATED / 1e4)
            rise = self._read(at, 0) - values[i]
            if math.isfinite(rise):
                peaks.append((float(at), float(values[i] + (wrapped(rise) if self.output.kind == "angle" else rise))))
        if not any(sign * (value - values[top]) >= -self.noise for _, value in peaks):
            peaks = [(x[top], float(values[top]))]
        peaks += [] if self.path.period else [(x[i], float(values[i])) for i in (0, -1)]
        best = max(sign * value for _, value in peaks)
        return min((_normal(self.path, at), value) for at, value in peaks if sign * value >= best - self.noise)
