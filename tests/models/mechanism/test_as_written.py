"""A fault in what both sides share is found by measuring against the file, and nothing else is."""

import math
from array import array
from dataclasses import replace

import numpy as np
import pytest

import mechgeo
from mechgeo import Mechanism, Vector
from mechgeo.check.as_written import AsWritten
from mechgeo.linkage import reading, shorthands
from mechgeo.linkage.geometry import Drive
from mechgeo.vectors import Frame

GEARED = {
    "space": "planar",
    "links": {
        "frame": {"A": [0, 0], "D": [9, 0]},
        "left": {"bar": ["A", "B"], "length": 2},
        "right": {"bar": ["D", "C"], "length": 2},
    },
    "drives": {"phi": "A", "gear": {"joint": "D", "follows": "phi", "ratio": -2, "offset": 20}},
}

SCREW = {
    "space": "spatial",
    "links": {
        "frame": {"A": {"at": [1, 2, 3], "axis": [1, 1, 1]}},
        "nut": {"A": [0, 0, 0], "M": [5, 0, 1]},
    },
    "joints": {"A": {"kind": "screw", "pitch": -3}},
    "drives": {"phi": "A"},
}


@pytest.fixture(autouse=True)
def own_plans(monkeypatch):
    """The analytic side remembers its formulas, and must not keep any with a planted fault."""
    monkeypatch.setattr("mechgeo.analytic.plan._plans", {})


def written(model):
    return AsWritten(model.file.tables, model.file.values({}))


def starts(model):
    mechanism = model.with_dimensions({})
    origin = mechanism.motion.origin
    return [mechanism.computed_outputs(origin.inputs, each) for each in origin.assemblies]


def complaints(model, **given):
    """What a run with a planted fault says."""
    result = model.run(summary=False, **given)
    assert result.agrees is False
    return "\n".join(each for row in result.rows for each in row.disagreements)


def assert_sound(model, **given):
    check = written(model)
    rows = [row for row in model.run(method="analytic", summary=False, **given).rows if row.values]
    assert rows
    assert [each for row in rows for each in check.mismatches(row)] == []
    assert check.misread(model.file.default) == []
    assert check.misnumbered(starts(model)) == []
    return rows


def spoil(monkeypatch, owner, name, change):
    """Pass whatever a function returns through `change`."""
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: change(sound(*given)))


def with_coupler(mechanism, name, coupler):
    links = mechanism(name).file.tables["links"]
    return mechanism(name, links={**links, "coupler": coupler})


def test_a_wrong_bar(monkeypatch, mechanism):
    spoil(monkeypatch, shorthands, "_in_plane", lambda points: [1.01 * each for each in points])
    said = complaints(mechanism("RRR"), phi=30)
    assert "links.coupler: B to C measures 7.07 mm, where the file says 7" in said


def test_a_wrong_bar_that_ends_in_a_slide(monkeypatch, mechanism):
    links = mechanism("RPR").file.tables["links"] | {"lever": {"bar": ["D", "G"], "length": 10}}
    links["crank"] = {"A": [0, 0], "B": [20, 0]}
    spoil(monkeypatch, shorthands, "_in_plane", lambda points: [2 * each for each in points])
    model = mechanism("RPR", links=links, joints={"G": {"kind": "P", "links": ["lever"]}})
    assert "joints.G: G_slide is" in complaints(model, phi=0)


def test_a_wrong_corner_of_a_triangle(monkeypatch, mechanism):
    spoil(monkeypatch, shorthands, "_corner_angle", lambda angle: angle + 1e-4)
    assert "links.foot: F to G measures 65.700" in complaints(mechanism("Jansen"), phi=30)


@pytest.mark.parametrize(("name", "sides"), [("RRR", [7, 5, 4]), ("spherical", [65, 40, 50])])
def test_a_mirrored_triangle(monkeypatch, mechanism, name, sides):
    spoil(monkeypatch, shorthands, "_corner_angle", lambda angle: -angle)
    model = with_coupler(mechanism, name, {"triangle": ["B", "C", "E"], "sides": sides})
    assert "links.coupler: B, C, E run clockwise" in complaints(model, phi=30)


def test_a_wrong_arc(monkeypatch, mechanism):
    sound = shorthands._on_unit_sphere
    monkeypatch.setattr(shorthands, "_on_unit_sphere", lambda sides: sound([sides[0] + 0.5]))
    said = complaints(mechanism("spherical"), phi=30)
    assert "links.coupler: the arc from B to C measures 65.5 degrees" in said


def test_a_wrong_radius(monkeypatch, mechanism):
    monkeypatch.setattr(reading, "DEFAULT_RADIUS", 101)
    said = complaints(mechanism("spherical"), phi=30)
    assert "radius: the centre to C measures 101 mm, where the file says 100" in said


