"""Take the jumps out of idle spins, so that the poses of positions close by can be blended.

Each side leaves an idle spin as its own rule gives it, and every such rule jumps somewhere.
"""

from array import array
from collections.abc import Sequence

import numpy as np

from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.local import LEAST_MOTION, IdleMotion, unheld_motions
from mechgeo.linkage.moves import Array
from mechgeo.linkage.state import State
from mechgeo.vectors import Frame

Poses = dict[str, Frame]


def steadied(linkage: Linkage, positions: Sequence[Poses]) -> list[Poses]:
    """The links' poses at some positions, with each idle spin as near as can be to the first's."""
    steady = [dict(poses) for poses in positions]
    for motion in unheld_motions(linkage):
        axis = _spin_axis(motion)
        if axis is None:
            continue

        leader = next(iter(motion))
        toward = steady[0][leader].direction_to_world(axis.x)
        for poses in steady[1:]:
            spun = poses[leader].compose(axis)
            if spun.z.cross(toward).length <= LEAST_MOTION:
                continue  # the axis itself has jumped
            spin_back = Frame.on_axis(spun.origin, spun.z, toward).compose(spun.inverse())
            for link in motion:
                poses[link] = spin_back.compose(poses[link])
    return steady


def blended(states: Sequence[State], weights: Array) -> State:
    """The sum of some states of one linkage, by weights that interpolate or extrapolate."""
    linkage = states[0].linkage
    positions = steadied(linkage, [state.poses for state in states])
    numbers = np.array([State.of(linkage, poses).numbers for poses in positions])
    blend = numbers[0] + weights @ (numbers - numbers[0])  # differences keep a constant exact
    return State(linkage, array("d", blend), {})


def _spin_axis(motion: IdleMotion) -> Frame | None:
    """A frame on the axis of a spin, in the coordinates of its first link. A slide has none."""
    spin, velocity = next(iter(motion.values()))
    if spin.length <= LEAST_MOTION:
        return None
    return Frame.on_axis(spin.cross(velocity) / spin.dot(spin), spin)
