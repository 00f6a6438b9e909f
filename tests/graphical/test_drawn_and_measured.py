import pickle

import pytest

from mechgeo import Unreachable
from mechgeo.drawing.entities import Mark
from mechgeo.graphical.rigid_group import moved
from mechgeo.vectors import Vector


@pytest.mark.parametrize(
    ("text", "options", "tip", "loci"),
    [
        ("AD AB BCM CD", {}, "C", ["circle of C about B", "circle of C about D"]),
        ("AD AB BC CD", {"kinds": {"D": "P"}}, "C", ["circle of C about B", "line of C along D"]),
        ("AD AB BC CD", {"kinds": {"C": "P"}}, "B", ["circle of B about D", "line of B along C"]),
        (
            "AC BC AB",
            {"kinds": {"B": "pin-in-slot"}},
            "B",
            ["circle of B about C", "line of B along B"],
        ),
        ("AD AB BC CD", {"space": "spherical"}, "C", ["cone of C about B", "rim of C about D"]),
        (
            "AD AB BC CD",
            {"space": "spatial", "kinds": {"B": "S", "C": "S"}},
            "C",
            ["sphere of C about B"],
        ),
        (
            "AD AB BC CD",
            {"space": "spatial", "kinds": {"B": "S", "C": "C"}},
            "B",
            ["cylinder of B about C"],
        ),
        (
            "AD AB BC CD",
            {"space": "spatial", "kinds": {"B": "universal", "C": "S"}},
            "B*",
            ["plane of B*"],
        ),
        (
            "AD AB BC CD",
            {"space": "spatial", "kinds": dict.fromkeys("BCD", "C")},
            "C′",
            ["rim of C′ about B"],
        ),
    ],
)
def test_a_drawing_shows_the_loci_that_pass_through_its_points(plant, text, options, tip, loci):
    planted = plant(text, **options)
    linkage, d = (
        planted.construction.linkage,
        planted.construction.draw(planted.inputs, planted.points),
    )
    marks = {entity.name: entity.geometry for entity in d.entities if isinstance(entity, Mark)}
    assert all((marks[name] - point).length < 1e-9 for name, point in planted.points.items())
    assert all(d.distance(marks[tip], d[locus]) < 1e-9 for locus in loci)
    assert {entity.name for entity in d.entities if entity.kind == "link"} == set(linkage.links) - {
        "frame"
    }
    assert sorted((j.name, j.kind) for j in d.joints) == sorted(
        (j.name, j.kind) for j in linkage.joints.values()
    )
    assert {link for joint in d.joints for link in joint.links} == set(linkage.links)
    assert sum(len(step.entities) for step in d.steps) == len(d.history)


@pytest.mark.parametrize("space", ["planar", "spherical"])
@pytest.mark.parametrize("text", ["ADF AB BC DE FG CEG", "AG AB BCD CE DF GEF"])
def test_a_traced_locus_is_drawn_through_the_freed_point(plant, text, space):
    planted = plant(text, space)
    d = planted.construction.draw(planted.inputs, planted.points)
    pieces = [entity for entity in d.entities if entity.name.startswith("locus of")]
    assert min(d.distance(planted.points[pieces[0].name[-1]], piece) for piece in pieces) < 0.01
    assert any("Release" in step.text for step in d.steps)


def test_there_is_nothing_to_draw_where_nothing_assembles(four_bar):
    with pytest.raises(Unreachable, match="misses"):
        four_bar(5, 4, 4, 6).draw({"phi": 180}, {})


def test_joint_values_go_from_the_first_link_to_the_second(construct):
    links = {"frame": {"A": [0, 0], "D": [0, 0]}, "crank": {"A": [0, 0], "B": [3, 0]}}
    links |= {"rod": {"B": [0, 0], "C": [3 * 2**0.5, 0]}, "slider": {"C": [0, 0], "D": [0, 0]}}
    values = (
        construct(links=links, joints={"D": "P"}).assemblies({"phi": 90}).assemblies[0].joint_values
    )
    expected = {"A": (90, 0), "B": (-135, 0), "C": (45, 0), "D": (0, 3)}
    assert values == {name: pytest.approx(pair, abs=1e-12) for name, pair in expected.items()}


def test_a_pin_in_a_slot_has_a_slide(construct):
    links = {"frame": {"O": [0, 0], "G": [0, 0]}, "crank": {"O": [0, 0], "A": [2, 0]}}
    links["yoke"] = {"G": [0, 0], "A": {"at": [0, 0], "axis": [0, 1]}}
    joints = {"G": "P", "A": {"kind": "pin-in-slot", "links": ["yoke", "crank"]}}
    yoke = construct(links=links, joints=joints, drives={"phi": "O"})
    assert yoke.assemblies({"phi": 30}).assemblies[0].joint_values["A"][1] == pytest.approx(1)


def test_a_general_7r_has_no_construction(plant):
    assert not plant("AG AB BC CD DE EF FG", "spatial").construction.constructible


@pytest.mark.parametrize(
    "kinds", [dict.fromkeys("BCD", "C"), {"B": "S", "C": "universal", "D": "P"}]
)
def test_measuring_finds_how_far_a_link_is_out(plant, kinds):
    planted = plant("AD AB BC CD", "spatial", kinds)
    construction, poses = planted.construction, planted.check().assemblies[0].poses
    assert construction.measure(planted.inputs, poses)[1:] == pytest.approx((0, 0), abs=1e-9)
    assert construction.measure({"phi": planted.inputs["phi"] + 0.5}, poses)[2] == pytest.approx(
        0.5
    )
    shifted = {**poses, "AB": poses["AB"].at(poses["AB"].origin + Vector(0.003, 0.004))}
    assert construction.measure(planted.inputs, shifted)[1] == pytest.approx(0.005)
    turned = {**poses, "CD": moved(poses["CD"], turn=1)}
    assert 0.01 < construction.measure(planted.inputs, turned)[2] <= 1 + 1e-9
    assert "measure" in construction.draw_measured(planted.inputs, poses).steps[-1].text


def test_a_construction_can_be_sent_to_another_process(plant):
    planted = plant("AD AB BC CD")
    planted.construction.measure(planted.inputs, planted.check().assemblies[0].poses)
    planted.construction = pickle.loads(pickle.dumps(planted.construction))
    planted.check()
