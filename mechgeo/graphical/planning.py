"""Choose the stages of an Assur group's construction, from the kinds of its joints.

Bodies are placed one or two at a time for as long as that is possible. A group that cannot be
started in this way is constructed whole: as a loop with slides, or by the method of loci. The
turn of a yoke is left until the rest of its group is placed.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from mechgeo.graphical.crossed_bars import RestingBar
from mechgeo.graphical.dyads import PLACED, Dyad, DyadSide, SingleBody
from mechgeo.graphical.pairs import BALLS, CURVES, SURFACES
from mechgeo.graphical.rigid_group import GROUND, RigidGroup, Stage
from mechgeo.graphical.sequence import WithSpare
from mechgeo.graphical.slides import SlidingLoop, sliding_loop
from mechgeo.graphical.spins import CROSSES
from mechgeo.graphical.swivels import Swivel, swivelling, with_hinge
from mechgeo.graphical.tracing import Release, Tracing
from mechgeo.graphical.wrists import wrist_centres
from mechgeo.graphical.yokes import Yoke, YokeLast, find_yokes
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD

KEPT_RELEASES = 5
"""How many ways to release a group are kept, for positions at which the first leaves a doubt."""

COMPARED_RELEASES = 3 * KEPT_RELEASES
"""Among how many ways those are chosen."""


def plan(group: RigidGroup) -> list[Stage] | None:
    """Return the stages that place every body, or None if the group has no construction."""
    yokes = list(find_yokes(group))
    on_universals = [yoke for yoke in yokes if group.joints[yoke.fork].kind in CROSSES]
    crosses = [yoke for yoke in yokes if yoke.is_cross]
    on_pins = [yoke for yoke in yokes if yoke not in on_universals + crosses]

    # A dyad can open a pin at any point of its axis, but a universal joint only at its centre.
    if last := _yoke_last(group, on_universals):
        return [last]

    stages = _stages(group)
    if stages is None:
        last = _yoke_last(group, crosses) or _yoke_last(group, on_pins)
        return [last] if last else None

    # The cones of a sliding loop coincide if its pins are parallel, as a ram's are.
    if isinstance(stages[0], SlidingLoop) and (last := _yoke_last(group, on_pins)):
        return [WithSpare(stages[0], last)]
    return stages


def _yoke_last(group: RigidGroup, yokes: list[Yoke]) -> YokeLast | None:
    """Return the stage that turns the first of some yokes last, if the rest can be placed."""
    stages = plan(yokes[0].unturned_group(group)) if yokes else None
    return YokeLast(yokes[0], tuple(stages)) if stages else None


def _stages(group: RigidGroup) -> list[Stage] | None:
    """Return the stages that place every body as its joints are, if there are such stages."""
    if any(joint.kind == "C" for joint in group.joints):
        loop = sliding_loop(group)
        if loop:
            return [loop]

    stages: list[Stage] = []
    placed = {GROUND}
    while left := [body for body in group.bodies if body not in placed]:
        stage = next(_possible_stages(group, placed, left), None)
        if stage is None:
            return None if stages else _whole_group(group)
        stages.append(stage)
        placed.update(stage.bodies)
    return stages


def _whole_group(group: RigidGroup) -> list[Stage] | None:
    """Return the one stage that places all of a group at once, if there is such a stage."""
    stage = sliding_loop(group) or _tracing(group)
    return [stage] if stage else None


def _possible_stages(group: RigidGroup, placed: set[str], left: list[str]) -> Iterator[Stage]:
    """Yield the stages that could place some of the bodies that are `left`, the simplest first."""
    yield from _single_bodies(group, placed, left)
    yield from _resting_bars(group, placed, left)
    yield from _dyads(group, placed, left)
    yield from _swivels(group, placed, left)
    yield from wrist_centres(group, placed)


def _outer_joints(group: RigidGroup, body: str, placed: set[str]) -> list[int]:
    """Return a body's joints with placed bodies, those with the fewest freedoms first."""

    def freedoms(index: int) -> int:
        kind = group.joints[index].kind
        return KINDS[kind].freedoms if kind in KINDS else 0  # a fully driven pair has none

    outer = []
    for index in group.joints_of(body):
        if placed.intersection(group.joints[index].ends):
            outer.append(index)
    return sorted(outer, key=freedoms)


