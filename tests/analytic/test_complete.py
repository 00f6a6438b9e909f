"""Every assembly of a group.

The tests use planted poses, published counts, independent scans, and singular positions.
"""

import math
from itertools import combinations

import numpy as np
import pytest

from mechgeo.analytic.complete import homotopy
from mechgeo.analytic.complete.layout import LoopLayout
from mechgeo.analytic.complete.solver import group_assemblies
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.linkage.description import Description
from mechgeo.linkage.geometry import FRAME, Joint, Linkage, Space
from mechgeo.linkage.structure import groups
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z, polar

# Each link by the letters of its joints. The first is the frame.
CLASS_3 = "ABC AD BE CF DEF"
CLASS_4 = "AB ACD BEF CE DF"
CLASS_5 = "ABC ADE BFG DF GHI EH CI"
CLASS_6 = "ABC ADI DE BEF FG CGH HI"
STEWART = "ABCDEF GHIJKL AG BH CI DJ EK FL"
OCTAHEDRAL = "ABC AD BD BE CE CF AF DEF"
THREE_RPS = "ABC AD BE CF DEF"


def loop(count):
    letters = "ABCDEFG"[:count]
    return " ".join(letters[k - 1] + letters[k] for k in range(count))


def planted(seed, space, shape, kinds=(), scale=100.0, adjust=None):
    """A random structure, with its points in a pose at which it is assembled.

    Each link has axes of its own.
    """
    random = np.random.default_rng(seed)

    def direction():
        return Vector(*random.normal(size=3).tolist()).unit()

    def anywhere(size):
        if space == "planar":
            return Frame.on_axis(
                Vector(*random.uniform(-size, size, 2).tolist()),
                Z,
                polar(1, random.uniform(0, 360)),
            )
        origin = Vector(*random.uniform(-size, size, 3).tolist()) * (space == "spatial")
        return Frame.on_axis(origin, direction(), direction())

    links = dict(zip((FRAME, *(f"link{k}" for k in range(1, 20))), shape.split(), strict=False))
    names = sorted(set(shape) - {" "})
    kinds = dict.fromkeys(names, "R") | dict(zip(names, kinds, strict=False))
    frames = {name: anywhere(scale) for name in names}
    for name, frame in frames.items():
        if space == "spherical":
            frames[name] = frame.at(frame.z * scale)
        elif space == "planar" and kinds[name] != "R":
            frames[name] = Frame.on_axis(frame.origin, frame.x, Z)
    if adjust:
        adjust(frames)
    joints = {
        name: Joint(
            name,
            kind,
            tuple(link for link in links if name in links[link]),
            scale / 3 * (kind == "screw"),
        )
        for name, kind in kinds.items()
    }
    seats = {}
    for link, own in links.items():
        back = WORLD if link == FRAME else anywhere(scale)
        seats[link] = {}
        for name in own:
            frame = frames[name]
            if (
                kinds[name] in ("universal", "pinned-ball", "pin-in-slot")
                and link != joints[name].links[0]
            ):
                frame = Frame(frame.origin, frame.y, frame.z, frame.x)
            seats[link][name] = back.compose(frame)
    return Linkage(Space(space), seats, joints, {}), {
        name: frame.origin for name, frame in frames.items()
    }


def solved(linkage, **inputs):
    """The named points of each assembly, whether that is all, and whether there is a continuum."""
    found, complete, undetermined = [{FRAME: WORLD}], True, False
    for group in groups(linkage):
        results = [(placed, group_assemblies(linkage, group, placed, inputs)) for placed in found]
        found = [placed | poses for placed, result in results for poses in result.poses]
        complete &= all(result.complete for _, result in results)
        undetermined |= any(result.undetermined for _, result in results)
    points = []
    for poses in found:
        seats = {
            (link, name): poses[link].compose(seat)
            for link in poses
            for name, seat in linkage.links[link].items()
        }
        points.append({name: seats[link, name].origin for name, link in linkage.points.items()})
        reach = max(linkage.size, *(seat.origin.length for seat in seats.values()))
        for name, joint in linkage.joints.items():
            for link in joint.links[1:]:
                assert joint.misfit(seats[joint.links[0], name], seats[link, name], reach) < 1e-11
    return points, complete, undetermined


def apart(one, other):
    return max((one[name] - other[name]).length for name in one)


def assert_found(linkage, wanted, complete=True, within=1e-9):
    found, *flags = solved(linkage)
    assert flags == [complete, False]
    assert min(apart(wanted, each) for each in found) < within * linkage.size
    return found


def described(**tables):
    return Description(tables).default


def table(*rows):
    """A loop from rows of a, alpha and d, driven at its first joint."""
    rows = [
        dict(zip(("joint", "a", "alpha", "d"), (name, *row), strict=False))
        for name, row in zip("ABCDEFG", rows, strict=False)
    ]
    return described(space="spatial", loop=rows, drives={"phi": {"joint": "A"}})


