"""Branches through loci that coincide or touch, in several dyads at once."""

import math
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo import Mechanism
from mechgeo.tolerance import ANGLE, LENGTH, LOCATED

OFFSETS = [0, 1e-9, -1e-7, 1e-6, -1e-5, 1e-4, -1e-3, 1e-2, -0.06, 0.3]
"""Degrees from a singular input."""

SAMPLE = Path(__file__).parents[3] / "samples" / "scissor_lift.toml"


def scissor_points(arms, phi):
    """The corners of a scissor, by Pythagoras. A stage with the first one's arms can lie flat."""
    width = arms[0] * math.cos(math.radians(phi))
    points = {"R0": (width, 0, 0)}
    height = 0.0
    for stage, arm in enumerate(arms, 1):
        if arm == arms[0]:
            height += arm * math.sin(math.radians(phi))
        else:
            height += math.sqrt(arm**2 - width**2)
        points |= {f"L{stage}": (0, height, 0), f"R{stage}": (width, height, 0)}
    return points


def scissor(arms, start=30, by_foot=False):
    links = {"frame": {"L0": [0, 0], "G": [0, 0]}, "block": {"G": [0, 0], "R0": [0, 0]}}
    for k, arm in enumerate(arms):
        links[f"a{k}"] = {f"L{k}": [0, 0], f"M{k}": [arm / 2, 0], f"R{k + 1}": [arm, 0]}
        links[f"b{k}"] = {f"R{k}": [0, 0], f"M{k}": [arm / 2, 0], f"L{k + 1}": [arm, 0]}
    rough = {name: [round(x), round(y)] for name, (x, y, _) in scissor_points(arms, start).items()}
    return Mechanism(
        space="planar",
        links=links,
        joints={"G": "P"},
        drives={"phi": "G" if by_foot else "L0"},
        start={"phi": rough["R0"][0] if by_foot else start, **rough},
    )


def random_arms(stages):
    """Equal arms, or for every third count of stages some longer ones above the first."""
    random = np.random.default_rng(stages)
    first = random.uniform(20, 2000)
    if stages % 3:
        return [first] * stages
    return [first, *(first * random.uniform(1.05, 1.6, stages - 1)).tolist()]


def change_points(arms):
    lies_flat = len(arms) > 1 and len(set(arms)) == 1
    return [0, 90, 180, 270] if lies_flat else [90, 270]


def assert_on_scissor(arms, result):
    assert result.disagreements == []
    for row in result.rows:
        assert row.method == "constructed"
        for name, point in scissor_points(arms, row.at["phi"]).items():
            for side in (row.graphical, row.analytic):
                assert math.dist(side[name], point) <= LENGTH * arms[0], (row.at, name)


def loop_of_four(space, lengths, driven):
    shape, size = ("bar", "length") if space == "planar" else ("arc", "angle")
    ends = {"frame": "DA", "p1": "AB", "p2": "BC", "p3": "CD"}
    links = {
        link: {shape: list(names), size: length}
        for (link, names), length in zip(ends.items(), lengths, strict=True)
    }
    return Mechanism(space=space, links=links, drives={"phi": driven})


@pytest.mark.parametrize("stages", range(1, 13))
def test_a_scissor_is_computed_through_its_change_points(stages):
    arms = random_arms(stages)
    model = scissor(arms, start=20 + 4 * stages)
    inputs = np.add.outer([0, 45, 90, 180, 200, 270], OFFSETS).ravel()
    found = model.solve(phi=inputs)
    expected = [scissor_points(arms, phi) for phi in inputs]
    for name in ("R0", f"L{stages}", f"R{stages}"):
        points = np.array([each[name] for each in expected])
        assert np.abs(found[name] - points).max() <= LENGTH * arms[0]

    branch = model.with_dimensions({}).motion.branch(1)
    assert branch.period == 360
    located = sorted(round(x, 6) % 360 for x in branch.change_points)
    assert located == change_points(arms)


@pytest.mark.parametrize("stages", range(1, 13))
def test_a_scissor_is_constructed_at_and_near_its_upright_position(stages):
    arms = random_arms(stages)
    offsets = np.random.default_rng(stages).choice(OFFSETS[1:8], 2, replace=False)
    inputs = [90, *(90 + offsets)] + ([60, 120] if stages < 7 or stages > 10 else [])
    assert_on_scissor(arms, scissor(arms, start=80).run(phi=inputs, summary=False))


@pytest.mark.parametrize("stages", [2, 3, 5, 11])
def test_both_sides_survey_a_scissor_and_take_it_through_lying_flat(stages):
    arms = random_arms(stages)
    result = scissor(arms).run(phi=[0, 1e-4, -1e-3, 180, 180 - 1e-6, 270])
    assert_on_scissor(arms, result)
    assert result.unchecked == []
    (summary,) = result.summaries
    for side in (summary.graphical, summary.analytic):
        assert side["phi_limits"] == []
        assert side["phi_change_points"] == pytest.approx(change_points(arms), abs=LOCATED)


def test_a_scissor_keeps_rising_and_says_where_continuity_placed_it():
    inputs = [89, 89.9999, 90, 91, 120, 0, 180]
    model = scissor([100, 100])
    result = model.run(phi=inputs, summary=False)
    assert_on_scissor([100, 100], result)

    statuses = [row.status for row in result.rows]
    assert statuses[2:] == ["singular", "ok", "ok", "limit", "limit"]
    for method in ("graphical", "analytic"):
        alone = model.run(phi=inputs, summary=False, method=method)
        assert [row.status for row in alone.rows][2:] == statuses[2:]
        heights = [row.values["L2"][1] for row in alone.rows]
        assert heights == pytest.approx(200 * np.sin(np.radians(inputs)), abs=100 * LENGTH)


