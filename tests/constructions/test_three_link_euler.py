"""Expected values are the thesis's table and formulas, SciPy's Euler angles, and differences."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

# Figure 14 without its column 240, which repeats the one before: φ_m is 0, 30, ... 330.
TABLE = {
    "X_m": (
        "47.6268 66.8122 105.4528 143.0175 173.1012 192.6192 "
        "199.8893 194.3198 176.3626 147.5468 110.7251 71.5675"
    ),
    "Y_m": (
        "3.4899 -46.9472 -84.8048 -99.9391 -88.2948 -52.9919 "
        "-3.4899 46.9472 84.8048 99.9391 88.2948 52.9919"
    ),
    "Z_m": (
        "194.2151 182.5708 147.2680 97.7660 47.3289 9.4712 "
        "-5.6631 5.9813 41.2841 90.7861 141.2232 179.0808"
    ),
}


def test_the_table_of_figure_14(model, sides):
    for side in sides(model.run(phi=np.arange(0, 360, 30) - 2)):
        for name, printed in TABLE.items():
            assert side[name] == pytest.approx([float(each) for each in printed.split()], abs=2e-4)


def test_random_dimensions(model, sides, rng):
    for index in range(30):
        R, r, e = 10.0 ** rng.integers(-3, 4) * rng.uniform([170, 10, -80], [250, 80, 80])
        phi, sign = rng.uniform(0, 360, 3), (1, -1)[index % 2]
        found, _ = sides(
            model.run(phi=phi, R=R, r=r, e=e, branch=1 + index % 2, summary=index % 10 == 0)
        )
        s, c = np.sin(np.radians(phi)), np.cos(np.radians(phi))
        S, level = sign * np.sqrt(R**2 - e**2 - r**2 - 2 * r * e * c), np.sqrt(R**2 - (r * s) ** 2)
        cosines = [r * s / R, -(e + r * c) / level, R * S * c / (level * np.hypot(S, e * s))]
        assert found["S"] == pytest.approx(S)
        for name, cosine in zip(("nutation", "precession", "spin"), cosines, strict=True):
            assert found[name] == pytest.approx(np.degrees(np.arccos(cosine)), abs=1e-7)
        angles = np.column_stack(
            [found[name] for name in ("zxz_precession", "nutation", "zxz_spin")]
        )
        axes, A = Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix(), found["A"]
        x_axis = np.cross(np.cross(np.outer(S, [1, 0, 0]) - [0, e, 0], A), A)
        assert axes[:, :, 2] == pytest.approx(A / R)
        assert axes[:, :, 0] == pytest.approx(
            x_axis / np.linalg.norm(x_axis, axis=1, keepdims=True)
        )


def test_the_plans_give_the_rates_of_the_constructed_slide(model, sides):
    found, _ = sides(model.run(phi=[39.95, 40, 40.05], speed={"phi": "10rpm"}, summary=False))
    S, step = found["S"], 0.05 / 60
    assert found["S_speed"][1] == pytest.approx((S[2] - S[0]) / (2 * step), rel=1e-5)
    assert found["S_acceleration"][1] == pytest.approx((S[2] - 2 * S[1] + S[0]) / step**2, rel=1e-5)


def test_at_a_limit_there_is_a_position_but_no_rate(model, summaries):
    result = model.run(R=130, r=70, e=80, phi=0)
    limit = np.degrees(np.arccos(0.5))
    for figures in summaries(result):
        assert figures["phi_limits"] == pytest.approx([limit, 360 - limit])
    near = model.run(
        R=130, r=70, e=80, phi=limit + np.r_[0, np.geomspace(1e-12, 1, 40)], summary=False
    )
    assert (near.status[0], near.disagreements) == ("limit", [])
    assert [np.isnan(near.graphical["S_speed"][row]) for row in (0, -1)] == [True, False]


def test_info_lists_the_groups(cli):
    run = cli("info", "three-link-euler")
    assert run.code == 0
    assert "not found" not in run.out
    assert "driver, follower: spatial dyad, with O1 (C), A (pinned-ball), O (S)" in run.out


@pytest.mark.parametrize("branch", [1, 2])
@pytest.mark.parametrize("dimensions", [{}, {"R": 130, "r": 70, "e": -40}])
def test_the_recorded_joints_give_the_speed_of_the_plan(model, sides, dimensions, branch):
    result = model.run(dimensions, speed={"phi": "10rpm"}, branch=branch, summary=False)
    found, computed = sides(result)
    assert np.ptp(found["S_speed"]) > 10
    assert computed["S_velocity"] == pytest.approx(found["S_speed"], abs=1e-7)


@pytest.mark.parametrize(
    "dimensions", [{"R": 150, "r": 70, "e": 80, "phi": 0}, {"R": 30, "r": 70, "e": 100, "phi": 180}]
)
def test_the_pin_has_a_direction_where_o_a_and_o1_are_in_line(model, dimensions):
    result = model.run(dimensions, summary=False)
    assert (list(result.status), result.disagreements) == (["limit"], [])
    (ball,) = (joint for joint in result.drawing().joints if joint.name == "A")
    assert ball.second_frame.z.dot(ball.frame.z) == pytest.approx(0, abs=1e-9)
    assert ball.second_frame.z.dot(ball.frame.origin) == pytest.approx(0, abs=1e-9)
