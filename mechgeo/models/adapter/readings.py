"""Tell which numbers of a script, its inputs or outputs, are the turn or the slide of a joint."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from mechgeo.linkage.constraints import turn_and_slide
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.state import State
from mechgeo.models.adapter.tracking import RIGID
from mechgeo.quantities import DEGREES, MILLIMETRES, wrapped

JointMotion = Literal["turn", "slide"]

FEWEST_STATES = 3
"""With fewer, a number and a joint could move alike by chance."""


class JointReading(NamedTuple):
    """A number that is `sign` times the turn or the slide of a joint, plus `offset`."""

    joint: str
    motion: JointMotion
    sign: float = 1.0
    offset: float = 0.0

    @property
    def output(self) -> str:
        """The name that a mechanism file has for the joint's own value."""
        return f"{self.joint}_angle" if self.motion == "turn" else f"{self.joint}_slide"

    def value(self, state: State) -> float:
        first, second, *_ = state.linkage.joints[self.joint].links
        turn, slide = turn_and_slide(
            state.joint_frame(first, self.joint), state.joint_frame(second, self.joint)
        )
        return self.sign * (turn if self.motion == "turn" else slide) + self.offset

    def holds(self, state: State, value: float) -> bool:
        """Whether the number has this value in a state."""
        error = self.value(state) - value
        if self.motion == "turn":
            return abs(math.radians(wrapped(error))) <= RIGID
        return abs(error) <= RIGID * state.linkage.size


def joint_readings(
    states: Sequence[State], values: Sequence[object], unit: str | None
) -> Iterator[JointReading]:
    """The joints that move just as a number does, those on the frame first.

    Args:
        states: Some positions of one linkage.
        values: The number in each of them. If it is missing in any, or is a point, there is none.
        unit: The number's unit, if it is known.
    """
    numbers = [value for value in values if isinstance(value, float)]
    if len(numbers) < max(FEWEST_STATES, len(states)):
        return
    linkage = states[0].linkage
    if max(numbers) - min(numbers) <= RIGID * linkage.size:
        return

    for joint in sorted(linkage.joints.values(), key=lambda joint: FRAME not in joint.links):
        if not joint.record.follows_second:
            continue
        motions: list[JointMotion] = []
        if "angle" in joint.record.outputs and unit in (DEGREES, None):
            motions.append("turn")
        if "slide" in joint.record.outputs and unit in (MILLIMETRES, None):
            motions.append("slide")
        for motion in motions:
            for sign in (1.0, -1.0):
                offset = numbers[0] - JointReading(joint.name, motion, sign).value(states[0])
                reading = JointReading(joint.name, motion, sign, offset)
                if all(map(reading.holds, states, numbers)):
                    yield reading
