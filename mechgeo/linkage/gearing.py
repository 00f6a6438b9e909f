"""How fast an input moves each drive, and after how many turns it leaves them all as they were."""

import math
from collections.abc import Iterator

from mechgeo.linkage.geometry import Drive, Linkage
from mechgeo.linkage.laws import JointValue, Repetition, turns_to_repeat


def paces(linkage: Linkage, name: str) -> Iterator[tuple[Drive, float]]:
    """Each drive that an input moves, with about the most that it moves for a change of 1 in that.

    A joint that a law follows is taken to move as fast as the input.
    """
    degree = math.radians(linkage.size)  # the length that counts as much as a degree
    for drive in linkage.drives.values():
        if drive.law is None:
            pace = abs(drive.ratio) if drive.input == name else 0.0
        else:
            pace = drive.law.steepness(name)
            input_degree = 1.0 if linkage.drives[name].motion == "turn" else degree
            for value in drive.law.joints:
                joint_degree = 1.0 if value.kind == "angle" else degree
                pace += drive.law.steepness(value.name) * joint_degree / input_degree
        if pace:
            yield drive, pace


def turns_until_same(linkage: Linkage, name: str) -> int | None:
    """The turns of an input, or of a followed joint, after which every drive is as it was."""
    turns = 1
    limited = {limits.drive for limits in linkage.limits}
    for drive in linkage.drives.values():
        if drive.law is None:
            repetition: Repetition | None = Repetition(drive.ratio if drive.input == name else 0.0)
        else:
            repetition = drive.law.repetition(name)
        if repetition is None:
            return None

        is_wheel = drive.motion == "turn" and not linkage.joints[drive.joint].pitch
        if drive.name in limited:  # its turns count toward a limit
            is_wheel = False
        own_turns = turns_to_repeat(repetition.ratio)
        if own_turns is None or (repetition.ratio and not is_wheel):
            return None
        turns = math.lcm(turns, repetition.turns, own_turns)
    return turns


def whole_turn(linkage: Linkage, name: str) -> float | None:
    """The degrees after which an input's drives are as they were, if they ever are."""
    turns = turns_until_same(linkage, name)
    return None if turns is None else 360.0 * turns


def counted_joints(linkage: Linkage) -> list[JointValue]:
    """The followed angles whose whole turns matter to a law.

    Such an angle is counted on along the branch, past 180 degrees, from its value at the start.
    """
    angles = [value for value in linkage.followed if value.kind == "angle"]
    return [value for value in angles if turns_until_same(linkage, value.name) != 1]


def is_as_before(linkage: Linkage, angle: str, gain: float) -> bool:
    """Whether a counted angle that has gained these whole turns, in degrees, sets the same."""
    gained = round(gain / 360)
    turns = turns_until_same(linkage, angle)
    return gained == 0 or (turns is not None and gained % turns == 0)
