"""Every kind of pair has its entry in each table, and the tables describe the same pair."""

from itertools import count

import numpy as np
import pytest

from mechgeo import ORIGIN, WORLD, Mechanism, Vector, X, Z, construction
from mechgeo.analytic.loops import Loops
from mechgeo.analytic.pairs import EQUATIONS
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.check.as_written import AsWritten
from mechgeo.check.as_written.joints import RULES
from mechgeo.check.rows import Row, Status
from mechgeo.export.sheet.symbols import SYMBOLS
from mechgeo.export.solids.fittings import FITTINGS
from mechgeo.graphical.closure import _joint_error
from mechgeo.graphical.pairs import LOCI
from mechgeo.linkage.geometry import Joint, Linkage, Space
from mechgeo.linkage.groups import Pair
from mechgeo.linkage.pairs import KINDS
from mechgeo.linkage.state import State

DIMENSION = 0.3
each_kind = pytest.mark.parametrize("kind", KINDS)


class LoneJoint:
    """One link on the frame, with both joint frames at the origins of their links."""

    def __init__(self, kind):
        self.joint = Joint(
            "J", kind, ("frame", "link"), DIMENSION if KINDS[kind].dimension else 0.0
        )
        links = {"frame": {"J": WORLD}, "link": {"J": WORLD}}
        linkage = Linkage(Space.SPATIAL, links, {"J": self.joint}, {})
        self.setting = LinkageAtInputs.of(linkage, {})
        self.loops = Loops((Pair("J", kind, "frame", "link"),), (), Space.SPATIAL, linkage.joints)

    def pose(self, coordinates):
        """Where the analytic side puts the link. A ball's quaternion is made of length 1 first."""
        coordinates = np.array(coordinates)
        if self.loops.place(self.setting, {"frame": WORLD}, coordinates)[1]:
            coordinates[-4:] /= np.linalg.norm(coordinates[-4:])
        return self.loops.place(self.setting, {"frame": WORLD}, coordinates.tolist())[0]["link"]

    def some_coordinates(self, rng):
        return rng.uniform(0.2, 1.2, len(self.loops.sliding))


def numbers(frame):
    return np.array([*frame.origin, *frame.x, *frame.y, *frame.z])


@pytest.mark.parametrize(
    "table",
    [EQUATIONS, LOCI, RULES, SYMBOLS, FITTINGS],
    ids=["equations", "loci", "rules", "symbol", "solid"],
)
def test_no_table_lacks_a_kind(table):
    assert table.keys() == KINDS.keys()


@each_kind
def test_the_analytic_motion_meets_the_record_and_the_kernel(kind, rng):
    lone = LoneJoint(kind)
    for _ in range(5):
        pose = lone.pose(lone.some_coordinates(rng))
        assert lone.joint.misfit(WORLD, pose, 1.0) < 1e-12
        assert LOCI[kind].gap(lone.joint, WORLD, pose) < 1e-12
        assert LOCI[kind].tilt(WORLD, pose) < 1e-9

        again = lone.loops.coordinates(lone.setting, {"frame": WORLD, "link": pose})
        assert numbers(lone.pose(again)) == pytest.approx(numbers(pose), abs=1e-12)


def each_condition_broken(joint, pose, step):
    """Poses near `pose`, each moved against one of the joint's loads and none of the others."""
    loads = np.array([[*force, *moment] for force, moment in joint.loads(WORLD, pose)])
    for twist in step * np.linalg.pinv(loads).T:
        velocity, spin = Vector(*twist[:3]), Vector(*twist[3:])
        turned = pose.turned(spin, np.degrees(spin.length)) if spin.length else pose
        yield turned.at(pose.origin + velocity + spin.cross(pose.origin))


@each_kind
def test_each_condition_that_is_broken_alone_is_seen_by_all(kind, rng):
    lone, step = LoneJoint(kind), 1e-5
    pose = lone.pose(lone.some_coordinates(rng))
    equations = EQUATIONS[kind]

    def residuals(pose):
        return [*equations.offsets(WORLD, pose.origin), *equations.tilts(WORLD, pose)]

    seen = step / 100  # the other conditions are broken only by about step squared
    for spoilt in each_condition_broken(lone.joint, pose, step):
        assert lone.joint.misfit(WORLD, spoilt, 1.0) > seen
        gap, degrees = _joint_error(lone.joint, WORLD, spoilt)
        assert gap + np.radians(degrees) > seen
        if equations.offsets:
            assert np.abs(residuals(pose)).max() < 1e-12
            assert np.abs(residuals(spoilt)).max() > seen


@each_kind
def test_each_condition_and_output_is_measured_against_the_file(kind, rng):
    lone, record = LoneJoint(kind), KINDS[kind]
    joint = {"kind": kind} | ({record.dimension.key: DIMENSION} if record.dimension else {})
    links = {"frame": {"J": [0, 0]}, "link": {"J": [0, 0]}}
    written = AsWritten({"space": "spatial", "links": links, "joints": {"J": joint}}, {})
    linkage = Linkage(Space.SPATIAL, {"frame": {}, "link": {}}, {}, {})

    def mismatches(pose, **outputs):
        values = {"J": tuple(record.point(WORLD, pose)), **outputs}
        state = State.of(linkage, {"frame": WORLD, "link": pose})
        return written.mismatches(Row({}, 1, Status.OK, values, state=state))

    pose = lone.pose(lone.some_coordinates(rng))
    assert mismatches(pose) == []
    for spoilt in each_condition_broken(lone.joint, pose, 1e-5):
        assert any(each.startswith("joints.J: ") for each in mismatches(spoilt))
    for output in record.outputs:
        value = getattr(EQUATIONS[kind], output)(WORLD, pose)
        assert mismatches(pose, **{f"J_{output}": value}) == []
        assert mismatches(pose, **{f"J_{output}": value + 1e-5})