@pytest.mark.parametrize(
    ("key", "sentence"),
    [
        ("alpha", "loop, row 2: alpha measures 71 degrees, where the file says 70"),
        ("a", "loop, row 2: a measures 46 mm, where the file says 45"),
        ("d", "loop, row 1: d measures 6 mm, where the file says 5"),
        ("theta", "joints.B: B_angle is"),
    ],
)
def test_a_wrong_row_of_a_loop(monkeypatch, mechanism, key, sentence):
    rows = mechanism("RCCC").file.tables["loop"]
    rows[0]["alpha"] = 50  # steep enough for its d to be told from the next joint's slide
    sound = shorthands._far_end

    def far_end(row, numbers):
        return sound({**row, key: row.get(key, 0) + 1}, numbers)

    monkeypatch.setattr(shorthands, "_far_end", far_end)
    assert sentence in complaints(mechanism("RCCC", loop=rows), phi=30)


def test_a_wrong_gear_ratio(monkeypatch):
    def spoilt(drives):
        return {name: replace(drive, ratio=abs(drive.ratio)) for name, drive in drives.items()}

    spoil(monkeypatch, reading, "with_laws", spoilt)
    said = complaints(Mechanism(**GEARED), phi=30)
    assert "drives.gear: the turn at D measures 80 degrees, where the file says -40" in said


def test_a_screw_that_is_a_whole_turn_out(monkeypatch):
    spoil(monkeypatch, Drive, "value", lambda value: value + 360)
    said = complaints(Mechanism(**SCREW), phi=120)
    assert "drives.phi: the slide at A measures -4 mm, where the file says -1" in said


def test_a_wrong_to_world(monkeypatch, mechanism):
    sound = Frame.to_world
    monkeypatch.setattr(Frame, "to_world", lambda self, p: sound(self, Vector(p.x, -p.y, p.z)))
    model = with_coupler(mechanism, "RRR", {"bar": ["B", "C"], "length": 7, "M": [3, 2]})
    assert (
        "links.coupler.M: M, in the link's coordinates, measures [3, -2, 0] mm, "
        "where the file says [3, 2, 0]"
    ) in complaints(model, phi=30)


def test_a_misread_mechanism_that_does_not_assemble(monkeypatch, mechanism):
    spoil(monkeypatch, shorthands, "_in_plane", lambda points: [each / 10 for each in points])
    model = mechanism("RRR")
    assert not model.run(phi=30, summary=False).rows[0].values
    sentence = (
        "links.crank: B, as it was read, measures [0.2, 0, 0] mm, where the file says [2, 0, 0]"
    )
    assert sentence in complaints(model, phi=30)


def test_a_misread_axis_pitch_drive_and_start():
    model = Mechanism(**SCREW, start={"phi": 10})
    other = {
        "links": {**SCREW["links"], "frame": {"A": {"at": [1, 2, 3], "axis": [-1, -1, -1]}}},
        "joints": {"A": {"kind": "screw", "pitch": 3}},
    }
    linkage = Mechanism(**SCREW | other, start={"phi": 20}).file.default
    linkage.drives["phi"] = replace(linkage.drives["phi"], ratio=2)
    keys = [each.split(":")[0] for each in written(model).misread(linkage)]
    assert keys == ["links.frame.A", "joints.A", "drives.phi", "start"]


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("RRR", "start: branch 1 begins with a lesser C.y than branch 2"),
        ("Jansen", "mm from its points, and branch 8 only"),
        ("class III", "mm from its points, and branch"),
    ],
)
def test_branches_in_the_wrong_order(mechanism, name, sentence):
    model = mechanism(name)
    assert sentence in written(model).misnumbered(starts(model)[::-1])[0]


def test_each_printed_number_is_measured(each_kind):
    row, *_ = assert_sound(each_kind)
    check = written(each_kind)
    for name, value in row.analytic.items():
        steps = 1e-4 * np.eye(3) if isinstance(value, tuple) else [1e-4]
        for step in [*steps, math.nan]:
            spoilt = np.add(value, step).tolist()
            graphical = {name: tuple(spoilt) if isinstance(value, tuple) else spoilt}
            assert check.mismatches(replace(row, graphical=graphical)), name


def test_each_number_of_a_pose_is_measured(mechanism):
    model = mechanism("RRP")
    (row,) = assert_sound(model, phi=50)
    for index in range(12, len(row.state.numbers)):
        numbers = array("d", row.state.numbers)
        numbers[index] += 1e-4
        spoilt = replace(row, state=replace(row.state, numbers=numbers))
        assert written(model).mismatches(spoilt), index