def _point_places_side(
    group: RigidGroup, side: DyadSide, opened: int, dyad_bodies: tuple[str, ...] = ()
) -> bool:
    """Return whether the point of the opened joint is enough to place a side.

    A spin may be left, if it is idle or if a universal joint or a pinned ball fixes it.
    """
    pivot_kind = group.joints[side.joint].kind
    opened_kind = group.joints[opened].kind
    if pivot_kind in CURVES or pivot_kind == "C":
        return opened_kind == "R" or opened_kind in BALLS
    if pivot_kind not in SURFACES or opened_kind not in BALLS:
        return False

    if pivot_kind in CROSSES or opened_kind in CROSSES:
        return True
    if side.body == PLACED:  # in an inversion, it is the dyad that spins, as a whole
        return group.idle.issuperset(dyad_bodies)
    return side.body in group.idle or len(group.joints_of(side.body)) == 2


def _single_bodies(group: RigidGroup, placed: set[str], left: list[str]) -> Iterator[SingleBody]:
    """Yield the ways to place one body by two joints that it has with placed bodies."""
    for body in left:
        for pivot, opened in permutations(_outer_joints(group, body, placed), 2):
            side = DyadSide(body, pivot)
            if _point_places_side(group, side, opened):
                yield SingleBody(side, opened)


def _resting_bars(group: RigidGroup, placed: set[str], left: list[str]) -> Iterator[RestingBar]:
    """Yield the ways to place one body that turns or slides until its bar meets a placed bar."""
    for body in left:
        for pivot, contact in permutations(_outer_joints(group, body, placed), 2):
            if group.joints[pivot].kind in CURVES and group.joints[contact].kind == "crossed-bars":
                yield RestingBar(DyadSide(body, pivot), contact)


def _dyads(group: RigidGroup, placed: set[str], left: list[str]) -> Iterator[Dyad]:
    """Yield the ways to place two bodies that are jointed to each other and to placed ones."""
    for inner, joint in enumerate(group.joints):
        if placed.intersection(joint.ends):
            continue

        sides = []
        for body in joint.ends:
            if body in left:
                sides += [DyadSide(body, outer) for outer in _outer_joints(group, body, placed)]

        for dyad in _openings(group, inner, sides):
            if _can_construct(group, dyad):
                yield dyad


def _swivels(group: RigidGroup, placed: set[str], left: list[str]) -> Iterator[Swivel]:
    """Yield the ways to place bodies between two balls, and to fix their spin by one more dyad."""
    for first in _dyads(replace(group, idle=frozenset(left)), placed, left):
        spinning = swivelling(group, first)
        now_placed = placed.union(first.bodies).difference(spinning)
        others = [body for body in left if body not in first.bodies]
        for body in spinning:
            hinged = with_hinge(group, "", body, WORLD, WORLD)
            on_hinge = DyadSide(body, len(group.joints))
            for second in _dyads(hinged, now_placed, [body, *others]):
                if second.base == PLACED and second.sides[0] == on_hinge:
                    yield Swivel(first, second, spinning)


def _openings(group: RigidGroup, inner: int, sides: list[DyadSide]) -> Iterator[Dyad]:
    """Yield the ways to open each dyad that has the joint `inner`, the most natural first."""
    pairs = [(one, other) for one, other in permutations(sides, 2) if one.body != other.body]
    for pair in pairs:
        yield Dyad(PLACED, pair, inner)

    def reluctance_to_hold(pair: tuple[DyadSide, DyadSide]) -> tuple[bool, bool]:
        """Prefer to hold a real link, not a block, and one on the frame, not a floating one."""
        held, _ = pair
        ends = group.joints[held.joint].ends.values()
        is_block = held.body not in group.links
        is_floating = all(end.link != FRAME for end in ends)
        return is_block, is_floating

    # The inversions hold one of the two bodies still, and open the other's outer joint.
    for held, other in sorted(pairs, key=reluctance_to_hold):
        moving = DyadSide(other.body, inner)
        rest = DyadSide(PLACED, held.joint)
        yield Dyad(held.body, (moving, rest), other.joint)
        yield Dyad(held.body, (rest, moving), other.joint)


def _can_construct(group: RigidGroup, dyad: Dyad) -> bool:
    """Return whether a dyad's first locus is a curve, and the point found places both sides."""
    if not _gives_curve(group, dyad.sides[0], dyad.opened):
        return False
    return all(_point_places_side(group, side, dyad.opened, dyad.bodies) for side in dyad.sides)


