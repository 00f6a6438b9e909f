"""Where the branches start when the graphical side runs alone.

It goes by the same rule as the analytic side, but uses none of that side's positions.
"""

from mechgeo.analytic.motion.starting import InputValues, grid, nudged
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.graphical.construction import Construction
from mechgeo.linkage.geometry import Linkage

TRIED = 360
"""At how many inputs a start is looked for."""


def graphical_start(
    linkage: Linkage, plan: SolutionPlan, construction: Construction
) -> tuple[InputValues, list[ConstructedAssembly]]:
    """The inputs, and the assemblies there in the order that numbers the branches."""
    wanted = linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
    rough_points = linkage.start.points if linkage.start else {}
    trials = grid(linkage, plan, wanted, 1, TRIED).T.tolist() if wanted else [[]]
    for trial in trials:
        inputs = dict(zip(wanted, trial, strict=True))
        inputs, found = _regular(linkage, construction, inputs)
        if found.assemblies:
            first = found.nearest(rough_points)
            others = [each for each in found.assemblies if each is not first]
            return inputs, [first, *others]
    return wanted, []


def _regular(
    linkage: Linkage, construction: Construction, inputs: InputValues
) -> tuple[InputValues, ConstructedAssemblies]:
    """These inputs with their assemblies, or if the loci do not cross there, some close by."""
    found = construction.assemblies(inputs)
    if found.contact in (Contact.TOUCHING, Contact.COINCIDENT):
        for near in nudged(linkage, inputs):
            there = construction.assemblies(near)
            if there.contact == Contact.CROSSING:
                return near, there
    return inputs, found
