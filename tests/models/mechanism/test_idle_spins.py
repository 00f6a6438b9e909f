"""Rams, dampers and struts: links that spin idly, alone or together."""

import math
import random
from itertools import product
from pathlib import Path

import pytest

import mechgeo
from mechgeo import ORIGIN, WORLD, InputError, Mechanism, Vector, X, Y, Z

SAMPLES = Path(__file__).parents[3] / "samples"
FOOT, TIP = Vector(50, 0, -100), Vector(150, 0, 0)
EXTEND = {"s": {"joint": "G", "motion": "slide"}}


def on(at, axis):
    return {"at": list(at), "axis": list(axis)}


def spatial(links, joints, drives):
    return Mechanism(space="spatial", links=links, joints=joints, drives=drives)


def assert_constructed(result, left_out=()):
    assert result.agrees, result.disagreements
    assert not result.unchecked
    assert [note.split(" is left out")[0] for note in result.notes] == list(left_out)
    assert {(row.status, row.method) for row in result.rows} == {("ok", "constructed")}
    assert not set(left_out) & set(result.outputs)


def boom_links(foot=FOOT, tip=TIP, kinds="SCS"):
    """A boom that turns about Y, and a ram from its `foot` B to its `tip` C."""
    along = tip - foot
    arms = [Y.cross(along) if kind == "U" else Y for kind in kinds[::2]]
    return {
        "frame": {"A": on(ORIGIN, Y), "B": on(foot, Y)},
        "boom": {"A": on(ORIGIN, Y), "C": on(tip, Y)},
        "barrel": {"B": on(foot, arms[0]), "G": on(foot, along)},
        "rod": {"G": on(foot, along), "C": on(tip, arms[1])},
    }


def ram_joints(kinds):
    return {
        name: {"U": "universal"}.get(kind, kind) for name, kind in zip("BGC", kinds, strict=True)
    }


@pytest.mark.parametrize("middle", "CP")
def test_a_ram_between_balls_lifts_its_boom(middle):
    result = spatial(boom_links(), ram_joints(f"S{middle}S"), EXTEND).run(s=[-20, 0, 40])
    assert_constructed(result, ["G_angle"] if middle == "C" else [])
    assert result.graphical["A_angle"] == pytest.approx([10.587747, 0, -22.998883], abs=1e-6)
    assert result.graphical["G_slide"] == pytest.approx([-20, 0, 40])
    shortest = 150 - math.hypot(50, 100)
    limits = result.summaries[0].graphical["s_limits"]
    assert limits[0] == pytest.approx(shortest - math.hypot(100, 100))


ENDS = [ends for ends in product("SURC", repeat=2) if ends != ("C", "C")]


@pytest.mark.parametrize("driven", [True, False], ids=["ram", "damper"])
@pytest.mark.parametrize("middle", "CP")
@pytest.mark.parametrize("ends", ENDS, ids="".join)
def test_any_ram_or_damper_keeps_the_cosine_rule(ends, middle, driven):
    kinds = middle.join(ends)
    rng = random.Random(f"{kinds} {driven}")
    base, arm = rng.uniform(80, 120), rng.uniform(150, 300)
    heading, opening = rng.uniform(0, 360), rng.uniform(50, 120)
    aside = rng.uniform(-60, 60) if set(ends) <= set("SU") else 0.0
    foot = WORLD.turned(Y, heading).x * base + Y * aside
    tip = WORLD.turned(Y, heading + opening).x * arm

    def length(turn):
        across = 2 * base * arm * math.cos(math.radians(opening + turn))
        return math.sqrt(base**2 + arm**2 - across + aside**2)

    links = dict(rng.sample(list(boom_links(foot, tip, kinds).items()), 4))
    sense = 1 if list(links).index("barrel") < list(links).index("rod") else -1
    turns = [-rng.uniform(3, 12), rng.uniform(3, 12)]
    slides = [sense * (length(turn) - length(0)) for turn in turns]
    model = spatial(links, ram_joints(kinds), EXTEND if driven else {"s": "A"})
    result = model.run(s=slides if driven else turns, summary=False)

    assert_constructed(result, ["G_angle"] if middle == "C" and "S" in ends else [])
    assert result.graphical["A_angle"] == pytest.approx(turns, abs=1e-7)
    assert result.graphical["G_slide"] == pytest.approx(slides, abs=1e-7)
    assert result.drawing().steps


