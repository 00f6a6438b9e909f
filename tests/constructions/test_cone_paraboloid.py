"""Expected values are the thesis's table, recomputed, and the equations of the two surfaces."""

from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError

SPAN = {
    "z_bottom": 3.033370,
    "z_top": 14.676192,
    "z_upper_bottom": 32.966630,
    "z_upper_top": 61.323808,
}


def test_the_table_on_both_sides(model, sides):
    result = model.run(z=[4, 6, 8, 10, 12], all_branches=True, summary=False)
    x = np.array([3.272614, 4.898979, 5.252618, 4.898979, 3.938274])
    for side in sides(result):
        assert side["R1"][::2] == pytest.approx([8, 7, 6, 5, 4], abs=1e-9)
        assert side["R2"][::2] == pytest.approx(2 * np.sqrt([4, 6, 8, 10, 12]), abs=1e-9)
        assert side["N"][::2, 1] == pytest.approx([-2.3, 0, 2.1, 4, 5.7], abs=1e-9)
        assert side["N"][:, 0].reshape(5, 2) == pytest.approx(np.column_stack([x, -x]), abs=5e-7)
    assert np.nanmax(result.relative_errors["N"]) < 1e-9


def test_the_top_and_bottom_on_both_nappes(model, summaries):
    for figures in summaries(model.run(z=8)):
        assert {name: figures[name] for name in SPAN} == pytest.approx(SPAN, abs=5e-7)
        assert figures["z_upper_top"] == pytest.approx(38 + 4 * 34**0.5, abs=1e-9)
        assert figures["upper_top"] == pytest.approx(
            (0, -4 - 2 * 34**0.5, 38 + 4 * 34**0.5), abs=1e-9
        )
    ends = model.run(z=[figures[name] for name in SPAN], all_branches=True, summary=False)
    assert (list(ends.status), ends.agrees) == (["limit"] * 4, True)
    assert ends.graphical["N"][:, 0] == pytest.approx(0, abs=1e-5)


def test_the_whole_curve_lies_on_both_surfaces_and_has_that_span(model):
    loops = model.run(z=40, summary=False).drawing()["whole curve"].pieces
    assert [loop.closed for loop in loops] == [True, True]
    spans = []
    for loop in loops:
        x, y, z = np.array([tuple(loop.at(f)) for f in np.linspace(0, 1, 400)]).T
        assert x**2 + y**2 == pytest.approx(4 * z, abs=1e-8)
        assert np.hypot(x, y - 5) == pytest.approx(np.abs(z - 20) / 2, abs=1e-8)
        spans += [z.min(), z.max()]
    assert sorted(spans) == pytest.approx(list(SPAN.values()), abs=0.01)


def test_random_dimensions(model, sides, rng):
    met = 0
    for index in range(25):
        scale = 10.0 ** rng.integers(-3, 4)
        a, b, c, m, R, h, g = sizes = scale * np.r_[rng.uniform(-20, 20, 4), rng.uniform(10, 50, 3)]
        given = dict(zip(["a", "b", "c", "m", "R", "h", "g"], sizes, strict=True))
        result = model.run(given, z=scale * rng.uniform(0, 80, 5), summary=index % 3 == 0)
        z = result.at["z"]
        R1, R2 = R * abs(z - h) / h, abs(m - c) * np.sqrt(z / g)
        meets = (abs(R1 - R2) < abs(b - c)) & (abs(b - c) < R1 + R2)
        assert ((result.status == "ok") == meets).all()
        x, y, _ = sides(result)[0]["N"][meets].T
        assert np.r_[np.hypot(x - a, y - b), np.hypot(x - a, y - c)] == pytest.approx(
            np.r_[R1[meets], R2[meets]]
        )
        met += meets.sum()
    assert met > 25


@pytest.mark.parametrize(
    ("given", "N"), [({"z": 0, "b": 10}, (0, 0, 0)), ({"z": 16, "h": 16, "b": 8}, (0, 8, 16))]
)
def test_a_circle_that_shrinks_to_the_vertex_or_the_apex(model, sides, given, N):
    for side in sides(model.run(given)):
        assert side["N"][0] == pytest.approx(N, abs=1e-9)


def test_coaxial_surfaces_share_whole_circles(model, summaries):
    result = model.run(b=0, z=8)
    assert list(result.status) == ["unreachable"]
    for figures in summaries(result):
        assert [figures["z_top"], figures["z_upper_top"]] == pytest.approx(
            [28 - 384**0.5, 28 + 384**0.5]
        )


def test_a_paraboloid_with_no_width_is_refused(model):
    with pytest.raises(InputError, match="off its axis"):
        model.run(m=0)


def test_the_sample_of_two_other_surfaces(sides):
    sample = mechgeo.load(Path(__file__).parents[2] / "samples" / "two_surfaces.py")
    result = sample.run(z=[-10, 0, 7], all_branches=True, summary=False)
    x, y, z = sides(result)[0]["N"].T
    assert len(x) == 12
    assert np.hypot(np.hypot(x, y) - 40, z) == pytest.approx(15)
    assert (x**2 + (y - 42) ** 2) / 24**2 + (z / 45) ** 2 == pytest.approx(1)


def test_the_drawn_ends_of_the_curve_lie_on_both_outlines():
    drawing = mechgeo.load("cone-paraboloid").run(z=8, summary=False).drawing()
    ends = [entity.geometry for entity in drawing.entities if entity.name.startswith("E")]
    assert len(ends) == 2
    for x, y, z in ends:
        assert (x, z, abs(y - 5)) == pytest.approx((0, y**2 / 4, 10 - z / 2), abs=1e-9)
