"""The drives of a file: the value that it asks of each, and that value measured between links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.joints import WrittenJoint
from mechgeo.check.as_written.laws import WrittenLaw
from mechgeo.check.as_written.triples import Triad

LEAST_TURNS = 100
"""So many whole turns of a followed joint are tried each way, and more as the inputs grow."""

TURNS_A_TURN = 8
"""How many more for each turn of an input."""

MOST_TRIALS = 100_000

Frames = Mapping[str, Mapping[str, Triad]]
"""For each joint, its frame on each of its links."""


class Followed(NamedTuple):
    """The "turn" or the "slide" of a joint that no drive sets."""

    joint: WrittenJoint
    motion: str

    @property
    def name(self) -> str:
        return f"{self.joint.name}_{'angle' if self.motion == 'turn' else 'slide'}"

    def measured(self, frames: Frames) -> float:
        """It is NaN if one of the links has no set pose."""
        first, second = (frames[self.joint.name].get(link) for link in self.joint.links[:2])
        if first is None or second is None:
            return math.nan
        return first.turn_to(second) if self.motion == "turn" else first.slide_to(second.origin)


class Leader(NamedTuple):
    """What a name in a law stands for: so many times the value of a drive or of a joint."""

    source: "WrittenDrive | Followed"
    factor: float = 1.0


@dataclass(frozen=True)
class WrittenDrive:
    """What sets a joint.

    Attributes:
        name: The drive's name.
        joint: The joint that it acts at.
        links: The link from which its value is measured, and the link to which.
        motion: Whether that is a "turn" or a "slide".
        law: Its law or its gear. An input has none.
        leaders: What each name in that stands for.
    """

    name: str
    joint: WrittenJoint
    links: tuple[str, ...]
    motion: str
    law: WrittenLaw | None
    leaders: Mapping[str, Leader]

    def value(self, variables: Mapping[str, Any]) -> Any:
        """The turn or the slide that the file asks for, at some inputs and followed joints."""
        if self.law is None:
            return variables[self.name]
        values = {}
        for name, (source, factor) in self.leaders.items():
            if isinstance(source, Followed):
                values[name] = factor * variables[source.name]
            else:
                values[name] = factor * source.value(variables)
        return self.law.value(values)

    @property
    def followed(self) -> list[Followed]:
        """The undriven joints that it follows, itself or by way of other drives."""
        found: list[Followed] = []
        for source, _ in self.leaders.values():
            found += [source] if isinstance(source, Followed) else source.followed
        return list(dict.fromkeys(found))

    def measure(self, row: Inspection, frames: Frames) -> None:
        """Measure its value between the links."""
        key = f"drives.{self.name}"
        first, second = (frames[self.joint.name][link] for link in self.links)
        slide = first.slide_to(second.origin)
        measured = slide if self.motion == "slide" else first.turn_to(second)
        value = self._asked(row, frames, measured, slide)

        sliding = f"the slide at {self.joint.name}"
        if self.motion == "slide":
            row.length(key, sliding, slide, value)
            return
        row.angle(key, f"the turn at {self.joint.name}", measured, value)
        if self.joint.kind == "screw":  # whole turns show only in its advance
            row.length(key, sliding, slide, self.joint.pitch * value / 360)

    def _asked(self, row: Inspection, frames: Frames, measured: float, slide: float) -> float:
        """The value that is due in a row.

        A row does not show the whole turns that a followed joint has made, so any that fit will do.
        """
        followed = self.followed
        if not followed:
            return float(self.value(row.inputs))

        variables: dict[str, Any] = {**row.inputs, **_trials(row, followed, frames)}
        values = np.ravel(self.value(variables))
        if self.joint.kind == "screw" and self.motion == "turn":
            misses = values - 360 * slide / self.joint.pitch
        elif self.motion == "turn":
            misses = (values - measured + 180) % 360 - 180
        else:
            misses = values - measured

        most = row.most_angle if self.motion == "turn" else row.most_length
        fitting = values[np.abs(misses) <= most]
        return float(fitting[0] if fitting.size else values[0])


def _trials(row: Inspection, followed: Sequence[Followed], frames: Frames) -> dict[str, Any]:
    """The followed joints as measured, and then with every choice of some whole turns added."""
    angles = sum(each.motion == "turn" for each in followed)
    wanted = LEAST_TURNS + TURNS_A_TURN * sum(map(abs, row.inputs.values())) / 360
    count = int(min(2 * wanted + 1, MOST_TRIALS ** (1 / max(angles, 1))))
    steps = np.arange(count)
    turns = (steps + 1) // 2 * (-1) ** steps  # 0, -1, 1, -2, 2, ...

    choices = [
        each.measured(frames) + (360.0 * turns if each.motion == "turn" else np.zeros(1))
        for each in followed
    ]
    return dict(zip((each.name for each in followed), np.meshgrid(*choices), strict=True))
