"""One assembly is followed, whatever is asked for and in whatever order."""

import math

import numpy as np
import pytest

from mechgeo import InputError
from mechgeo.models.mechanism.model import Mechanism

DEGREES = np.arange(360.0)


def side(found):
    """Which way the dyad B–C–D is bent."""
    return np.sign(np.cross(found["C"] - found["B"], found["D"] - found["B"])[:, 2])


@pytest.mark.usefixtures("either_way")
class TestHardFourBars:
    def test_a_parallelogram_stays_one(self, four_bar):
        model = four_bar(2, 5, 2, 5, start={"phi": 30.5, "C": ["5 + 2*cos(30.5)", "2*sin(30.5)"]})
        angles = np.concatenate((np.arange(-400, 800, 0.5), 180 + np.logspace(-12, 0, 40)))
        found = model.solve(phi=angles, speed={"phi": 10})
        assert np.abs(found["C"] - found["B"] - [5, 0, 0]).max() < 1e-11
        assert np.abs(found["rocker_velocity"] - 10).max() < 1e-7
        assert np.abs(found["rocker_acceleration"]).max() < 1e-5
        result = model.run(phi="0:360:30")
        assert result.agrees
        assert list(result.status[[0, 1, 6]]) == ["limit", "ok", "limit"]
        assert result.graphical["C"] - result.graphical["B"] == pytest.approx(
            np.tile([5, 0, 0], (13, 1)), abs=1e-7
        )

    def test_an_antiparallelogram_stays_one(self, four_bar):
        found = four_bar(2, 5, 2, 5, start={"phi": 90, "C": [3.6, -1.4]}).solve(phi=DEGREES)
        assert (
            np.abs(np.cross(found["C"] - found["A"], found["D"] - found["B"])).max() < 1e-10
        )  # a trapezium
        assert (found["B"][:, 1] * found["C"][:, 1] <= 1e-20).all()

    @pytest.mark.parametrize("step", [10, 30])
    def test_a_crank_rocker_keeps_its_branch_at_long_steps(self, four_bar, step):
        result = four_bar(5.548, 6.351, 9.570, 8.893).run(phi=f"0:720:{step}")
        assert result.agrees
        assert len(set(side(result.graphical))) == 1

    def test_a_triple_rocker_flags_what_it_cannot_reach(self, four_bar, span):
        model = four_bar(5, 4, 4, 6)
        result = model.run(phi=DEGREES)
        reached = result.status != "unreachable"
        assert result.agrees
        assert DEGREES[~reached].tolist() == list(range(93, 268))
        for ends in ("BC", "DC"):
            assert span(result.graphical, *ends)[reached] == pytest.approx(4, abs=1e-12)
        limit = math.degrees(math.acos((25 + 36 - 64) / 60))
        assert result.summary["phi_limits"] == pytest.approx([limit, 360 - limit], abs=1e-10)
        assert (
            result.rows[180].reason
            == "nothing assembles here: coupler, rocker cannot close at C, by 3 mm"
        )
        at_limit = model.run(phi=[limit, -limit], speed={"phi": 1})
        assert at_limit.agrees
        assert list(at_limit.status) == ["limit"] * 2
        assert "C_velocity" not in at_limit.rows[0].analytic

    def test_near_a_change_point_the_links_keep_their_lengths(self, four_bar, span):
        model = four_bar(4.559, 4.347, 4.387, 4.624)
        found = model.solve(phi=np.arange(0, 360, 0.05))
        reached = ~np.isnan(found["C"][:, 0])
        assert 0.7 < reached.mean() < 1
        for ends, length in (("AB", 4.559), ("BC", 4.347), ("DC", 4.387)):
            assert span(found, *ends)[reached] == pytest.approx(length, abs=1e-11)
        assert len(set(side(found)[reached])) == 1
        assert model.run(phi="-10:10:1").agrees

    @pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
    def test_a_narrow_miss_is_no_change_point(self, four_bar, gap):
        free = four_bar(2, 6 + gap, 4, 8, start={"phi": 40.3}).solve(phi=DEGREES)
        assert len(set(side(free))) == 1
        stopped = four_bar(2, 6 - gap, 4, 8, start={"phi": 40.3}).run(phi=0).summary["phi_limits"]
        limit = math.degrees(math.acos((4 + 64 - (10 - gap) ** 2) / 32))
        assert stopped == pytest.approx([limit, 360 - limit], abs=1e-7)

    def test_one_change_point_makes_a_period_of_two_turns(self, four_bar):
        model = four_bar(2, 6, 4, 8)
        found = model.solve(phi=[90, 270, 450, 630, 810, -90])
        assert (side(found) * side(found)[0]).tolist() == [1, -1, -1, 1, 1, 1]
        summary = model.run(phi=0).summary
        assert summary["phi_period"] == 720
        assert summary["phi_change_points"] == pytest.approx([180, 540], abs=1e-3)

    def test_a_kite_passes_its_crank_over_the_rockers_pivot(self, four_bar):
        model = four_bar(3, 5, 5, 3, start={"phi": 60, "C": [6, 4]})
        angles = np.array([-20, -1e-7, 0, 1e-3, 60, 180, 360, 400, 720])
        half = np.radians(angles / 2)
        reach = 3 * np.cos(half) + np.sqrt(25 - 9 * np.sin(half) ** 2)  # C is on the bisector at A
        expected = np.c_[reach * np.cos(half), reach * np.sin(half), 0 * half]
        assert model.solve(phi=angles)["C"] == pytest.approx(expected, abs=1e-10)
        result = model.run(phi=[0, 360, 30])
        assert result.agrees
        assert list(result.status) == ["singular", "singular", "ok"]
        assert result.graphical["C"][:2] == pytest.approx(
            np.array([[8, 0, 0], [-2, 0, 0]]), abs=1e-9
        )
        assert result.drawing(0).joints

    def test_the_other_circuit_of_a_rocking_input_is_not_reached(self, four_bar):
        result = four_bar(6, 7, 2, 9, start={"phi": 50}).run(phi=[50, -50, 410, 180])
        assert list(result.status) == ["ok", "unreachable", "ok", "unreachable"]
        assert result.rows[1].reason == "branch 1 does not get here, though 2 other(s) do"
        assert result.rows[3].reason.startswith("nothing assembles here")


