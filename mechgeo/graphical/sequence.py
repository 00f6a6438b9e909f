"""Place and draw the stages of a construction, one after another."""

from collections.abc import Sequence
from dataclasses import dataclass

from mechgeo.drawing import Drawing
from mechgeo.graphical.rigid_group import Option, Poses, RigidGroup, Stage, StageResult


def place_in_turn(stages: Sequence[Stage], group: RigidGroup, start: Option) -> StageResult:
    """Return every way to go on from `start` through all the stages."""
    whole = StageResult([start])
    for stage in stages:
        before = whole.options
        whole.options = []
        for earlier in before:
            take_in(whole, stage.place(group, earlier.poses), earlier)
    return whole


def take_in(whole: StageResult, later: StageResult, earlier: Option) -> None:
    """Add to `whole` what a later stage has found, going on from an `earlier` option."""
    whole.options += [option.after(earlier) for option in later.options]
    whole.coincident |= later.coincident
    whole.miss = whole.miss or later.miss


def draw_in_turn(d: Drawing, stages: Sequence[Stage], group: RigidGroup, poses: Poses) -> None:
    """Draw the steps of each stage. None of them sees the bodies that only later ones place."""
    for number, stage in enumerate(stages, 1):
        later = [body for later_stage in stages[number:] for body in later_stage.bodies]
        stage.draw(d, group, without(poses, later))


def without(poses: Poses, bodies: Sequence[str]) -> Poses:
    """Return the poses of all but these bodies."""
    return {body: pose for body, pose in poses.items() if body not in bodies}


@dataclass(frozen=True)
class WithSpare:
    """A stage, and a spare one for the same bodies that serves where its loci coincide."""

    usual: Stage
    spare: Stage

    @property
    def bodies(self) -> tuple[str, ...]:
        return self.usual.bodies

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies."""
        result = self.usual.place(group, poses)
        return self.spare.place(group, poses) if result.coincident else result

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the steps of the stage that was used."""
        coincident = self.usual.place(group, without(poses, self.bodies)).coincident
        stage = self.spare if coincident else self.usual
        stage.draw(d, group, poses)
