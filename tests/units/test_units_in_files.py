"""A file's units and its parameters' are converted, and a mechanism is the same in any of them."""

import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError, Mechanism, Vector
from mechgeo.readers import units as reader_units

ROOT = Path(__file__).parents[2]
MILLIMETRES_IN = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}


def crank(length="r", **tables):
    links = {"frame": {"A": [0, 0]}, "crank": {"bar": ["A", "B"], "length": length}}
    return Mechanism(space="planar", links=links, drives={"phi": "A"}, **tables)


def crank_length(model, **values):
    result = model.run(phi=0, summary=False, **values)
    assert result.agrees
    return result.graphical["B"][0, 0]


def test_a_crank_in_inches_gives_its_stroke_in_millimetres(slider_crank):
    result = mechgeo.load(slider_crank).run(phi=0)
    stroke = math.sqrt(451.6**2 - 20**2) - math.sqrt(248.4**2 - 20**2)
    assert stroke == pytest.approx(203.5634, abs=5e-5)
    assert result.agrees
    assert not result.unchecked
    assert not result.notes
    for side in (result.summaries[0].graphical, result.summaries[0].analytic):
        assert side["G_slide_range"] == pytest.approx(stroke, abs=1e-8)
    assert result.parameters == {"r": 4, "l": 350, "e": 2}
    assert [result.units[name] for name in ("r", "l", "e", "G_slide")] == ["in", "mm", "cm", "mm"]


def test_an_arc_in_radians():
    arcs = {"frame": ("AD", 70), "crank": ("AB", "a"), "coupler": ("BC", 60), "rocker": ("DC", 55)}
    links = {name: {"arc": list(ends), "angle": angle} for name, (ends, angle) in arcs.items()}
    parameters = {"a": {"value": 0.5236, "unit": "rad"}}
    model = Mechanism(space="spherical", parameters=parameters, links=links, drives={"phi": "A"})
    result = model.run(phi=40, summary=False)
    assert result.agrees
    for side in (result.graphical, result.analytic):
        arc = math.degrees(math.acos(side["A"][0] @ side["B"][0] / 100**2))
        assert arc == pytest.approx(30.00007, abs=1e-6)


INCHES = {"value": 4, "unit": "in"}
RADIAN = {"value": 0.5, "unit": "rad"}


@pytest.mark.parametrize(
    ("units", "parameters", "length", "millimetres"),
    [
        ("m", {"r": 0.1}, "r + 0.02", 120),
        ("ft", {}, 2, 609.6),
        ("inches", {"r": {"value": 2, "unit": "centimetres"}}, "r + 1", 45.4),
        ("m", {}, "1/4 in", 6.35),
        ("mm", {"r": "4in"}, "r", 101.6),
        ("mm", {"m": 3, "r": "2*m"}, "r", 6),
        ("cm", {"a": INCHES, "b": 3}, "sqrt(a^2 + b^2)", math.hypot(101.6, 30)),
        ("mm", {"a": INCHES, "r": {"value": "a + 1", "unit": "in"}}, "r", 127),
        ("m", {"a": INCHES, "b": "2*a", "r": {"value": "b + 1", "unit": "in"}}, "r", 228.6),
        ("mm", {"a": 254, "r": {"value": "a - 1", "unit": "in"}}, "r + a", 482.6),
        ("mm", {"k": 3, "r": {"value": "2*k", "unit": "in"}}, "r", 152.4),
        ("mm", {"t": RADIAN}, "100*sin(t)", 100 * math.sin(0.5)),
        ("mm", {"t": RADIAN}, "100*sin(degrees(t))", 100 * math.sin(0.5)),
        ("mm", {"t": RADIAN}, "100*radians(t)", 50),
        ("mm", {"t": RADIAN, "u": {"value": "pi/2 - t", "unit": "rad"}}, "cos(u)", math.sin(0.5)),
        (
            "mm",
            {"t": RADIAN, "u": {"value": "asin(sin(t))", "unit": "rad"}},
            "tan(u)",
            math.tan(0.5),
        ),
    ],
)
def test_lengths_as_written(units, parameters, length, millimetres):
    model = crank(length, units=units, parameters=parameters)
    assert crank_length(model) == pytest.approx(millimetres, rel=1e-12)
    assert not model.run(phi=0, method="analytic", summary=False).notes


