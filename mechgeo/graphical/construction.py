"""The graphical construction of a whole linkage: its drivers and Assur groups, one after another.

`Construction` is the way in to the graphical side. It finds every assembly at a position, and
draws the steps.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Contact
from mechgeo.errors import Undetermined, Unreachable
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.graphical.closure import ClosureCheck, misclosure
from mechgeo.graphical.loci import draw_locus
from mechgeo.graphical.ordering import in_order, most_like, nearest_to_start
from mechgeo.graphical.planning import plan
from mechgeo.graphical.position_plan import draw_links
from mechgeo.graphical.rigid_group import (
    GROUND,
    Inputs,
    Option,
    Poses,
    RigidGroup,
    Stage,
    StageResult,
    composed,
    driven_pose,
    make_rigid_group,
    unset_drive,
    with_measured,
)
from mechgeo.graphical.sequence import draw_in_turn, place_in_turn
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.local import unheld_motions
from mechgeo.quantities import MILLIMETRES
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE, LIMIT_LENGTH
from mechgeo.vectors import WORLD, Vector

REDUNDANT_GAP = 10 * LENGTH
"""The fraction of the size within which a redundant joint must close."""

REDUNDANT_ANGLE = 10 * ANGLE
"""The degrees within which its axes must agree."""

PLANNING_INPUT = 37.0
"""The value, of no special meaning, that each input has while the construction is planned."""


class Construction:
    """Finds every assembly of a linkage from the kernel's geometry alone.

    Attributes:
        linkage: The mechanism, with its dimensions.
        groups: Its drivers and Assur groups, in the order in which they are placed.
        plans: For each group, the stages that place it, or None if it has no construction.
        constructible: Whether every group has a construction. If not, a position can only be
            measured.
        kept: If its assemblies are too many to list, how many are kept from group to group.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group], kept: int | None = None) -> None:
        self.kept = kept
        self.linkage = linkage
        self.groups = list(groups)

        self._idle: frozenset[str] = frozenset()
        if linkage.space == Space.SPATIAL:
            self._idle = frozenset(link for motion in unheld_motions(linkage) for link in motion)

        # A plan depends on the kinds of the joints and on the links' own shapes, so any position
        # will do.
        poses = dict.fromkeys(linkage.links, WORLD)
        inputs = dict.fromkeys(linkage.inputs, PLANNING_INPUT)
        self.plans: list[list[Stage] | None] = []
        for group in groups:
            if group.is_driver:
                self.plans.append([])
            else:
                self.plans.append(plan(self.rigid_group(group, poses, inputs)))
        self.constructible = None not in self.plans

    def __reduce__(self) -> tuple[Any, ...]:
        return Construction, (self.linkage, self.groups, self.kept)  # without the kernel's shapes

    def is_overconstrained(self, group: Group) -> bool:
        """Return whether every joint of a group must be measured once it is placed.

        The loci do not see to redundant constraints, such as those of a planar group in space.
        """
        return not group.is_driver and bool(group.redundant or group.space != self.linkage.space)

    def rigid_group(
        self, group: Group, placed: Poses, inputs: Inputs, trial: bool = False
    ) -> RigidGroup:
        """Return a group's bodies and joints, with the links before it at the poses `placed`."""
        rigid = make_rigid_group(self.linkage, group, self._idle, placed, inputs)
        rigid.trial = trial
        return rigid

    def assemblies(self, inputs: Inputs, like: Poses | None = None) -> ConstructedAssemblies:
        """Construct every assembly at one position, or only the one that is most `like` some poses.

        Of too many to list, those are kept that are nearest to the points of the linkage's start.
        """
        options = [Option({FRAME: WORLD})]
        coincident = False
        misses: list[Callable[[], str]] = []

        for group, stages in zip(self.groups, self.plans, strict=True):
            assert stages is not None, "a linkage with no construction can only be measured"
            extended = []
            first_miss = None
            for option in options:
                result = self._place(group, stages, option, inputs)
                extended += result.options
                coincident |= result.coincident
                first_miss = first_miss or result.miss
            options = extended
            if like and len(options) > 1:
                options = [most_like(self.linkage, options, like)]
            elif self.kept and len(options) > self.kept:
                so_far = self.groups[: self.groups.index(group) + 1]
                options = nearest_to_start(self.linkage, so_far, options)[: self.kept]
            if first_miss:
                misses.append(first_miss)

        found = in_order([self._assembly(option) for option in options], self.groups)
        if coincident:
            return ConstructedAssemblies(found, Contact.COINCIDENT, misses)
        if not found:
            return ConstructedAssemblies(found, Contact.MISSING, misses)
        if any(assembly.contact == Contact.TOUCHING for assembly in found):
            return ConstructedAssemblies(found, Contact.TOUCHING)
        return ConstructedAssemblies(found, Contact.CROSSING)

    def _place(
        self, group: Group, stages: list[Stage], before: Option, inputs: Inputs
    ) -> StageResult:
        """Return every way to add a group's links to those placed before."""
        if unset := unset_drive(self.linkage, group, before.poses, inputs):
            return StageResult(miss=unset.__str__)
        if group.is_driver:
            (link,) = group.links
            (pair,) = group.outer
            pose = driven_pose(self.linkage, pair, link, before.poses, inputs)
            return StageResult([before.with_poses({**before.poses, link: pose})])

        rigid = self.rigid_group(group, before.poses, inputs)
        whole = place_in_turn(stages, rigid, before.with_poses({GROUND: WORLD}))
        options = whole.options
        whole.options = []

        overconstrained = self.is_overconstrained(group)
        for option in options:
            fault = open_joint(rigid, option) if overconstrained else ""
            if fault:
                whole.miss = fault.__str__
                continue

            poses = dict(before.poses)
            for link, (body, within) in rigid.links.items():
                poses[link] = composed(option.poses[body], within)
            whole.options.append(option.with_poses(poses))
        return whole

    def _assembly(self, option: Option) -> ConstructedAssembly:
        contact = Contact.TOUCHING if option.touching else Contact.CROSSING
        return ConstructedAssembly(self.linkage, option.poses, contact, option.sides)

    def draw(
        self, inputs: Inputs, points: Mapping[str, Vector], poses: Poses | None = None
    ) -> Drawing:
        """Draw the construction of the assembly that is nearest to some poses, or else points.

        Raises:
            Undetermined: If there is no assembly because the loci coincide.
            Unreachable: If there is none because they do not meet.
        """
        found = self.assemblies(inputs, poses)
        if found.assemblies:
            return self.draw_assembly(inputs, found.nearest(points))
        if found.contact == Contact.COINCIDENT:
            raise Undetermined(found.reason)
        raise Unreachable(found.reason)

    def draw_assembly(self, inputs: Inputs, assembly: ConstructedAssembly) -> Drawing:
        """Draw the construction that leads to an assembly which has been found."""
        inputs = with_measured(self.linkage, self.linkage.followed, assembly.poses, inputs)
        d = _drawing_with_frame(assembly)
        before = [FRAME]
        for group, stages in zip(self.groups, self.plans, strict=True):
            if group.is_driver:
                with d.step(_drives_text(group, inputs)):
                    _draw_driver_paths(d, group, assembly)
                    draw_links(d, assembly, group.links, before)
            else:
                self._draw_stages(d, group, stages or [], inputs, assembly)
                with d.step(f"Draw {_listed(group.links)}"):
                    draw_links(d, assembly, group.links, before)
            before += group.links
        return d

    def _draw_stages(
        self,
        d: Drawing,
        group: Group,
        stages: list[Stage],
        inputs: Inputs,
        assembly: ConstructedAssembly,
    ) -> None:
        """Draw the loci of an Assur group, after a step that sets any drives within it."""
        if group.welds or any(pair.drives for pair in group.outer + group.inner):
            with d.step(_drives_text(group, inputs)):
                pass

        rigid = self.rigid_group(group, assembly.poses, inputs)
        draw_in_turn(d, stages, rigid, body_poses(rigid, assembly.poses))

    @cached_property
    def _closure_check(self) -> ClosureCheck:
        return ClosureCheck(self.linkage)

    def measure(self, inputs: Inputs, poses: Poses) -> tuple[ConstructedAssembly, float, float]:
        """Place the links at given poses, and measure how well the joints close.

        Returns:
            The poses as an assembly, the worst gap in mm, and the worst angle in degrees.
        """
        poses = {FRAME: WORLD, **poses}
        assembly = ConstructedAssembly(self.linkage, poses)
        gap, angle = self._closure_check.measure(inputs, poses)
        return assembly, gap, angle

    def draw_measured(self, inputs: Inputs, poses: Poses) -> Drawing:
        """Draw the links at given poses, with a step that says how well the joints close."""
        assembly, gap, angle = self.measure(inputs, poses)
        moving = [link for link in self.linkage.links if link != FRAME]

        d = _drawing_with_frame(assembly)
        with d.step(
            "There is no construction: place the links where the calculation puts them, "
            f"and measure the joints. They close within {gap:.1g} mm and {angle:.1g}°"
        ):
            draw_links(d, assembly, moving, before=[FRAME])
        return d


