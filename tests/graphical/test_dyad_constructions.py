import math
from itertools import permutations

import pytest

from mechgeo.vectors import Vector

SLOT = "pin-in-slot"


@pytest.mark.parametrize("written", [None, "spatial"])
@pytest.mark.parametrize(
    ("kinds", "count"),
    [("RRR", 2), ("RRP", 2), ("PRR", 2), ("RPR", 2), ("PRP", 1), ("RPP", 1), ("PPR", 1)],
)
def test_planar_dyads(plant, kinds, count, written):
    for _ in range(10):
        found = plant(
            "AD AB BCM CDN", kinds=dict(zip("BCD", kinds, strict=True)), written=written
        ).check()
        assert (len(found.assemblies), found.contact) == (count, "crossing")


@pytest.mark.parametrize("written", [None, "spatial"])
def test_spherical_dyads(plant, written):
    for _ in range(20):
        assert len(plant("AD AB BCM CD", "spherical", written=written).check().assemblies) == 2


@pytest.mark.parametrize(
    ("text", "kinds", "drive", "count"),
    [
        ("AC AB BCM", {"B": SLOT}, "A", 2),
        ("AC BCM AB", {"B": SLOT}, "A", 2),
        ("AC BCM AB", {"B": SLOT, "C": "P"}, "A", 1),
        ("AD AB BC CD", {"B": "P"}, "B", 2),
        ("AD AB BC CD", {}, "C", 2),
    ],
)
def test_slots_and_drives_inside_a_group(plant, text, kinds, drive, count):
    for _ in range(10):
        assert (
            len(plant(text, kinds=kinds, drives={"q": {"joint": drive}}).check().assemblies)
            == count
        )


def test_a_pin_may_carry_three_links(plant):
    assert {len(plant("ADF AB BC CD CE EF").check().assemblies) for _ in range(20)} == {2, 4}


@pytest.mark.parametrize(
    "kinds",
    [
        *(("S", "S", end)[::way] for end in "RP" for way in (1, -1)),
        *(
            order
            for ball in ("C", "universal")
            for end in "RP"
            for order in permutations(("S", ball, end))
        ),
        *permutations(("universal", "planar", "R")),
        *permutations(("C", "planar", "R")),
        ("C", "C", "C"),
    ],
    ids="-".join,
)
def test_spatial_four_links_in_any_order(plant, kinds):
    for _ in range(4):
        plant("AD AB BC CD", "spatial", dict(zip("BCD", kinds, strict=True))).check()


@pytest.mark.parametrize("text", ["AC AB BCM", "AC BCM AB"])
@pytest.mark.parametrize(
    "kinds", [*permutations(("ball-in-tube", "C")), *permutations(("point-on-plane", "R"))]
)
def test_single_links_in_a_tube_or_on_a_plane(plant, text, kinds):
    for _ in range(4):
        assert (
            len(plant(text, "spatial", dict(zip("BC", kinds, strict=True))).check().assemblies) == 2
        )


@pytest.mark.parametrize("motion", ["turn", "slide"])
@pytest.mark.parametrize("kinds", [*permutations(("S", "C")), *permutations(("S", "pinned-ball"))])
def test_three_links_with_a_driven_c_pair(plant, kinds, motion):
    kinds = dict(zip("ABC", ("C", *kinds), strict=True))
    for _ in range(4):
        plant("AC AB BC", "spatial", kinds, {"q": {"joint": "A", "motion": motion}}).check()


@pytest.mark.parametrize("kinds", ["RCPC", "PCRC", "CCPR"])
def test_five_links_with_three_turns_and_three_slides(plant, kinds):
    for _ in range(4):
        assert (
            len(
                plant("AE AB BC CD DE", "spatial", dict(zip("BCDE", kinds, strict=True)))
                .check()
                .assemblies
            )
            == 2
        )


def bennett(construct, a, alpha, beta, error=0.0):
    b = a * math.sin(math.radians(beta)) / math.sin(math.radians(alpha))
    sizes = [(a, alpha), (b, beta), (a + error, alpha), (b, beta)]
    rows = [
        {"joint": name, "a": a, "alpha": twist}
        for name, (a, twist) in zip("ABCD", sizes, strict=True)
    ]
    return construct(space="spatial", loop=rows)


