"""Split a linkage into its drivers and Assur groups, in the order in which they can be placed."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from mechgeo.errors import InputError
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space
from mechgeo.linkage.groups import Body, Group, Pair
from mechgeo.linkage.local import (
    held_turns,
    meeting_point,
    plane_normal,
    spun_points,
    unheld_motions,
)
from mechgeo.linkage.rams import ram_ends
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

MOST_CANDIDATES = 20_000
"""How many sets of links are tried for the next group, before all that is left is taken as one."""


def groups(linkage: Linkage) -> list[Group]:
    """The groups, in the order in which they can be placed.

    Raises:
        InputError: If the drives leave some links free, or clash. The message names the links.
    """
    if linkage.space == Space.SPATIAL:
        _require_no_spun_point(linkage)
    return _Splitter(linkage).split()


def _require_no_spun_point(linkage: Linkage) -> None:
    for links, joints, points in spun_points(linkage):
        _require_aimed_rams(linkage, links)
        spun = ", ".join(points)
        have = "has" if len(links) == 1 else "together have"
        raise InputError(
            f"too few drives: {', '.join(links)} {have} an idle spin or slide at "
            f"{'–'.join(joints)}, which leaves {spun} undetermined; put {spun} on the axis of the "
            "spin, or use a pair that stops it, such as a universal"
        )


def _require_aimed_rams(linkage: Linkage, free_links: Container[str]) -> None:
    """Name a ram that misses its ball, if that is why some links are free. No drive would help."""
    for end in ram_ends(linkage):
        if end.link in free_links and end.is_missed(linkage):
            raise InputError(
                f"links.{end.link}: the line of {end.slide} misses the ball {end.ball} by "
                f"{end.offset(linkage).length:.3g} mm, so the ram's spin is not idle and nothing "
                f"sets it; put the line through {end.ball}, or use a universal for the ball"
            )


def joints_in_order(linkage: Linkage) -> list[Joint]:
    """The joints, in the order in which the links that they join are placed."""
    joints = list(linkage.joints.values())
    if linkage.outlines is not None:  # a script records them in that order
        return joints
    placed_by = {FRAME: -1}
    for number, group in enumerate(groups(linkage)):
        placed_by |= dict.fromkeys(group.links, number)
    return sorted(joints, key=lambda joint: max(placed_by[link] for link in joint.links))


def locked_links(found: list[Group]) -> list[str]:
    """The links that no drive moves."""
    locked: list[str] = []
    for group in found:
        pairs = group.outer + group.inner + group.welds
        is_driven = any(pair.drives for pair in pairs)
        joined = {link for pair in pairs for link in (pair.first, pair.second)}
        if not is_driven and joined <= {FRAME, *locked, *group.links}:
            locked += group.links
    return locked


class _Splitter:
    """Takes off one group after another: each time the smallest set of links that cannot move.

    Attributes:
        held: The joints whose idle turn is held.
        idle: The idle motions that this leaves.
        driven: The driven pairs and the held ones, by their joint and their two links.
        placed: The links that are in a group already.
        waiting: The other bodies, each with the fully driven pairs within it.
    """

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.held = held_turns(linkage)
        self.idle = unheld_motions(linkage)
        self.driven = self._driven_pairs()
        self._hold_idle_turns()
        self.placed = [FRAME]
        self.waiting = self._bodies()

    def split(self) -> list[Group]:
        found = self._drivers() + self._followers()
        while self.waiting:
            group = self._next_group()
            found.append(group)
            self.placed += group.links
            for body in group.bodies:
                del self.waiting[body]
            found += self._followers()
        return found

    def _followers(self) -> list[Group]:
        """The drivers whose laws have waited for the joints that are placed by now."""
        found: list[Group] = []
        while self.linkage.followed:
            self.waiting = self._bodies()
            drivers = self._drivers()
            if not drivers:
                break
            found += drivers
        return found

    def _awaited(self, drives: Iterable[Drive]) -> list[tuple[Drive, str]]:
        """Each joint that one of these drives follows, and that is not placed yet."""
        return [
            (drive, value.joint)
            for drive in drives
            for value in drive.followed
            if not set(self.linkage.joints[value.joint].links[:2]) <= set(self.placed)
        ]

    def _driven_pairs(self) -> dict[tuple[str, frozenset[str]], Pair]:
        driven: dict[tuple[str, frozenset[str]], Pair] = {}
        for drive in self.linkage.drives.values():
            joint = self.linkage.joints[drive.joint]
            key = joint.name, frozenset((drive.first, drive.second))
            earlier = driven[key].drives if key in driven else ()
            repeats = any(other.motion == drive.motion for other in earlier)
            if repeats or len(earlier) == joint.record.freedoms:
                raise InputError(
                    f"too many drives: {earlier[0].name} and {drive.name} both drive {joint.name}"
                )
            driven[key] = Pair(joint.name, joint.kind, drive.first, drive.second, (*earlier, drive))
        return driven

    def _hold_idle_turns(self) -> None:
        for name, joint in self.linkage.joints.items():
            if name in self.held:
                key = name, frozenset(joint.links)
                pair = self.driven.get(key, Pair(name, joint.kind, joint.links[0], joint.links[1]))
                if joint.kind == "C":
                    self.driven[key] = replace(pair, kind="P")
                else:
                    self.driven[key] = replace(pair, is_held=True)

    def _bodies(self) -> dict[Body, tuple[Pair, ...]]:
        """Gather the links that fully driven pairs hold together. The frame's body is the first."""
        unused = [
            pair
            for pair in self.driven.values()
            if not (pair.freedoms or self._awaited(pair.drives))
            and not {pair.first, pair.second} <= set(self.placed)
        ]
        bodies: dict[Body, tuple[Pair, ...]] = {}
        for link in self.linkage.links:
            if any(link in body for body in bodies):
                continue
            links = list(self.placed) if link == FRAME else [link]
            welds = []
            while touching := [p for p in unused if p.first in links or p.second in links]:
                weld = touching[0]
                if weld.first in links and weld.second in links:
                    raise InputError(
                        f"too many drives: {', '.join(links)} are held without {_setter(weld)}"
                    )
                unused.remove(weld)
                links.append(weld.second if weld.first in links else weld.first)
                welds.append(weld)
            bodies[tuple(links)] = tuple(welds)
        return bodies

    def _drivers(self) -> list[Group]:
        """A group for each link that drives alone hold to the frame."""
        frame_body = next(iter(self.waiting))
        welds = self.waiting.pop(frame_body)
        found = []
        for link, weld in zip(frame_body[len(self.placed) :], welds, strict=True):
            self._require_no_other_joint(link, weld)
            found.append(Group(((link,),), (weld,), (), (), self.linkage.space))
            self.placed.append(link)
        return found

    def _require_no_other_joint(self, link: str, weld: Pair) -> None:
        """A driven link must not be joined to the links before it in any other way."""
        for joint in self.linkage.joints.values():
            others = [other for other in joint.links if other in self.placed]
            if link in joint.links and others and joint.name != weld.joint:
                raise InputError(
                    f"too many drives, or a locked link: {_setter(weld)} drives {link}, "
                    f"which {joint.name} also joins to {others[0]}"
                )

    def _next_group(self) -> Group:
        for bodies in islice(self._candidates(), MOST_CANDIDATES):
            group = self._group(bodies)
            if group.redundant >= 0 and not self._awaited(group.drives):
                return group
        group = self._group(tuple(self.waiting))
        for drive, joint in self._awaited(group.drives) if group.redundant >= 0 else ():
            raise InputError(
                f"drives.{drive.name} is circular: it follows {joint}, which cannot be placed "
                f"until {drive.name} is set; a law takes inputs, and joints placed before it"
            )
        if group.redundant >= 0:
            return group

        _require_aimed_rams(self.linkage, group.links)
        message = (
            f"too few drives: {', '.join(group.links)} can still move in {-group.redundant} "
            "way(s); add a drive, or check that each joint has one name on both of its links"
        )
        lone = [name for name in self.linkage.points if name not in self.linkage.joints]
        if lone:
            message += f" (on one link only: {', '.join(lone)})"
        raise InputError(message)

    def _candidates(self) -> Iterator[tuple[Body, ...]]:
        """The connected sets of bodies that touch what is placed, the smallest first."""
        bodies = list(self.waiting)
        points = [self._points_on(body) for body in bodies]
        fixed = self._points_on(tuple(self.placed))
        neighbours = [
            {number for number, other in enumerate(points) if (own & other) - fixed}
            for own in points
        ]

        sets: list[tuple[int, ...]] = [
            (number,) for number, own in enumerate(points) if own & fixed
        ]
        while sets:
            grown = set()
            for chosen in sets:
                yield tuple(bodies[number] for number in chosen)
                beside = {other for number in chosen for other in neighbours[number]}
                for other in beside.difference(chosen):
                    grown.add(tuple(sorted((*chosen, other))))
            sets = sorted(grown)

    def _points_on(self, links: Body) -> set[str]:
        return {name for link in links for name in self.linkage.links[link]}

    def _group(self, bodies: tuple[Body, ...]) -> Group:
        """These bodies as a group. Its `redundant` is negative while they have freedoms left."""
        body_of = {link: body for body in bodies for link in body}
        outer = []
        inner = []
        for joint in self.linkage.joints.values():
            for pair in self._pairs_at(joint, body_of):
                if pair.first in self.placed or pair.second in self.placed:
                    outer.append(pair)
                else:
                    inner.append(pair)
        welds = [weld for body in bodies for weld in self.waiting[body]]
        space = _space_of(self.linkage, list(body_of), outer + inner + welds)

        body_freedoms = 6 if space == Space.SPATIAL else 3
        constraints = sum(body_freedoms - pair.freedoms for pair in outer + inner)
        idle = sum(motion.keys() <= body_of.keys() for motion in self.idle)
        freedoms = body_freedoms * len(bodies) - idle
        redundant = constraints - freedoms
        return Group(bodies, tuple(outer), tuple(inner), tuple(welds), space, redundant)

    def _pairs_at(self, joint: Joint, body_of: dict[str, Body]) -> Iterator[Pair]:
        """A pair for each of the bodies at a joint, which holds it to a link that is there."""
        members = [link for link in joint.links if link in body_of]
        joined = [link for link in joint.links if link in self.placed] or members[:1]
        for link in members:
            body = body_of[link]
            welded_here = any(
                weld.joint == joint.name and link in (weld.first, weld.second)
                for weld in self.waiting[body]
            )
            held_by_weld = welded_here and any(other in body for other in joined)
            if link not in joined and not held_by_weld:
                yield self._pair(joint, link, joined)
            joined.append(link)

    def _pair(self, joint: Joint, link: str, joined: list[str]) -> Pair:
        """That from a link to one of the `joined` ones: a driven pair, if there is one."""
        for other in joined:
            if driven := self.driven.get((joint.name, frozenset((link, other)))):
                return driven
        first, second = sorted((joined[0], link), key=joint.links.index)
        return Pair(joint.name, joint.kind, first, second)