@each_kind
def test_its_loads_do_no_work_on_its_freedoms_and_they_make_six(kind, rng):
    lone, step = LoneJoint(kind), 1e-6
    here = lone.some_coordinates(rng)
    pose = lone.pose(here)
    twists = []
    for nudge in step * np.eye(len(here)):
        before, after = lone.pose(here - nudge), lone.pose(here + nudge)
        spin = sum((before.axis(name).cross(after.axis(name)) for name in "xyz"), ORIGIN) / (
            4 * step
        )
        velocity = (after.origin - before.origin) / (2 * step) - spin.cross(pose.origin)
        twists.append([*velocity, *spin])
    loads = np.array([[*force, *moment] for force, moment in lone.joint.loads(WORLD, pose)])

    assert np.linalg.matrix_rank(twists, tol=1e-6) == KINDS[kind].freedoms
    assert np.linalg.matrix_rank(loads, tol=1e-6) == 6 - KINDS[kind].freedoms
    assert np.abs(loads @ np.transpose(twists)).max() < 1e-8


@each_kind
def test_it_lists_just_what_a_link_can_do_alone(kind, rng):
    lone, record = LoneJoint(kind), KINDS[kind]
    frames = [WORLD, lone.pose(lone.some_coordinates(rng))]

    def stays_closed(index, moved):
        first, second = (moved, frames[1]) if index == 0 else (frames[0], moved)
        return lone.joint.misfit(first, second, 1.0) < 1e-12

    for index, alone in enumerate([record.first_alone, record.second_alone]):
        own = frames[index]
        for name in "xyz":
            spun = own.turned(own.axis(name), 25)
            slid = own.at(own.origin + own.axis(name) * 0.4)
            assert stays_closed(index, spun) == (name in alone.spins), (index, "spin", name)
            assert stays_closed(index, slid) == (name in alone.slides), (index, "slide", name)


def mechanism_with(kind, rng):
    """A link on this pair, held by a rod for each freedom but one, and by one more from a crank."""
    lone = LoneJoint(kind)
    pose = lone.pose(lone.some_coordinates(rng))
    second = {"at": list(100 * pose.origin), "axis": list(pose.z), "x": list(pose.x)}
    links = {
        "frame": {"J": [0, 0, 0], "A": [150, 0, 0]},
        "link": {"J": second},
        "crank": {"A": [150, 0, 0]},
    }
    joints = {"J": {"kind": kind, "links": ["frame", "link"]}}
    if dimension := KINDS[kind].dimension:
        joints["J"][dimension.key] = 100 * DIMENSION

    for number, holder in zip(count(), ["crank"] + ["frame"] * (KINDS[kind].freedoms - 1)):
        foot = [152, 0, 0] if holder == "crank" else rng.uniform(-150, 150, 3).tolist()
        ends = {f"F{number}": foot, f"T{number}": rng.uniform(-80, 80, 3).tolist()}
        links[holder][f"F{number}"], links["link"][f"T{number}"] = ends.values()
        links[f"rod{number}"] = ends
        joints |= dict.fromkeys(ends, "S")
    return Mechanism(space="spatial", links=links, joints=joints, drives={"phi": "A"})


@each_kind
def test_both_sides_give_its_outputs(kind, rng):
    model = mechanism_with(kind, rng)
    result = model.run(phi=0, speed={"phi": 10}, summary=False)
    assert result.agrees
    (row,) = result.rows
    outputs = {f"J_{output}" for output in KINDS[kind].outputs}
    assert {"J", *outputs} <= row.graphical.keys()
    assert {"J", *outputs, *(f"{name}_velocity" for name in outputs)} <= row.analytic.keys()
    assert (
        model.describe({})["mobility"]["by rank"] == 1 + KINDS[kind].freedoms
    )  # each rod can spin


@each_kind
def test_its_solids_can_be_built(kind):
    dimension = KINDS[kind].dimension
    sizes = {dimension.key: 10} if dimension else {}

    @construction
    def lone_joint(d):
        d.link("link", ORIGIN, (20, 30, 40))
        d.joint("J", kind, ORIGIN, ["frame", "link"], Z, second_axis=X, **sizes)
        return [{}]

    parts = {part.name: part.obj for part in lone_joint.run().assembly().children}
    assert parts.keys() == {"frame", "link"}
    assert all(solid.isValid() and solid.Volume() > 0 for solid in parts.values())


@each_kind
def test_a_kind_that_turns_or_slides_on_one_axis_reports_that(kind):
    record = KINDS[kind]
    if record.first_alone.slides == "z":
        assert "slide" in record.outputs
    if record.coaxial and record.second_alone.spins:
        assert "angle" in record.outputs
    assert {{"turn": "angle"}.get(motion, motion) for motion in record.drives} <= set(
        record.outputs
    )