GENERAL = [
    ("planar", CLASS_3, "", 6),
    ("planar", CLASS_4, "", 6),
    ("planar", CLASS_5, "", 16),
    ("planar", CLASS_6, "", 14),
    ("spherical", CLASS_3, "", 8),
    ("spherical", CLASS_4, "", 8),
    ("spatial", loop(6), "", 16),
    ("spatial", loop(6), "RRP", 16),
    ("spatial", loop(6), "RPRP", 8),
    ("spatial", loop(3), "CCC", 2),
    ("spatial", THREE_RPS, "RRRSSS", 16),
    ("spatial", STEWART, "S" * 12, 40),
]


@pytest.mark.parametrize(("space", "shape", "kinds", "count"), GENERAL)
def test_the_number_of_complex_assemblies_is_the_known_one(space, shape, kinds, count):
    linkage, _ = planted(0, space, shape, kinds)
    (group,) = groups(linkage)
    layout = LoopLayout(linkage, group, {FRAME: WORLD}, LinkageAtInputs.of(linkage, {}))
    assert len(homotopy.start_for(layout.system).zeros) == count


@pytest.mark.parametrize(
    ("space", "shape", "kinds"),
    [each[:3] for each in GENERAL]
    + [
        ("planar", CLASS_3, "PRRRPR"),
        ("planar", CLASS_3, "PPP"),
        ("planar", CLASS_4, "RRPRRP"),
        ("planar", CLASS_6, "PRRRPRRP"),
        ("planar", "ABC ABC", ["pin-in-slot"] * 3),
        ("planar", "ABC AD BCD", ["R", "pin-in-slot", "pin-in-slot"]),
        ("spherical", CLASS_5, ""),
        ("spherical", CLASS_6, ""),
        ("spatial", loop(4), "RRSR"),
        ("spatial", loop(4), "CRCR"),
        ("spatial", loop(3), ["universal", "C", "pinned-ball"]),
        ("spatial", loop(3), ["planar", "R", "pin-in-slot"]),
        ("spatial", loop(3), ["R", "ball-in-tube", "P"]),
        ("spatial", loop(2), ["R", "point-on-plane"]),
        ("spatial", loop(2), ["ball-in-tube", "C"]),
        ("spatial", "ABCDEF ABCDEF", ["point-on-plane"] * 6),
    ],
)
def test_a_planted_pose_is_found_at_any_scale_and_real_assemblies_come_in_pairs(
    space, shape, kinds
):
    for seed, scale in enumerate((100.0, 1e-4, 1e6)):
        found = assert_found(*planted(seed, space, shape, kinds, scale))
        assert len(found) % 2 == 0
        assert all(apart(one, other) > 1e-6 * scale for one, other in combinations(found, 2))


@pytest.mark.parametrize(
    ("space", "shape", "kinds"),
    [
        ("spatial", loop(3), "RSS"),
        ("spatial", loop(3), ["R", "S", "universal"]),
        ("spatial", OCTAHEDRAL, "S" * 6),
        ("spatial", "ABC AD BD CD", "SSSS"),
        ("spatial", STEWART, ["universal"] * 6 + ["S"] * 6),
    ],
)
def test_idle_spins_and_shared_balls_add_no_assemblies(space, shape, kinds):
    for seed in range(2):
        found = assert_found(*planted(seed, space, shape, kinds))
        # A rod on a universal joint has no idle spin, but can be rolled over in its place.
        alike = sum(apart(found[0], other) <= 1e-4 for other in found)
        assert alike == 2 ** list(kinds).count("universal")
        assert sum(apart(found[-1], other) <= 1e-4 for other in found) == alike


@pytest.mark.parametrize(
    ("space", "shape", "kinds"),
    [
        ("planar", loop(2), "RR"),
        ("spherical", loop(2), "RR"),
        ("spatial", loop(2), "RS"),
        ("spatial", loop(2), "SS"),
        ("spatial", loop(5), ""),
        ("spatial", loop(3), "CRC"),
    ],
)
def test_a_redundant_group_closes_for_its_own_dimensions_alone(space, shape, kinds):
    linkage, wanted = planted(1, space, shape, kinds)
    assert len(assert_found(linkage, wanted)) == 1
    seat = linkage.links[FRAME]["A"]
    turned = WORLD.turned(Z if space == "planar" else Vector(1, 2, 3), 0.001)
    linkage.links[FRAME]["A"] = turned.compose(seat)
    assert solved(linkage) == ([], True, False)


def test_a_screw_finds_its_thread_but_is_not_guaranteed():
    for seed in range(3):
        assert_found(*planted(seed, "spatial", loop(4), ["screw", "R", "S", "R"]), complete=False)