def _drawing_with_frame(assembly: ConstructedAssembly) -> Drawing:
    """Return a new drawing that has the first step, which marks the fixed points."""
    d = Drawing()
    with d.step("Mark the fixed points"):
        draw_links(d, assembly, [FRAME], before=[])
    return d


def _draw_driver_paths(d: Drawing, driver: Group, assembly: ConstructedAssembly) -> None:
    """Draw the circle or the line along which a driver carries each of its other joints."""
    (link,) = driver.links
    (pair,) = driver.outer
    if pair.kind not in ("R", "P"):
        return

    linkage = assembly.linkage
    frames = linkage.links[link]
    for name, frame in frames.items():
        if name not in linkage.joints or name == pair.joint:
            continue
        arm = Arm(
            kind=pair.kind,
            fixed=assembly.joint_frame(link, pair.joint),
            own=frames[pair.joint],
            point=frame.origin,
            link=link,
            pivot=pair.joint,
            tip=name,
            size=linkage.size,
        )
        if not arm.has_no_radius:
            draw_locus(d, arm.locus())


def _drives_text(group: Group, inputs: Inputs) -> str:
    """Return the text of the step that sets a group's drives."""
    settings = []
    for pair in (*group.outer, *group.inner, *group.welds):
        for drive in pair.drives:
            settings.append(_setting_text(drive, drive.value(inputs)))
        if pair.is_held:
            settings.append(f"hold the idle turn at {pair.joint} still")

    text = _listed(settings)
    followed = dict.fromkeys(value for drive in group.drives for value in drive.followed)
    if followed:
        units = {"angle": "°", "slide": f" {MILLIMETRES}"}
        readings = [f"{each.name} = {inputs[each.name]:.6g}{units[each.kind]}" for each in followed]
        text = f"measure {_listed(readings)}, and {text}"
    if group.welds:
        text += ", and treat the links so joined as one"
    return text[0].upper() + text[1:]


