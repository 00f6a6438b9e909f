"""Every real assembly of any group, by homotopy continuation. docs/assemblies.md has the method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from mechgeo.analytic.complete.homotopy import ends_for
from mechgeo.analytic.complete.layout import LoopLayout
from mechgeo.analytic.complete.real import RealZeros
from mechgeo.analytic.complete.screws import near_threads
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.linkage.geometry import Linkage, in_stated_order
from mechgeo.linkage.structure import Group
from mechgeo.tolerance import LENGTH


@dataclass(frozen=True)
class Assemblies:
    """The poses of a group's links in each isolated assembly, in the stated order."""

    poses: list[Poses]
    complete: bool = True
    """Whether it is guaranteed that there are no others."""
    undetermined: bool = False
    """Whether there is a continuum of assemblies besides."""


def group_assemblies(
    linkage: Linkage, group: Group, placed: Poses, inputs: Mapping[str, float]
) -> Assemblies:
    """`placed` has the poses of the links before the group."""
    setting = Setting.of(linkage, inputs)
    pairs = group.outer + group.inner
    if group.is_driver:
        return Assemblies([setting.driver(placed, group)])
    layout = LoopLayout(linkage, group, placed, setting)
    if not layout.system.loops:
        return Assemblies([], undetermined=True)
    zeros = RealZeros(layout.system, layout.dimensions, layout.threads, group.redundant > 0)
    near, complete = (
        (near_threads(zeros, layout.dimensions), False)
        if layout.threads
        else ends_for(layout.system, layout.dimensions)
    )
    isolated, undetermined = zeros.isolated(near)
    found = layout.poses(layout.system.motions(zeros.basis, isolated))

    def closes(poses: Poses) -> bool:
        seats = (
            [setting.joint_frame(poses, link, pair.joint) for link in (pair.first, pair.second)]
            for pair in pairs
        )
        joints = (linkage.joints[pair.joint] for pair in pairs)
        return all(
            j.misfit(a, b, linkage.size) <= 10 * LENGTH
            for j, (a, b) in zip(joints, seats, strict=True)
        )

    # In space, a planar or spherical group closes only if the links that it hangs on keep its plane or centre.
    poses = [each for each in found if group.space == linkage.space or closes(placed | each)]
    named = [(name, link) for name, link in linkage.points.items() if link in group.links]
    points = [
        {name: each[link].to_world(linkage.links[link][name].origin) for name, link in named}
        for each in poses
    ]
    return Assemblies(
        [poses[index] for index in in_stated_order(points, linkage.size)], complete, undetermined
    )