def test_a_fine_screw_has_an_assembly_at_each_thread():
    """The nut's pin keeps its distance from a fixed ball.

    A closed form gives the slide at each turn.
    """
    links = {"frame": {"A": [0, 0, 0], "C": [50, 0, 0]}, "nut": {"A": [0, 0, 0], "B": [30, 0, 0]}}
    links["rod"] = {"bar": ["B", "C"], "length": 70}
    joints = {"A": {"kind": "screw", "pitch": 2}, "B": "S", "C": "S"}
    slide = np.linspace(-70, 70, 400_001)
    miss = 50**2 + 30**2 - 3000 * np.cos(math.pi * slide) + slide**2 - 70**2
    found = solved(described(space="spatial", links=links, joints=joints))[0]
    assert sorted(each["B"].z for each in found) == pytest.approx(
        slide[:-1][miss[:-1] * miss[1:] < 0], abs=1e-3
    )


@pytest.mark.parametrize("kinds", [["R", "S", "planar"], ["C", "S", "C"]])
def test_a_link_that_spins_about_its_ball_is_no_continuum(kinds):
    def on_axis(frames):
        frames["C"] = frames["C"].at(frames["B"].origin + frames["C"].z * 40)

    for seed in range(2):
        assert_found(*planted(seed, "spatial", loop(3), kinds, adjust=on_axis))


def parallel(*names):
    def adjust(frames):
        frames.update({name: frames[names[0]].at(frames[name].origin) for name in names})

    return adjust


def meeting(*names):
    def adjust(frames):
        frames.update(
            {
                name: frames[name].at(frames[names[0]].origin + frames[name].z * 30)
                for name in names[1:]
            }
        )

    return adjust


@pytest.mark.parametrize(
    "adjustments",
    [
        [parallel(*"BCD")],
        [meeting(*"DEF")],
        [parallel(*"BC"), meeting(*"AB"), meeting(*"DEF")],
        [parallel(*"AB"), parallel(*"CD"), parallel(*"EF")],
        [meeting(*"AB"), meeting(*"CD"), meeting(*"EF")],
    ],
)
def test_parallel_and_meeting_axes(adjustments):
    for seed in range(4):
        found = assert_found(
            *planted(seed, "spatial", loop(6), adjust=lambda f: [each(f) for each in adjustments])
        )
        assert len(found) % 2 == 0


def test_a_planar_group_in_space_has_the_same_assemblies():
    linkage, _ = planted(3, "planar", CLASS_3, "RRP")
    tilt = Frame.on_axis(Vector(5, 6, 7), Vector(1, -2, 2))
    links = {
        link: {name: tilt.compose(seat) for name, seat in seats.items()}
        for link, seats in linkage.links.items()
    }
    flat, tilted = solved(linkage)[0], solved(Linkage(Space.SPATIAL, links, linkage.joints, {}))[0]
    assert len(flat) == len(tilted) > 0
    for each in flat:
        assert (
            min(
                apart({name: tilt.to_world(p) for name, p in each.items()}, other)
                for other in tilted
            )
            < 1e-8
        )


def scanned_triad(linkage):
    """The places of D.

    Turn the leg AD, close the four-bar ADEB both ways, and see where CF has its length.
    """
    legs = [linkage.links[f"link{k}"] for k in (1, 2, 3)]
    ad, be, cf = (
        (one.origin - other.origin).length for one, other in (leg.values() for leg in legs)
    )
    a, b, c, d0, e0, f0 = (
        complex(*list(s.origin)[:2]) for k in (FRAME, "link4") for s in linkage.links[k].values()
    )
    d = a + ad * np.exp(1j * np.linspace(0, math.tau, 200_001))
    cosine = (abs(b - d) ** 2 + abs(e0 - d0) ** 2 - be**2) / (2 * abs(b - d) * abs(e0 - d0))
    opening = np.arccos(np.where(abs(cosine) <= 1, cosine, np.nan))
    for sign in (1, -1):
        turn = np.exp(1j * (np.angle(b - d) + sign * opening - np.angle(e0 - d0)))
        miss = abs(d + turn * (f0 - d0) - c) - cf
        yield from d[:-1][miss[:-1] * miss[1:] < 0]


def test_a_scan_finds_the_same_triads():
    for seed in range(12):
        linkage, _ = planted(seed, "planar", CLASS_3)
        found, scanned = solved(linkage)[0], list(scanned_triad(linkage))
        assert len(found) == len(scanned)
        assert all(
            min((each["D"] - (d.real, d.imag)).length for each in found) < 0.02 for d in scanned
        )