def test_links_that_spin_together_are_named_as_one_freedom():
    def idle(kinds):
        return spatial(boom_links(), ram_joints(kinds), {"phi": "A"}).describe({})["idle_freedoms"]

    assert idle("SPS") == ["1 of barrel, rod: they can spin together at B–C"]
    assert idle("SCS") == [
        "1 of barrel: it can spin alone at B–G",
        "1 of rod: it can spin alone at G–C",
    ]


def test_a_point_that_a_damper_spins_is_refused():
    links = boom_links()
    links["rod"]["M"] = [100, 20, -50]
    with pytest.raises(InputError, match=r"barrel, rod together have an idle spin .* leaves M un"):
        spatial(links, ram_joints("SPS"), {"phi": "A"}).run()


@pytest.mark.parametrize(
    ("kinds", "left_out"),
    [
        ("PP", []),
        ("CC", ["G_angle", "H_angle"]),
        ("PR", ["H_angle"]),
        ("CR", ["G_angle", "H_angle"]),
    ],
)
def test_a_ram_of_three_links(kinds, left_out):
    """The third link is a second stage, geared to the first, or a swivel."""
    links = boom_links()
    links["stage"] = {"G": links["rod"]["G"], "H": links["rod"]["G"]}
    links["rod"] = {"H": links["rod"]["G"], "C": links["rod"]["C"]}
    joints = {"B": "S", "C": "S", "G": kinds[0], "H": {"kind": kinds[1], "links": ["stage", "rod"]}}
    is_geared = kinds[1] != "R"
    second_stage = {"t": {"joint": "H", "motion": "slide", "follows": "s"}} if is_geared else {}
    result = spatial(links, joints, EXTEND | second_stage).run(s=20 if is_geared else 40)
    assert_constructed(result, left_out)
    assert result.graphical["A_angle"] == pytest.approx([-22.998883], abs=1e-6)


def test_a_turnbuckle_between_balls():
    joints = {"B": "S", "C": "S", "G": {"kind": "screw", "pitch": 16}}
    result = spatial(boom_links(), joints, {"turn": "G"}).run(turn=900, summary=False)
    assert_constructed(result)
    assert result.graphical["A_angle"] == pytest.approx([-22.998883], abs=1e-6)


@pytest.mark.parametrize("method", ["both", "graphical"])
def test_the_spin_of_a_piston_does_not_hide_its_slide(method):
    links = {
        "frame": {"A": [0, 0, 0], "G": on(ORIGIN, Y)},
        "crank": {"A": [0, 0, 0], "B": [30, 0, 0]},
        "rod": {"B": [30, 0, 0], "C": [0, 72, 0]},
        "piston": {"C": [0, 72, 0], "G": on([0, 72, 0], Y)},
    }
    model = spatial(links, {"B": "S", "C": "S", "G": "C"}, {"phi": "A"})
    result = model.run(phi=[0, 90], method=method)
    assert result.graphical["G_slide"] == pytest.approx([72, 108])
    assert result.summaries[0].graphical["G_slide_range"] == pytest.approx(60)
    assert result.notes == ["G_angle is left out: piston can move idly, so it has no set value"]
    if method == "both":
        assert_constructed(result, ["G_angle"])


def strut(kind, order):
    lower_pivot, rack = on([250, 400, 200], [-500, 50, 0]), on([50, 200, 250], Y)
    ball, top = [0, 900, 200], [-40, 700, 850]
    inner, outer = [50, 200, 250], [150, 800, 275]
    tube = on(top, [-40, -200, 650])
    links = {
        "frame": {"LF": lower_pivot, "G": rack, "ST": top},
        "lower": {"LF": lower_pivot, "LO": ball},
        "upright": {"LO": ball, "TO": outer, "W": [-20, 950, 313.426], "K": tube},
        "tie": {"TI": inner, "TO": outer},
        "rack": {"G": rack, "TI": inner},
        "piston": {"ST": top, "K": tube},
    }
    joints = {"LO": "S", "TO": "S", "TI": "S", "G": "P", "ST": "S", "K": kind}
    if kind == "ball-in-tube":
        del links["piston"], links["frame"]["ST"], joints["ST"]
        links["frame"]["K"] = top
    return spatial(dict(order(links.items())), joints, {"arm": "LF", "steer": "G"})