@pytest.mark.parametrize(("alpha", "beta"), [(30, 90), (50, 20), (40, 140), (70, 125)])
@pytest.mark.parametrize("phi", [0, 40, 90, 180, 250])
def test_bennett_has_one_assembly_with_the_classical_angles(construct, alpha, beta, phi):
    (assembly,) = bennett(construct, 100, alpha, beta).assemblies({"phi": phi}).assemblies
    A, B, C, D = (math.radians(assembly.joint_values[name][0]) / 2 for name in "ABCD")
    assert (math.sin(A + C), math.sin(B - D)) == pytest.approx(
        (0, 0), abs=1e-9
    )  # D counts from the frame
    half_sum, half_difference = (
        math.sin(math.radians(beta + sign * alpha) / 2) for sign in (1, -1)
    )
    assert math.sin(A) * math.sin(B) * half_difference == pytest.approx(
        math.cos(A) * math.cos(B) * half_sum, abs=1e-9
    )


def test_a_loop_that_is_not_quite_bennetts_does_not_assemble(construct):
    found = bennett(construct, 100, 30, 90, error=0.01).assemblies({"phi": 40})
    assert (found.assemblies, found.contact) == ([], "missing")
    assert "misses" in found.reason


@pytest.mark.parametrize("phi", [0, 25, 90, 200])
def test_hookes_joint_as_one_universal_pair(construct, phi):
    shaft = {"at": [0, 0, 0], "axis": [0, "sin(30)", "cos(30)"]}
    yoke = {"B": {"at": [0, 0, 0], "axis": [1, 0, 0]}}
    links = {
        "frame": {"A": [0, 0, 0], "C": shaft},
        "in": {"A": [0, 0, 0], **yoke},
        "out": {"C": [0, 0, 0], **yoke},
    }
    found = construct(space="spatial", links=links, joints={"B": "universal"}).assemblies(
        {"phi": phi}
    )
    turns = [math.radians(each.joint_values["C"][0]) for each in found.assemblies]
    assert len(turns) == 2
    assert abs(turns[0] - turns[1]) == pytest.approx(math.pi)
    across = math.cos(math.radians(phi)), math.sin(math.radians(phi)) * math.cos(math.radians(30))
    assert math.cos(turns[0]) * across[0] + math.sin(turns[0]) * across[1] == pytest.approx(
        0, abs=1e-12
    )


@pytest.mark.parametrize(
    ("lengths", "phi", "contact", "points"),
    [
        ((2, 5, 2, 5), 0, "touching", [(7, 0)]),
        ((2, 5, 2, 5), 180, "touching", [(3, 0)]),
        ((2, 3, 4, 5), 180, "touching", [(1, 0)]),
        ((2, 5, 5, 2), 0, "coincident", []),
        ((2, 3, 3.5, 5), 180, "missing", []),
    ],
)
def test_contact_of_a_four_bars_circles(four_bar, lengths, phi, contact, points):
    found = four_bar(*lengths).assemblies({"phi": phi})
    assert found.contact == contact
    assert [tuple(a.points["C"]) for a in found.assemblies] == [
        pytest.approx((*p, 0), abs=1e-9) for p in points
    ]


def test_a_miss_is_measured(four_bar):
    reason = four_bar(2, 3, 3.5, 5).assemblies({"phi": 180}).reason
    assert reason == "the circle of C about B misses the circle of C about D by 0.5 mm"


def test_assemblies_come_in_the_stated_order(four_bar):
    found = four_bar(1, 5, 5, 9).assemblies({"phi": 0})
    assert [tuple(a.points["C"]) for a in found.assemblies] == [
        pytest.approx((5, y, 0)) for y in (3, -3)
    ]


def test_a_third_parallel_crank_rules_out_the_crossed_assembly(construct):
    cranks = {name: {"bar": list(name), "length": 2} for name in ("AB", "DC", "EF")}
    plate = {"B": [0, 0], "C": [5, 0], "F": [2, 3]}
    links = {"frame": {"A": [0, 0], "D": [5, 0], "E": [2, 3]}, **cranks, "plate": plate}
    (assembly,) = construct(links=links).assemblies({"phi": 90}).assemblies
    assert assembly.apart({"C": Vector(5, 2), "F": Vector(2, 5)}) < 1e-12


def test_a_slotted_rocker_is_undetermined_as_the_pin_passes_its_pivot(construct):
    rocker = {"D": [0, 0], "B": {"at": [0, 0], "axis": [1, 0]}, "M": [9, 0]}
    links = {
        "frame": {"A": [0, 0], "D": [2, 0]},
        "crank": {"A": [0, 0], "B": [2, 0]},
        "rocker": rocker,
    }
    construction = construct(links=links, joints={"B": SLOT})
    assert construction.assemblies({"phi": 0}).contact == "coincident"
    assert len(construction.assemblies({"phi": 1e-3}).assemblies) == 2
