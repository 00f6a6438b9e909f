"""The one adapter from a script to the model of a mechanism.

It draws the script at a few positions, and keeps the `Recording` that those give. From that come a
row's `State`, its rates, and what `info` says of the structure.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from mechgeo.analyses.sampled_course import InputSpan
from mechgeo.check.rows import Row, Status
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError
from mechgeo.linkage.state import State
from mechgeo.models.adapter.recording import Recording, Snapshot, has_joints

if TYPE_CHECKING:
    from mechgeo.models.adapter.rates import RecordedMotion

SNAPSHOTS = 6
TRIALS = 60
"""How many positions are wanted to tell what is rigid, and how many are tried for them."""

NEARBY = (1e-2, 3e-3, 1e-3, 1e-4)
"""If little assembles, positions are also tried at these parts of the range from a known one."""


class ScriptLinks:
    """The links of a script, for one set of dimensions and one branch.

    Args:
        name: The script's name, for messages.
        known: A row that assembles, and whose drawing has joints.
        spans: The range of each input.
        row_at: Finds the row of this branch at some inputs.
        draw: Draws a row. It is told whether the drawing is to be looked at.
        units: Those of the inputs and the outputs.
    """

    def __init__(
        self,
        name: str,
        known: Row,
        spans: list[InputSpan],
        row_at: Callable[[dict[str, float]], Row],
        draw: Callable[[Row, bool], Drawing],
        units: Mapping[str, str | None],
    ) -> None:
        self._inputs = [span.name for span in spans]
        self._draw = draw
        # A script may record its links only under `if d.shown`. If not, the quick drawing serves.
        self._shown = _recorded(draw(known, False)) != _recorded(draw(known, True))
        snapshots = []
        for inputs in _trial_inputs(known, spans):
            if snapshot := self._snapshot(row_at, inputs):
                snapshots.append(snapshot)
            if len(snapshots) == SNAPSHOTS:
                break
        if not snapshots:
            inputs = {name: known.at[name] for name in self._inputs}
            snapshots.append(Snapshot(inputs, known.values, draw(known, self._shown)))
        self.recording = Recording(snapshots, units, name)

    def _snapshot(
        self, row_at: Callable[[dict[str, float]], Row], inputs: dict[str, float]
    ) -> Snapshot | None:
        try:
            row = row_at(inputs)
            if row.status != Status.OK:
                return None
            drawing = self._draw(row, self._shown)
        except InputError:
            return None  # the script may refuse a position that nobody asked for
        return Snapshot(inputs, row.values, drawing) if has_joints(drawing) else None

    def state(self, row: Row) -> State:
        state = self.recording.state(self._draw(row, self._shown))
        return replace(state, rates=row.state.rates) if row.state else state

    @cached_property
    def motion(self) -> RecordedMotion:
        """Raises `InputError` if the recorded joints do not determine the motion."""
        from mechgeo.models.adapter.rates import RecordedMotion  # it loads numba

        return RecordedMotion(self.recording, self._inputs)

    def describe(self) -> dict[str, Any]:
        """The sections of `info`: all if the joints determine the motion, else the mobility."""
        from mechgeo.models.adapter.rates import is_grounded
        from mechgeo.models.structure import mobility_counts, structure

        try:
            return structure(self.motion.motion)
        except InputError as error:
            if not is_grounded(self.recording.linkage):
                return {"mobility": f"not found: {error}"}
            return {
                "mobility": mobility_counts(self.recording.linkage, self.recording.states[0]),
                "groups": f"not found: {error}" if self._inputs else "",
            }


def _recorded(drawing: Drawing) -> tuple[int, list[str]]:
    names = [entity.name for entity in drawing.entities if entity.kind in ("link", "point")]
    return len(drawing.joints), names


def _trial_inputs(known: Row, spans: list[InputSpan]) -> Iterator[dict[str, float]]:
    """Positions spread over the ranges, in irrational strides so that no symmetry repeats."""
    if not spans:
        return
    strides = [math.sqrt(2 * number + 2.3) % 1 for number in range(len(spans))]
    for trial in range(1, TRIALS + 1):
        yield {
            span.name: span.low + (span.high - span.low) * (trial * stride % 1)
            for span, stride in zip(spans, strides, strict=True)
        }
    for part in NEARBY:
        for way in (1, -0.7):
            yield {
                span.name: known.at[span.name] + (span.high - span.low) * way * part * stride
                for span, stride in zip(spans, strides, strict=True)
            }
