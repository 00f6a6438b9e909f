"""What a link's own geometry says of its motion, whatever its pose.

Above all this is its idle freedoms: the motions that it can make alone, as a rod between two balls
can spin. A motion is given as a twist: an angular velocity, and the velocity of the link's origin.
"""

from collections.abc import Container, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mechgeo.linkage.geometry import Drive, Linkage
from mechgeo.linkage.pairs import KINDS, LoneMotion
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, square_to

Twist = tuple[Vector, Vector]

ABOUT_POINT = KINDS["S"].first_alone
"""What a link can do that must leave a point where it is."""


def idle_twists(linkage: Linkage, link: str) -> list[Twist]:
    """The motions of a link that move no other link and no named point, in its own coordinates.

    The two links of a driven slide move as one, and their idle motion is given for the first.
    """
    return _lone_twists(linkage, link, linkage.points)


def turns_as(linkage: Linkage, link: str) -> str:
    """The link under whose name this one's idle spin is listed: a piston's barrel, else itself."""
    for drive in linkage.drives.values():
        if drive.second == link and linkage.joints[drive.joint].kind == "P":
            return drive.first
    return link


def spun_points(linkage: Linkage, link: str) -> list[str]:
    """The named points that a link carries along when it moves alone, so that no drive places."""
    freedoms = len(_lone_twists(linkage, link, ()))
    if freedoms <= len(idle_twists(linkage, link)):
        return []
    return [name for name in linkage.points if len(_lone_twists(linkage, link, [name])) < freedoms]


def _lone_twists(linkage: Linkage, link: str, still: Container[str]) -> list[Twist]:
    """The motions that move no other link, and none of the points that are to keep `still`."""
    members = [(link, WORLD)]
    driven_joint = None
    drives = [drive for drive in linkage.drives.values() if link in (drive.first, drive.second)]
    if drives:
        members = _barrel_and_piston(linkage, link, drives[0])
        driven_joint = drives[0].joint
        if not members:
            return []

    # Twists are taken about a point of the link, and in sizes, so that all terms have one scale.
    size = linkage.size
    centre = next(iter(linkage.links[link].values())).origin
    conditions = [np.zeros((0, 6))]
    for member, pose in members:
        for name, own in linkage.links[member].items():
            frame = pose.at(pose.origin - centre).compose(own)
            joint = linkage.joints.get(name)
            if joint and name != driven_joint:
                is_first = member == joint.links[0]
                allowed = joint.record.first_alone if is_first else joint.record.second_alone
                conditions.append(_conditions(allowed, frame, size))
            if name in still and _carries(linkage, member, name):
                conditions.append(_conditions(ABOUT_POINT, frame, size))

    twists = []
    for numbers in _null_space(np.vstack(conditions)).tolist():
        spin = Vector(*numbers[:3])
        velocity = Vector(*numbers[3:])
        twists.append((spin, velocity * size + centre.cross(spin)))
    return twists


def _conditions(allowed: LoneMotion, frame: Frame, size: float) -> NDArray[np.float64]:
    """Rows whose product with a twist is zero only if it is `allowed` at this joint frame."""
    twists = []
    for axis in map(frame.axis, allowed.spins):
        twists.append([*axis, *(frame.origin / size).cross(axis)])
    for axis in map(frame.axis, allowed.slides):
        twists.append([*ORIGIN, *axis])
    return _null_space(np.array(twists).reshape(-1, 6))


def _null_space(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    _, singular_values, rows = np.linalg.svd(np.vstack([matrix, np.zeros(6)]))
    rank = int((singular_values > LENGTH).sum())
    return np.asarray(rows[rank:])


def _carries(linkage: Linkage, link: str, name: str) -> bool:
    """Whether a named point is reported where this link has it."""
    joint = linkage.joints.get(name)
    if joint and not joint.record.follows_second:
        return False
    return linkage.points[name] == link


def _barrel_and_piston(linkage: Linkage, link: str, drive: Drive) -> list[tuple[str, Frame]]:
    """A barrel, and its piston at two strokes, each with its pose in the barrel's coordinates.

    Empty unless `link` is the barrel of a driven slide, and no other drive acts on the two.
    """
    joint = linkage.joints[drive.joint]
    if joint.kind != "P" or len(joint.links) != 2 or link != drive.first:
        return []
    for other in linkage.drives.values():
        if other is not drive and {other.first, other.second} & {drive.first, drive.second}:
            return []

    guide = linkage.links[link][joint.name]
    to_piston = linkage.links[drive.second][joint.name].inverse()
    members = [(link, WORLD)]
    for stroke in (0.0, linkage.size):
        slid = guide.at(guide.origin + guide.z * stroke)
        members.append((drive.second, slid.compose(to_piston)))
    return members


def plane_normal(linkage: Linkage, link: str, joints: Iterable[str]) -> Vector | None:
    """The normal of the plane to which these joints keep a link, in the link's coordinates.

    There is one if the pins are parallel, and the guides square to them. Its sense is arbitrary.
    """
    pins: list[Vector] = []
    guides: list[Frame] = []
    for name in joints:
        joint = linkage.joints[name]
        frame = linkage.links[link][name]
        if "planar" not in joint.record.spaces:
            return None
        if joint.kind == "P":
            guides.append(frame)
        elif joint.record.guided and link == joint.links[0]:
            pins.append(frame.x)
        else:
            pins.append(frame.z)

    normal = pins[0] if pins else _normal_to_guides(guides)
    if any(pin.cross(normal).length > LENGTH for pin in pins):
        return None
    if any(abs(guide.z.dot(normal)) > LENGTH for guide in guides):
        return None
    return normal


def _normal_to_guides(guides: list[Frame]) -> Vector:
    for guide in guides:
        across = guide.z.cross(guides[0].z)
        if across.length > LENGTH:
            return across.unit()
    return guides[0].x


def meeting_point(frames: Sequence[Frame], size: float) -> Vector | None:
    """The one point through which the axes of all these joint frames pass, if there is one."""
    first = frames[0]
    other = max(frames, key=lambda frame: frame.z.cross(first.z).length)
    normal = first.z.cross(other.z)
    if normal.length <= LENGTH:
        return None

    reach = (other.origin - first.origin).cross(other.z).dot(normal) / normal.dot(normal)
    point = first.origin + first.z * reach
    for frame in frames:
        if square_to(point - frame.origin, frame.z).length > LENGTH * size:
            return None
    return point
