"""Every real assembly of any group, by homotopy continuation. docs/assemblies.md has the method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from mechgeo.analytic.complete.homotopy import ends_for
from mechgeo.analytic.complete.layout import LoopLayout
from mechgeo.analytic.complete.real import RealZeros
from mechgeo.analytic.complete.screws import near_threads
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.linkage.geometry import Linkage, in_stated_order
from mechgeo.linkage.groups import Group
from mechgeo.vectors import Vector


@dataclass(frozen=True)
class Assemblies:
    """The assemblies of one group.

    Attributes:
        poses: The poses of its links in each isolated assembly, in the stated order.
        complete: Whether it is guaranteed that there are no others.
        undetermined: Whether there is a continuum of assemblies besides.
    """

    poses: list[Poses]
    complete: bool = True
    undetermined: bool = False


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
    isolated, undetermined = zeros.isolated(estimates)
    found = layout.poses(layout.system.motions(zeros.basis, isolated))

    if group.space != linkage.space:
        # In space, a planar or spherical group closes only if the links that carry it keep its
        # plane or centre.
        found = [poses for poses in found if setting.open_pair(placed | poses, group) is None]

    points = [_named_points(linkage, group, poses) for poses in found]
    ordered = [found[index] for index in in_stated_order(points, linkage.size)]
    return Assemblies(ordered, complete, undetermined)


def _named_points(linkage: Linkage, group: Group, poses: Poses) -> dict[str, Vector]:
    """Return where the named points of a group's links are."""
    points = {}
    for name, link in linkage.points.items():
        if link in group.links:
            points[name] = poses[link].to_world(linkage.links[link][name].origin)
    return points