def test_a_missing_point_and_an_angle_beyond_half_a_turn(mechanism):
    model = mechanism("RRR")
    (row,) = assert_sound(model, phi=30)
    assert written(model).mismatches(replace(row, graphical={"A_angle": 390.0})) == [
        "joints.A: A_angle is 390, but measures 30 degrees"
    ]
    del row.analytic["C"]
    assert written(model).mismatches(row) == ["links: the row has no place for C"]


@pytest.mark.parametrize("name", ["spherical-five-bar-geared", "three-link-levers", "peaucellier"])
def test_sound_catalogue_entries(name):
    assert_sound(mechgeo.load(name))


@pytest.mark.parametrize("size", [1e-3, 1, 1e5])
def test_limits_and_singular_rows_at_any_size_and_far_away(mechanism, size):
    def statuses(lengths, phi):
        crank, coupler, rocker, frame = (size * each for each in lengths)
        far = 1e4 * size
        links = mechanism("RRR").file.tables["links"]
        links["frame"] = {"A": [far, -far], "D": [far + frame, -far]}
        model = mechanism("RRR", links=links, parameters={"a": crank, "b": coupler, "c": rocker})
        return {row.status for row in assert_sound(model, phi=phi)}

    assert "limit" in statuses((3, 2, 3, 4), [90, 89.999, 40])
    assert "singular" in statuses((5, 8, 8, 5), [0, 1e-3, 0.3])


@pytest.mark.parametrize("short", [0, 1e-14, 1e-13, 1e-11, -1e-12])
def test_a_triangle_that_is_flat_or_nearly(mechanism, short):
    for sides in ([7, 3.3, 10.3 - short], [7, 3.3 + short, 3.7], [7, 10.3 - short, 3.3]):
        coupler = {"triangle": ["B", "C", "E"], "sides": sides}
        assert_sound(with_coupler(mechanism, "RRR", coupler), phi=[10, 200])


def test_a_rod_whose_idle_spin_jumps_at_a_change_point(mechanism):
    pin = {"axis": [0, 1, 0]}
    links = {
        "frame": {"A": {"at": [0, 0], **pin}, "D": {"at": [50, 0], **pin}},
        "crank": {"bar": ["A", "B"], "length": 20},
        "rod": {"B": [1, 2, 3], "C": [31, 2, 43]},
        "rocker": {"bar": ["D", "C"], "length": 20},
    }
    rows = assert_sound(mechanism("RSSR", links=links, start={"phi": 40}), phi=[0, 0.01, 180.2])
    for row in rows:
        pose = row.state.pose("rod")
        assert tuple(pose.x.cross(pose.y)) == pytest.approx(tuple(pose.z), abs=1e-9)
        assert pose.z.length == pytest.approx(1, abs=1e-9)
    links["rod"]["C"] = [1, 2, 54]
    longer = written(mechanism("RSSR", links=links))
    assert any(each.startswith("links.rod.C: ") for each in longer.mismatches(rows[1]))


def test_a_sphere_with_other_radii_and_an_axis_that_points_inward(mechanism):
    links = mechanism("spherical").file.tables["links"]
    links["frame"] = {"A": [0, 0, 3], "D": [5, 0, 2]}
    links["coupler"] = {"B": [0, 0, 30], "C": {"at": [-60, 0, -30], "axis": [2, 0, 1]}}
    assert_sound(mechanism("spherical", links=links))


def test_drives_between_any_links_of_a_shared_joint():
    links = {"frame": {"A": [0, 0]}, "arm": {"bar": ["A", "B"], "length": 2}}
    links |= {"left": {"bar": ["B", "C"], "length": 2}, "right": {"bar": ["B", "D"], "length": 3}}
    drives = {
        "phi": {"joint": "A", "links": ["arm", "frame"]},
        "psi": {"joint": "B", "links": ["left", "arm"]},
        "lam": {"joint": "B", "links": ["arm", "right"]},
    }
    model = Mechanism(space="planar", links=links, drives=drives)
    assert_sound(model, phi=20, psi=50, lam=-70)


def test_many_turns_of_a_screw_and_a_gear():
    assert_sound(Mechanism(**SCREW), phi=[0, 190, -1e4, 1e6])
    assert_sound(Mechanism(**GEARED), phi=[0, 190, -1e4, 1e6])


@pytest.mark.parametrize("name", ["RSSR", "RSSP"])
def test_random_axes_and_coordinates(mechanism, rng, name):
    def near(frame):
        at = rng.uniform(-5, 5, 3) + tuple(frame.origin)
        axis = rng.uniform(-0.3, 0.3, 3) + tuple(frame.z)
        return {"at": at, "axis": axis, "x": rng.normal(size=3)}

    for _ in range(4):
        own = mechanism(name).file.default.links
        links = {
            link: {point: near(frame) for point, frame in frames.items()}
            for link, frames in own.items()
        }
        assert_sound(mechanism(name, links=links))
