"""Give each link its own joint frame at a joint that a script records.

A script gives a joint one point and one axis, and its links in any order. Which link is the guide,
and where an axis lies that the script left out, follows from how the links move.
"""

import numpy as np

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.errors import InputError
from mechgeo.linkage.constraints import AxesApart, Parallel, Square
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import Array, array, as_frame, as_vector
from mechgeo.linkage.pairs import KINDS
from mechgeo.models.adapter.tracking import FIXED, SKEW, LinkTracker
from mechgeo.vectors import Frame, Vector, Z, square_to

Track = list[DrawnJoint]
"""One joint, in each of the drawings that the tracker was given."""


def joint_frames(tracker: LinkTracker, track: Track) -> dict[str, Frame]:
    """The frame on each link, in the first drawing. The link that has the recorded axis is first.

    Raises:
        InputError: If the centre of a pin or a ball moves on one of its links.
    """
    joint = track[0]
    kind = KINDS[joint.kind]
    links = _link_order(tracker, track)
    first = joint.frame
    second = joint.second_frame or joint.frame
    axes_cross = first.z.cross(second.z).length > SKEW

    if Parallel("x", "z") in kind.holds:
        pin = second.z if joint.second_frame else _pin(tracker, links, first)
        if pin.cross(first.z).length > SKEW:
            first = Frame.on_axis(first.origin, first.z, pin)
            second = Frame.on_axis(first.origin, pin)
    elif Square("x", "z") in kind.holds and axes_cross:
        first = Frame.on_axis(first.origin, first.z, first.z.cross(second.z))
    elif AxesApart() in kind.holds and axes_cross:
        first = first.at(_foot_on_first_bar(tracker, links[0], track))
    elif kind.crossed and not joint.second_frame and len(track) > 2:
        # The other arm of a cross is the direction that stays square to the recorded one.
        _, _, directions = np.linalg.svd(_axes_on(tracker, links[1], track))
        second = Frame.on_axis(first.origin, as_vector(directions[-1]))
    return {links[0]: first, **dict.fromkeys(links[1:], second)}


def _link_order(tracker: LinkTracker, track: Track) -> list[str]:
    joint = track[0]
    kind = KINDS[joint.kind]
    links = list(dict.fromkeys(joint.links))
    places = [each.frame.origin for each in track]
    loose = [link for link in links if not tracker.is_fixed_on(link, places)]
    if loose and kind.centred:
        raise InputError(
            f"the link {loose[0]!r} of {tracker.name} is not rigid: "
            f"its joint {joint.name!r} moves on it"
        )

    def axis_wanders(link: str) -> bool:
        return bool(np.ptp(_axes_on(tracker, link, track), axis=0).max() > FIXED)

    if len(loose) == 1 and kind.follows_second:
        links.sort(key=lambda link: link not in loose)  # the joint's point slides along the guide
    elif kind.coaxial:
        links.sort(key=lambda link: link != FRAME)
    elif kind.crossed:
        links.sort(key=axis_wanders)
    return links


def _axes_on(tracker: LinkTracker, link: str, track: Track) -> Array:
    """The joint's recorded axis in each drawing, in a link's coordinates."""
    axes = np.array([array(joint.frame.z) for joint in track])
    rotations = tracker.sampled[link][:, :3, :3]
    return np.asarray(np.einsum("tij,ti->tj", rotations, axes))


def _pin(tracker: LinkTracker, links: list[str], guide: Frame) -> Vector:
    """The axis about which a pin turns in its slot. If it does not turn, Z."""
    slot = tracker.sampled[links[0]][:, :3, :3]
    pin = tracker.sampled[links[1]][:, :3, :3]
    relative = np.swapaxes(slot, 1, 2) @ pin
    _, spreads, directions = np.linalg.svd((relative - np.eye(3)).reshape(-1, 3))
    if spreads[0] > SKEW:
        return as_vector(directions[-1])
    return Z if abs(guide.z.z) < SKEW else guide.x


def _foot_on_first_bar(tracker: LinkTracker, link: str, track: Track) -> Vector:
    """Crossed bars are recorded at a point of the second. The first is a gap away, on one side."""
    joint = track[0]
    assert joint.second_frame
    axis = joint.frame.z
    across = axis.cross(joint.second_frame.z).unit() * joint.dimension
    contacts = [
        as_frame(move).from_world(each.frame.origin)
        for move, each in zip(tracker.sampled[link], track, strict=True)
    ]

    def misfit(foot: Vector) -> float:
        gaps = (square_to(contact - foot, axis).length for contact in contacts)
        return max(abs(gap - joint.dimension) for gap in gaps)

    return min(joint.frame.origin - across, joint.frame.origin + across, key=misfit)
