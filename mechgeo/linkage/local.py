"""What a link's own geometry says of its motion, whatever its pose."""

from collections.abc import Container, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mechgeo.linkage.geometry import Drive, Joint, Linkage
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Frame, Vector, square_to


def _null_space(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    _, values, rows = np.linalg.svd(np.vstack([matrix, np.zeros(6)]))
    return np.asarray(rows[int((values > LENGTH).sum()) :])


def _forbidden(joint: Joint, link: str, seat: Frame, size: float) -> NDArray[np.float64]:
    """Rows that are zero on just the twists (ω, v) of the link that the joint allows in every pose."""
    is_first = joint.links[:1] == (link,)
    spins, shifts = joint.record.first_alone if is_first else joint.record.second_alone
    twists = [
        (*getattr(seat, axis), *(seat.origin / size).cross(getattr(seat, axis))) for axis in spins
    ]
    twists += [(0.0, 0.0, 0.0, *getattr(seat, axis)) for axis in shifts]
    return _null_space(np.array(twists).reshape(-1, 6))


def idle_twists(linkage: Linkage, link: str) -> list[tuple[Vector, Vector]]:
    """The motions that a link can make alone, moving no other link and no named point, as an S–S rod can spin.

    Each is an angular velocity and the velocity of the link's origin, in the link's coordinates. The two
    links of a driven slide move as one, and their idle motion is given for the first.
    """
    return _lone_twists(linkage, link, linkage.points)


def turns_as(linkage: Linkage, link: str) -> str:
    """The link under whose name this one's idle spin is listed: for a piston its barrel, and else itself."""
    slides = (drive for drive in linkage.drives.values() if linkage.joints[drive.joint].kind == "P")
    return next((drive.first for drive in slides if drive.second == link), link)


def spun_points(linkage: Linkage, link: str) -> list[str]:
    """The named points that the link carries along when it moves alone, so that no drive can place them."""
    freedoms = len(_lone_twists(linkage, link, ()))
    names = linkage.points if freedoms > len(idle_twists(linkage, link)) else ()
    return [name for name in names if len(_lone_twists(linkage, link, (name,))) < freedoms]


def _lone_twists(linkage: Linkage, link: str, still: Container[str]) -> list[tuple[Vector, Vector]]:
    """The motions that move no other link, and none of the points that are to keep `still`."""
    size, centre = linkage.size, next(iter(linkage.links[link].values())).origin
    drives = [drive for drive in linkage.drives.values() if link in (drive.first, drive.second)]
    members, weld = [(link, WORLD)], None
    if drives:
        if not (members := _cylinder(linkage, link, drives[0])):
            return []
        weld = drives[0].joint
    rows = [np.zeros((0, 6))]
    for member, pose in members:
        for name, own in linkage.links[member].items():
            seat = pose.at(pose.origin - centre).compose(own)
            if name in linkage.joints and name != weld:
                rows.append(_forbidden(linkage.joints[name], member, seat, size))
            if name in still and _carries(linkage, member, name):  # as at a ball joint
                rows.append(_forbidden(Joint(name, "S", ()), member, seat, size))
    twists = [
        (Vector(*each[:3]), Vector(*each[3:])) for each in _null_space(np.vstack(rows)).tolist()
    ]
    return [(spin, shift * size + centre.cross(spin)) for spin, shift in twists]


def _carries(linkage: Linkage, link: str, name: str) -> bool:
    """Whether a named point is reported where this link has it."""
    joint = linkage.joints.get(name)
    return linkage.points[name] == link and (joint is None or joint.record.follows_second)


def _cylinder(linkage: Linkage, link: str, drive: Drive) -> list[tuple[str, Frame]]:
    """A barrel and its piston, at two strokes, in the barrel's coordinates. Empty if `link` is no free barrel."""
    joint, ends = linkage.joints[drive.joint], {drive.first, drive.second}
    alone = sum(bool(ends & {other.first, other.second}) for other in linkage.drives.values()) == 1
    if not (alone and joint.kind == "P" and len(joint.links) == 2 and link == drive.first):
        return []
    guide, back = linkage.links[link][joint.name], linkage.links[drive.second][joint.name].inverse()
    strokes = (
        guide.at(guide.origin + guide.z * stroke).compose(back) for stroke in (0.0, linkage.size)
    )
    return [(link, WORLD), *((drive.second, pose) for pose in strokes)]


def plane_normal(linkage: Linkage, seats: Iterable[tuple[str, str]]) -> Vector | None:
    """The direction, up to its sense, to which these (link, joint) seats of one link keep the motion square.

    That is so when the pins are parallel and the guides are square to them.
    """
    pins, guides = [], []
    for link, name in seats:
        joint, seat = linkage.joints[name], linkage.links[link][name]
        if joint.kind == "P":
            guides.append(seat)
        elif joint.kind in ("R", "pin-in-slot"):
            pins.append(seat.x if joint.kind != "R" and link == joint.links[0] else seat.z)
        else:
            return None
    crossed = (guide.z.cross(guides[0].z) for guide in guides)
    normal = (
        pins[0]
        if pins
        else next((each.unit() for each in crossed if each.length > LENGTH), guides[0].x)
    )
    strays = [pin.cross(normal).length for pin in pins] + [
        abs(guide.z.dot(normal)) for guide in guides
    ]
    return normal if max(strays) <= LENGTH else None


def meeting_point(seats: Sequence[Frame], size: float) -> Vector | None:
    """The one point through which the axes of these seats of one link pass, if there is one."""
    first = seats[0]
    other = max(seats, key=lambda seat: seat.z.cross(first.z).length)
    normal = first.z.cross(other.z)
    if normal.length <= LENGTH:
        return None
    point = first.origin + first.z * (
        (other.origin - first.origin).cross(other.z).dot(normal) / normal.dot(normal)
    )
    return (
        point
        if all(square_to(point - seat.origin, seat.z).length <= LENGTH * size for seat in seats)
        else None
    )
