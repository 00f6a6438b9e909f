"""How far a constructed point deviates from a line or a circle."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mechgeo import Mechanism
from mechgeo.analytic import deviation as computed
from mechgeo.errors import Unreachable
from mechgeo.graphical.deviation import PointPath, deviation
from mechgeo.graphical.following import SingleInputBranch
from mechgeo.linkage.aims import Aim
from mechgeo.models.mechanism.model import read_mechanism
from mechgeo.vectors import Frame, Vector, polar

CATALOGUE = Path(__file__).parents[2] / "constructions"
WITH_PATHS = [
    path for path in sorted(CATALOGUE.glob("*.toml")) if "[paths" in path.read_text("utf-8")
]
TILTED = Frame.on_axis(Vector(5, -8, 3), Vector(1, 2, 2))


def crank_path(point_at):
    return PointPath(point_at, -math.inf, math.inf, 0, 360, 360, 1, 100, 720)


def ellipse(phi, a=40, b=10):
    return TILTED.to_world(Vector(polar(a, phi).x, polar(b, phi).y))


def test_an_arc_strays_from_a_line_by_half_its_height():
    path = crank_path(lambda phi: TILTED.to_world(polar(50, phi)))
    stretch, fit, uncertainties = deviation(path, Aim("E", "line", (-30, 30), {}))
    height = 50 * (1 - math.cos(math.radians(30)))
    assert stretch == [-30, 30]
    assert (fit["stray"], fit["stroke"]) == pytest.approx((height / 2, 50), abs=1e-9)
    assert fit["from"] == pytest.approx(tuple(TILTED.to_world(Vector(50 - height / 2, -25))))
    assert fit["to"] == pytest.approx(tuple(TILTED.to_world(Vector(50 - height / 2, 25))))
    assert max(uncertainties.values()) < 1e-6


def test_a_helix_strays_from_its_axis_by_its_radius():
    path = crank_path(lambda phi: TILTED.to_world(polar(2, 3 * phi, phi / 4)))
    _, fit, _ = deviation(replace(path, period=None, extent=180), Aim("E", "line", None, {}))
    assert (fit["stray"], fit["stroke"]) == pytest.approx((2, 90), abs=1e-5)


def test_a_wavy_circle_strays_by_its_waves():
    path = crank_path(lambda phi: TILTED.to_world(polar(50 + polar(3, 5 * phi).x, phi)))
    _, fit, uncertainties = deviation(path, Aim("E", "circle", None, {}))
    assert (fit["stray"], fit["radius"]) == pytest.approx((3, 50), abs=1e-8)
    assert fit["centre"] == pytest.approx(tuple(TILTED.origin), abs=1e-7)
    assert max(uncertainties.values()) < 1e-4


def test_a_straight_path_has_no_radius():
    path = crank_path(lambda phi: ellipse(phi, b=0))
    assert deviation(path, Aim("E", "circle", None, {}))[1] == {"radius": []}


def test_a_round_path_leaves_the_ends_of_its_line_open():
    _, fit, uncertainties = deviation(
        crank_path(lambda phi: polar(7, phi)), Aim("E", "line", None, {})
    )
    assert fit["stray"] == pytest.approx(7, abs=1e-4)
    assert uncertainties["stray"] < 1e-3
    assert uncertainties["from"] > 14


@pytest.mark.parametrize(
    ("box", "stretch"),
    [
        ({0: (25, 60)}, [-60, 60]),  # runs on through the end of the period
        ({0: (-25, 25)}, [60, 120]),  # the first of two that are equally near
        ({0: (-25, 25), 1: (-60, 0)}, [240, 300]),
        ({2: (0, 1)}, [0, 360]),  # along a wall
        ({0: (51, 60)}, []),
    ],
)
def test_the_pass_through_a_box_that_is_nearest_to_the_start(box, stretch):
    found, _, _ = deviation(crank_path(lambda phi: polar(50, phi)), Aim("E", "circle", None, box))
    assert found == pytest.approx(stretch, abs=1e-8)


def test_a_range_is_cut_to_the_branch_whole_turns_away():
    def point_at(phi):
        return polar(50, phi) if -40 <= phi <= 40 else None

    path = replace(crank_path(point_at), low=-40, high=40, period=None)
    assert deviation(path, Aim("E", "line", (350, 420), {}))[0] == [350, 400]
    assert deviation(path, Aim("E", "line", (100, 120), {})) == ([], {}, {})


def test_a_path_that_cannot_be_constructed_has_no_figures():
    with pytest.raises(Unreachable, match="cannot be constructed"):
        deviation(crank_path(lambda phi: None), Aim("E", "line", None, {}))


def both_sides(model, aim):
    """Return the constructed figures and their uncertainties, and the computed figures."""
    mechanism = model.with_dimensions({})
    branch = mechanism.motion.branch(1)
    start = {branch.name: branch.start}
    (first,) = branch.at({branch.name: np.array([branch.start])}).values(mechanism.position_outputs)
    points = {name: Vector(*first[name]) for name in mechanism.linkage.points}

    construction = mechanism.construction
    followed = SingleInputBranch(
        construction, start, construction.assemblies(start).nearest(points)
    )

    def point_at(value):
        assembly = followed.at({branch.name: value}).assembly
        return assembly.points[aim.point] if assembly else None

    facts = (branch.low, branch.high, branch.start, branch.period, branch.turn, branch.step)
    size = mechanism.linkage.size
    path = PointPath(point_at, *facts, size, branch.extent, tuple(branch.infinite_ends))
    stretch, fit, uncertainties = deviation(path, aim)
    computed_stretch, computed_fit = computed.deviation(branch, aim)
    return {"stretch": stretch, **fit}, uncertainties, {"stretch": computed_stretch, **computed_fit}


def assert_agreement(model, aim):
    graphical, uncertainties, analytic = both_sides(model, aim)
    assert graphical.keys() == analytic.keys()
    for name, value in graphical.items():
        allowed = max(uncertainties.get(name, 0), 1e-9 * model.file.default.size)
        assert value == pytest.approx(analytic[name], abs=allowed), name
    return graphical, uncertainties


@pytest.mark.parametrize("path", WITH_PATHS, ids=lambda path: path.stem)
def test_the_catalogue_agrees_closely(path):
    model = read_mechanism(path)
    (aim,) = model.file.aims(model.file.values({}))
    _, uncertainties = assert_agreement(model, aim)
    assert max(uncertainties.values()) < 1e-5 * model.file.default.size


def random_four_bar(rng, space):
    """A four-bar whose coupler has a point E. It assembles at phi = 0, and may not turn fully."""

    def anywhere():
        point = rng.normal(size=3) * [1, 1, space != "planar"]
        return (point * (100 / np.linalg.norm(point) if space == "spherical" else 50)).tolist()

    at = {name: anywhere() for name in "ABCDE"}
    links = {"frame": "AD", "crank": "AB", "coupler": "BCE", "rocker": "DC"}
    links = {link: {name: at[name] for name in names} for link, names in links.items()}
    return Mechanism(
        space=space, links=links, drives={"phi": "A"}, start={"phi": 0, "C": at["C"]}
    ), at


def random_aim(rng, shape, at):
    point = rng.choice(["E", "E", "E", "C"])
    limited_by = rng.choice(["nothing", "range", "box"])
    inputs = (-rng.uniform(1, 120), rng.uniform(1, 120)) if limited_by == "range" else None
    x = at[point][0]
    box = {0: (x - rng.uniform(1, 40), x + rng.uniform(1, 40))} if limited_by == "box" else {}
    return Aim(str(point), shape, inputs, box)


@pytest.mark.parametrize("shape", ["line", "circle"])
@pytest.mark.parametrize("space", ["planar", "spherical"])
def test_random_coupler_curves_agree(rng, space, shape):
    for _ in range(3):
        model, at = random_four_bar(rng, space)
        assert_agreement(model, random_aim(rng, shape, at))


def test_the_best_line_need_not_be_near_the_longest_spread():
    model, _ = random_four_bar(np.random.default_rng(18), "planar")
    graphical, _ = assert_agreement(model, Aim("E", "line", None, {}))

    points = model.solve(phi=np.linspace(*graphical["stretch"], 2000))["E"]
    normals = [tuple(polar(1, angle)) for angle in np.linspace(0, 180, 2000)]
    least_width = np.ptp(points @ np.transpose(normals), axis=0).min()
    assert graphical["stray"] == pytest.approx(least_width / 2, rel=2e-3)
