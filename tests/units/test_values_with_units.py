"""Values with units, names in ranges, and positions that are counted from a dead centre."""

import math
import re

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError


def analytic(path, **values):
    return mechgeo.load(path).run(values, method="analytic", summary=False)


@pytest.mark.parametrize(
    ("given", "inches"),
    [
        (3, [3]),
        ("3", [3]),
        ("0.127m", [5]),
        ("76.2 mm", [3]),
        ("1/4ft", [3]),
        ("2,76.2mm,1/3 ft", [2, 3, 4]),
        ("50.8mm:4:2.54cm", [2, 3, 4]),
        (["2", "76.2mm", 4], [2, 3, 4]),
        ("l/5 + 1", [70 / 25.4 + 1]),
        ("e + 5.4mm", [1]),
        ("e:2*e:e", [2 / 2.54, 4 / 2.54]),
    ],
)
def test_a_dimension_is_given_and_reported_in_its_own_unit(slider_crank, given, inches):
    result = analytic(slider_crank, phi=0, r=given)
    reported = result.at["r"] if len(inches) > 1 else [result.parameters["r"]]
    assert reported == pytest.approx(inches, rel=1e-14)
    assert result.analytic["A"][:, 0] == pytest.approx(25.4 * np.array(inches), rel=1e-14)


def test_a_script_takes_units_too():
    result = mechgeo.load("rscr").run(phi="0:pi rad:pi/2 rad", r="0.045m", summary=False)
    assert result.agrees
    assert result.parameters["r"] == 45
    assert result.at["phi"].tolist() == [0, 90, 180]


def test_a_slide_is_in_the_unit_of_its_file(trammel):
    model = mechgeo.load(trammel)
    result = model.run(s="0.3,400mm", speed={"s": 0.2})
    assert result.agrees
    assert result.units["s"] == "m"
    assert result.at["s"].tolist() == [0.3, 0.4]
    assert result.graphical["B"][:, 1] == pytest.approx([400, 300])
    assert result.analytic["B_velocity"][:, 1] == pytest.approx([-150, -800 / 3])
    assert sorted(result.summary["s_limits"]) == pytest.approx([-500, 500])
    assert result.units["s_limits"] == "mm"
    assert result.drawing(1)["B"].geometry.y == pytest.approx(300)

    solved = model.solve(s=0.3, l=[0.5, "60 cm"], speed={"s": "1 in/s"})
    assert solved["B"][:, 1] == pytest.approx([400, math.sqrt(600**2 - 300**2)])
    assert solved["A_velocity"][:, 0] == pytest.approx([25.4, 25.4])


def test_a_range_follows_the_parameters_that_it_names(trammel):
    result = analytic(trammel, s="0:stroke:stroke/4")
    assert result.at["s"] == pytest.approx([0, 0.1, 0.2, 0.3, 0.4])
    result = analytic(trammel, s="0:stroke:stroke/2,l", l="1m")
    assert result.at["s"] == pytest.approx([0, 0.4, 0.8, 1])


def test_twelve_positions_from_a_dead_centre(slider_crank):
    result = mechgeo.load(slider_crank).run(phi="G_slide_max_at::", e="50mm")
    outer = math.degrees(math.asin(50 / 451.6))  # the crank and the rod are in line
    assert result.agrees
    assert not result.unchecked
    assert result.at["phi"] == pytest.approx(outer + 30 * np.arange(12), abs=1e-6)
    assert result.graphical["G_slide"][0] == pytest.approx(math.sqrt(451.6**2 - 50**2), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("G_slide_min_at::-90", [0, -90, -180, -270]),
        ("G_slide_min_at::100", [0, 100, 200, 300]),
        ("G_slide_min_at + 10", [10]),
        ("G_slide_min_at::pi rad", [0, 180]),
    ],
)
def test_other_steps_from_a_dead_centre(slider_crank, text, steps):
    inner = 180 + math.degrees(math.asin(20 / 248.4))
    assert analytic(slider_crank, phi=text).at["phi"] - inner == pytest.approx(steps, abs=1e-6)


def test_the_dead_centre_of_a_slide_is_in_its_unit(trammel):
    result = analytic(trammel, s="H_slide_max_at + 0.3, H_slide_min_at")
    assert np.abs(result.at["s"]) == pytest.approx([0.3, 0.5], abs=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"r": "2rad"}, "r: '2rad' is an angle, and a length is wanted"),
        ({"phi": "0:1m:5"}, "phi: '1m' is a length, and an angle is wanted"),
        ({"r": "2furlong"}, "r: cannot read '2furlong'"),
        ({"r": "1::1"}, "only an angle may leave out its END"),
        ({"phi": "0:90:"}, "a range is START:END:STEP"),
        ({"phi": "0:rr:1"}, "phi: unknown name 'rr'"),
        ({"phi": "0:phi:1"}, "phi is defined by itself"),
        ({"r": "1:phi:1"}, "give phi one value"),
        ({"phi": "0:l:1", "l": "300,350"}, "l has several values"),
        ({"phi": "G_slide_max_at::", "r": "3,4"}, "r has several values"),
        ({"phi": "G_max_at::"}, "unknown dead centre 'G_max_at'"),
        ({"r": "G_slide_max_at"}, "r is defined by itself"),
    ],
)
def test_wrong_values_are_refused(slider_crank, values, message):
    with pytest.raises(InputError, match=re.escape(message)):
        analytic(slider_crank, **values)
