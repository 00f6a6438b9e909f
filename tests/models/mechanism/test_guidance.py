import tomllib

import numpy as np
import pytest

import mechgeo
from mechgeo.errors import InputError
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.user_code import CATALOGUE


def entry(name, **changes):
    return Mechanism(
        **tomllib.loads((CATALOGUE / f"{name}.toml").read_text(encoding="utf-8")) | changes
    )


def summary(model, **values):
    return model.run(values, method="analytic").summary


def crank(path):
    links = {"frame": {"A": [0, 0]}, "crank": {"A": [0, 0], "B": [10, 0]}}
    return Mechanism(space="planar", links=links, drives={"phi": "A"}, paths={"B": path})


def test_an_arc_strays_from_a_line_by_half_its_sagitta():
    found = summary(crank({"shape": "line", "phi": [10, 70]}))
    assert found["B_stray"] == pytest.approx(5 * (1 - np.cos(np.pi / 6)), rel=1e-5)
    assert (found["B_stroke"], found["B_stretch"]) == (pytest.approx(10), [10, 70])
    assert found["B_from"][0] > found["B_to"][0]


def test_a_helix_strays_from_its_axis_by_its_radius():
    seat = {"at": [0, 0, 0], "axis": [1, 2, 2]}
    model = Mechanism(
        space="spatial",
        links={"frame": {"A": seat}, "nut": {"A": [0, 0, 0], "B": [3, 0, 0]}},
        joints={"A": {"kind": "screw", "pitch": 20}},
        drives={"phi": "A"},
        paths={"B": {"shape": "line", "phi": [0, 1440]}},
    )
    found = summary(model, phi=0)
    assert (found["B_stray"], found["B_stroke"]) == pytest.approx((3, 80), rel=1e-3)


def test_a_circle_in_space_is_found_from_an_arc_of_it():
    found = summary(entry("rssr", paths={"C": "circle", "M": "circle"}))
    assert (found["C_radius"], *found["C_centre"]) == pytest.approx((60, 85, 70, -50))
    assert found["C_stray"] < 1e-9 < 0.01 < found["M_stray"]


def test_a_straight_path_or_a_fixed_point_has_no_radius():
    found = summary(entry("slider_crank", paths={"C": "circle", "A": "circle"}))
    assert found["C_radius"] == found["A_radius"] == []
    assert summary(entry("slider_crank", paths={"A": "line"}))["A_stroke"] == 0


@pytest.mark.parametrize(
    ("bounds", "stretch"),
    [
        ({"x": [5, 20]}, [-60, 60]),
        ({"y": [-5, 5]}, [-30, 30]),
        ({"y": [-5, 5], "x": [-20, 0]}, [150, 210]),
        ({"y": [-5, 5], "phi": [170, 300]}, [170, 210]),
        ({"x": [11, 12]}, []),
    ],
)
def test_coordinates_bound_the_stretch(bounds, stretch):
    found = summary(crank({"shape": "line", **bounds}))
    assert found["B_stretch"] == pytest.approx(stretch)
    assert ("B_stray" in found) == bool(stretch)


def test_a_stretch_ends_at_a_dead_point():
    limit = np.degrees(np.arccos((1 + 2.2**2 - 1.9**2) / 4.4))
    for wanted, stretch in (
        ([40, 90], [40, limit]),
        ([270, 340], [360 - limit, 340]),
        ([100, 200], []),
    ):
        model = entry("roberts", paths={"E": {"shape": "line", "phi": wanted}})
        assert summary(model)["E_stretch"] == pytest.approx(stretch)


@pytest.mark.parametrize(
    ("name", "paths", "message"),
    [
        ("watt", {"EE": "line"}, "paths.EE: .*'E'"),
        ("watt", {"E": "lien"}, "paths.E: .*'line'"),
        ("watt", {"E": {"phi": [0, 1]}}, "'shape' is missing"),
        ("watt", {"E": {"shape": "line", "psi": [0, 1]}}, "'phi'"),
        ("watt", {"E": {"shape": "line", "phi": [5, 1]}}, "paths.E.phi: .*lesser end first"),
        ("watt", {"E": {"shape": "line", "x": 3}}, "paths.E.x: expected a list of 2"),
        ("watt", ["E"], "paths: expected a table"),
        ("five_bar", {"C": "line"}, "one input, not 2"),
    ],
)
def test_a_bad_path_is_refused_at_its_key(name, paths, message):
    with pytest.raises(InputError, match=message):
        entry(name, paths=paths)


