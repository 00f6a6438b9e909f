"""The rates of a script, which the analytic side computes from its recorded links and joints."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mechgeo.analyses.running import analyse, analysed_outputs
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.outputs import RATES, Output
from mechgeo.check.rows import Method, Row, Values
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import FRAME, Joint, Linkage
from mechgeo.linkage.pairs import KINDS
from mechgeo.linkage.state import State
from mechgeo.models.adapter.readings import JointReading
from mechgeo.models.adapter.recording import Recording
from mechgeo.models.adapter.tracking import FIXED
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import vector

CLOSED = 100 * LENGTH
"""The misfit within which a recorded joint is what its kind says."""


def open_joint(state: State) -> str | None:
    """The name of a joint that does not hold in this state, if there is one."""
    return next((name for name in state.linkage.joints if not state.misfit(name) <= CLOSED), None)


def _why_open(joint: Joint) -> str:
    """Return the reason to give for a joint that does not hold."""
    reason = f"the links do not move as the {joint.kind} pair {joint.name} allows"
    dimension = KINDS[joint.kind].dimension
    if dimension and not joint.dimension:
        reason += f"; give d.joint its {dimension.key}="
    return reason


def is_grounded(linkage: Linkage) -> bool:
    """Whether any joint is on the fixed link."""
    return any(FRAME in joint.links for joint in linkage.joints.values())


class RecordedMotion:
    """A recorded linkage on the analytic side. Raises `InputError` if that cannot move it."""

    def __init__(self, recording: Recording, inputs: Sequence[str]) -> None:
        linkage = recording.linkage
        for name in inputs:
            if name not in linkage.drives:
                raise InputError(
                    f"{name} is not seen to be the turn or the slide of a recorded joint"
                )
        for link, frames in linkage.links.items():
            if link != FRAME and not frames.keys() & linkage.joints.keys():
                raise InputError(f"no joint is recorded for the link {link}")
        if not is_grounded(linkage):
            raise InputError(f'no joint is recorded for the fixed link, "{FRAME}"')
        for state in recording.states:
            if joint := open_joint(state):
                raise InputError(_why_open(linkage.joints[joint]))
        self.recording = recording
        self.motion = Motion(linkage)

    @property
    def outputs(self) -> dict[str, Output]:
        """The rates of the script's own numbers, and then all that a mechanism file would have."""
        analysed = analysed_outputs(self.motion.plan)
        own = {}
        for name, reading in self.recording.readings.items():
            for rate in RATES[1:]:
                if output := analysed.get(reading.output + rate):
                    own[name + rate] = output
        return own | {name: output for name, output in analysed.items() if name not in own}

    def add_rates(self, row: Row, state: State, speeds: Mapping[str, float]) -> None:
        """Give a row its rates, unless it is at a dead point or the recording does not hold there.

        An output that the script gives itself keeps its name and its value.
        """
        linkage = state.linkage
        inputs = {name: row.at[name] for name in linkage.inputs}
        for drive in linkage.drives.values():
            if not JointReading(drive.joint, drive.motion).holds(state, drive.value(inputs)):
                return
        if (
            row.analytic is None
            or open_joint(state)
            or self.motion.is_singular(inputs, state.poses)
        ):
            return

        positions = self.motion.at_poses(inputs, [state.poses])
        (analysed,) = analyse(Method.ANALYTIC, self.motion.plan, positions, speeds)
        values = row.values
        rates = self._of_outputs(values, state, analysed)
        for name, value in analysed.items():
            output = self.motion.plan.outputs[name]
            if not _means_something_else(name, values, state, output):
                rates.setdefault(name, value)
        row.analytic |= {name: value for name, value in rates.items() if name not in values}
        row.state = replace(state, rates=positions.link_rates(speeds)[0])

    def _of_outputs(self, values: Values, state: State, analysed: Values) -> Values:
        rates: Values = {}
        for name, reading in self.recording.readings.items():
            value = values.get(name)
            if not (isinstance(value, float) and reading.holds(state, value)):
                continue
            for rate in RATES[1:]:
                joint_rate = analysed.get(reading.output + rate)
                if isinstance(joint_rate, float):
                    rates[name + rate] = reading.sign * joint_rate
        return rates


def _means_something_else(name: str, values: Values, state: State, output: Output) -> bool:
    """Whether this would be read as the rate of an output of the script, which it is not."""
    subject = name.removesuffix(RATES[output.order])
    if subject not in values:
        return False
    value = values[subject]
    if output.kind != "point" or not isinstance(value, tuple):
        return True
    return (vector(value) - state.point(subject)).length > FIXED * state.linkage.size