def _setting_text(drive: Drive, value: float) -> str:
    """Return the words for setting one drive, such as "turn crank about A by phi = 30°"."""
    setting = f"{drive.joint} by {drive.name} = {value:.6g}"
    if drive.motion == "turn":
        text = f"turn {drive.second} about {setting}°"
    else:
        text = f"slide {drive.second} along {setting} {MILLIMETRES}"

    if drive.first != FRAME:
        text += f" against {drive.first}"
    return text


def _listed(words: Sequence[str]) -> str:
    """Return the words as "a, b and c"."""
    *leading, last = words
    if not leading:
        return last
    return f"{', '.join(leading)} and {last}"


def body_poses(group: RigidGroup, link_poses: Poses) -> Poses:
    """Return the poses of a group's bodies, from those of its links."""
    poses = {GROUND: WORLD}
    for body, _ in group.links.values():
        poses[body] = link_poses[body]

    # What is left are the blocks of guided pairs. Each has the axes of its guide, and is where its
    # follower is.
    blocks = [body for body in group.bodies if body not in poses]
    for block in blocks:
        frames = []
        for index in group.joints_of(block):
            for body, end in group.joints[index].ends.items():
                if body != block:
                    frames.append(composed(poses[body], end.frame))
        guide, follower = frames
        poses[block] = guide.at(follower.origin)
    return poses


def open_joint(group: RigidGroup, option: Option) -> str:
    """Return which joint does not close, and by how much. It is empty if all of them close."""
    allowed_gap = LIMIT_LENGTH if option.touching else REDUNDANT_GAP
    allowed_angle = LIMIT_ANGLE if option.touching else REDUNDANT_ANGLE

    for name, kind, ends, dimension in group.joints:
        joint = Joint(name, kind, (), dimension)
        first, *others = [composed(option.poses[body], end.frame) for body, end in ends.items()]
        for other in others:
            gap, angle = misclosure(joint, first, other)
            if gap > allowed_gap * group.size:
                return f"the joint {name} stays open by {gap:.6g} mm"
            if angle > allowed_angle:
                return f"the axes of the joint {name} are out by {angle:.6g}°"
    return ""