def test_a_thousand_random_crank_rockers_keep_their_branch(four_bar, rng):
    model, count = four_bar(2, 7, 6, 9), 0
    while count < 1000:
        a, b, c, d = lengths = rng.uniform(1, 10, 4)
        if a == lengths.min() and 2 * (a + lengths.max()) < lengths.sum():
            count += 1
            for step in (10, 30):
                assert set(side(model.solve(phi=np.arange(0, 361, step), a=a, b=b, c=c, d=d))) in (
                    {1},
                    {-1},
                )


@pytest.mark.parametrize("rod", [50, 20])
@pytest.mark.usefixtures("either_way")
def test_a_slider_whose_line_passes_through_the_pivot(mechanism, rod):
    links = {"frame": {"A": [0, 0], "G": [0, 0]}, "crank": {"A": [0, 0], "B": [20, 0]}}
    links |= {"rod": {"B": [0, 0], "C": [rod, 0]}, "ram": {"G": [0, 0], "C": [0, 0]}}
    result = mechanism("RRP", links=links).run(phi="0:360:15")
    phi = np.radians(result.at["phi"])
    expected = 20 * np.cos(phi) + (
        np.sqrt(rod**2 - 400 * np.sin(phi) ** 2) if rod > 20 else 20 * np.cos(phi)
    )
    assert result.agrees
    assert result.analytic["G_slide"] == pytest.approx(expected, abs=1e-9)
    assert result.summary["G_slide_range"] == pytest.approx(40 if rod > 20 else 80)


def test_three_joints_in_a_line(mechanism, span):
    links = {
        "frame": {"A": [0, 0], "D": [9, 0], "F": [4, 12]},
        "crank": {"A": [0, 0], "B": [2, 0]},
        "coupler": {"B": [0, 0], "E": [3, 0], "C": [7, 0]},
        "rocker": {"D": [0, 0], "C": [6, 0]},
        "rod": {"E": [0, 0], "H": [8, 0]},
        "lever": {"F": [0, 0], "H": [9, 0]},
    }
    result = mechanism("RRR", links=links, start={"C": [6, 5]}).run()
    assert result.agrees
    assert set(result.status) == {"ok"}
    assert span(result.graphical, "B", "E") + span(result.graphical, "E", "C") == pytest.approx(7)


def test_a_crank_pin_passes_through_the_pivot_of_its_slotted_lever(mechanism):
    links = {"frame": {"A": [0, 0], "D": [20, 0]}, "crank": {"A": [0, 0], "B": [20, 0]}}
    links |= {"block": {"B": [0, 0], "G": [0, 0]}, "lever": {"D": [0, 0], "G": [0, 0]}}
    result = mechanism("RPR", links=links).run(phi="0:720:60", speed={"phi": 10})
    assert result.agrees
    assert result.analytic["D_angle_velocity"] == pytest.approx(5)  # an angle at the circumference


