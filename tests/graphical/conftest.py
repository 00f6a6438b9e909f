"""Random mechanisms that are built round a known pose, which a construction must then find."""

from dataclasses import dataclass

import pytest

from mechgeo.graphical import Construction
from mechgeo.linkage.constraints import turn_and_slide
from mechgeo.linkage.description import Description
from mechgeo.linkage.structure import groups
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, Z, polar


@dataclass
class Planted:
    construction: Construction
    inputs: dict
    points: dict

    def check(self, tolerance=1e-9):
        """Every assembly closes and has the drives' values, and the planted one is among them."""
        linkage, found = self.construction.linkage, self.construction.assemblies(self.inputs)
        assert found.assemblies, found.reason
        for assembly in found.assemblies:
            reach = max(linkage.size, *(point.length for point in assembly.points.values()))
            for name, joint in linkage.joints.items():
                first, *others = (assembly.joint_frame(link, name) for link in joint.links)
                assert max(joint.misfit(first, other, reach) for other in others) < tolerance
            for drive in linkage.drives.values():
                turn, slide = turn_and_slide(
                    *(assembly.joint_frame(k, drive.joint) for k in (drive.first, drive.second))
                )
                error = (turn if drive.motion == "turn" else slide) - drive.value(self.inputs)
                assert abs((error + 180) % 360 - 180) < tolerance * max(reach, 100)
        assert found.nearest(self.points).apart(self.points) < tolerance * linkage.size
        return found


def construction_of(**tables):
    linkage = Description({"space": "planar", "drives": {"phi": "A"}, **tables}).default
    return Construction(linkage, groups(linkage))


def planted(rng, text, space="planar", kinds=None, drives=None, at=None, size=50.0, written=None):
    """A mechanism from the points of each link, as in "AD AB BC CD". The first link is the frame.

    `at` fixes some of the points. With `written`, a planar or spherical one is tilted and
    written as spatial.
    """
    kinds, drives, at = kinds or {}, drives or {"phi": {"joint": "A"}}, at or {}
    names = ["frame", *text.split()[1:]]

    def direction():
        return Vector(*rng.normal(size=3).tolist()).unit()

    def anywhere(space):
        if space == "planar":
            return Frame.on_axis(
                polar(size * rng.uniform() ** 0.5, rng.uniform(0, 360)), Z, direction()
            )
        if space == "spherical":
            return Frame.on_axis(ORIGIN, direction(), direction())
        return Frame.on_axis(direction() * size * rng.uniform(0.3, 1), direction(), direction())

    def joint_frames(name):
        """A joint's frames in the world: that of its first link, then one for each other link."""
        kind, first = kinds.get(name, "R"), anywhere(space)
        if name in at:
            first = first.at(Vector(*at[name]))
        if space == "spherical":
            axis = first.origin.unit() if name in at else first.z
            first = Frame.on_axis(axis * size, axis, first.x)
        elif space == "planar" and kind != "R":
            first = Frame.on_axis(first.origin, first.x, Z)
        yield first
        while True:
            along = first.z * size * rng.uniform(-0.5, 0.5)
            shift = {
                "planar": along.cross(first.x.cross(first.z) + first.x),
                "point-on-plane": along.cross(direction()),
            }
            shift |= dict.fromkeys(("P", "C", "pin-in-slot", "ball-in-tube"), along)
            axis = {
                "universal": first.z.cross(direction()),
                "pinned-ball": first.z.cross(direction()),
            }
            axis |= {
                "pin-in-slot": first.x,
                **dict.fromkeys(("S", "ball-in-tube", "point-on-plane"), direction()),
            }
            x = first.x if kind == "P" else direction()
            yield Frame.on_axis(first.origin + shift.get(kind, ORIGIN), axis.get(kind, first.z), x)

    sources = {name: joint_frames(name) for name in dict.fromkeys(text.replace(" ", ""))}
    tilt = anywhere("spatial") if written else WORLD
    world = {
        link: {name: tilt.compose(next(sources[name])) for name in points}
        for link, points in zip(names, text.split(), strict=True)
    }
    links = {}
    for link, own in world.items():
        back = WORLD if link == "frame" else anywhere(written or space).inverse()
        local = {name: back.compose(frame) for name, frame in own.items()}
        links[link] = {
            name: {"at": [*s.origin], "axis": [*s.z], "x": [*s.x]} for name, s in local.items()
        }
    construction = construction_of(space=written or space, links=links, joints=kinds, drives=drives)
    linkage, inputs = construction.linkage, {}
    for name, drive in linkage.drives.items():
        turn, slide = turn_and_slide(
            world[drive.first][drive.joint], world[drive.second][drive.joint]
        )
        inputs[name] = turn if drive.motion == "turn" else slide
    return Planted(
        construction,
        inputs,
        {name: world[link][name].origin for name, link in linkage.points.items()},
    )


@pytest.fixture
def plant(rng):
    return lambda *args, **options: planted(rng, *args, **options)


@pytest.fixture
def construct():
    return construction_of


@pytest.fixture
def four_bar():
    def make(crank, coupler, rocker, frame):
        bars = {"crank": ("AB", crank), "coupler": ("BC", coupler), "rocker": ("DC", rocker)}
        links = {
            name: {"bar": list(ends), "length": length} for name, (ends, length) in bars.items()
        }
        return construction_of(links={"frame": {"A": [0, 0], "D": [frame, 0]}, **links})

    return make
