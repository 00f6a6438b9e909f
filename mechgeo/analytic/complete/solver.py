"""Every real assembly of any group, by homotopy continuation. docs/assemblies.md has the method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from mechgeo.analytic.complete.homotopy import ends_for
from mechgeo.analytic.complete.layout import LoopLayout
from mechgeo.analytic.complete.real import RealZeros
from mechgeo.analytic.complete.screws import near_threads
from mechgeo.analytic.ordering import in_stated_order
from mechgeo.analytic.parallel_bars import NEARLY_PARALLEL_SINE, parallel_joint
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.groups import Group
from mechgeo.linkage.parallel_bars import PARALLEL_SINE
from mechgeo.vectors import Vector


@dataclass(frozen=True)
class Assemblies:
    """The assemblies of one group.

    Attributes:
        poses: The poses of its links in each isolated assembly, in the stated order.
        complete: Whether it is guaranteed that there are no others.
        undetermined: Whether there is a continuum of assemblies besides.
        parallel: The name of a joint at which the loops close with crossed bars parallel, if there
            is one. That counts neither as an assembly nor as a continuum.
    """

    poses: list[Poses]
    complete: bool = True
    undetermined: bool = False
    parallel: str = ""


def group_assemblies(
    linkage: Linkage, group: Group, placed: Poses, inputs: Mapping[str, float]
) -> Assemblies:
    """Find every real assembly of a group.

    Args:
        linkage: The linkage.
        group: One of its groups.
        placed: The poses of the links before the group.
        inputs: The value of each input, in degrees or mm.
    """
    setting = LinkageAtInputs.of(linkage, inputs)
    if group.is_driver:
        return Assemblies([setting.driver_pose(placed, group)])

    layout = LoopLayout(linkage, group, placed, setting)
    if not layout.system.loops:
        return Assemblies([], undetermined=True)

    zeros = RealZeros(layout.system, layout.dimensions, layout.threads, group.redundant > 0)
    if layout.threads:
        estimates = near_threads(zeros, layout.dimensions)
        complete = False
    else:
        estimates, complete = ends_for(layout.system, layout.dimensions)
    isolated, on_continuum = zeros.isolated(estimates)
    found = layout.poses(layout.system.motions(zeros.basis, isolated))

    if group.space != linkage.space:
        # In space, a planar or spherical group closes only if the links that carry it keep its
        # plane or centre.
        found = [poses for poses in found if setting.open_pair(placed | poses, group) is None]

    undetermined = len(on_continuum) > 0
    parallel = ""
    if any(pair.kind == "crossed-bars" for pair in group.outer + group.inner):
        movable = []
        if undetermined:
            movable = layout.poses(layout.system.motions(zeros.basis, on_continuum))
        found, at_isolated = _without_parallel(setting, group, placed, found, PARALLEL_SINE)
        # A point of a continuum is found less exactly than an isolated zero.
        movable, at_movable = _without_parallel(
            setting, group, placed, movable, NEARLY_PARALLEL_SINE
        )
        undetermined = bool(movable)
        parallel = at_isolated or at_movable

    points = [_named_points(linkage, group, poses) for poses in found]
    ordered = [found[index] for index in in_stated_order(points, linkage.size)]
    return Assemblies(ordered, complete, undetermined, parallel)


def _without_parallel(
    setting: LinkageAtInputs, group: Group, placed: Poses, found: list[Poses], sine: float
) -> tuple[list[Poses], str]:
    """Return the poses with no bars parallel to within a sine, and a joint that fails that."""
    kept = []
    parallel = ""
    for poses in found:
        joint = parallel_joint(setting, group, placed | poses, sine)
        if joint:
            parallel = joint
        else:
            kept.append(poses)
    return kept, parallel


def _named_points(linkage: Linkage, group: Group, poses: Poses) -> dict[str, Vector]:
    """Return where the named points of a group's links are."""
    points = {}
    for name, link in linkage.points.items():
        if link in group.links:
            points[name] = poses[link].to_world(linkage.links[link][name].origin)
    return points