def test_a_vector_given_in_python_is_in_the_units_of_the_file():
    links = {"frame": {"A": [0, 0]}, "crank": {"A": [0, 0], "B": Vector(2, 0)}}
    model = Mechanism(space="planar", units="cm", links=links, drives={"phi": "A"})
    assert crank_length(model) == pytest.approx(20)


@pytest.mark.parametrize(
    ("unit", "note"),
    [("furlong", "'furlong' is no unit"), ("rad", "used as a length, which cannot be in rad")],
)
def test_a_unit_that_cannot_be_converted_leaves_the_number_and_gets_a_note(unit, note):
    model = crank(parameters={"r": {"value": 4, "unit": unit}})
    assert crank_length(model) == pytest.approx(4)
    (found,) = model.run(phi=0, summary=False).notes
    assert found.startswith("parameters.r: ")
    assert note in found


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"length": 1, "units": "rad"}, "units: unknown unit of length 'rad'"),
        ({"length": 1, "units": 5}, "units: expected text"),
        ({"length": "2rad"}, "'2rad' is an angle, and a length is wanted"),
        ({"length": "r + 1in", "parameters": {"r": 1}}, "only a plain number takes a unit"),
        ({"parameters": {"r": {**INCHES, "min": "1deg", "max": 9}}}, "parameters.r: '1deg' is an"),
    ],
)
def test_wrong_units_are_refused(tables, message):
    with pytest.raises(InputError, match=re.escape(message)):
        crank(**tables)


@pytest.mark.parametrize("tables", [{"units": "in", "length": 4}, {"parameters": {"r": INCHES}}])
def test_the_second_reading_finds_a_wrong_conversion(tables, monkeypatch):
    monkeypatch.setitem(reader_units.SIZES, "in", 25.0)
    monkeypatch.setattr("mechgeo.check.as_written.numbers.unit_named", str)
    monkeypatch.setattr("mechgeo.linkage.parameters.unit_named", str)
    result = crank(**tables).run(phi=0, summary=False)
    assert "where the file says 101.6" in " ".join(result.disagreements)


# Any mechanism, restated in other units

RACK_AND_SCREW = """
    space = "spatial"
    joints = { G = "P", L = "C", N = { kind = "screw", pitch = 8 } }
    drives.s.joint = "G"
    drives.spin = { joint = "N", follows = "s", ratio = 3, offset = 10 }
    drives.lift = { joint = "L", follows = "s", ratio = 0.5, offset = 12, motion = "slide" }
    drives.turn = { joint = "L", follows = "s", ratio = -2, motion = "turn" }
    start = { s = 15 }
    links.frame = { G = { at = [5, 0, 0], axis = [1, 1, 0] } }
    links.table = { G = { at = [0, 0, 0], axis = [1, 1, 0] }, N = [20, 0, 7] }
    links.nut = { N = [0, 0, 0], L = [30, 0, 0] }
    links.tool = { L = [0, 0, 0], T = [0, 11, 4] }
"""

PINION = """
    space = "planar"
    joints.G = "P"
    drives.phi.joint = "A"
    drives.rack = { joint = "G", follows = "phi", ratio = 0.35, offset = -40 }
    links.frame = { A = [0, 0], G = [0, -20] }
    links.pinion = { A = [0, 0], B = [20, 0] }
    links.rack = { G = [0, 0], T = [50, 0] }
"""

BENNETT = """
    space = "spatial"
    parameters.twist = 30
    loop = [
        { joint = "A", a = 100, alpha = "twist" },
        { joint = "B", a = "100/sin(twist)", alpha = 90 },
        { joint = "C", a = 100, alpha = "twist" },
        { joint = "D", a = "100/sin(twist)", alpha = 90 },
    ]
    drives.phi.joint = "A"
"""

TEXTS = {"rack-and-screw": RACK_AND_SCREW, "pinion": PINION, "bennett": BENNETT}
for folder, names in {
    "samples": "four_bar boom shaper spherical_template",
    "constructions": "slider_crank chebyshev_circle watt jansen five_bar_geared rssr "
    "spherical_five_bar three_link_levers three_link_slot",
}.items():
    TEXTS |= {name: (ROOT / folder / f"{name}.toml").read_text("utf-8") for name in names.split()}