def test_at_a_dead_point_two_assemblies_meet_in_one():
    """The legs of a triad point at one centre.

    A longer leg then gives two assemblies close by, or none.
    """

    def concurrent(frames):
        frames.update(
            {
                foot: frames[foot].at(frames[tip].origin * k)
                for foot, tip, k in zip("ABC", "DEF", (2, 3, -1), strict=True)
            }
        )

    def close_by(seed, stretch):
        linkage, wanted = planted(seed, "planar", CLASS_3, adjust=concurrent)
        leg = linkage.links["link1"]
        leg["D"] = leg["D"].at(leg["D"].origin + (leg["D"].origin - leg["A"].origin) * stretch)
        found, *flags = solved(linkage)
        assert flags == [True, False]
        return sum(apart(wanted, each) < 1 for each in found)

    for seed in range(4):
        assert close_by(seed, 0) == close_by(seed, 1e-14) == close_by(seed, -1e-14) == 1
        for stretch in (1e-10, 1e-7):
            assert sorted((close_by(seed, stretch), close_by(seed, -stretch))) == [0, 2]


def test_equal_parallel_legs_leave_a_triad_free():
    def parallelograms(frames):
        frames.update(
            {
                tip: WORLD.at(frames[foot].origin + X * 30 + Y * 20)
                for foot, tip in zip("ABC", "DEF", strict=True)
            }
        )

    for seed in range(4):
        assert solved(planted(seed, "planar", CLASS_3, adjust=parallelograms)[0])[2]


def test_a_group_whose_outer_pins_coincide_turns_as_a_whole():
    for seed in range(4):
        assert solved(
            planted(seed, "planar", CLASS_4, adjust=lambda frames: frames.update(B=frames["A"]))[0]
        )[2]


def test_four_parallel_axes_leave_a_loop_free():
    for seed in range(4):
        assert solved(planted(seed, "spatial", loop(6), adjust=parallel(*"BCDE"))[0])[2]


def test_sarrus_linkage_folds_each_way():
    def sarrus(frames):
        places = zip(
            "ABCDE",
            ((60, 0, 30), (40, 0, 70), (0, 40, 70), (0, 65, 35), (0, 40, 0)),
            (Y, Y, X, X, X),
            strict=True,
        )
        frames.update({name: Frame.on_axis(ORIGIN + at, axis) for name, at, axis in places})

    # With the first hinge held, the plate stands at two heights, and at each the other knee bends
    # either way.
    assert len(assert_found(*planted(0, "spatial", loop(5), adjust=sarrus))) == 4


BENNETT = [(100, 30), (200, 90)] * 2
BRICARD = [(40, 70, 12), (55, 100, -20), (70, 50, 8)] * 2
GOLDBERG = [(100 * math.sin(math.radians(t)), t) for t in (40, 25, 60, 40)]
GOLDBERG = [
    GOLDBERG[0],
    GOLDBERG[1],
    GOLDBERG[2],
    GOLDBERG[0],
    (GOLDBERG[1][0] + GOLDBERG[2][0], 85),
]


@pytest.mark.parametrize(
    "rows", [BENNETT, GOLDBERG, BRICARD], ids=["Bennett", "Goldberg", "Bricard"]
)
def test_overconstrained_loops_move(rows):
    results = [solved(table(*rows), phi=phi) for phi in range(0, 360, 30)]
    assert all(complete and not undetermined for _, complete, undetermined in results)
    assert sum(bool(found) for found, *_ in results) >= (6 if rows is BRICARD else 12)
    spoilt = table((rows[0][0] + 0.01, *rows[0][1:]), *rows[1:])
    assert not any(solved(spoilt, phi=phi)[0] for phi in (40, 130, 250))


def test_a_drive_within_a_group_sets_its_leg():
    links = {
        "frame": {"A": [0, 0], "B": [90, 0], "C": [40, 80]},
        "plate": {"D": [30, 20], "E": [60, 25], "F": [45, 50]},
    }
    links |= {"one": {"B": [90, 0], "E": [60, 25]}, "two": {"C": [40, 80], "F": [45, 50]}}
    links |= {"barrel": {"A": [0, 0], "G": [0, 0]}, "piston": {"G": [0, 0], "D": [0, 0]}}
    linkage = described(
        space="planar", links=links, joints={"G": "P"}, drives={"s": {"joint": "G"}}
    )
    found = solved(linkage, s=math.hypot(30, 20))[0]
    assert min(apart({"D": Vector(30, 20), "F": Vector(45, 50)}, each) for each in found) < 1e-9


def test_results_do_not_depend_on_earlier_calls():
    linkage, _ = planted(5, "planar", CLASS_4)
    homotopy.start_for.cache_clear()
    first = solved(linkage)
    homotopy.start_for.cache_clear()
    solved(planted(6, "planar", CLASS_4)[0])
    assert solved(linkage) == first
