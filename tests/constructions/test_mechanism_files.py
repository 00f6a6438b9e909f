import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo.models.user_code import CATALOGUE

FILES = sorted(path.stem.replace("_", "-") for path in CATALOGUE.glob("*.toml"))
ROCKING = [
    "evans",
    "four-bar-double-rocker",
    "four-bar-rocker-crank",
    "peaucellier",
    "roberts",
    "sylvester-kempe",
    "watt",
]
TURN = np.arange(0, 360, 30)


def summary(name, **values):
    return mechgeo.load(name).run(values, method="analytic").summary


def drawn(name, **values):
    result = mechgeo.load(name).run(values, summary=False)
    assert result.agrees
    return result.graphical


@pytest.mark.parametrize("name", FILES)
def test_the_sides_agree_on_every_assembly_with_other_dimensions(name):
    model, rng = mechgeo.load(name), np.random.default_rng(zlib.crc32(name.encode()))
    free = {
        key: each.value
        for key, each in model.file.dimensions.items()
        if not isinstance(each.value, str)
    }
    for _ in range(2):
        values = {
            key: value * rng.uniform(0.95, 1.05) for key, value in free.items() if key != "ratio"
        }
        values |= {
            key: model.parameters[key].default + rng.uniform(-10, 10) for key in model.inputs
        }
        result = model.run(values, all_branches=True, summary=False)
        assert result.disagreements == []
        assert len(result.assembled) >= 2


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith("five-bar")])
def test_the_input_is_a_crank_unless_it_is_meant_to_rock(name):
    assert summary(name)["phi_turns_fully"] == (name not in ROCKING)


@pytest.mark.parametrize("name", [name for name in FILES if "-class-" in name])
def test_the_class_is_the_one_in_the_name(name):
    groups = mechgeo.load(name).with_dimensions({}).plan.groups
    assert [group.assur_class for group in groups] == [1, int(name[-1])]


def test_the_inversions_are_one_chain():
    names = [name for name in FILES if name.startswith("four-bar")]
    sides = [
        [mechgeo.load(name).parameters[side].default for side in ("AB", "BC", "CD", "AD")]
        for name in names
    ]
    assert {frozenset((frozenset(each[::2]), frozenset(each[1::2]))) for each in sides} == {
        frozenset((frozenset((30, 70)), frozenset((80, 90))))
    }
    assert sorted(each[3] for each in sides) == [30, 70, 80, 90]
    assert summary("four-bar-double-crank")["D_angle_turns_fully"]


def test_the_stroke_of_the_slider_crank():
    assert summary("slider-crank")["G_slide_range"] == pytest.approx(
        np.sqrt(130**2 - 15**2) - np.sqrt(70**2 - 15**2)
    )


def test_roberts():
    found = summary("roberts", AB=1)
    assert (2 * found["E_stray"], found["E_stroke"]) == (
        pytest.approx(0.00295, abs=5e-6),
        pytest.approx(0.5),
    )
    E = drawn("roberts", AB=1, phi=np.linspace(*found["E_stretch"], 61))["E"]
    assert (E[-1, 0], E[0, 0]) == pytest.approx((0.85, 1.35))
    assert np.ptp(E[:, 1]) == pytest.approx(0.00295, abs=5e-6)


def test_chebyshevs_lambda():
    found = summary("chebyshev-lambda", AB=1)
    assert (2 * found["E_stray"], found["E_stroke"]) == (
        pytest.approx(0.009754, abs=5e-7),
        pytest.approx(4),
    )
    E = drawn("chebyshev-lambda", AB=1, phi="90:270:0.25")["E"]
    assert (np.ptp(E[:, 0]), E[:, 1].min(), E[:, 1].max()) == pytest.approx(
        (4, 4, 4.009754), abs=1e-6
    )


@pytest.mark.parametrize(("BCE", "stray", "radius"), [(120, 0.042, 7.968), (-120, 0.215, 1.064)])
def test_chebyshevs_circle(BCE, stray, radius):
    found = summary("chebyshev-circle", AB=1, BCE=BCE)
    assert (found["E_stray"], found["E_radius"]) == pytest.approx((stray, radius), abs=5e-4)
    E = drawn("chebyshev-circle", AB=1, BCE=BCE, phi=np.arange(0, 360, 3))["E"]
    assert np.abs(np.linalg.norm(E - found["E_centre"], axis=1) - radius).max() == pytest.approx(
        stray, abs=1e-3
    )


@pytest.mark.parametrize(
    ("name", "point", "part"), [("watt", "E", 1e-3), ("evans", "E", 1e-3), ("jansen", "G", 1e-2)]
)
def test_the_approximate_lines(name, point, part):
    found = summary(name)
    assert 0 < found[f"{point}_stray"] < part * found[f"{point}_stroke"]


def test_peaucellier_inverts_a_circle_into_a_line():
    assert drawn("peaucellier", phi=[-80, 0, 35])["E"][:, 0] == pytest.approx((110**2 - 55**2) / 80)
    assert summary("peaucellier")["E_stray"] < 1e-9
    assert summary("peaucellier", OA=45)["E_stray"] > 1


@pytest.mark.parametrize(("u", "v"), [(0.5, 0.5), (0.4, 0.6)])
def test_sylvester_and_kempe_invert_a_circle_into_a_line(u, v):
    found = drawn("sylvester-kempe", phi=[-90, 0, 35], u=u, v=v)
    product = np.linalg.norm(found["P"], axis=1) * np.linalg.norm(found["Q"], axis=1)
    assert product == pytest.approx(np.hypot(u, v) * np.hypot(1 - u, v) * (110**2 - 50**2))
    assert summary("sylvester-kempe", u=u, v=v)["Q_stray"] < 1e-9


def test_delaunay_traces_an_ellipse():
    x, y, _ = drawn("delaunay", phi=TURN)["G"].T
    assert (x / 25) ** 2 + ((y + 30) / 12.5) ** 2 == pytest.approx(1)


@pytest.mark.parametrize("c", [60, 65])
def test_artobolevsky_traces_an_oval_of_cassini(c):
    x, y, _ = drawn("artobolevsky", phi=2 * TURN + 5, c=c)["D"].T
    assert np.hypot(x, y - c) * np.hypot(x, y + c) == pytest.approx(2 * c * 30)


@pytest.mark.parametrize("name", ["five-bar", "spherical-five-bar"])
@pytest.mark.parametrize("ratio", [0, 1, -1, 2, -2, 3, -3])
def test_a_geared_five_bar_is_the_free_one_with_its_inputs_tied(name, ratio):
    geared = drawn(f"{name}-geared", phi=TURN[::3] + 7, ratio=ratio, offset=20)
    free = mechgeo.load(name).solve(phi=TURN[::3] + 7, lam=f"{ratio} * phi + 20")
    assert geared["C"] == pytest.approx(free["C"])


def test_the_gallery_shows_every_entry():
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "gallery.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^### `(.*)`", page, re.MULTILINE)) == mechgeo.catalogue()
    assert {docs / each for each in re.findall(r"\((images/.*?)\)", page)} == set(
        docs.glob("images/gallery/*")
    )
    assert all(mechgeo.load(name).description in page for name in FILES)


@pytest.mark.parametrize("name", mechgeo.catalogue())
def test_nothing_of_a_constructed_entry_is_unchecked(name):
    result = mechgeo.load(name).run()
    is_measured = any(row.method == "measured" for row in result.rows)
    assert result.agrees
    assert is_measured == (name == "spatial-7r")
    assert bool(result.unchecked) == is_measured
    assert not [note for note in result.notes if "unchecked" in note]
