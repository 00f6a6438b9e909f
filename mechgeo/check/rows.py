"""What each side reports at a position, and the rows that are made of it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

from mechgeo.check.findings import Figures, Finding
from mechgeo.linkage.state import State

Value: TypeAlias = float | tuple[float, float, float]
Values: TypeAlias = dict[str, Value]
"""The outputs of one assembly, by name. A point is in world coordinates."""

NO_ASSEMBLY = "nothing assembles here: "
"""How the reason of an unreachable row begins, unless another branch gets there."""

CONSTRUCTED = "constructed"
MEASURED = "measured"
"""The `method` of a row in which the kernel only measured a computed assembly."""


class Status(StrEnum):
    OK = "ok"
    LIMIT = "limit"
    """The loci touch."""
    SINGULAR = "singular"
    """The loci coincide, and the values come from continuity."""
    UNREACHABLE = "unreachable"
    FAILED = "failed"
    """The kernel failed."""


class Method(StrEnum):
    """Which sides run."""

    BOTH = "both"
    GRAPHICAL = "graphical"
    ANALYTIC = "analytic"


@dataclass
class SideResult:
    """All that one side of a script finds at a position. `None` stands for an absent branch."""

    solutions: list[Values | None] = field(default_factory=list)
    status: Status = Status.OK
    reason: str = ""

    @property
    def found(self) -> dict[int, Values]:
        """The solutions that exist, by their number from 1."""
        return {
            number: values for number, values in enumerate(self.solutions, 1) if values is not None
        }


@dataclass(slots=True)
class Row:
    """One branch at one position.

    Attributes:
        at: The inputs, and the dimensions that the run varies.
        branch: The branch's number, from 1.
        status: How the loci meet.
        graphical: The constructed outputs. Empty if that side lacks this assembly, and `None`
            if it did not run or nothing assembles.
        analytic: The computed outputs, likewise.
        reason: Why the row is unreachable, or failed.
        disagreements: Each way in which the sides differ at this position.
        method: "constructed", or "measured" where the kernel only measured a computed assembly.
        notes: What a reader of the row should be told.
    """

    at: dict[str, float]
    branch: int
    status: Status
    graphical: Values | None = None
    analytic: Values | None = None
    reason: str = ""
    disagreements: tuple[str, ...] = ()
    method: str = CONSTRUCTED
    notes: tuple[str, ...] = ()
    state: State | None = field(default=None, compare=False, repr=False)
    """The poses of the links. A script's are read off its drawing when they are asked for."""
    followed: bool = True
    """False where the construction tried to follow the branch to here, and could not."""

    @property
    def values(self) -> Values:
        """Every output: the graphical value where there is one, else the analytic."""
        return {**(self.analytic or {}), **(self.graphical or {})}

    @property
    def unchecked(self) -> list[str]:
        """The outputs that only one side gave, and "branch" if only one could follow that.

        That a side lacks the assembly is a disagreement.
        """
        names = [] if self.followed else ["branch"]
        if self.disagreements and {} in (self.graphical, self.analytic):
            return names
        return names + _one_sided(self.graphical, self.analytic)


@dataclass
class Summary:
    """The figures for one set of dimensions. `at` holds the dimensions that the run varies."""

    at: dict[str, float] = field(default_factory=dict)
    graphical: Figures | None = None
    analytic: Figures | None = None
    units: dict[str, str] = field(default_factory=dict)
    disagreements: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    """The same as data: the `shown` side's where it has them. A stored result has none."""
    notes: tuple[str, ...] = ()
    """What a reader of the figures should be told. A run adds them to its result's notes."""
    shown: Method = Method.GRAPHICAL
    """Whose figure is given where both sides have one: the side that locates it more closely."""

    @property
    def figures(self) -> Figures:
        if self.shown == Method.ANALYTIC:
            return {**(self.graphical or {}), **(self.analytic or {})}
        return {**(self.analytic or {}), **(self.graphical or {})}

    @property
    def unchecked(self) -> list[str]:
        """The figures that only one side gave."""
        return _one_sided(self.graphical, self.analytic)


def _one_sided(graphical: Figures | None, analytic: Figures | None) -> list[str]:
    if not (graphical and analytic):
        return list(graphical or analytic or ())
    return [name for name in analytic | graphical if (name in analytic) != (name in graphical)]
