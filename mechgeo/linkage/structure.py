"""Split a linkage into its drivers and Assur groups, in the order in which they can be placed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from mechgeo.errors import InputError
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space
from mechgeo.linkage.local import idle_twists, meeting_point, plane_normal, spun_points
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

Body = tuple[str, ...]
"""Links that drives hold rigidly together, each after the one that it is driven from. Usually one link."""

MOST_CANDIDATES = 20_000
"""How many sets of links are tried for the next group, before all that is left is taken as one."""

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


@dataclass(frozen=True)
class Pair:
    """A joint between two of its links, with the drives that act there."""

    joint: str
    kind: str
    first: str
    second: str
    drives: tuple[Drive, ...] = ()

    @property
    def freedoms(self) -> int:
        return KINDS[self.kind].freedoms - len(self.drives)

    @property
    def acts_as(self) -> str:
        """The kind of pair that is left once the drives are set: a C pair with its turn driven acts as a P."""
        if not self.drives:
            return self.kind
        return "fixed" if not self.freedoms else "P" if self.drives[0].motion == "turn" else "R"


@dataclass(frozen=True)
class Group:
    """Links whose poses follow, in a finite number of ways, from the inputs and the groups before.

    `outer` pairs join them to links already placed, `inner` ones to each other, and `welds` are the fully
    driven pairs within each body. A driver is one link, whose single outer pair is fully driven. `space` is
    planar or spherical wherever the group's own axes make it so, though its plane may be any and its links
    may have any coordinates. `redundant` counts the constraints beyond those needed: they hold only for
    special dimensions.
    """

    bodies: tuple[Body, ...]
    outer: tuple[Pair, ...]
    inner: tuple[Pair, ...]
    welds: tuple[Pair, ...]
    space: Space
    redundant: int = 0

    @property
    def links(self) -> tuple[str, ...]:
        return tuple(link for body in self.bodies for link in body)

    @property
    def is_driver(self) -> bool:
        return len(self.outer) == 1 and not self.outer[0].freedoms

    @property
    def assur_class(self) -> int:
        """1 for a driver, 2 for a dyad, else the most inner pairs on one link or round one closed contour."""
        if self.is_driver:
            return 1
        index = {link: number for number, body in enumerate(self.bodies) for link in body}
        neighbours: list[set[int]] = [set() for _ in self.bodies]
        for pair in self.inner:
            neighbours[index[pair.first]].add(index[pair.second])
            neighbours[index[pair.second]].add(index[pair.first])
        contours = (
            _shortest_contour(neighbours, a, b)
            for a, others in enumerate(neighbours)
            for b in others
        )
        return max(2, *map(len, neighbours), *contours)

    def __str__(self) -> str:
        names = ", ".join(self.links)
        if self.is_driver:
            return f"{names}: driven by {', '.join(drive.name for drive in self.outer[0].drives)}"
        joints = ", ".join(
            f"{pair.joint} ({pair.kind})"
            for pair in (*self.outer[:1], *self.inner, *self.outer[1:])
        )
        number = self.assur_class
        what = f"class {ROMAN[number - 1] if number <= len(ROMAN) else number} group"
        if len(self.bodies) == 1:
            what = "single link"
        elif self.space == Space.SPATIAL:
            what = "dyad" if len(self.bodies) == 2 else "group"
        return f"{names}: {self.space} {what}, with {joints}"


def _shortest_contour(neighbours: list[set[int]], a: int, b: int) -> int:
    """The number of pairs round the smallest closed contour through the pair a–b, or 0 if there is none."""
    seen, front, length = {a}, neighbours[a] - {b}, 2
    while front:
        if b in front:
            return length
        seen |= front
        front, length = {other for each in front for other in neighbours[each]} - seen, length + 1
    return 0


def groups(linkage: Linkage) -> list[Group]:
    """The groups in order. Raises `InputError`, naming the links, if the drives leave some free or clash."""
    for link, seats in linkage.links.items() if linkage.space == Space.SPATIAL else ():
        joints = [name for name in seats if name in linkage.joints]
        if link != FRAME and len(joints) > 1 and (spun := ", ".join(spun_points(linkage, link))):
            raise InputError(
                f"too few drives: {link} has an idle spin or slide at {'–'.join(joints)}, which leaves {spun} "
                f"undetermined; put {spun} on the axis of the spin, or use a pair that stops it, such as a universal"
            )
    return _Splitter(linkage).split()


def joints_in_order(linkage: Linkage) -> list[Joint]:
    """The joints, in the order in which the groups complete them, if the linkage has groups."""
    joints = list(linkage.joints.values())
    if linkage.outlines is not None:  # a script records them in that order
        return joints
    placed_by = {
        link: number for number, group in enumerate(groups(linkage)) for link in group.links
    }
    return sorted(joints, key=lambda joint: max(placed_by.get(link, -1) for link in joint.links))


def locked_links(found: list[Group]) -> list[str]:
    """The links that no drive moves."""
    still = [FRAME]
    for group in found:
        pairs = group.outer + group.inner + group.welds
        if not any(pair.drives for pair in pairs) and all(
            {p.first, p.second} <= {*still, *group.links} for p in pairs
        ):
            still += group.links
    return still[1:]


class _Splitter:
    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.idle = {
            link: len(idle_twists(linkage, link)) for link in linkage.links if link != FRAME
        }
        self.placed = [FRAME]
        self.driven: dict[tuple[str, frozenset[str]], Pair] = {}
        for drive in linkage.drives.values():
            key, kind = (
                (drive.joint, frozenset((drive.first, drive.second))),
                linkage.joints[drive.joint].kind,
            )
            earlier = self.driven[key].drives if key in self.driven else ()
            if len(earlier) == KINDS[kind].freedoms or any(
                other.motion == drive.motion for other in earlier
            ):
                raise InputError(
                    f"too many drives: {earlier[0].name} and {drive.name} both drive {drive.joint}"
                )
            self.driven[key] = Pair(drive.joint, kind, drive.first, drive.second, (*earlier, drive))

    def split(self) -> list[Group]:
        bodies = self._bodies()
        frame_body, frame_welds = bodies.pop(0)
        found = []
        for link, weld in zip(frame_body[1:], frame_welds, strict=True):
            self._require_only(link, weld)
            found.append(Group(((link,),), (weld,), (), (), self.linkage.space))
            self.placed.append(link)
        self.welds = dict(bodies)
        while self.welds:
            found.append(group := self._next_group())
            self.placed += group.links
            for body in group.bodies:
                del self.welds[body]
        return found

    def _bodies(self) -> list[tuple[Body, tuple[Pair, ...]]]:
        left = [pair for pair in self.driven.values() if not pair.freedoms]
        bodies: list[tuple[Body, tuple[Pair, ...]]] = []
        for link in self.linkage.links:
            if any(link in body for body, _ in bodies):
                continue
            links, welds = [link], []
            while weld := next(
                (pair for pair in left if pair.first in links or pair.second in links), None
            ):
                if weld.first in links and weld.second in links:
                    raise InputError(
                        f"too many drives: {', '.join(links)} are held without {weld.drives[0].name}"
                    )
                left.remove(weld)
                links.append(weld.second if weld.first in links else weld.first)
                welds.append(weld)
            bodies.append((tuple(links), tuple(welds)))
        return bodies

    def _require_only(self, link: str, weld: Pair) -> None:
        """A driven link must not be joined to the links before it in any other way."""
        for joint in self.linkage.joints.values():
            others = [other for other in joint.links if other in self.placed]
            if link in joint.links and others and joint.name != weld.joint:
                raise InputError(
                    f"too many drives, or a locked link: {weld.drives[0].name} drives {link}, "
                    f"which {joint.name} also joins to {others[0]}"
                )

    def _next_group(self) -> Group:
        for bodies in islice(self._candidates(), MOST_CANDIDATES):
            if (group := self._group(bodies)).redundant >= 0:
                return group
        group = self._group(tuple(self.welds))
        if group.redundant < 0:
            lone = ", ".join(
                name for name in self.linkage.points if name not in self.linkage.joints
            )
            raise InputError(
                f"too few drives: {', '.join(group.links)} can still move in {-group.redundant} way(s); "
                "add a drive, or check that each joint has one name on both of its links"
                + (f" (on one link only: {lone})" if lone else "")
            )
        return group

    def _candidates(self) -> Iterator[tuple[Body, ...]]:
        """The connected sets of bodies that touch what is placed, the smallest first."""
        bodies = list(self.welds)
        seats = [{name for link in body for name in self.linkage.links[link]} for body in bodies]
        fixed = {name for link in self.placed for name in self.linkage.links[link]}
        neighbours = [
            {j for j, other in enumerate(seats) if (mine & other) - fixed} for mine in seats
        ]
        level: list[tuple[int, ...]] = [
            (index,) for index, mine in enumerate(seats) if mine & fixed
        ]
        while level:
            yield from (tuple(bodies[index] for index in chosen) for chosen in level)
            grown = {
                tuple(sorted((*c, j)))
                for c in level
                for index in c
                for j in neighbours[index]
                if j not in c
            }
            level = sorted(grown)

    def _group(self, bodies: tuple[Body, ...]) -> Group:
        """These bodies as a group. Its `redundant` is negative while they have freedoms left."""
        outer, inner = list[Pair](), list[Pair]()
        for joint in self.linkage.joints.values():
            anchors = [link for link in joint.links if link in self.placed]
            members = [link for link in joint.links if any(link in body for body in bodies)]
            joined = list(anchors) or members[:1]
            for link in members:
                body = next(body for body in bodies if link in body)
                welded = any(
                    w.joint == joint.name and link in (w.first, w.second) for w in self.welds[body]
                )
                if link not in joined and not (welded and set(body) & set(joined)):
                    driven = (
                        self.driven.get((joint.name, frozenset((link, other)))) for other in joined
                    )
                    first, second = sorted((joined[0], link), key=joint.links.index)
                    pair = next(filter(None, driven), Pair(joint.name, joint.kind, first, second))
                    (outer if {pair.first, pair.second} & set(anchors) else inner).append(pair)
                joined.append(link)
        welds = tuple(weld for body in bodies for weld in self.welds[body])
        links = [link for body in bodies for link in body]
        space = self._space(links, [*outer, *inner, *welds])
        whole = 6 if space == Space.SPATIAL else 3
        taken = sum(whole - pair.freedoms for pair in outer + inner) + sum(
            self.idle[link] for link in links
        )
        return Group(bodies, tuple(outer), tuple(inner), welds, space, taken - whole * len(bodies))

    def _space(self, links: list[str], pairs: list[Pair]) -> Space:
        linkage = self.linkage
        if linkage.space != Space.SPATIAL:
            return linkage.space
        seats = {link: [p.joint for p in pairs if p.joint in linkage.links[link]] for link in links}
        normals = {
            link: plane_normal(linkage, [(link, name) for name in names])
            for link, names in seats.items()
        }
        if all(normals.values()) and all(
            _slides_flat(linkage, pair, normals) for pair in pairs if pair.kind == "P"
        ):
            return Space.PLANAR
        if all(pair.kind == "R" for pair in pairs) and _concurrent(linkage, seats):
            return Space.SPHERICAL
        return Space.SPATIAL


def _slides_flat(linkage: Linkage, pair: Pair, normals: dict[str, Vector | None]) -> bool:
    """Whether the two links of a P pair have the same plane."""
    seen = [
        linkage.links[link][pair.joint].direction_from_world(normal)
        for link in (pair.first, pair.second)
        if (normal := normals.get(link))
    ]
    return seen[0].cross(seen[-1]).length <= LENGTH


def _concurrent(linkage: Linkage, seats: dict[str, list[str]]) -> bool:
    """Whether all the axes pass through one point: each link's do, at the same place on a shared axis."""
    heights: dict[str, float] = {}
    for link, names in seats.items():
        own = {name: linkage.links[link][name] for name in names}
        if len(own) == 1:
            continue
        if (centre := meeting_point(list(own.values()), linkage.size)) is None:
            return False
        for name, seat in own.items():
            height = seat.from_world(centre).z
            if abs(heights.setdefault(name, height) - height) > LENGTH * linkage.size:
                return False
    return True
