"""What is reported of a linkage, and how each output follows from the poses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from mechgeo.analytic.pairs import EQUATIONS
from mechgeo.analytic.placing import Poses, Setting, length, unit
from mechgeo.analytic.tape.terms import RADIAN, atan2
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.structure import Group, Pair
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.vectors import Frame, Vector, square_to

RATES = ("", "_velocity", "_acceleration")

PUSHERS = {
    ("R", "R"),
    ("S", "S"),
    ("R", "P"),
    ("P", "R"),
    ("S", "C"),
    ("C", "S"),
    ("S", "planar"),
    ("planar", "S"),
}
"""The pairs of a link that can pass on a force along one line only."""


@dataclass(frozen=True)
class Output:
    """`subject` is a point, a joint or a link; `order` counts the derivatives by time.

    A link's `spin` is its angular velocity, at order 1. Its `anchor` is the first point that it has.
    """

    kind: Literal["point", "angle", "slide", "spin", "anchor", "pressure"]
    subject: str
    order: int = 0
    is_vector: bool = False

    @property
    def unit(self) -> str:
        return (MILLIMETRES if self.kind in ("point", "slide", "anchor") else DEGREES) + (
            "",
            "/s",
            "/s²",
        )[self.order]

    @property
    def is_position(self) -> bool:
        """Whether both sides give it. The others are reported when a speed is given."""
        return not self.order and self.kind != "pressure"


def outputs(linkage: Linkage, groups: Sequence[Group], idle: Sequence[str]) -> dict[str, Output]:
    """Every output by name. `idle` are the links that can move alone, so their joints have no set value."""
    found = {name: Output("point", name, is_vector=True) for name in linkage.points}
    for name, joint in linkage.joints.items():
        if not set(joint.links[:2]) & set(idle):
            for kind in joint.record.outputs:
                found.setdefault(f"{name}_{kind}", Output(kind, name))
    spins = [
        (link, Output("spin", link, 0, linkage.space != Space.PLANAR))
        for link in linkage.links
        if link != FRAME
    ]
    for name, output in [*found.items(), *spins]:
        for order in (1, 2):
            found.setdefault(name + RATES[order], replace(output, order=order))
    for _, _, middle, _ in _transmissions(groups):
        found.setdefault(f"{middle.joint}_pressure_angle", Output("pressure", middle.joint))
    return found


def _transmissions(groups: Sequence[Group]) -> Iterator[tuple[Group, Pair, Pair, Pair]]:
    """Each dyad that has a pressure angle, with its pairs: the pushed link's pivot, the middle one, and the last.

    The pushed link is the one that hangs on the link placed earlier, which is usually the frame.
    """
    rank = {link: number for number, group in enumerate(groups, 1) for link in group.links}
    for group in groups:
        if (len(group.bodies), len(group.outer), len(group.inner)) == (
            2,
            2,
            1,
        ) and not group.redundant:
            middle = group.inner[0]
            ends = sorted(
                group.outer, key=lambda pair: min(rank.get(pair.first, 0), rank.get(pair.second, 0))
            )
            if (
                ends[0].kind in ("R", "P")
                and (middle.kind, ends[1].kind) in PUSHERS
                and not group.welds
            ):
                yield group, ends[0], middle, ends[1]


def position(
    setting: Setting, groups: Sequence[Group], poses: Poses, output: Output
) -> list[float]:
    """The one or three numbers of a point, a joint's value or a pressure angle."""
    name = output.subject
    joint = setting.joints.get(name)
    if output.kind == "pressure":
        return [
            _pressure_angle(
                setting, poses, *next(t for t in _transmissions(groups) if t[2].joint == name)
            )
        ]
    if output.kind == "anchor":
        return list(poses[name].to_world(next(iter(setting.links[name].values())).origin))
    if joint is None or (output.kind == "point" and joint.record.centred):
        # A pin is where it is on the link placed first, which is cheapest and leaves a fixed point exact.
        link = next(link for link in poses if name in setting.links[link])
        return list(poses[link].to_world(setting.links[link][name].origin))
    if output.kind == "point" and joint.record.follows_second:
        link = joint.links[1]
        return list(poses[link].to_world(setting.links[link][name].origin))

    equations = EQUATIONS[joint.kind]
    first, second = (setting.joint_frame(poses, link, name) for link in joint.links[:2])
    if output.kind == "point":
        return list(equations.point(first, second))
    return [
        equations.angle(first, second) if output.kind == "angle" else equations.slide(first, second)
    ]


def spin(pose: Frame, rate: Callable[[float], float], idle_axes: Sequence[Vector]) -> Vector:
    """A link's angular velocity in degrees a second, less its parts about these axes of its own."""
    x, y, z = (axis.cross(Vector(*map(rate, axis))) for axis in (pose.x, pose.y, pose.z))
    found = (x + y + z) * (RADIAN / 2)
    for axis in idle_axes:
        found = square_to(found, pose.direction_to_world(axis))
    return found


def _pressure_angle(
    setting: Setting, poses: Poses, group: Group, pivot: Pair, middle: Pair, far: Pair
) -> float:
    """Between the force that the dyad's other link passes on, and the way that the pushed link gives there."""
    pusher = next(link for link in (far.first, far.second) if link in group.links)
    near, tail = (setting.joint_frame(poses, pusher, pair.joint) for pair in (middle, far))
    base = setting.end(poses, pivot)
    if group.space == Space.SPHERICAL:
        force, way = square_to(tail.z, near.z), base.z.cross(near.z)
    else:
        kind, guide, pin = (
            (far.kind, tail, near) if middle.kind in ("R", "S") else (middle.kind, near, tail)
        )
        along = guide.origin - pin.origin
        forces = {
            "R": square_to(along, guide.z),
            "S": along,
            "P": guide.z.cross(pin.z),
            "planar": guide.z,
        }
        force = forces["R" if kind == "C" else kind]
        way = base.z if pivot.kind == "P" else base.z.cross(pin.origin - base.origin)
    return atan2(length(unit(force).cross(way)), abs(unit(force).dot(way)))
