"""Each analysis names what it gives, and both kinds of course survey a motion alike."""

import pytest

import mechgeo
from mechgeo.analyses.analysis import WholeMotion
from mechgeo.analyses.listing import ANALYSES
from mechgeo.analyses.running import analysed_outputs, computed_motion, summarise
from mechgeo.analyses.sampled_course import InputSpan, SampledCourse
from mechgeo.check.rows import Method, SideResult

FILES = [
    "four-bar",
    "four-bar-double-rocker",
    "chebyshev-circle",
    "watt",
    "spherical-five-bar-geared",
    "slider-crank",
]


def whole_motion(name):
    model = mechgeo.load(name)
    mechanism = model.with_dimensions({})
    return model, computed_motion(
        mechanism.linkage, mechanism.plan, mechanism.motion.branch(), model.file.aims({})
    )


@pytest.mark.parametrize("name", FILES)
def test_every_figure_and_output_is_named_by_its_analysis(name):
    model, motion = whole_motion(name)
    for analysis in ANALYSES:
        if half := analysis.analytic.over_motion:
            given = {figure for finding in half(motion) for figure in finding.figures()}
            assert given <= analysis.figures(motion).keys(), analysis.name

    result = model.run(speed={"phi": 10})
    assert result.analytic.keys() - model.outputs.keys() == analysed_outputs(motion.plan).keys()
    assert "C_pressure_angle" in result.graphical


@pytest.mark.parametrize("name", ["four-bar", "four-bar-double-rocker", "slider-crank"])
def test_sampling_a_branch_finds_what_its_exact_slopes_do(name):
    model, exact = whole_motion(name)

    def find(phi):
        return SideResult([model.run(phi=phi, method="analytic", summary=False).rows[0].analytic])

    tolerance = exact.course.tolerance
    sampled = WholeMotion(SampledCourse(find, InputSpan("phi"), 1, tolerance), exact.surveyed)
    extremes = WholeMotion(exact.course, exact.surveyed)
    summary = summarise({Method.GRAPHICAL: sampled, Method.ANALYTIC: extremes}, tolerance.size)
    assert f"{exact.surveyed[0]}_min_at" in summary.graphical.keys() & summary.analytic.keys()
    # Only a script says whether an output turns fully while its input rocks.
    lone = ("D_angle_turns_fully is False graphically, and is not found analytically",)
    assert summary.disagreements == (() if exact.course.input_range.period else lone)
