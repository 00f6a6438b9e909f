"""Derive the stages of a group's construction from its joints."""

from collections.abc import Iterator
from itertools import permutations

from mechgeo.graphical.crossed_bars import RestingBar
from mechgeo.graphical.dyads import CROSSES, PLACED, Brace, Dyad, DyadSide
from mechgeo.graphical.pairs import BALLS, CURVES, SURFACES
from mechgeo.graphical.rigid_group import GROUND, GroupJoint, RigidGroup, Stage
from mechgeo.graphical.slides import sliding_loop
from mechgeo.graphical.tracing import Release, Tracing
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH

RELEASES = 5
"""How many ways to release a group are kept, for positions at which the first leaves a doubt."""


def plan(rig: RigidGroup) -> list[Stage] | None:
    """The stages that place every body, or None if the group has no construction."""
    if any(tie.kind == "C" for tie in rig.ties) and (loop := sliding_loop(rig)):
        return [loop]
    placed, stages = {GROUND}, list[Stage]()
    while left := [body for body in rig.bodies if body not in placed]:
        methods = (_braces, _resting_bars, _dyads)
        stage: Stage | None = next(
            (each for method in methods for each in method(rig, placed, left)), None
        )
        if stage is None:
            whole = None if stages else sliding_loop(rig) or _tracing(rig)
            return [whole] if whole else None
        stages.append(stage)
        placed.update(stage.bodies)
    return stages


def _outer(rig: RigidGroup, body: str, placed: set[str]) -> list[int]:
    """A body's ties to what is placed, the tightest first."""
    ties = (tie for tie in rig.ties_of(body) if placed.intersection(rig.ties[tie].ends))
    return sorted(
        ties,
        key=lambda tie: KINDS[rig.ties[tie].kind].freedoms if rig.ties[tie].kind in KINDS else 0,
    )


def _hangs(rig: RigidGroup, side: DyadSide, opened: int, base: str = PLACED) -> bool:
    """Whether the point of the opened joint places a side, but for a spin that is idle or that a cross settles."""
    kind, opened_kind = rig.ties[side.tie].kind, rig.ties[opened].kind
    if kind in (*CURVES, "C"):
        return opened_kind in ("R", *BALLS)
    if kind not in SURFACES or opened_kind not in BALLS:
        return False
    if kind in CROSSES or opened_kind in CROSSES:
        return True
    return base in rig.idle if side.body == PLACED else len(rig.ties_of(side.body)) == 2


def _braces(rig: RigidGroup, placed: set[str], left: list[str]) -> Iterator[Brace]:
    for body in left:
        for tie, opened in permutations(_outer(rig, body, placed), 2):
            if _hangs(rig, DyadSide(body, tie), opened):
                yield Brace(DyadSide(body, tie), opened)


def _resting_bars(rig: RigidGroup, placed: set[str], left: list[str]) -> Iterator[RestingBar]:
    for body in left:
        for pivot, contact in permutations(_outer(rig, body, placed), 2):
            if rig.ties[pivot].kind in CURVES and rig.ties[contact].kind == "crossed-bars":
                yield RestingBar(DyadSide(body, pivot), contact)


def _dyads(rig: RigidGroup, placed: set[str], left: list[str]) -> Iterator[Dyad]:
    """For each triangle of two bodies with what is placed, the ways to open it, the most natural first."""
    for inner, tie in enumerate(rig.ties):
        if placed.intersection(tie.ends):
            continue
        sides = [
            DyadSide(body, outer)
            for body in tie.ends
            if body in left
            for outer in _outer(rig, body, placed)
        ]
        triangles = [(a, b) for a, b in permutations(sides, 2) if a.body != b.body]
        dyads = [Dyad(PLACED, triangle, inner) for triangle in triangles]
        # To invert, hold a real link rather than a block, and one on the frame rather than a floating one.
        triangles.sort(
            key=lambda t: (t[0].body not in rig.links, not _on_frame(rig.ties[t[0].tie]))
        )
        for a, b in triangles:
            one, two = DyadSide(b.body, inner), DyadSide(PLACED, a.tie)
            dyads += [Dyad(a.body, (one, two), b.tie), Dyad(a.body, (two, one), b.tie)]
        yield from (dyad for dyad in dyads if _sound(rig, dyad))