@pytest.mark.parametrize(
    ("name", "dimensions", "turns"),
    [
        ("five-bar", {"b": 72.5, "c": 72.5}, True),
        ("five-bar", {"b": 72, "c": 72.5}, False),
        ("five-bar", {"b": 130, "c": 75}, True),
        ("five-bar", {"b": 131, "c": 75}, False),
        ("five-bar", {"f": 10, "a": 50, "b": 60, "c": 45}, True),
        ("five-bar", {"f": 10, "a": 50, "b": 70, "c": 45}, False),
        ("spherical-five-bar", {"b": 127, "c": 127}, True),
        (
            "spherical-five-bar",
            {"b": 130, "c": 130},
            False,
        ),  # meets both of the thesis's conditions
        ("spherical-five-bar", {"f": 170, "b": 90, "c": 90}, True),
    ],
)
def test_two_cranks_is_whether_every_pair_of_inputs_assembles(name, dimensions, turns):
    model, turn = mechgeo.load(name), np.arange(0, 360, 4)
    assert summary(model, phi=0, **dimensions)["C_two_cranks"] is turns
    assert np.isfinite(model.solve(phi=turn, lam=turn, **dimensions)["C"]).all() == turns


def test_the_rings_are_what_the_middle_joint_covers():
    model, turn = mechgeo.load("five-bar"), np.arange(360)
    found, C = summary(model), model.solve(phi=turn, lam=turn)["C"]
    for side, pivot, ring in (("left", 0, [60, 110]), ("right", 100, [65, 105])):
        reach = np.linalg.norm(C - [pivot, 0, 0], axis=1)
        assert (
            found[f"C_ring_{side}_crank"]
            == pytest.approx(ring)
            == [round(reach.min(), 2), round(reach.max(), 2)]
        )


@pytest.mark.parametrize("name", ["five-bar", "spherical-five-bar"])
def test_the_area_is_that_of_the_points_in_both_rings(name, rng):
    model, spherical = mechgeo.load(name), name != "five-bar"
    if spherical:
        points = rng.normal(size=(3, 200_000))
        points /= np.linalg.norm(points, axis=0)
    else:
        points = rng.uniform(-200, 200, (2, 200_000))
    for a, b, c, d, f in rng.uniform(10, 170 if spherical else 100, (12, 5)):
        if spherical:
            pivots = [[0, 0, 1], [np.sin(np.radians(f)), 0, np.cos(np.radians(f))]]
            far, whole = np.degrees(np.arccos(pivots @ points)), 4 * np.pi * 100**2
        else:
            far, whole = [np.hypot(points[0] - x, points[1]) for x in (0, f)], 400**2
        rings = [
            (abs(p - q) <= r) & (r <= p + q) & (p + q + r <= 360 if spherical else True)
            for r, p, q in zip(far, (a, d), (b, c), strict=True)
        ]
        found = summary(model, phi=0, a=a, b=b, c=c, d=d, f=f)
        assert found["C_region_area"] / whole == pytest.approx(
            np.mean(rings[0] & rings[1]), abs=3e-3
        )


def test_coaxial_cranks_make_a_five_bar_and_a_four_bar_is_none():
    bars = {"upper": ("AB", 30), "lower": ("AD", 30), "rod": ("BC", 50), "arm": ("DC", 50)}
    model = Mechanism(
        space="planar",
        links={"frame": {"A": [0, 0]}}
        | {name: {"bar": list(ends), "length": l} for name, (ends, l) in bars.items()},
        drives={
            name: {"joint": "A", "links": ["frame", link]}
            for name, link in (("p", "upper"), ("q", "lower"))
        },
        start={"p": 90, "q": 0},
    )
    found = summary(model, p=90)
    assert (found["C_span_needed"], found["C_region_area"]) == (
        [0, 60],
        pytest.approx(np.pi * (80**2 - 20**2)),
    )
    assert not any(
        "two_cranks" in figure
        for name in ("four-bar", "jansen")
        for figure in summary(mechgeo.load(name))
    )