def _gives_curve(group: RigidGroup, side: DyadSide, opened: int) -> bool:
    """Return whether a side keeps the opened joint's point on a circle or a line."""
    pivot = group.joints[side.joint]
    if pivot.kind != "C" or side.body == PLACED:
        return pivot.kind in CURVES

    # A ball on the axis of a cylindrical pair runs along a line.
    ball = group.joints[opened]
    axis = pivot.ends[side.body].frame
    offset = ball.ends[side.body].frame.origin - axis.origin
    on_axis = offset.cross(axis.z).length <= LENGTH * group.size
    return on_axis and ball.kind in BALLS


def _tracing(group: RigidGroup) -> Tracing | None:
    """Return the method of loci, if taking off one link of two joints leaves only dyads."""
    if group.space == Space.SPATIAL:
        return None

    found: dict[tuple[str, frozenset[str]], Release] = {}
    for link, trial, base in _release_candidates(group):
        key = (link, frozenset((base, trial.body)))
        if key in found:
            continue
        release = _release(group, link, trial, base)
        if release:
            found[key] = release
        if len(found) == COMPARED_RELEASES:
            break
    if not found:
        return None

    # A different trial joint has its dead points elsewhere. So the best release of each comes
    # before the second best of any.
    best: dict[int, Release] = {}
    spares = []
    for release in sorted(found.values(), key=lambda each: _awkwardness(group, each)):
        if release.trial.joint in best:
            spares.append(release)
        else:
            best[release.trial.joint] = release
    releases = (*best.values(), *spares)

    bodies = tuple(body for body in group.bodies if body != GROUND)
    return Tracing(releases[:KEPT_RELEASES], bodies)


def _release_candidates(group: RigidGroup) -> list[tuple[str, DyadSide, str]]:
    """Return each choice of a body to take off, one to move by trial, and the base for that.

    The plainest come first. The ground is a body like any other here, so it too may be moved or
    taken off, but that is harder to read.
    """
    candidates = []
    for link in group.bodies:
        if len(group.joints_of(link)) != 2:
            continue
        for index, joint in enumerate(group.joints):
            for base, body in permutations(joint.ends, 2):
                if link not in (base, body):
                    candidates.append((link, DyadSide(body, index), base))

    def obscurity(candidate: tuple[str, DyadSide, str]) -> tuple[bool, bool, bool]:
        link, trial, base = candidate
        trial_slides = group.joints[trial.joint].kind != "R"
        return trial_slides, base != GROUND, link == GROUND

    return sorted(candidates, key=obscurity)


def _release(group: RigidGroup, link: str, trial: DyadSide, base: str) -> Release | None:
    """Return the release that takes `link` off and moves `trial` on `base`, if that can be done.

    The link needs a revolute joint to free, and all the other bodies must follow as dyads.
    """
    choices = []
    for freed, pivot in permutations(group.joints_of(link)):
        if group.joints[freed].kind == "R":
            choices.append((freed, pivot))
    if not choices:
        return None

    chain = []
    placed = {base, trial.body}
    while left := [body for body in group.bodies if body not in placed and body != link]:
        dyad = next(_dyads(group, placed, left), None)
        if dyad is None:
            return None
        chain.append(dyad)
        placed.update(dyad.bodies)

    def neighbour(joint: int) -> str:
        """Return the body at the far end of a joint: the base, if that is among several."""
        bodies = [body for body in group.joints[joint].ends if body != link]
        return base if base in bodies else bodies[0]

    def remoteness(choice: tuple[int, int]) -> tuple[bool, bool]:
        """Prefer to leave the link on the base, or else on the trial body."""
        _, pivot = choice
        holder = neighbour(pivot)
        return holder != base, holder != trial.body

    freed, pivot = min(choices, key=remoteness)
    return Release(
        link=DyadSide(link, pivot),
        holder=neighbour(pivot),
        freed=freed,
        carrier=neighbour(freed),
        base=base,
        trial=trial,
        chain=tuple(chain),
    )


def _awkwardness(group: RigidGroup, release: Release) -> tuple[int, bool, bool]:
    """Return a key that sorts the best release first. Endless loci are worst, then inversions."""
    endless = 0
    if group.joints[release.trial.joint].kind == "P":
        endless += 1
    for dyad in release.chain:
        if dyad.is_two_lines(group):
            endless += 1
    return endless, release.base != GROUND, release.holder != GROUND
