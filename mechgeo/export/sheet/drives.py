"""Mark each driven pair with an arrow, in the sense in which it moves as its input grows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mechgeo.export.lettering import number, symbol
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Conic, line
from mechgeo.vectors import Frame, square_to

if TYPE_CHECKING:
    from mechgeo.linkage.geometry import Drive


def draw(draft: Draft) -> None:
    plan, state = draft.plan, draft.plan.state
    if state is None:
        return
    for drive in state.linkage.drives.values():
        origin = state.point(drive.joint)
        joint_frame = state.joint_frame(drive.first, drive.joint)
        axis = -joint_frame.z if drive.ratio < 0 else joint_frame.z
        if drive.motion == "slide":
            _slide(draft, _caption(drive), Frame.on_axis(origin, axis))
            continue
        arms = (square_to(way, axis) for way in plan.leaving(drive.second, origin))
        arm = next((arm for arm in arms if arm.length > 0.01), joint_frame.x)
        _turn(draft, _caption(drive), Frame.on_axis(origin, axis, arm))


def _caption(drive: Drive) -> str:
    """Such as φ, or for a drive that is geared to it, λ = 2φ + 30°."""
    if drive.input == drive.name:
        return symbol(drive.name)
    ratio = {1.0: "", -1.0: "−"}.get(drive.ratio, number(drive.ratio, 4))
    offset = (
        f" {'+−'[drive.offset < 0]} {number(abs(drive.offset), 4)}{'°' * (drive.motion == 'turn')}"
    )
    return f"{symbol(drive.name)} = {ratio}{symbol(drive.input)}{offset * bool(drive.offset)}"


def _turn(draft: Draft, caption: str, frame: Frame) -> None:
    """An arc about the Z axis of `frame`, near X."""
    view, paper = draft.view, draft.paper
    if abs(frame.z.dot(view.frame.z)) < (0.3 if view.pictorial else 0.95):
        return
    at, u, v = view.at(frame.origin), view.direction(frame.x), view.direction(frame.y)
    arcs = [
        Conic(at, r * u, r * v, t, t + 1.1)
        for r in (11, 14)
        for t in (-0.55, 0.3, -1.4, 1.2, -2.3, 2.6)
    ]
    # Seen aslant, some are too short to read.
    arcs = [arc for arc in arcs if abs(arc.at(arc.end) - arc.at(arc.start)) > 7] or arcs
    arc = min(
        arcs, key=lambda each: paper.clutter_at(each.places(0.5)[::2], 12) + 2 * arcs.index(each)
    )
    paper.add("labels", arc.principal())
    paper.occupy(arc.places(0.5), 8)
    paper.arrowhead(
        "labels", arc.at(arc.end + 0.05), arc.at(arc.end + 0.05) - arc.at(arc.end - 0.2)
    )
    draft.captions.append((caption, [arc.at(arc.start + share) for share in (0.3, 0.55, 0.8)]))


def _slide(draft: Draft, caption: str, frame: Frame) -> None:
    """An arrow along the Z axis of `frame`, beside the pair."""
    at, seen, paper = draft.view.at(frame.origin), draft.view.direction(frame.z), draft.paper
    if abs(seen) < 0.5:
        return
    way = seen / abs(seen)
    middles = (at + way * complex(along, aside) for along in (0, -8, 8) for aside in (5.5, -5.5))
    middle = min(
        middles,
        key=lambda each: paper.clutter_at(line(each - 6 * way, each + 6 * way).places(0.5), 12),
    )
    paper.add("labels", shaft := line(middle - 6 * way, middle + 6 * way))
    paper.occupy(shaft.places(0.5), 8)
    paper.arrowhead("labels", middle + 6 * way, way)
    draft.captions.append((caption, [middle - 3 * way, middle]))
