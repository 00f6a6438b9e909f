"""The construction that a linkage's structure calls for: its drivers and groups, one after another."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Contact
from mechgeo.errors import InputError, Undetermined, Unreachable
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.assembly import Constructed, ConstructedAssembly
from mechgeo.graphical.closure import ClosureCheck, misclosure
from mechgeo.graphical.following import FollowedBranch
from mechgeo.graphical.planning import plan
from mechgeo.graphical.position_plan import draw_links
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Outcome,
    Poses,
    RigidGroup,
    Stage,
    carried,
    driven_pose,
    make_rig,
)
from mechgeo.linkage.geometry import FRAME, Joint, Linkage, Space, in_stated_order
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.structure import Group
from mechgeo.quantities import MILLIMETRES
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE, LIMIT_LENGTH
from mechgeo.vectors import WORLD, Vector

Inputs = Mapping[str, float]

SAME, SLACK = 100, 10
"""Within how many tolerances two assemblies are one, and a redundant joint closes."""


class Construction:
    """Every assembly of a linkage, from the kernel's geometry alone."""

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        self.linkage, self.groups = linkage, list(groups)
        spatial = linkage.space == Space.SPATIAL
        self._idle = frozenset(
            link for link in linkage.links if spatial and idle_twists(linkage, link)
        )
        # A plan depends on the kinds of the joints and on the links' own shapes, so any position will do.
        anywhere, inputs = dict.fromkeys(linkage.links, WORLD), dict.fromkeys(linkage.inputs, 37.0)
        self._plans = [
            [] if group.is_driver else plan(self._rig(group, anywhere, inputs)) for group in groups
        ]
        self.constructible = None not in self._plans
        """Whether every group has a construction. If not, a position can only be measured."""
        self._branches: dict[tuple[Any, ...], FollowedBranch] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Construction, (self.linkage, self.groups)  # without the kernel's shapes

    def _rig(self, group: Group, placed: Poses, inputs: Inputs) -> RigidGroup:
        return make_rig(self.linkage, group, self._idle, placed, inputs)

    def assemblies(self, inputs: Inputs) -> Constructed:
        options, coincident = [Option({FRAME: WORLD})], False
        misses: list[Callable[[], str]] = []
        for group, stages in zip(self.groups, self._plans, strict=True):
            assert stages is not None, "a linkage with no construction can only be measured"
            outcomes = [self._place(group, stages, option, inputs) for option in options]
            options = [option for outcome in outcomes for option in outcome.options]
            coincident |= any(outcome.coincident for outcome in outcomes)
            misses += [outcome.miss for outcome in outcomes if outcome.miss][:1]
        found = self._distinct(options)
        if coincident or not found:
            return Constructed(found, Contact.COINCIDENT if coincident else Contact.MISSING, misses)
        touching = any(assembly.contact == Contact.TOUCHING for assembly in found)
        return Constructed(found, Contact.TOUCHING if touching else Contact.CROSSING)

    def _place(self, group: Group, stages: list[Stage], before: Option, inputs: Inputs) -> Outcome:
        """Every way to add a group's links to those placed before."""
        if group.is_driver:
            (link,), (pair,) = group.links, group.outer
            pose = driven_pose(self.linkage, pair, link, before.poses, inputs)
            return Outcome([before.with_poses({**before.poses, link: pose})])
        rig, whole = self._rig(group, before.poses, inputs), Outcome()
        options = [before.with_poses({GROUND: WORLD})]
        for stage in stages:
            reached = []
            for earlier in options:
                outcome = stage.place(rig, earlier.poses)
                reached += [option.after(earlier) for option in outcome.options]
                whole.coincident |= outcome.coincident
                whole.miss = whole.miss or outcome.miss
            options = reached
        # The loci do not see to redundant constraints, which a planar or spherical group has in space.
        doubtful = group.redundant or group.space != self.linkage.space
        for option in options:
            if doubtful and (fault := _open_joint(rig, option)):
                whole.miss = fault.__str__
                continue
            links = {
                link: carried(option.poses[body], within)
                for link, (body, within) in rig.links.items()
            }
            whole.options.append(option.with_poses({**before.poses, **links}))
        return whole

    def _distinct(self, options: list[Option]) -> list[ConstructedAssembly]:
        size, found = self.linkage.size, list[ConstructedAssembly]()
        every = [
            ConstructedAssembly(
                self.linkage, poses, Contact.TOUCHING if touching else Contact.CROSSING, sides
            )
            for poses, touching, sides in options
        ]
        for index in in_stated_order([assembly.points for assembly in every], size):
            if found and found[-1].apart(every[index].points) <= SAME * LENGTH * size:
                found[-1].twins.append(every[index])
            else:
                found.append(every[index])
        return found

    def follow(
        self,
        start_inputs: Inputs,
        start_points: Mapping[str, Vector] | None,
        branch: int,
        inputs: Inputs,
    ) -> Constructed:
        """The one assembly that continuity leads to, if any.

        It starts from the assembly nearest to `start_points`, or without them from number `branch`, counting from 1.
        """
        key = (*start_inputs.items(), *(start_points or {}).items(), branch)
        if key not in self._branches:
            found = self.assemblies(start_inputs)
            if not found.assemblies:
                return Constructed([], Contact.MISSING, [lambda: f"at the start, {found.reason}"])
            if start_points:
                start = found.nearest(start_points)
            elif 1 <= branch <= len(found.assemblies):
                start = found.assemblies[branch - 1]
            else:
                raise InputError(
                    f"there is no branch {branch}: the start has {len(found.assemblies)} assemblies"
                )
            self._branches[key] = FollowedBranch(self.assemblies, start_inputs, start)
        return self._branches[key].at(inputs)

    def draw(self, inputs: Inputs, points: Mapping[str, Vector]) -> Drawing:
        """The construction of the assembly that is nearest to these points."""
        found = self.assemblies(inputs)
        if not found.assemblies:
            raise (Undetermined if found.contact == Contact.COINCIDENT else Unreachable)(
                found.reason
            )
        return self.draw_assembly(inputs, found.nearest(points))

    def draw_assembly(self, inputs: Inputs, assembly: ConstructedAssembly) -> Drawing:
        """The construction that leads to an assembly which this has found."""
        d, before = _begun(assembly), [FRAME]
        for group, stages in zip(self.groups, self._plans, strict=True):
            if group.is_driver:
                with d.step(self._setting(group, inputs)):
                    self._draw_paths(d, group, assembly)
                    draw_links(d, assembly, group.links, before)
            else:
                rig = self._rig(group, assembly.poses, inputs)
                if group.welds or any(pair.drives for pair in group.outer + group.inner):
                    with d.step(self._setting(group, inputs)):
                        pass
                poses = _body_poses(rig, assembly.poses)
                for number, stage in enumerate(stages or ()):
                    later = {body for each in (stages or [])[number + 1 :] for body in each.bodies}
                    stage.draw(
                        d, rig, {body: pose for body, pose in poses.items() if body not in later}
                    )
                with d.step(f"Draw {_listed(group.links)}"):
                    draw_links(d, assembly, group.links, before)
            before += group.links
        return d

    def _setting(self, group: Group, inputs: Inputs) -> str:
        settings = []
        for pair in (*group.outer, *group.inner, *group.welds):
            for drive in pair.drives:
                turns, value = drive.motion == "turn", drive.value(inputs)
                how = f"turn {drive.second} about" if turns else f"slide {drive.second} along"
                against = "" if drive.first == FRAME else f" against {drive.first}"
                unit = "°" if turns else f" {MILLIMETRES}"
                settings.append(f"{how} {drive.joint} by {drive.name} = {value:.6g}{unit}{against}")
        text = _listed(settings) + (", and treat the links so joined as one" if group.welds else "")
        return text[0].upper() + text[1:]

    def _draw_paths(self, d: Drawing, group: Group, assembly: ConstructedAssembly) -> None:
        """The circle or the line along which a driver carries each of its other joints."""
        (link,), (pair,), linkage = group.links, group.outer, self.linkage
        own = linkage.links[link][pair.joint]
        for name, seat in linkage.links[link].items():
            if pair.kind in ("R", "P") and name in linkage.joints and name != pair.joint:
                fixed = assembly.joint_frame(link, pair.joint)
                arm = Arm(pair.kind, fixed, own, seat.origin, link, pair.joint, name, linkage.size)
                if not arm.pointless:
                    arm.locus().draw(d)

    @cached_property
    def _gauge(self) -> ClosureCheck:
        return ClosureCheck(self.linkage)

    def measure(self, inputs: Inputs, poses: Poses) -> tuple[ConstructedAssembly, float, float]:
        """Given poses as an assembly, with the worst gap (mm) and the worst angle (degrees) of its joints."""
        poses = {FRAME: WORLD, **poses}
        return ConstructedAssembly(self.linkage, poses), *self._gauge.measure(inputs, poses)

    def draw_measured(self, inputs: Inputs, poses: Poses) -> Drawing:
        assembly, gap, angle = self.measure(inputs, poses)
        d = _begun(assembly)
        with d.step(
            "There is no construction: place the links where the calculation puts them, and measure the joints. "
            f"They close within {gap:.1g} mm and {angle:.1g}°"
        ):
            draw_links(d, assembly, [link for link in self.linkage.links if link != FRAME], [FRAME])
        return d