@pytest.mark.parametrize("order", [iter, reversed])
@pytest.mark.parametrize("kind", ["C", "P", "ball-in-tube"])
def test_a_mcpherson_strut(kind, order):
    model = strut(kind, order)
    left_out = ["K_angle"] if kind == "C" else []
    result = model.run(arm=[-10, 0, 10], steer=0)
    assert_constructed(result, left_out)
    wheel = result.rows[0].graphical["W"]
    assert wheel == pytest.approx((-21.854931, 939.526477, 396.704792), abs=1e-6)
    assert result.drawing().steps

    every = model.run(arm=-10, steer=0, all_branches=True)
    assert_constructed(every, left_out)
    assert len(every.rows) == 4


def test_a_double_wishbone_keeps_its_upright_rigid():
    """With equal and parallel arms and tie rod, the upright only translates."""
    links = {"frame": {}, "upright": {"W": [0, 400, 100]}}
    for link, ends, x, z in [
        ("lower", "AB", 0, 0),
        ("upper", "DC", -10, 220),
        ("tie", "EF", 90, 70),
    ]:
        links[link] = {ends[0]: on([x, 0, z], X), ends[1]: [x, 300, z]}
        links["frame"][ends[0]], links["upright"][ends[1]] = links[link].values()
    result = spatial(links, dict.fromkeys("BCEF", "S"), {"phi": "A"}).run(phi=20, summary=False)
    assert_constructed(result)
    rise = Y * math.cos(math.radians(20)) + Z * math.sin(math.radians(20))
    assert result.rows[0].graphical["W"] == pytest.approx(tuple(rise * 300 + (0, 100, 100)))


def test_the_sample_suspension_is_constructed():
    result = mechgeo.load(SAMPLES / "suspension.toml").run(arm=[0, 10])
    assert_constructed(result, ["K_angle"])
    assert result.rows[0].graphical["W"] == pytest.approx((0, 760, 300))


@pytest.mark.parametrize("method", ["both", "graphical", "analytic"])
def test_a_ram_stays_rigid_where_its_poses_are_blended(method):
    """At a parallelogram's change point. The analytic rule for a spin jumps at a level rod."""
    frame, crank = X * 50, Z * -20
    tube = on(crank, frame)
    links = {
        "frame": {"A": on(ORIGIN, Y), "D": on(frame, Y)},
        "crank": {"A": on(ORIGIN, Y), "B": list(crank)},
        "barrel": {"B": list(crank), "G": tube},
        "rod": {"G": tube, "C": list(frame + crank)},
        "rocker": {"D": on(frame, Y), "C": list(frame + crank)},
    }
    drives = {"phi": "A", "s": {**EXTEND["s"], "follows": "phi", "ratio": 0}}
    model = spatial(links, {"B": "S", "G": "P", "C": "S"}, drives)
    result = model.run(phi=[89.9, 90, 90.01], method=method, summary=False)
    assert not result.disagreements
    for row in result.rows:
        assert row.values["D_angle"] == pytest.approx(row.at["phi"], abs=1e-5)
        assert max(map(row.state.misfit, "BGC")) < 1e-7
        assert row.state.pose("rod").x.length == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("kinds", ["SCS", "UPS"])
def test_a_ram_goes_smoothly_through_zero_length(kinds):
    """Its foot is on the circle of its tip, so it is a chord, whose length counts with a sign."""
    model = spatial(boom_links(Z * -150, X * 150, kinds), ram_joints(kinds), EXTEND)
    result = model.run(s=-150 * math.sqrt(2) - 150, summary=False)
    assert result.agrees, result.disagreements
    assert result.graphical["A_angle"] == pytest.approx([150])