class Restating:
    """Writes a mechanism that is in mm and degrees again, in units that are drawn at random."""

    def __init__(self, model, rng):
        self.model = model
        self.rng = rng
        self.unit = str(rng.choice(["cm", "m", "in", "ft"]))
        self.size = MILLIMETRES_IN[self.unit]
        self.kinds = {name: each.symbol for name, each in model.parameters.items()}

    def number(self, value, size=1):
        if isinstance(value, list):
            return [self.number(each, size) for each in value]
        if not isinstance(value, str):
            return value / size
        return f"({re.sub(r'[A-Za-z_][A-Za-z_0-9]*', self.in_millimetres, value)}) / {size}"

    def in_millimetres(self, name):
        return f"({name[0]} * {self.size})" if self.kinds.get(name[0]) == "mm" else name[0]

    def parameter(self, name, given):
        value = given["value"] if isinstance(given, dict) else given
        kind = self.kinds[name]
        if isinstance(value, str) or kind not in ("mm", "deg") or self.rng.random() < 0.3:
            return self.number(value, self.size if kind == "mm" else 1)
        if kind == "deg":
            return {"value": math.radians(value), "unit": "rad"}
        unit = str(self.rng.choice(list(MILLIMETRES_IN)))
        return {"value": value / MILLIMETRES_IN[unit], "unit": unit}

    def table(self, table, lengths, others=()):
        """A table with these keys restated. With `lengths` as `None`, the rest are points."""
        if not isinstance(table, dict):
            return self.number(table, self.size) if isinstance(table, list) else table
        found = dict(table)
        for key, value in table.items():
            if key in others:
                found[key] = self.number(value)
            elif key in lengths:
                found[key] = self.number(value, self.size)
        return found

    def link(self, link):
        arcs = ["angle", "sides"] if self.model.file.default.space == "spherical" else []
        found = self.table(link, ["length", "sides"], arcs)
        for name in link.keys() - {"bar", "arc", "triangle", "length", "sides", "angle"}:
            found[name] = self.table(link[name], ["at"], ["axis", "x"])
        return found

    def drive(self, name, table):
        if not isinstance(table, dict) or "follows" not in table:
            return table
        drives = self.model.file.default.drives
        own, followed = (
            self.size if drives[each].motion == "slide" else 1 for each in (name, table["follows"])
        )
        ratio = self.number(table.get("ratio", 1), own / followed)
        return {**table, "ratio": ratio, "offset": self.number(table.get("offset", 0), own)}

    def tables(self):
        turns = [name for name in self.model.inputs if self.kinds[name] == "deg"]
        lengths = {*self.model.inputs, *self.model.points, "x", "y", "z"}
        restate = {
            "parameters": self.parameter,
            "links": lambda _, link: self.link(link),
            "joints": lambda _, joint: self.table(joint, ["pitch", "gap"]),
            "drives": self.drive,
            "paths": lambda _, path: self.table(path, lengths, turns),
        }
        tables = self.table(self.model.file.tables, ["radius"])
        for key in restate.keys() & tables.keys():
            tables[key] = {name: restate[key](name, each) for name, each in tables[key].items()}
        if "start" in tables:
            tables["start"] = self.table(tables["start"], lengths, turns)
        if "loop" in tables:
            tables["loop"] = [self.table(row, ["a", "d"], ["alpha"]) for row in tables["loop"]]
        return {**tables, "units": self.unit}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(TEXTS)))
def test_a_mechanism_in_other_units_gives_the_same_outputs(seed, name):
    model = Mechanism(**tomllib.loads(TEXTS[name]))
    expected = model.run(method="analytic", summary=name in ("boom", "watt", "chebyshev_circle"))
    assert expected.assembled
    rng = np.random.default_rng(seed)

    for attempt in range(3):
        restating = Restating(model, rng)
        other = Mechanism(**restating.tables())
        found = other.run(method="analytic", summary=bool(expected.summaries))
        assert found.notes == expected.notes
        for output, values in expected.analytic.items():
            apart = found.analytic[output] - values
            if expected.units[output] == "deg":
                apart = (apart + 180) % 360 - 180
            assert np.array_equal(np.isnan(apart), np.isnan(values)), output
            assert np.nanmax(np.abs(apart)) < 1e-7, output
        for figure, value in expected.summary.items():
            assert found.summary[figure] == pytest.approx(value, abs=1e-4), figure

        if attempt == 0:  # the construction, and the second reading of the file
            assert other.run(found.assembled[0].at, summary=False).agrees