def _on_frame(tie: GroupJoint) -> bool:
    return any(end.link == FRAME for end in tie.ends.values())


def _sound(rig: RigidGroup, dyad: Dyad) -> bool:
    first = dyad.sides[0]
    kind = rig.ties[first.tie].kind
    if kind == "C" and first.body != PLACED:  # a ball on the axis of a C pair runs along a line
        axis, ball = (rig.ties[tie].ends[first.body].seat for tie in (first.tie, dyad.opened))
        on_axis = (ball.origin - axis.origin).cross(axis.z).length <= LENGTH * rig.size
        kind = "P" if on_axis and rig.ties[dyad.opened].kind in BALLS else kind
    return kind in CURVES and all(_hangs(rig, side, dyad.opened, dyad.base) for side in dyad.sides)


def _tracing(rig: RigidGroup) -> Tracing | None:
    """The method of loci, if taking off one link of two joints leaves a mechanism of dyads."""
    if rig.space == Space.SPATIAL:
        return None
    # The ground is a body like any other here, so it too may be moved or taken off; but that is harder to read.
    trials = [
        (link, DyadSide(body, tie), base)
        for link in rig.bodies
        if len(rig.ties_of(link)) == 2
        for tie, joint in enumerate(rig.ties)
        for base, body in permutations(joint.ends, 2)
        if link not in (base, body)
    ]
    trials.sort(
        key=lambda each: (rig.ties[each[1].tie].kind != "R", each[2] != GROUND, each[0] == GROUND)
    )
    found: dict[tuple[str, frozenset[str]], Release] = {}
    for link, trial, base in trials:
        key = (link, frozenset((base, trial.body)))
        if key not in found and (release := _release(rig, link, trial, base)):
            found[key] = release
        if len(found) == 3 * RELEASES:
            break
    releases = sorted(found.values(), key=lambda release: _awkwardness(rig, release))
    # A different trial link has its dead points elsewhere, so those come first among the spares.
    first = {release.trial.tie: release for release in reversed(releases)}
    releases.sort(key=lambda release: first[release.trial.tie] is not release)
    return (
        Tracing(tuple(releases[:RELEASES]), tuple(body for body in rig.bodies if body != GROUND))
        if found
        else None
    )


def _release(rig: RigidGroup, link: str, trial: DyadSide, base: str) -> Release | None:
    pins = [ties for ties in permutations(rig.ties_of(link)) if rig.ties[ties[0]].kind == "R"]
    if not pins:
        return None
    placed, chain = {base, trial.body}, []
    while left := [body for body in rig.bodies if body not in placed and body != link]:
        if not (dyad := next(_dyads(rig, placed, left), None)):
            return None
        chain.append(dyad)
        placed.update(dyad.bodies)

    def other(tie: int) -> str:
        return min(
            (body for body in rig.ties[tie].ends if body != link), key=lambda body: body != base
        )

    freed, pivot = min(
        pins, key=lambda ties: (other(ties[1]) != base, other(ties[1]) != trial.body)
    )
    return Release(
        DyadSide(link, pivot), other(pivot), freed, other(freed), base, trial, tuple(chain)
    )


def _awkwardness(rig: RigidGroup, release: Release) -> tuple[int, ...]:
    """Endless loci are the worst, and then inversions."""
    endless = sum(
        all(rig.ties[side.tie].kind == "P" for side in dyad.sides) for dyad in release.chain
    )
    return (
        endless + (rig.ties[release.trial.tie].kind == "P"),
        release.base != GROUND,
        release.holder != GROUND,
    )
