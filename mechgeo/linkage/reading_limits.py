"""Read the `min` and `max` of the joints of a mechanism file."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, Tables, at_key, choice
from mechgeo.linkage.geometry import Drive, Joint
from mechgeo.linkage.joint_limits import JointLimits
from mechgeo.linkage.laws import JointValue

LIMIT_KEYS = ["min", "max", "motion"]

KINDS_OF_MOTION: dict[str, Literal["angle", "slide"]] = {"slide": "slide", "turn": "angle"}
"""What each `motion` limits. Where a joint has both, the first is the default."""


def read_limits(
    tables: Tables, joints: Mapping[str, Joint], drives: Mapping[str, Drive], numbers: Numbers
) -> tuple[JointLimits, ...]:
    """The limits of each joint that has any. `tables` is what `[joints]` says."""
    found = []
    for name, given in tables.items():
        with at_key(f"joints.{name}"):
            if "min" in given or "max" in given:
                limits = _limits(joints[name], given, numbers)
                found.append(_with_counting_drive(limits, joints[name], drives))
            elif "motion" in given:
                raise InputError("`motion` says what `min` and `max` limit, and there is neither")
    return tuple(found)


def _limits(joint: Joint, given: Mapping[str, Any], numbers: Numbers) -> JointLimits:
    motions = [motion for motion, kind in KINDS_OF_MOTION.items() if kind in joint.record.outputs]
    if not motions:
        raise InputError(f"a {joint.kind} pair has no one angle or slide to limit")
    kind = KINDS_OF_MOTION[choice("motion", given.get("motion", motions[0]), motions)]

    furthest = 180.0 if kind == "angle" else math.inf
    limits = JointLimits(JointValue(joint.name, kind), -furthest, furthest)
    if "min" in given:
        limits = replace(limits, low=numbers.number(given["min"], limits.unit))
    if "max" in given:
        limits = replace(limits, high=numbers.number(given["max"], limits.unit))
    if limits.low >= limits.high:
        raise InputError(f"`min` ({limits.low:g}) must be less than `max` ({limits.high:g})")
    return limits


def _with_counting_drive(
    limits: JointLimits, joint: Joint, drives: Mapping[str, Drive]
) -> JointLimits:
    """A range of a whole turn or more cannot be told from the links' poses."""
    if limits.value.kind == "slide" or limits.high - limits.low < 360:
        return limits
    for drive in drives.values():
        share = drive.share_of(joint, "angle")
        if share and not drive.followed:
            return replace(limits, drive=drive.name, share=share)
    raise InputError(
        "`min` and `max` must be less than a turn apart, unless the inputs set this joint; "
        "leave them out if it turns freely"
    )
