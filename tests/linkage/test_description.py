import math

import pytest

from mechgeo import InputError, X, Z
from mechgeo.linkage.description import Description

FOUR_BAR = """
space = "planar"
[parameters]
l1 = 2
l2 = "3.5 * l1"
turn = 0
[links]
frame = { A = [0, 0], D = ["9 * cos(turn)", "9 * sin(turn)"] }
crank = { bar = ["A", "B"], length = "l1" }
coupler = { triangle = ["B", "C", "M"], sides = ["l2", 25, 24] }
rocker = { D = [0, 0], C = [6, 0] }
[drives.phi]
joint = "A"
"""


def test_parameters_shorthands_and_units(write):
    description = Description.read(write("four.toml", FOUR_BAR))
    assert (description.name, description.units) == (
        "four",
        {"l1": "mm", "l2": "mm", "turn": "deg"},
    )
    assert description.values({"l1": 4}) == {"l1": 4, "l2": 14, "turn": 0}
    linkage = description.default
    assert tuple(linkage.links["coupler"]["M"].origin) == pytest.approx((0, 24, 0))
    assert (list(linkage.joints), linkage.points["M"], linkage.start) == (
        ["A", "D", "B", "C"],
        "coupler",
        None,
    )


def test_no_break_spaces_are_spaces(write):
    assert Description.read(write("four.toml", FOUR_BAR.replace(" ", "\xa0"))).values({})["l2"] == 7


def test_a_spherical_triangle_has_its_arcs():
    links = {
        "frame": {"arc": ["A", "D"], "angle": 50},
        "plate": {"triangle": ["A", "B", "C"], "sides": [40, 100, 70]},
    }
    A, B, C = Description({"space": "spherical", "links": links}).default.links["plate"].values()
    arcs = [math.degrees(math.acos(p.z.dot(q.z))) for p, q in ((A, B), (B, C), (C, A))]
    assert arcs == pytest.approx([40, 100, 70])


def test_a_denavit_hartenberg_row():
    loop = [
        {"joint": "A", "a": 3, "alpha": 90, "d": 4},
        {"joint": "B", "kind": "C"},
        {"joint": "C", "a": 1},
    ]
    linkage = Description({"space": "spatial", "loop": loop}).default
    seat = linkage.links["link1"]["B"]
    assert (*seat.origin, *seat.z, *seat.x) == pytest.approx((3, 0, 4, 0, -1, 0, 1, 0, 0))
    assert (linkage.joints["B"].kind, linkage.joints["C"].links) == ("C", ("frame", "link2"))


def test_the_drawn_pose_is_the_start_and_the_guide_comes_first():
    links = {
        "frame": {"A": [0, 0], "D": [0, -3]},
        "crank": {"A": {"at": [0, 0], "x": [0, 1]}, "B": [0, 1]},
        "lever": {"D": [0, -3], "B": {"at": [0, -3], "axis": [0, 1]}},
    }
    tables = {
        "space": "planar",
        "links": links,
        "joints": {"B": "pin-in-slot"},
        "drives": {"phi": "A"},
    }
    linkage = Description(tables).default
    assert (linkage.start.inputs, linkage.start.points["B"]) == ({"phi": 90}, (0, 1, 0))
    assert (linkage.joints["B"].links, linkage.links["lever"]["B"].x) == (("lever", "crank"), Z)
    assert linkage.links["frame"]["A"].x == X


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ('"planar"', '"planer"', "space: unknown space 'planer'; did you mean 'planar'?"),
        ("[parameters]", "[paramters]", "did you mean 'parameters'?"),
        ("[parameters]", "format = 2\n[parameters]", "upgrade mechgeo"),
        ("l1 = 2", 'l1 = "l2"', "is defined by itself"),
        ("l1 = 2", "l1 = nan", "parameters.l1: a value must be a finite number"),
        ("l1 = 2", "l1 = -2", "links.crank: the length must be greater than zero"),
        ("l1 = 2", "l1 = 2,5", "line 3, column 7) in `l1 = 2,5`; a decimal has a point"),
        ("l1 = 2", "l1 = .5", "digits on both sides"),
        ("l1 = 2", "l1 = 2 mm", "has no unit"),
        ("l1 = 2", "l1 = −2", "plain minus"),
        ("l1 = 2", "λ = 2", "letters beyond A to Z"),
        ("l1 = 2", "l1 = 2\nl1 = 3", "stands once"),
        ('"3.5 * l1"', "3.5 * l1", "goes in quotation marks"),
        ('"planar"', "“planar”", "plain quotation marks"),
        ("C = [6, 0]", "C = (6, 0)", "square brackets"),
        ("C = [6, 0]", "C = [1e200, 0]", "links.rocker.C: a value must be within"),
        ("turn = 0", "turn = 0\npi = 3", "pi is a constant"),
        pytest.param(
            "turn = 0", "\n".join(f"p{k} = 1" for k in range(5001)), "5000 parameters", id="many"
        ),
        ("C = [6, 0]", "C = [0, 0]", "zero length"),
        ("C = [6, 0]", 'C = ["l3", 0]', "links.rocker.C: unknown name 'l3'"),
        ("C = [6, 0]", "C = [6, 0, 1]", "z = 0"),
        (
            "C = [6, 0]",
            "C = { at = [6, 0], axis = [0, 0, 0] }",
            "links.rocker.C: a direction cannot have zero length",
        ),
        ("25, 24", "1, 24", "no triangle has the sides"),
        ("D = [0, 0], C", "E = [0, 0], F", "nothing joins rocker to the frame"),
        ("frame =", "base =", "no fixed link"),
        ('joint = "A"', 'joint = "M"', "drives.phi: M is on the link coupler alone"),
        ("[drives", '[joints]\nB = "S"\n[drives', "a planar mechanism has no S pair"),
    ],
)
def test_a_mistake_is_named_with_its_key(write, right, wrong, cause):
    with pytest.raises(InputError, match=r"four\.toml: ") as caught:
        Description.read(write("four.toml", FOUR_BAR.replace(right, wrong)))
    assert cause in str(caught.value)