def _begun(assembly: ConstructedAssembly) -> Drawing:
    d = Drawing()
    with d.step("Mark the fixed points"):
        draw_links(d, assembly, [FRAME], [])
    return d


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _body_poses(rig: RigidGroup, links: Poses) -> Poses:
    """The poses of a rig's bodies, from those of its links. A guided pair's block is where its follower is."""
    poses = {GROUND: WORLD, **{body: links[body] for body, _ in rig.links.values()}}
    for block in rig.bodies:
        if block not in poses:
            guide, follower = (
                next(
                    carried(poses[body], end.seat)
                    for body, end in rig.ties[tie].ends.items()
                    if body != block
                )
                for tie in rig.ties_of(block)
            )
            poses[block] = guide.at(follower.origin)
    return poses


def _open_joint(rig: RigidGroup, option: Option) -> str:
    """Which joint does not close, and by how much; or nothing."""
    most_gap, most_angle = (
        (LIMIT_LENGTH, LIMIT_ANGLE) if option.touching else (SLACK * LENGTH, SLACK * ANGLE)
    )
    for tie in rig.ties:
        first, *others = (carried(option.poses[body], end.seat) for body, end in tie.ends.items())
        for other in others:
            gap, angle = misclosure(Joint(tie.name, tie.kind, (), tie.dimension), first, other)
            if gap > most_gap * rig.size:
                return f"the joint {tie.name} stays open by {gap:.6g} mm"
            if angle > most_angle:
                return f"the axes of the joint {tie.name} are out by {angle:.6g}°"
    return ""
