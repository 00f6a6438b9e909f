"""A summary is confirmed by construction, which catches a fault in the sides' shared survey."""

import math

import numpy as np
import pytest

import mechgeo
from mechgeo.analyses import extremes, sampled_course
from mechgeo.analyses.confirming import Claims
from mechgeo.analyses.sampled_course import InputSpan, SampledCourse
from mechgeo.analytic import cos, sin, sqrt
from mechgeo.check.compare import Tolerance, figure_mismatches
from mechgeo.check.findings import OutputRange
from mechgeo.check.rows import SideResult

TOLERANCE = Tolerance(100.0, {"phi": "deg", "s": "mm", "psi": "deg", "pressure": "deg"})


def slider_crank(crank, rod, offset):
    """Its course, with the rod's angle and the pressure angle."""

    def find(phi):
        across = crank * sin(phi) - offset
        reach = sqrt(rod**2 - across**2)
        if math.isnan(reach):
            return SideResult([])
        psi = math.degrees(math.atan2(-across, reach))
        return SideResult([{"s": crank * cos(phi) + reach, "psi": psi, "pressure": abs(psi)}])

    return SampledCourse(find, InputSpan("phi"), 1, TOLERANCE)


def asin(x):
    return math.degrees(math.asin(x))


def crank_figures():
    """The textbook's, for a crank of 20, a rod of 70 and an offset of 10."""
    outer, inner = asin(10 / 90), 180 + asin(10 / 50)
    least, greatest = math.sqrt(50**2 - 10**2), math.sqrt(90**2 - 10**2)
    return {
        "assembles": True,
        "phi_limits": [],
        "phi_turns_fully": True,
        "psi_turns_fully": False,
        "psi_min": -asin(10 / 70),
        "psi_max": asin(30 / 70),
        "psi_range": asin(30 / 70) + asin(10 / 70),
        "psi_min_at": 90.0,
        "psi_max_at": 270.0,
        "s_min": least,
        "s_max": greatest,
        "s_range": greatest - least,
        "s_min_at": inner,
        "s_max_at": outer,
        "pressure_max": asin(30 / 70),
        "time_ratio": (inner - outer) / (360 - inner + outer),
    }


def refuted(figures):
    course = slider_crank(20, 70, 10)
    return Claims(figures, {}, course, ["psi", "s"], ["pressure"], of_linkage=True).refuted()


def test_the_right_figures_are_confirmed():
    assert refuted(crank_figures()) == []


@pytest.mark.parametrize("name", [name for name in crank_figures() if name != "phi_limits"])
def test_each_figure_is_refuted_if_it_is_a_little_wrong_or_missing(name):
    figures = crank_figures()
    right = figures.pop(name)
    assert refuted(figures)
    for wrong in [not right] if isinstance(right, bool) else [right - 1e-4, right + 1e-4]:
        assert refuted({**figures, name: wrong})


@pytest.mark.parametrize("turns", [{"psi_min": 1, "psi_max": 1}, {"psi_max": 1, "psi_range": 1}])
def test_an_angle_in_the_wrong_turn_is_refuted(turns):
    figures = crank_figures()
    assert refuted(figures | {name: figures[name] + 360 * turns[name] for name in turns})


def test_a_peak_that_is_not_the_highest_is_refuted():
    assert refuted(crank_figures() | {"pressure_max": asin(10 / 70)})


@pytest.mark.parametrize(
    ("limits", "is_right"),
    [
        ([210, 330], True),
        ([210 + 1e-4, 330], False),
        ([210, 330 + 1e-4], False),
        ([210], False),
        ([100, 210, 330], False),
        ([], False),
    ],
)
def test_the_limits_are_where_the_construction_ends(limits, is_right):
    # The rod is too short where 20 sin φ - 20 is below -30.
    figures = {"assembles": True, "phi_limits": limits, "phi_turns_fully": not limits}
    assert (not Claims(figures, {}, slider_crank(20, 30, 20), []).refuted()) == is_right


def off_by_a_little(*arguments, root=sampled_course.bracketed_root):
    return root(*arguments) + 1e-3


def without_inputs(self, figures=OutputRange.figures):
    return {name: x for name, x in figures(self).items() if not name.endswith("_at")}


@pytest.mark.parametrize(
    ("owner", "name", "fault", "complaint"),
    [
        (sampled_course, "bracketed_root", off_by_a_little, "psi does not turn back there"),
        (extremes, "wrapped", lambda angle: angle + 360, "within ±180"),
        (OutputRange, "figures", without_inputs, "psi_min_at is missing"),
        (SampledCourse, "_reached", lambda self, limits: [], "assembles is False"),
        (SampledCourse, "turns_fully", lambda *_: True, "psi_turns_fully is True"),
    ],
)
def test_a_fault_in_the_survey_exits_1(cli, monkeypatch, owner, name, fault, complaint):
    monkeypatch.setattr(owner, name, fault)
    run = cli("run", "rscr", "phi=0")
    assert run.code == 1
    assert complaint in run.err


def test_an_extreme_at_a_change_point_is_located():
    # With the crank and the offset as long as the rod, it stands upright once in a turn.
    course = slider_crank(20, 30, 10)
    (found,) = extremes.output_ranges(course, ["psi"])
    assert (found.greatest.at, found.greatest.value) == pytest.approx((270, 90), abs=1e-4)


def test_sound_surveys_are_confirmed():
    rng = np.random.default_rng(13)
    for _ in range(40):
        crank, rod, offset = (10.0 * rng.integers(1, 6, 3) - (0, 0, 10)).tolist()
        course = slider_crank(crank, rod, offset)
        findings = [course.input_range, *extremes.output_ranges(course, ["psi", "s"])]
        figures, uncertainties = {"assembles": course.assembles}, {}
        for finding in findings:
            figures |= finding.figures()
            uncertainties |= finding.uncertainties()
        assert Claims(figures, uncertainties, course, ["psi", "s"]).refuted() == []


def test_loci_that_touch_at_one_input_alone_raise_no_alarm():
    result = mechgeo.load("spherical-four-bar").run(alpha1=40, alpha2=120, alpha3=20, alpha4=60)
    assert result.agrees
    # The rod reaches the guide only with the crank upright, which is one of the survey's samples.
    assert not slider_crank(20, 30, 50).assembles


def test_extremes_at_change_points_raise_no_alarm():
    arcs = {"alpha1": 20, "alpha2": 60, "alpha3": 20, "alpha4": 60}
    assert mechgeo.load("spherical-four-bar").run(arcs, phi=30, branch=2).agrees


@pytest.mark.parametrize(
    ("first", "second", "cycle", "differ"),
    [
        (10.0, 370.0, None, False),
        (10.0, 370.0, math.inf, True),
        (10.0, 370.0, 720.0, True),
        (0.0, 720.0, 720.0, False),
        ([1.0, 1.0, 2.0], [1.0, 2.0, 2.0], 360.0, True),
        ([0.0, 90.0], [90.0, 360.0], 360.0, False),
    ],
)
def test_figures_are_compared_modulo_their_own_cycle(first, second, cycle, differ):
    cycles = {"psi": cycle} if cycle else {}
    found = figure_mismatches({"psi": first}, {"psi": second}, TOLERANCE, {}, cycles, ())
    assert bool(found) == differ


def test_a_figure_of_one_side_is_a_disagreement_only_if_it_is_due():
    found = figure_mismatches({"own": 1.0}, {"s_min": 2.0}, TOLERANCE, {}, {}, ["s_min"])
    assert found == ["s_min is 2 analytically, and is not found graphically"]
