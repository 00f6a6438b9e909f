"""What an analysis is, and what it is given to work on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from mechgeo.analyses.course import Course
from mechgeo.analyses.extremes import output_ranges
from mechgeo.check.findings import Figures, Finding, OutputRange
from mechgeo.check.rows import Method, Values

if TYPE_CHECKING:
    from mechgeo.analytic.outputs import Output
    from mechgeo.analytic.plan import SolutionPlan
    from mechgeo.graphical.assembly import ConstructedAssembly
    from mechgeo.linkage.aims import Aim
    from mechgeo.linkage.geometry import Linkage
    from mechgeo.linkage.groups import Group


@dataclass
class WholeMotion:
    """One branch with one set of dimensions, as one side knows it.

    Attributes:
        course: The branch, if it has a single input.
        surveyed: The outputs whose extremes are wanted.
        own_figures: Figures that the model gives for itself, such as a script's `summary`.
        linkage: The links and joints of a mechanism file.
        plan: That linkage's groups and outputs.
        aims: The points that are meant to run along a line or a circle.
    """

    course: Course | None = None
    surveyed: Sequence[str] = ()
    own_figures: Figures = field(default_factory=dict)
    linkage: Linkage | None = None
    plan: SolutionPlan | None = None
    aims: Sequence[Aim] = ()

    @cached_property
    def ranges(self) -> list[OutputRange]:
        """Those of the surveyed outputs."""
        return list(output_ranges(self.course, self.surveyed)) if self.course else []


class ConstructedPositions(NamedTuple):
    """Some assemblies of a linkage that has these groups, as the graphical side has them."""

    groups: Sequence[Group]
    assemblies: Sequence[ConstructedAssembly]


class Half(NamedTuple):
    """One side's part in an analysis. What only one side gives is not checked.

    Attributes:
        at_positions: Gives the named outputs at some positions, which are in that side's own form,
            when the inputs have some speeds.
        over_motion: Gives what is found of the whole motion.
    """

    at_positions: (
        Callable[[Any, Mapping[str, Output], Mapping[str, float]], list[Values]] | None
    ) = None
    over_motion: Callable[[WholeMotion], Iterable[Finding]] | None = None


@dataclass(frozen=True)
class Analysis:
    """Something that is worked out from a mechanism's positions.

    Attributes:
        name: What it is called in the manual.
        graphical: The half that reads the kernel's geometry.
        analytic: The half that computes.
        outputs: Names what it adds to each row, when a speed is given.
        figures: Names what it can add to the summary, each with its unit, or `None` for no number.
    """

    name: str
    graphical: Half = field(default_factory=Half)
    analytic: Half = field(default_factory=Half)
    outputs: Callable[[SolutionPlan], dict[str, Output]] = lambda plan: {}
    figures: Callable[[WholeMotion], Mapping[str, str | None]] = lambda motion: {}

    def half(self, side: Method) -> Half:
        return self.graphical if side == Method.GRAPHICAL else self.analytic
