"""Crossed bars that are parallel, or nearly so.

Parallel bars have no one point of contact, and are no assembly. The equations of the pair are
singular there, since both of its slides can change together while no link moves.
"""

from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.linkage.groups import Group
from mechgeo.linkage.parallel_bars import no_contact_reason

NEARLY_PARALLEL_SINE = 5e-4
"""Below this sine, rounding can hide where bars touch. It is about 0.03 degrees."""

SHALLOW_SINE = 0.1
"""Below this sine, a small motion of either bar moves their contact far along them."""

BAR_COORDINATES = 5
"""How many coordinates the pair has."""

FIRST_SLIDE = 1
"""Which of them is the slide along the first bar."""

TILT = 2
"""Which of them is the tilt. Its cosine is the sine between the bars, with a sign."""


def parallel_joint(setting: LinkageAtInputs, group: Group, poses: Poses, sine: float) -> str:
    """Return the name of a group's joint whose bars are parallel to within a sine, or ""."""
    for pair in group.outer + group.inner:
        if pair.kind == "crossed-bars":
            first, second = setting.pair_frames(poses, pair)
            if first.z.cross(second.z).length <= sine:
                return pair.joint
    return ""


def parallel_reason(joint: str) -> str:
    """Return what is said of links whose bars are parallel at this joint."""
    return f"cannot be placed: {no_contact_reason(joint)}"
