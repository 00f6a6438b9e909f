"""What the links' own geometry says of their motion, whatever their poses.

Above all this is their idle freedoms: the motions that move no named point and no driven value. A
rod between two balls can spin alone, and a ram's barrel and piston can spin together. A motion is
given as a twist: an angular velocity, and the velocity of the link's origin.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.linkage.geometry import FRAME, Joint, Linkage, Space
from mechgeo.linkage.pairs import KINDS, LoneMotion
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, square_to

Twist = tuple[Vector, Vector]

IdleMotion = dict[str, Twist]
"""The links that make one idle motion as a rigid whole, each with its twist in its own axes."""

ABOUT_POINT = KINDS["S"].first_alone
"""What a link can do that must leave a point where it is."""

ALONG_SLIDE = LoneMotion(spins="z", slides="xyz")
"""The motions that are the same to both links of a slide, however far it has slid."""

ABOUT_AXIS = KINDS["C"].first_alone
"""Those that are the same to both links of a pair that turns."""

LEAST_MOTION = 1e-6
"""A part of an idle twist that is no greater, in radians or in sizes, counts as zero."""

REMEMBERED = 64
"""How many lists of idle motions are kept. Each is asked for many times."""


class SpunPoints(NamedTuple):
    """Some `links` that can move at their `joints`, and so leave some named `points` unplaced."""

    links: list[str]
    joints: list[str]
    points: list[str]


@lru_cache(REMEMBERED)
def idle_motions(linkage: Linkage, held: frozenset[str] = frozenset()) -> list[IdleMotion]:
    """Every idle freedom of a linkage, or those that are left while `held` joints do not turn."""
    motions = []
    for members in _movers(linkage, held):
        for twist in _free_twists(linkage, members, held, linkage.points):
            motions.append({link: _seen_from(pose, twist) for link, pose in members.items()})
    return motions


def idle_twists(linkage: Linkage, link: str) -> list[Twist]:
    """The idle motions that a link makes, alone or with others, in its own coordinates."""
    return [motion[link] for motion in idle_motions(linkage) if link in motion]


@lru_cache(REMEMBERED)
def held_turns(linkage: Linkage) -> frozenset[str]:
    """The R and C pairs whose turn is idle, and is taken as zero: a C pair is then solved as a P.

    Holding one may leave the turn of the next no longer idle, so they are taken one by one.
    """
    held: frozenset[str] = frozenset()
    if linkage.space != Space.SPATIAL:
        return held
    for name, joint in linkage.joints.items():
        if joint.kind in ("R", "C") and len(joint.links) == 2:
            twists = _twists_across(joint, idle_motions(linkage, held))
            if any(spin.length > LEAST_MOTION for _, (spin, _) in twists):
                held |= {name}
    return held


def unheld_motions(linkage: Linkage) -> list[IdleMotion]:
    """The idle motions that the `held_turns` leave to the solvers."""
    return idle_motions(linkage, held_turns(linkage))


def open_values(linkage: Linkage) -> dict[str, str]:
    """The names of the joint values that an idle motion changes, each with the link that moves."""
    found = {}
    for name, joint in linkage.joints.items():
        for link, twist in _twists_across(joint, idle_motions(linkage)):
            for value in _values_changed(linkage, joint, link, twist):
                if value in joint.record.values:
                    found[f"{name}_{value}"] = link
    return found


def _twists_across(joint: Joint, motions: list[IdleMotion]) -> Iterator[tuple[str, Twist]]:
    """For each motion that moves just one of a joint's first two links, that link and its twist."""
    for motion in motions:
        moving = [link for link in joint.links[:2] if link in motion]
        if len(moving) == 1:
            yield moving[0], motion[moving[0]]


def _values_changed(linkage: Linkage, joint: Joint, link: str, twist: Twist) -> Iterator[str]:
    """The kinds of value that change at a joint, when one of its links makes an idle motion."""
    is_first = link == joint.links[0]
    spin, velocity = _seen_from(linkage.links[link][joint.name], twist)
    if spin.length > LEAST_MOTION:
        yield "first_angle" if is_first else "second_angle"
        if joint.record.coaxial:
            yield "angle"
    slides = abs(velocity.z) > LEAST_MOTION * linkage.size
    if slides and (is_first or joint.record.follows_second):
        yield "slide"


def spun_points(linkage: Linkage) -> Iterator[SpunPoints]:
    """The links that could move idly but for named points, which no drive then places."""
    held: frozenset[str] = frozenset()
    for members in _movers(linkage, held):
        joints = joints_around(linkage, members)
        freedoms = len(_free_twists(linkage, members, held, ()))
        if len(joints) < 2 or not freedoms:
            continue
        points = []
        for name, link in linkage.points.items():
            if link in members and len(_free_twists(linkage, members, held, [name])) < freedoms:
                points.append(name)
        if points:
            yield SpunPoints(list(members), joints, points)