@pytest.mark.parametrize("lengths", [(2, 7, 6, 9), (5, 4, 4, 6), (2, 5, 2, 5)])
def test_a_planar_linkage_written_as_spatial_moves_alike(four_bar, lengths):
    flat, spatial = (
        four_bar(*lengths, space=space).run(phi="0:360:20") for space in ("planar", "spatial")
    )
    assert spatial.agrees
    assert list(spatial.status) == list(flat.status)
    np.testing.assert_allclose(spatial.graphical["C"], flat.graphical["C"], atol=1e-9)


def test_a_position_does_not_depend_on_the_others_asked_for(each_kind, rng):
    angles = rng.uniform(-800, 800, 300)
    alone = Mechanism(**each_kind.file.tables)
    singly = [alone.solve(phi=angle) for angle in angles[::-30]]
    together = each_kind.solve(phi=angles)
    for name in together:
        np.testing.assert_array_equal([each[name][0] for each in singly], together[name][::-30])


def test_tracing_and_closed_forms_find_the_same_branches(mechanism, rng, request):
    """Two methods that share nothing but the start, on six-bars with dead points in either dyad."""
    sets = []
    for _ in range(12):
        p = dict(zip("ADFBCEH", rng.uniform(-10, 10, (7, 2)).tolist(), strict=True))
        names = {
            "frame": "ADF",
            "crank": "AB",
            "coupler": "BCE",
            "rocker": "DC",
            "rod": "EH",
            "lever": "FH",
        }
        sets.append({link: {name: p[name] for name in points} for link, points in names.items()})
    by_signs = [mechanism("RRR", links=links).solve(phi=DEGREES)["H"] for links in sets]
    request.getfixturevalue("traced")
    for links, expected in zip(sets, by_signs, strict=True):
        np.testing.assert_allclose(
            mechanism("RRR", links=links).solve(phi=DEGREES)["H"], expected, atol=1e-8
        )


class TestStart:
    def test_with_none_given_it_is_the_first_assembly_at_the_first_input_that_has_one(
        self, four_bar
    ):
        result = four_bar(6, 7, 2, 9).run()
        assert set(result.status) == {"ok"}
        assert 0 < result.at["phi"].min() < result.at["phi"].max() < 180
        assert four_bar(2, 7, 6, 9).solve(phi=0)["C"][0, 1] > 0

    def test_the_nearest_assembly_is_branch_one(self, four_bar):
        model = four_bar(2, 7, 6, 9, start={"phi": 0, "C": [6, -5]})
        result = model.run(phi=[0, 200], all_branches=True)
        assert result.branch.tolist() == [1, 2, 1, 2]
        assert np.sign(result.graphical["C"][:, 1]).tolist() == [-1, 1, -1, 1]
        assert model.solve(phi=200, branch=2)["C"][0] == pytest.approx(result.graphical["C"][3])
        with pytest.raises(InputError, match="there is no branch 3: 2 start at phi=0"):
            model.run(branch=3)

    def test_a_drawn_pose_is_the_start(self, mechanism):
        assert mechanism("class III").solve(phi=0)["G"][0] == pytest.approx([80, 70, 0])

    def test_a_start_that_cannot_assemble_is_moved_with_a_note(self, four_bar):
        result = four_bar(5, 4, 4, 6, start={"phi": 180}).run(phi=0)
        assert result.notes == [
            "nothing assembles at the start, phi=180, so branches start at phi=268"
        ]

    def test_a_range_of_less_than_a_degree_is_found(self, four_bar):
        result = four_bar(6, 7, 0.01, 9).run()
        assert result.agrees
        assert set(result.status) == {"ok"}


