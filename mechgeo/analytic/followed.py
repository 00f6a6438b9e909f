"""The values of the joints that laws follow, computed from the poses of the links placed so far.

All of this works on floats, and on the terms that a tape records.
"""

from collections.abc import Iterable
from dataclasses import replace

from mechgeo.analytic.outputs import Output, position
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.analytic.tape.terms import floor
from mechgeo.linkage.geometry import Drive
from mechgeo.linkage.laws import START_NEAR, JointValue


def following(setting: LinkageAtInputs, poses: Poses, drives: Iterable[Drive]) -> LinkageAtInputs:
    """Return the setting, with the value of each joint that these drives follow.

    If the setting has a rough value for an angle already, that says in which turn it is counted.
    """
    followed = {}
    for value in (each for drive in drives for each in drive.followed):
        if value.kind == "angle":
            near = setting.inputs.get(value.name, START_NEAR)
            followed[value.name] = counted_angle(setting, poses, value, near)
        else:
            (followed[value.name],) = position(setting, (), poses, Output("slide", value.joint))
    return replace(setting, inputs={**setting.inputs, **followed}) if followed else setting


def counted_angle(setting: LinkageAtInputs, poses: Poses, value: JointValue, near: float) -> float:
    """Return a joint's angle, with the whole turns that bring it nearest to `near`."""
    (angle,) = position(setting, (), poses, Output("angle", value.joint))
    return angle + 360.0 * floor(near - angle + 180.0, 360.0)