def joints_around(linkage: Linkage, links: Iterable[str]) -> list[str]:
    """The joints between these links and others, in the order in which the links have them."""
    inside = dict.fromkeys(links)
    names = dict.fromkeys(name for link in inside for name in linkage.links[link])
    joints = [linkage.joints[name] for name in names if name in linkage.joints]
    return [joint.name for joint in joints if not inside.keys() >= set(joint.links)]


def _movers(linkage: Linkage, held: Container[str]) -> Iterator[dict[str, Frame]]:
    """Each moving link alone, and each set of them that can only turn together.

    A link is given with its pose in the coordinates of the first of its set.
    """
    gathered: set[str] = set()
    for link in linkage.links:
        if link != FRAME:
            yield {link: WORLD}
        if link not in gathered:
            members = _turning_with(linkage, link, held)
            gathered.update(members)
            if len(members) > 1 and FRAME not in members:
                yield members


def _turning_with(linkage: Linkage, first: str, held: Container[str]) -> dict[str, Frame]:
    """A link and all that it takes along in a spin, posed with no turn or slide between them."""
    members = {first: WORLD}
    waiting = [first]
    while waiting:
        link = waiting.pop()
        for name, own in linkage.links[link].items():
            for other in _tied_to(linkage, link, name, held):
                if other not in members:
                    from_joint = linkage.links[other][name].inverse()
                    members[other] = members[link].compose(own).compose(from_joint)
                    waiting.append(other)
    return members


def _tied_to(linkage: Linkage, link: str, name: str, held: Container[str]) -> list[str]:
    """The links against which one cannot turn freely at its point `name`."""
    joint = linkage.joints.get(name)
    if joint is None:
        return []
    if joint.kind in ("P", "screw") or name in held:
        return [other for other in joint.links if other != link]
    return _driven_against(linkage, link, name, "turn")


def _driven_against(linkage: Linkage, link: str, name: str, motion: str) -> list[str]:
    """The links against which a drive sets one's turn, or its slide, at the joint `name`."""
    others = []
    for drive in linkage.drives.values():
        if (drive.joint, drive.motion) == (name, motion) and link in (drive.first, drive.second):
            others.append(drive.second if link == drive.first else drive.first)
    return others


def _free_twists(
    linkage: Linkage, members: dict[str, Frame], held: Container[str], still: Container[str]
) -> list[Twist]:
    """The motions of some links as one, that move no other link and no point that keeps `still`."""
    # Twists are taken about a point of the first, and in sizes, so that all terms have one scale.
    size = linkage.size
    first_link = next(iter(members))
    centre = next(iter(linkage.links[first_link].values())).origin
    conditions = [np.zeros((0, 6))]
    for member, pose in members.items():
        for name, own in linkage.links[member].items():
            frame = pose.at(pose.origin - centre).compose(own)
            if name in linkage.joints:
                allowed = _allowed(linkage, linkage.joints[name], member, members, held)
                conditions.append(_conditions(allowed, frame, size))
            if name in still and _carries(linkage, member, name):
                conditions.append(_conditions(ABOUT_POINT, frame, size))

    twists = []
    for numbers in _null_space(np.vstack(conditions)).tolist():
        spin = Vector(*numbers[:3])
        velocity = Vector(*numbers[3:])
        twists.append((spin, velocity * size + centre.cross(spin)))
    return twists


def _allowed(
    linkage: Linkage, joint: Joint, link: str, members: Container[str], held: Container[str]
) -> LoneMotion:
    """What a joint and its drives allow a link, which moves as one with the other `members`."""
    tied = _tied_to(linkage, link, joint.name, held)
    if tied and all(other in members for other in joint.links):
        return ALONG_SLIDE if joint.kind == "P" else ABOUT_AXIS

    is_first = link == joint.links[0]
    spins, slides = joint.record.first_alone if is_first else joint.record.second_alone
    if any(other not in members for other in tied):
        spins = ""
    if any(other not in members for other in _driven_against(linkage, link, joint.name, "slide")):
        slides = ""
    return LoneMotion(spins, slides)


def _seen_from(frame: Frame, twist: Twist) -> Twist:
    """A twist in the coordinates of a frame."""
    spin, velocity = twist
    at_origin = velocity + spin.cross(frame.origin)
    return frame.direction_from_world(spin), frame.direction_from_world(at_origin)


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