def test_a_row_just_short_of_a_change_point_needs_no_row_beyond_it():
    result = scissor([100] * 3, by_foot=True).run(phi=1e-5, summary=False)
    assert result.disagreements == []
    assert result.rows[0].graphical["R3"] == pytest.approx((1e-5, 300, 0), abs=100 * LENGTH)


def test_every_assembly_of_a_scissor_is_listed_once_next_to_upright():
    # Each stage above the first is open or folded back, so the top is at one of four places.
    inputs = [90 + offset for offset in (*OFFSETS, 0.04)]
    result = scissor([100] * 3).run(phi=inputs, all_branches=True, summary=False)
    assert result.disagreements == []
    for phi in inputs:
        rows = [row for row in result.rows if row.at["phi"] == phi]
        stages = [(row.values["M1"][1], row.values["M2"][1]) for row in rows]
        assert sorted(np.round(stages, 1).tolist()) == [[50, -50], [50, 50], [150, 150], [150, 250]]


def test_a_scissors_rates_and_pressure_angles_go_through_upright():
    inputs = np.array([90 + offset for offset in OFFSETS])
    result = scissor([100] * 3).run(phi=inputs, speed={"phi": "1 rad/s"}, summary=False)
    assert result.disagreements == []
    for row, phi in zip(result.rows, inputs, strict=True):
        rise = 300 * math.cos(math.radians(phi))
        assert row.analytic["L3_velocity"] == pytest.approx((0, rise, 0), abs=1e-6)
        # The arms that meet at M2 are twice as far from being in line as the input is from 90.
        pressure = 90 - 2 * abs(phi - 90)
        assert row.analytic["M2_pressure_angle"] == pytest.approx(pressure, abs=ANGLE)


def test_of_too_many_assemblies_the_branchs_is_constructed_and_the_rest_are_measured():
    arms = [100] * 11
    model = scissor(arms)
    result = model.run(phi=35, all_branches=True, summary=False)
    assert result.disagreements == []
    assert [row.method for row in result.rows] == ["constructed"] + ["measured"] * 15
    assert any("too many assemblies to list" in note for note in result.notes)

    (alone,) = model.run(phi=35, method="graphical", summary=False).rows
    assert alone.analytic is None
    assert alone.graphical["L11"] == pytest.approx(scissor_points(arms, 35)["L11"])


@pytest.mark.parametrize("driven", "AB")
@pytest.mark.parametrize(
    ("space", "lengths"),
    [
        ("planar", (30, 30, 70, 70)),
        ("planar", (50, 50, 50, 50)),
        ("spherical", (40, 40, 75, 75)),
        ("spherical", (60, 60, 120, 120)),
    ],
)
def test_the_sides_agree_next_to_the_change_points_of_a_kite(space, lengths, driven):
    model = loop_of_four(space, lengths, driven)
    inputs = np.add.outer([0, 180], OFFSETS).ravel()
    assert model.run(phi=inputs).disagreements == []
    assert model.run(phi=inputs, all_branches=True, summary=False).disagreements == []


def test_a_kites_joint_stays_on_its_line_of_symmetry():
    inputs = [180 + offset for offset in OFFSETS]
    result = loop_of_four("planar", (30, 30, 70, 70), "A").run(phi=inputs, summary=False)
    for row, phi in zip(result.rows, inputs, strict=True):
        for side in (row.graphical, row.analytic):
            x, y, _ = np.subtract(side["C"], side["A"])
            assert y / x == pytest.approx(math.tan(math.radians(phi - 180) / 2), abs=LENGTH)


def test_a_folded_vertex_keeps_its_points_on_the_sphere():
    model = loop_of_four("spherical", (60, 60, 120, 120), "B")
    result = model.run(phi=0, all_branches=True)
    assert result.disagreements == []
    assert [row.status for row in result.rows] == ["singular", "singular"]
    assert result.summary["phi_change_points"] == pytest.approx([0, 180], abs=LOCATED)
    for row in result.rows:
        for side in (row.graphical, row.analytic):
            radii = [math.hypot(*side[name]) for name in "ABCD"]
            assert radii == pytest.approx([100] * 4, abs=100 * LENGTH)


def test_goldbergs_linkage_has_each_change_point_once():
    def link(alpha):
        return 100 * math.sin(math.radians(alpha)), alpha

    # Three Bennett loops, with one link of each laid end to end with the others.
    joined = sum(link(alpha)[0] for alpha in (30, 45, 20)), 95
    rows = [link(70), joined, link(70), link(30), link(45), link(20)]
    table = [{"joint": f"J{k}", "a": a, "alpha": alpha} for k, (a, alpha) in enumerate(rows)]
    model = Mechanism(space="spatial", loop=table, drives={"phi": "J0"})
    summary = model.run(phi=0, method="analytic").summary
    assert summary["phi_change_points"] == pytest.approx([0, 180], abs=LOCATED)


@pytest.mark.parametrize("stages", [1, 2])
def test_a_traced_scissor_has_the_same_change_points(stages, traced):
    arms = [100] * stages
    summary = scissor(arms).run(phi=30, method="analytic").summary
    assert summary["phi_change_points"] == pytest.approx(change_points(arms), abs=LOCATED)


def test_the_sample_lift_rises_by_three_arms():
    result = mechgeo.load(SAMPLE).run(phi=[30, 90], summary=False)
    assert result.disagreements == []
    assert [row.values["L3"][1] for row in result.rows] == pytest.approx([1500, 3000])


def test_the_sample_lift_stops_above_the_ground():
    summary = mechgeo.load(SAMPLE).run(phi=30, method="analytic").summary
    assert summary["phi_limits"] == pytest.approx([10, 170])
