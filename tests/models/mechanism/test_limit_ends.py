"""Where a joint's limit meets a period, a change point or a dead point."""

import pytest

import mechgeo


def test_a_limit_on_a_half_speed_wheel_counts_the_input_over_two_turns():
    points = {"A": [0, 0], "B": [0, 60], "C": [70, 55], "D": [20, 0], "E": [200, 0], "M": [220, 0]}
    links = {"frame": "ADE", "crank": "AB", "coupler": "BC", "rocker": "DC", "wheel": "EM"}
    model = mechgeo.Mechanism(
        space="planar",
        points=points,
        links={name: list(held) for name, held in links.items()},
        drives={"phi": "A", "g": {"joint": "E", "follows": "D", "ratio": 0.5}},
        joints={"E": {"min": -100, "max": 250}},
    )
    summary = model.run(phi=0).summary
    at_stop = summary["E_angle_max_at"]
    result = model.run(phi=[at_stop, at_stop + 10, at_stop - 720])
    assert (result.disagreements, result.unchecked) == ([], [])
    assert list(result.status == "unreachable") == [False, True, False]
    assert result.analytic["E_angle"][[0, 2]] == pytest.approx(250 - 360)


def test_a_ram_that_can_close_to_nothing_has_no_change_point_at_its_end():
    model = mechgeo.Mechanism(
        space="planar",
        points={"D": [0, 0], "A": [0, -400], "C": [400, 0]},
        links={"frame": ["D", "A"], "boom": ["D", "C"]},
        drives={"s": {"between": ["A", "C"]}},
    )
    result = model.run(s=[500, 801])
    assert result.disagreements == []
    assert result.summary["s_limits"] == pytest.approx([0, 800], abs=1e-6)
    assert "s_change_points" not in result.summary
    assert "min" not in result.rows[1].reason


def test_a_frame_may_have_no_point_if_coordinates_place_the_links():
    drives = {"x": {"coordinate": "P.x"}, "y": {"coordinate": "P.y"}, "h": {"coordinate": "Q.y"}}
    links = {"frame": {}, "body": {"P": [0, 0], "Q": [50, 0]}}
    result = mechgeo.Mechanism(space="planar", links=links, drives=drives).run(x=1, y=2, h=32)
    assert result.agrees
    assert abs(result.graphical["Q"][0, 0] - 1) == pytest.approx(40)
