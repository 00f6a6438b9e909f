"""Where the branches start when the graphical side runs alone. It goes by the analytic side's rule, not its numbers."""

from mechgeo.analytic.motion.starting import Place, grid, nudged
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.drawing.entities import Contact
from mechgeo.graphical import Construction
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.linkage.geometry import Linkage

TRIED = 360
"""At how many inputs a start is looked for."""


def graphical_start(
    linkage: Linkage, plan: SolutionPlan, construction: Construction
) -> tuple[Place, list[ConstructedAssembly]]:
    """The inputs, and the assemblies there in the order that numbers the branches."""
    wanted = linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
    for column in grid(linkage, plan, wanted, 1, TRIED).T.tolist() if wanted else [[]]:
        inputs = dict(zip(wanted, column, strict=True))
        found = construction.assemblies(inputs)
        for near in (
            nudged(linkage, inputs)
            if found.contact in (Contact.TOUCHING, Contact.COINCIDENT)
            else ()
        ):
            if (there := construction.assemblies(near)).contact == Contact.CROSSING:
                inputs, found = near, there
                break
        if found.assemblies:
            rough = linkage.start.points if linkage.start else {}
            apart = [
                sum((a.points[name] - p).length ** 2 for name, p in rough.items())
                for a in found.assemblies
            ]
            first = found.assemblies[apart.index(min(apart))]
            return inputs, [first, *(each for each in found.assemblies if each is not first)]
    return wanted, []
