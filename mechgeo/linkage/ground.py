"""The plane or the sphere that a linkage moves on, if its joints keep it to one.

A linkage that is described in space, as every script's is, may still be planar or spherical.
"""

from typing import NamedTuple

import numpy as np

from mechgeo.linkage.state import State
from mechgeo.vectors import Vector, X, Y, Z, square_to

ALIGNED = 1e-6
"""Axes within this many radians are parallel, and those within this part of the size meet."""


class MotionPlane(NamedTuple):
    """`normal` is along the pins, in the sense that makes its greatest coordinate positive."""

    origin: Vector
    normal: Vector


class MotionSphere(NamedTuple):
    """`radius` is that of the joint that is furthest out."""

    centre: Vector
    radius: float


def ground_of(state: State) -> MotionPlane | MotionSphere | None:
    """`None` for a linkage that is truly spatial. Any one position tells."""
    return _plane(state) or _sphere(state)


def _plane(state: State) -> MotionPlane | None:
    """The pins must be parallel, and the guides square to them."""
    pins, guides = [], []
    for name, joint in state.linkage.joints.items():
        if "planar" not in joint.record.spaces:
            return None
        if joint.record.first_alone.slides:
            guides.append(state.joint_frame(joint.links[0], name).z)
        if joint.record.second_alone.spins:
            pins.append(state.joint_frame(joint.links[1], name).z)

    crossings = [guides[0].cross(guide) for guide in guides]
    candidates = [*pins, *(each.unit() for each in crossings if each.length > ALIGNED)]
    normal = candidates[0] if candidates else _square_to_guide(guides[0])
    if any(pin.cross(normal).length > ALIGNED for pin in pins):
        return None
    if any(abs(guide.dot(normal)) > ALIGNED for guide in guides):
        return None
    if max(normal, key=abs) < 0:
        normal = -normal
    return MotionPlane(state.point(next(iter(state.linkage.joints))), normal)


def _square_to_guide(guide: Vector) -> Vector:
    axis = min((Z, Y, X), key=lambda each: abs(each.dot(guide)))
    return square_to(axis, guide).unit()


def _sphere(state: State) -> MotionSphere | None:
    """The axes of the pins must meet in one point."""
    linkage = state.linkage
    if any("spherical" not in joint.record.spaces for joint in linkage.joints.values()):
        return None
    frames = [state.joint_frame(joint.links[0], name) for name, joint in linkage.joints.items()]
    across = np.array([tuple(axis) for frame in frames for axis in (frame.x, frame.y)])
    offsets = np.array([axis.dot(frame.origin) for frame in frames for axis in (frame.x, frame.y)])
    point, _, rank, _ = np.linalg.lstsq(across, offsets, rcond=ALIGNED)
    if rank < 3 or np.abs(across @ point - offsets).max() > ALIGNED * linkage.size:
        return None
    centre = Vector(*point.tolist())
    return MotionSphere(centre, max((frame.origin - centre).length for frame in frames))