class TestDrives:
    FIVE_BAR = {  # noqa: RUF012
        "frame": {"A": [0, 0], "E": [6, 0]},
        "left": {"A": [0, 0], "B": [2, 0]},
        "right": {"E": [0, 0], "D": [2, 0]},
        "rod1": {"B": [0, 0], "C": [4.5, 0]},
        "rod2": {"D": [0, 0], "C": [4.5, 0]},
    }

    @pytest.mark.usefixtures("either_way")
    def test_two_inputs_reach_their_whole_region(self, mechanism):
        model = mechanism("RRR", links=self.FIVE_BAR, drives={"phi": "A", "lam": "E"})
        result = model.run(phi="5:360:60", lam="5:360:60")
        b, d = (2 * np.exp(1j * np.radians(result.at[name])) for name in ("phi", "lam"))
        assert result.agrees
        assert ((result.status == "ok") == (abs(6 + d - b) < 9)).all()
        assert (result.graphical["C"][:, 1] > (b + d).imag / 2)[result.status == "ok"].all()

    def test_the_derivative_by_each_input(self, mechanism):
        motion = (
            mechanism("RRR", links=self.FIVE_BAR, drives={"phi": "A", "lam": "E"})
            .with_dimensions({})
            .motion
        )
        found = motion.solve({"phi": [50, 50, 50], "lam": [100, 100.001, 99.999]})
        assert found.derivative("C", "lam")[0] == pytest.approx(
            (found["C"][1] - found["C"][2]) / 0.002, abs=1e-9
        )

    @pytest.mark.usefixtures("either_way")
    def test_gears_set_the_period(self, mechanism):
        links = {
            **self.FIVE_BAR,
            "rod1": {"B": [0, 0], "C": [6, 0]},
            "rod2": {"D": [0, 0], "C": [6, 0]},
        }
        model = mechanism(
            "RRR",
            links=links,
            drives={"phi": "A", "lam": {"joint": "E", "follows": "phi", "ratio": -0.5}},
        )
        result = model.run(phi=[100, 460, 820])
        assert result.agrees
        assert result.summary["phi_period"] == 720
        assert result.graphical["E_angle"] == pytest.approx([-50, 130, -50])

    @pytest.mark.usefixtures("either_way")
    def test_a_sliding_drive_within_a_group(self, mechanism):
        model = mechanism("cylinder")
        result = model.run(phi=[40, 20, 61, -50])
        assert result.agrees
        assert result.summary["phi_limits"] == pytest.approx([0, 60], abs=1e-9)
        assert result.graphical["C"][0] == pytest.approx([40, 30, 0])
        assert list(result.status) == ["ok", "ok", "unreachable", "unreachable"]
        assert set(model.run().status) == {"ok"}

    def test_a_screw_is_followed_over_many_turns(self, mechanism):
        links = {
            "frame": {"A": [0, 0, 0], "D": {"at": [40, 0, 0], "axis": [0, 1, 0]}},
            "screw": {"A": [0, 0, 0], "B": [0, 0, 30]},
            "rod": {"B": [0, 0, 0], "C": [50, 0, 0]},
            "lever": {"D": [0, 0, 0], "C": [30, 0, 0]},
        }
        model = mechanism(
            "RSSR", links=links, joints={"A": {"kind": "screw", "pitch": 5}, "B": "S", "C": "S"}
        )
        result = model.run(phi=[0, 720, 3600])
        assert result.agrees
        assert result.graphical["B"][:2, 2] == pytest.approx([30, 40])
        top = math.sqrt(80**2 - 40**2)
        assert result.summary["phi_limits"] == pytest.approx([(-top - 30) * 72, (top - 30) * 72])
        assert result.status[2] == "unreachable"

    def test_a_lead_screw_moves_its_nut_by_its_pitch(self, mechanism):
        links = {"frame": {"A": [0, 0], "G": [1, 0]}, "screw": {"A": [0, 0], "B": [0, 0]}}
        links["nut"] = {"B": [0, 0], "G": [1, 0]}
        model = mechanism(
            "RSSR", links=links, joints={"B": {"kind": "screw", "pitch": 2}, "G": "P"}
        )
        result = model.run(phi=[90, -3600, 9000])
        assert result.agrees
        assert result.graphical["G_slide"] == pytest.approx([-0.5, 20, -50])
        assert result.state(2).poses["nut"].origin.z == pytest.approx(-50)

    def test_a_group_without_a_closed_form_runs_off_too(self, mechanism):
        """An RCCC's slides grow without bound where the four-bar of its axes has a dead point."""
        rows = [
            {**row, "alpha": a}
            for row, a in zip(mechanism("RCCC").file.tables["loop"], (50, 40, 40, 60), strict=True)
        ]
        result = mechanism("RCCC", loop=rows).run()
        cosine = (
            (math.cos(math.radians(50)) / 2 - math.cos(math.radians(80)))
            / math.sin(math.radians(50))
            / 0.75**0.5
        )
        limit = math.degrees(math.acos(cosine))
        assert result.agrees
        assert result.summary["phi_limits"] == pytest.approx([limit, 360 - limit], abs=1e-4)

    @pytest.mark.usefixtures("either_way")
    def test_a_slide_that_runs_off_ends_the_branch(self, mechanism):
        result = mechanism("PRP").run(phi=[-80, 0, 45, 90, 120])
        assert result.agrees
        assert result.graphical["G_slide"][:3] == pytest.approx(
            30 * np.tan(np.radians([-80, 0, 45]))
        )
        assert list(result.status[3:]) == ["unreachable"] * 2
        assert result.summary["phi_limits"] == pytest.approx([90, 270], abs=0.01)
        assert "G_slide_max" not in result.summary