def _setter(weld: Pair) -> str:
    """The name of the drive that sets a pair, or of its joint if it is only held."""
    return weld.drives[0].name if weld.drives else weld.joint


def _space_of(linkage: Linkage, links: list[str], pairs: list[Pair]) -> Space:
    """Whether the axes of these pairs keep these links to a plane or a sphere."""
    if linkage.space != Space.SPATIAL:
        return linkage.space
    joints = {
        link: [pair.joint for pair in pairs if pair.joint in linkage.links[link]] for link in links
    }
    normals = {link: plane_normal(linkage, link, names) for link, names in joints.items()}
    prismatic = [pair for pair in pairs if pair.kind == "P"]
    if all(normals.values()) and all(_same_plane(linkage, pair, normals) for pair in prismatic):
        return Space.PLANAR
    if all(pair.kind == "R" for pair in pairs) and _concurrent(linkage, joints):
        return Space.SPHERICAL
    return Space.SPATIAL


def _same_plane(linkage: Linkage, pair: Pair, normals: dict[str, Vector | None]) -> bool:
    """Whether the two links of a prismatic pair have the same plane."""
    in_joint_frames = []
    for link in (pair.first, pair.second):
        if normal := normals.get(link):
            in_joint_frames.append(linkage.links[link][pair.joint].direction_from_world(normal))
    return in_joint_frames[0].cross(in_joint_frames[-1]).length <= LENGTH


def _concurrent(linkage: Linkage, joints: dict[str, list[str]]) -> bool:
    """Whether all axes pass through one point: each link's do, at one place on a shared axis."""
    heights: dict[str, float] = {}
    for link, names in joints.items():
        frames = {name: linkage.links[link][name] for name in names}
        if len(frames) == 1:
            continue
        centre = meeting_point(list(frames.values()), linkage.size)
        if centre is None:
            return False
        for name, frame in frames.items():
            height = frame.from_world(centre).z
            if abs(heights.setdefault(name, height) - height) > LENGTH * linkage.size:
                return False
    return True
