"""A file that converts a unit for itself keeps its numbers, and one that may do so gets a note."""

import math

import pytest

import mechgeo

KEPT = "by hand"


def stated(value, unit):
    return {"value": value, "unit": unit}


def crank(length, parameters, **tables):
    links = {"frame": {"A": [0, 0]}, "crank": {"bar": ["A", "B"], "length": length}}
    return mechgeo.Mechanism(
        space="planar", parameters=parameters, links=links, drives={"q": "A"}, **tables
    )


def length_and_notes(model, **values):
    result = model.run(q=0, summary=False, **values)
    assert result.agrees
    return result.graphical["B"][0, 0], result.notes


T = {"t": stated(0.3, "rad")}
R = {"r": stated(4, "in")}
SINE = "20*sin(degrees(c))"


@pytest.mark.parametrize(
    ("length", "parameters", "millimetres"),
    [
        ("r * 25.4", R, 101.6),
        ("1 + b", {**R, "b": "25.4 * r"}, 102.6),
        ("25.4 * b", {**R, "b": "3*r + 1"}, 330.2),
        ("2 * hypot(r, e) * 25.4", {**R, "e": stated(3, "in")}, 254),
        ("25.4*r + 8*e/r", {**R, "e": stated(3, "in")}, 107.6),
        ("25.4 * b", {**R, "b": stated("r + 1", "in")}, 127),
        ("b", {**R, "b": stated("r * 25.4", "mm")}, 101.6),
        ("12 * r * 25.4", {"r": stated(2, "ft")}, 609.6),
        ("20*sin(t*180/3.14)", T, 20 * math.sin(0.3 * math.pi / 3.14)),
        ("304.8 * r", {"r": stated(2, "ft")}, 609.6),
        ("k * r", {"r": stated(0.03, "m"), "k": 1000}, 30),
        ("r * k", {**R, "k": stated(25.4, "mm/in")}, 101.6),
        ("50 + 20*sin(t*180/pi)", T, 50 + 20 * math.sin(0.3)),
        ("20*sin(360*t/(2*pi)) + sin(degrees(t))", T, 21 * math.sin(0.3)),
        ("100*cos(d)", {"t": stated(0.5, "rad"), "d": "t*180/pi"}, 100 * math.cos(0.5)),
        ("100*cos(t*k)", {**T, "k": "180/pi"}, 100 * math.cos(0.3)),
        ("s", {**T, "R": 100, "s": "R*t"}, 30),
        ("s/t", {**T, "s": 30}, 100),
        (f"{SINE} + sin(a)", {"a": 30, "c": stated("a*pi/180", "rad")}, 10.5),
        (SINE, {"k": 0.5, "c": stated("asin(k)*pi/180", "rad")}, 10),
        (SINE, {"c": stated("asin(0.5)*pi/180", "rad")}, 10),
        ("25.4*c + a", {"a": 50.8, "c": stated("a/25.4", "in")}, 101.6),
    ],
)
def test_a_conversion_by_hand_is_not_made_again(length, parameters, millimetres):
    found, notes = length_and_notes(crank(length, parameters))
    assert found == pytest.approx(millimetres, rel=1e-12)
    assert any(KEPT in note for note in notes)


def test_a_value_with_a_unit_reaches_a_conversion_by_hand():
    model = crank("s", {**T, "R": 100, "s": "R*t"})
    assert length_and_notes(model, t="90deg")[0] == pytest.approx(50 * math.pi)


@pytest.mark.parametrize(
    ("length", "parameters", "tables", "millimetres", "words"),
    [
        ("r * 25.4", R, {"units": "mm"}, 101.6 * 25.4, "factor 25.4"),
        ("r * 25.4 + r", R, {}, 101.6 * 26.4, "factor 25.4"),
        ("10 * r", {"r": stated(3, "cm")}, {}, 300, "factor 10"),
        ("R*t", {**T, "R": 2}, {"units": "cm"}, 20 * math.degrees(0.3), "radians(t)"),
        ("R*t + sin(t)", {**T, "R": 2}, {}, math.degrees(0.6) + math.sin(0.3), "radians(t)"),
    ],
)
def test_a_doubtful_one_gets_a_note(length, parameters, tables, millimetres, words):
    found, (note,) = length_and_notes(crank(length, parameters, **tables))
    assert found == pytest.approx(millimetres)
    assert words in note


@pytest.mark.parametrize(
    ("length", "parameters", "tables", "millimetres"),
    [
        ("r * 2", R, {}, 203.2),
        ("20*r*50", {"r": stated(0.001, "m")}, {}, 1000),
        ("r + 10*r", {"r": stated(3, "cm")}, {}, 330),
        ("r * 25.4", R, {"units": "in"}, 101.6 * 25.4),
        ("lead*t/360", {**T, "lead": 8}, {}, 8 * 0.3 / math.tau),
        ("R*t*pi/180", {**T, "R": 100}, {}, 30),
        ("h*t/u", {**T, "u": stated(0.6, "rad"), "h": 8}, {}, 4),
        ("h*a/t", {**T, "a": stated(30, "deg"), "h": 9}, {}, 5 * math.pi),
    ],
)
def test_other_factors_are_no_conversions(length, parameters, tables, millimetres):
    found, notes = length_and_notes(crank(length, parameters, **tables))
    assert found == pytest.approx(millimetres)
    assert not notes


@pytest.mark.parametrize(
    ("law", "slide", "is_noted"),
    [("R*t*sin(phi)", 3, True), ("R*phi/t", 10 * (math.pi / 2) / 0.3, False)],
)
def test_a_law_follows_the_same_rule(law, slide, is_noted):
    model = mechgeo.Mechanism(
        space="planar",
        parameters={**T, "R": 10},
        links={
            "frame": {"A": [0, 0], "H": [0, 50]},
            "crank": {"bar": ["A", "B"], "length": 20},
            "follower": {"H": [0, 0], "T": [0, 5]},
        },
        joints={"H": "P"},
        drives={"phi": "A", "h": {"joint": "H", "law": law}},
    )
    result = model.run(phi=90, summary=False)
    assert result.agrees
    assert result.graphical["H_slide"][0] == pytest.approx(slide)
    assert bool(result.notes) == is_noted


def test_a_refusal_tells_of_a_doubtful_conversion():
    with pytest.raises(mechgeo.InputError, match=r"greater than zero.*radians\(t\)"):
        crank("100*cos(t*180/pi)", {"t": stated(0.5, "rad")}, units="mm")


@pytest.mark.parametrize(
    ("length", "right"), [("25.4*a^2/b", 203.2), ("25.4*(a*a-b*b)/b", 152.4), ("a/0.03937", 101.6)]
)
def test_a_conversion_is_known_among_powers_or_by_a_rounded_factor(length, right):
    parameters = {"a": {"value": 4, "unit": "in"}, "b": {"value": 2, "unit": "in"}}
    links = {"frame": {"A": [0, 0]}, "crank": {"bar": ["A", "B"], "length": length}}
    model = mechgeo.Mechanism(space="planar", parameters=parameters, links=links, drives={"q": "A"})
    result = model.run(q=0, method="analytic")
    assert result.analytic["B"][0, 0] == pytest.approx(right, abs=1e-3)
    assert result.notes
