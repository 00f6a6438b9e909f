"""A script's construction follows its own branch, and the formula's must keep to it."""

import math

import pytest

import mechgeo
from mechgeo import Angle, Coordinate, Length, X, construction, polar
from mechgeo.analytic import cos, sin, sqrt


def slider_crank(formula_order=None, drawn_order=None, sweep="phi", extremes="s"):
    """Each order is a function of the inputs and the solutions, the farther one first."""

    def formula(phi, e, crank, rod):
        reach = sqrt(rod**2 - (crank * sin(phi) - e) ** 2)
        solutions = [{"s": crank * cos(phi) + sign * reach, "y": e} for sign in (1, -1)]
        return formula_order(phi, e, solutions) if formula_order else solutions

    @construction(analytic=formula, sweep=sweep, outputs={"s": Length}, extremes=extremes)
    def model(d, phi: Angle = 0, e: Coordinate = 0, crank: Length = 20, rod: Length = 70):
        ends = d.intersect(d.xline((0, e), X), d.circle(polar(crank, phi), rod))
        solutions = [{"s": C.x, "y": C.y} for C in sorted(ends, key=lambda C: -C.x)]
        return drawn_order(phi, e, solutions) if drawn_order else solutions

    return model


def turned_between(low, high):
    return lambda phi, e, solutions: solutions[::-1] if low < phi % 360 < high else solutions


def faulty(result):
    return [row.at["phi"] for row in result.rows if row.disagreements]


@pytest.mark.parametrize("options", [{}, {"branch": 2}, {"all_branches": True}])
def test_a_formula_that_jumps_disagrees_from_there_on(options):
    model = slider_crank(turned_between(91, 250))
    result = model.run(phi=[0, 90, 92, 200, 300], summary=False, **options)
    assert set(faulty(result)) == {92, 200}
    assert not result.agrees
    assert "jumps to another assembly at phi=91:" in result.rows[-3].disagreements[0]


def test_a_row_does_not_depend_on_those_before_it():
    model = slider_crank(turned_between(91, 250))
    inputs = [200, -200, 91.5, 90.5, -100, 560]
    together = model.run(phi=inputs, summary=False)
    assert together.rows == [model.run(phi=phi, summary=False).rows[0] for phi in inputs]
    assert faulty(together) == [200, -200, 91.5, 560]


def test_a_jump_spoils_the_summary_whichever_rows_are_asked_for():
    result = slider_crank(turned_between(91, 250)).run(phi=0)
    assert result.summary["s_min"] == pytest.approx(70 - 20)
    assert not result.agrees


def test_the_construction_may_list_its_solutions_in_a_varying_order():
    result = slider_crank(drawn_order=turned_between(40, 200)).run()
    assert result.agrees
    assert (result.summary["s_min"], result.summary["s_max"]) == pytest.approx((50, 90))


@pytest.mark.parametrize("order", [None, turned_between(90, 270)])
def test_either_way_on_at_a_change_point_agrees(order):
    assert slider_crank(order).run(phi="0:360:17", rod=20).agrees


def test_a_branch_may_resume_under_either_number_after_a_gap():
    # The rod reaches the guide within 30 degrees of 0 and of 180.
    assert slider_crank(turned_between(90, 270)).run(phi="0:360:7", rod=10).agrees


def test_a_jump_just_after_a_gap_is_found():
    result = slider_crank(turned_between(90, 160)).run(phi=[155, 170], rod=10, summary=False)
    assert faulty(result) == [155]


def test_a_list_that_closes_up_when_a_solution_ends_is_a_jump():
    def first_ends(absent):
        return lambda phi, e, solutions: solutions if phi < 100 else [*absent, solutions[1]]

    assert faulty(slider_crank(first_ends([]), first_ends([])).run(phi=120, summary=False))
    assert slider_crank(first_ends([None]), first_ends([])).run(phi=120, summary=False).agrees


def test_each_of_several_inputs_is_followed():
    def order(phi, e, solutions):
        return solutions[::-1] if e > 12 else solutions

    model = slider_crank(order, sweep={"phi": (0, 360), "e": (-20, 20)}, extremes=())
    below, above = model.run(phi=70, e=[11, 13]).rows
    assert not below.disagreements
    assert "at phi=70, e=12:" in above.disagreements[0]


def test_a_branch_that_cannot_be_followed_is_said_to_be_unchecked():
    def fails(phi, e, solutions):
        return solutions if phi != 60 else math.log(0)

    for result in (
        slider_crank(drawn_order=fails).run(phi=100, summary=False),
        slider_crank().run(phi=1e6, summary=False),
    ):
        assert result.agrees
        assert any(note.startswith("the branch is unchecked") for note in result.notes)


def test_loci_that_coincide_on_the_way_are_no_jump():
    # The crank's tip passes through the rocker's axis at 180.
    model = mechgeo.load("rscr")
    assert model.run(phi=[170, 190], r=70, yA=0, zA=30).agrees


def without_y(low, high):
    def order(phi, e, solutions):
        return [{"s": each["s"]} for each in solutions] if low < phi < high else solutions

    return order


@pytest.mark.parametrize("side", ["formula", "construction"])
def test_an_output_that_a_side_leaves_out_here_is_a_disagreement(side):
    orders = {"formula_order" if side == "formula" else "drawn_order": without_y(-1, 100)}
    (row,) = slider_crank(**orders).run(phi=0, summary=False).rows
    assert row.disagreements == (f"the {side} gives y elsewhere, but not here",)


def test_an_output_that_a_side_never_gives_is_only_unchecked():
    assert slider_crank(without_y(-math.inf, math.inf)).run().agrees
