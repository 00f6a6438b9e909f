"""The figures at the ends of a branch."""

import pytest

from mechgeo import Mechanism


def test_an_extreme_at_a_dead_point_is_free_of_its_rounding(rng):
    """A cylinder on two balls turns a boom from pointing at its foot to pointing away."""
    for foot, height, boom in rng.uniform(50, 900, (10, 3)):
        links = {
            "frame": {"D": [0, 0, 0], "A": [foot, 0, height]},
            "boom": {"D": [0, 0, 0], "B": [boom, 0, 0]},
            "barrel": {"A": [0, 0, 0], "G": [0, 0, 0]},
            "piston": {"G": [0, 0, 0], "B": [0, 0, 0]},
        }
        model = Mechanism(
            space="spatial", links=links, joints={"G": "P", "A": "S", "B": "S"}, drives={"s": "G"}
        )
        assert model.run(method="analytic").summary["D_angle_range"] == pytest.approx(180, abs=1e-7)


def test_a_slide_that_runs_off_has_no_extreme_on_that_side():
    rows = zip("ABCD", "RCCC", (33, 40, 24, 57), (70, 93, 119, 93), (9, 4, -15, 10), strict=True)
    loop = [dict(zip(("joint", "kind", "a", "alpha", "d"), row, strict=True)) for row in rows]
    summary = (
        Mechanism(space="spatial", loop=loop, drives={"phi": "A"}).run(method="analytic").summary
    )
    assert (
        len(summary["phi_limits"]) == 2
    )  # where three axes lie in a plane, and cannot close the loop
    assert not [name for name in summary if name.endswith("_slide_range")]
    assert len(summary.keys() & {"C_slide_min", "C_slide_max"}) == 1
