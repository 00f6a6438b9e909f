"""The diagrams' numbers, against a slider-crank's closed forms."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest

import mechgeo
from mechgeo import ORIGIN, Angle, Coordinate, Length, X, construction, polar
from mechgeo.analytic import cos, sin, sqrt
from mechgeo.export.charts import caption, charts
from mechgeo.export.scene import Scene


def formula(phi, crank, rod, slip):
    reach = sqrt(rod**2 - (crank * sin(phi)) ** 2)
    return [
        {"s": crank * cos(phi) + sign * reach + slip, "B": polar(crank, phi)} for sign in (1, -1)
    ]


@construction(analytic=formula, sweep="phi", outputs={"s": Coordinate}, extremes="s")
def slider(d, phi: Angle = 0, crank: Length = 20, rod: Length = 70, slip: Coordinate = 0):
    """Slider at $5 or $6 <b>& more"""
    B = d.point(polar(crank, phi), "B")
    return [{"s": C.x, "B": B} for C in reversed(d.intersect(d.xline(ORIGIN, X), d.circle(B, rod)))]


def by_label(result):
    return {chart.y_label: chart for row in charts(Scene(result)) for chart in row}


def test_speed_and_acceleration():
    result = slider.run(speed={"phi": "3rad/s"})
    found = by_label(result)
    line, dots = found["s [mm]"].series
    t = np.radians(line.x)
    reach = np.sqrt(70**2 - (20 * np.sin(t)) ** 2)
    assert (line.x[0], line.x[-1], len(dots.x)) == (0, 360, 12)
    assert line.y == pytest.approx(20 * np.cos(t) + reach)
    speed = -20 * np.sin(t) - 200 * np.sin(2 * t) / reach
    acceleration = (
        -20 * np.cos(t) - 400 * np.cos(2 * t) / reach - (200 * np.sin(2 * t)) ** 2 / reach**3
    )
    assert found["s speed [mm/s]"].series[0].y == pytest.approx(3 * speed, abs=0.01)
    assert found["s acceleration [mm/s²]"].series[0].y == pytest.approx(9 * acceleration, abs=0.2)
    assert "3 rad/s" in caption(Scene(result))
    path = found["y [mm]"]
    assert path.equal
    assert np.hypot(path.series[0].x, path.series[0].y) == pytest.approx(20)


def test_the_error_is_graphical_minus_analytic():
    s, B = by_label(slider.run(slip=0.25, summary=False))["graphical − analytic [mm]"].series
    assert (s.y, B.y) == (pytest.approx([-0.25] * 12), pytest.approx([0] * 12, abs=1e-12))


def test_curves_stop_at_the_limits_on_every_branch():
    lines = [
        each
        for each in by_label(slider.run(rod=10, all_branches=True))["s [mm]"].series
        if not each.dots
    ]
    assert [line.label for line in lines] == ["branch 1", "branch 2"]
    for line in lines:
        runs = np.split(line.x, np.flatnonzero(np.isnan(line.x)))
        ends = [end(run) for run in runs for end in (np.nanmin, np.nanmax)]
        assert ends == pytest.approx([0, 30, 150, 210, 330, 360], abs=1e-3)


def test_a_curve_for_each_dimension_and_none_between_paired_rows():
    lines = [each for each in by_label(slider.run(rod=[60, 80]))["s [mm]"].series if not each.dots]
    assert [(line.label, line.y.max()) for line in lines] == [
        ("rod = 60 mm", 80),
        ("rod = 80 mm", 100),
    ]
    line, _ = by_label(slider.run(phi=[0, 90, 180], rod=[60, 70, 80], paired=True))["s [mm]"].series
    assert line.y == pytest.approx([80, 4500**0.5, 60])


@pytest.mark.parametrize(("other", "speed"), [("a", 7.0), ("0", np.degrees(1))])
def test_a_models_own_speed_is_used_if_it_is_of_the_motion_drawn(other, speed):
    def values(a, b):
        return [{"x": 2 * b + a + 5, "x_velocity": 7.0}]

    @construction(analytic=values, sweep=("a", "b"), outputs={"x": Coordinate})
    def two_inputs(d, a: Angle = 0, b: Angle = 0):
        return values(a, b)

    chart = charts(Scene(two_inputs.run(a="0:90:30", b=other)))[0][1]
    assert chart.series[0].y == pytest.approx(speed)


def test_the_picture_repeats_and_holds_no_markup(tmp_path):
    result = slider.run(summary=False)
    first, second = result.export(*(f"diagram:{tmp_path / name}" for name in ("1.svg", "2.svg")))
    assert first.read_bytes() == second.read_bytes()
    assert not {each.tag.split("}")[-1] for each in ElementTree.parse(first).iter()} & {
        "b",
        "script",
    }


def test_without_an_input_there_is_no_diagram(tmp_path):
    with pytest.raises(mechgeo.InputError, match="no output to draw against an input"):
        mechgeo.load("crank-rocker").run().export(f"diagram:{tmp_path / 'none.svg'}")


def test_outputs_can_be_chosen(tmp_path):
    result = slider.run(summary=False)
    assert [chart.y_label for chart in charts(Scene(result), ["B"])[0]] == [
        "B [mm]",
        "B velocity [mm/s]",
        "B acceleration [mm/s²]",
    ]
    with pytest.raises(mechgeo.InputError, match="unknown output 'S'; did you mean 's'"):
        result.export(f"diagram=S:{tmp_path / 'none.svg'}")


def test_a_motion_that_repeats_after_two_turns_is_drawn_whole():
    """A lemniscate is symmetric about its node, which lies on the sliders' guide."""
    motion = Scene(mechgeo.load("artobolevsky").run(method="analytic")).motion
    D, guide = motion.values["D"], motion.values["E"][0, 1]
    assert D[0] == pytest.approx(D[-1])
    assert D[:, 1].max() - guide == pytest.approx(guide - D[:, 1].min())


def test_an_angle_is_drawn_in_the_turn_of_its_extremes():
    result = mechgeo.load("watt").run()
    line, dots = by_label(result)["D angle [deg]"].series
    assert line.y.max() == pytest.approx(result.summary["D_angle_max"], abs=0.01)
    assert line.y.min() < dots.y.min() < dots.y.max() < line.y.max()


def test_with_several_curves_each_coordinate_has_a_chart():
    found = by_label(slider.run(crank=[10, 20]))
    lines = [each for each in found["B.y [mm]"].series if not each.dots]
    assert [(line.label, line.y.max()) for line in lines] == [
        ("crank = 10 mm", 10),
        ("crank = 20 mm", 20),
    ]
    assert lines[0].colour != lines[1].colour


def test_a_study_leaves_the_cell_of_no_limits_empty(tmp_path):
    """A rod half as long as its crank stops it where sin φ = ±1/2."""
    slider.run(rod=[10, 70], phi=0).export(f"study:{tmp_path / 'study.csv'}")
    with (tmp_path / "study.csv").open(encoding="utf-8") as file:
        short, long = (row["phi_limits [deg]"] for row in csv.DictReader(file))
    assert ([float(x) for x in short.strip("()").split()], long) == (
        pytest.approx([30, 150, 210, 330]),
        "",
    )


def test_a_steady_speed_is_a_flat_line():
    """A crank geared 1:2 to one at 1 rad/s."""
    low, high = by_label(mechgeo.load("five-bar-geared").run(summary=False))[
        "E angle speed [deg/s]"
    ].y_range
    assert low + 10 < np.degrees(2) < high - 10
