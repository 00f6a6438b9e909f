"""A parameter that follows from others, and has no unit, is right in any unit that uses it."""

import math

import pytest

import mechgeo

GIVEN = {
    "a": {"value": 3, "unit": "in"},
    "c": {"value": 10.16, "unit": "cm"},
    "t": {"value": 30, "unit": "deg"},
    "k": 2,
}


def crank(units, **parameters):
    links = {"frame": {"A": [0, 0]}, "crank": {"bar": ["A", "B"], "length": "l"}}
    tables = {"links": links, "drives": {"q": "A"}, "parameters": GIVEN | parameters}
    return mechgeo.Mechanism(space="planar", units=units, **tables)


def inches(model, **values):
    result = model.run(q=0, summary=False, **values)
    assert result.agrees
    return result.graphical["B"][0, 0] / 25.4


@pytest.mark.parametrize("units", ["mm", "m", "ft"])
@pytest.mark.parametrize(
    ("between", "length", "expected"),
    [
        ({"b": "a*k"}, "b + a", 9),
        ({"b": "a*a"}, "sqrt(b + c*c)", 5),
        ({"b": "a^k + c^k"}, "sqrt(b)", 5),
        ({"b": "a*c", "d": "b*a", "e": "d/b/k"}, "e + 1", 2.5),
        ({"b": "1/a + 1/c"}, "1/b", 12 / 7),
        ({"b": "a/c"}, "b*a", 2.25),
        ({"b": "a*k*sin(t)"}, "b", 3),
        ({"b": "t*k", "u": {"value": "b", "unit": "rad"}}, "tan(u)", math.sqrt(3)),
        ({"b": "atan2(a, c)", "u": {"value": "b", "unit": "rad"}}, "sin(u)", 0.6),
    ],
)
def test_it_is_converted_by_its_powers(units, between, length, expected):
    model = crank(units, **between, l={"value": length, "unit": "in"})
    assert inches(model) == pytest.approx(expected, rel=1e-12)
    assert model.file.values({})["l"] == pytest.approx(expected, rel=1e-12)


def test_its_bare_numbers_and_given_values_are_in_the_units_of_the_file():
    model = crank("mm", b="a*k + 25.4", l={"value": "b + a", "unit": "in"})
    assert inches(model) == pytest.approx(10)
    assert inches(model, b=50.8) == pytest.approx(5)
    assert inches(model, l="b - a") == pytest.approx(4)
