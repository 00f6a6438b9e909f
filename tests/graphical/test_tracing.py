"""The method of loci. A group has an even number of assemblies unless two of them merge."""

import pytest

from mechgeo.vectors import Vector, polar

TRIAD, FOUR = "ADF AB BC DE FG CEG", "AG AB BCD CE DF GEF"
FIVE, SIX = "AJK AB BCG CD JDE EF FGH KH", "AJK AB BCH CD JDE EF KFG GH"


@pytest.fixture
def somewhere(rng):
    return lambda: polar(rng.uniform(10, 50), rng.uniform(0, 360))


@pytest.mark.parametrize("space", ["planar", "spherical"])
@pytest.mark.parametrize(("text", "tries"), [(TRIAD, 6), (FOUR, 6), (FIVE, 2), (SIX, 2)])
def test_classes_three_to_six(plant, text, tries, space):
    for _ in range(tries):
        found = plant(text, space).check()
        assert (len(found.assemblies) % 2, found.contact) == (0, "crossing")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (TRIAD, {"kinds": dict.fromkeys(names, "P")})
            for names in ("C", "CEG", "BDF", "BC", "BEG")
        ),
        *((FOUR, {"kinds": dict.fromkeys(names, "P")}) for names in ("BG", "CF", "BEF")),
        ("AEG AB BEG", {"kinds": dict.fromkeys("BEG", "pin-in-slot")}),
        ("AD AB BC DE DG CEG", {}),
        (TRIAD, {"kinds": {"B": "P"}, "drives": {"s": {"joint": "B"}}}),
        (TRIAD, {"written": "spatial"}),
        (FOUR, {"space": "spherical", "written": "spatial"}),
        (FOUR, {"size": 1e-3}),
        (FOUR, {"size": 1e6}),
    ],
)
def test_slides_slots_shared_pins_and_any_size(plant, text, options):
    for _ in range(2):
        assert len(plant(text, **options).check().assemblies) % 2 == 0


def test_a_symmetric_triad_in_whole_numbers(construct):
    legs = {name: {"bar": list(name), "length": 5} for name in ("BC", "DE", "FG")}
    frame, plate = (
        {"A": [-1, 0], "D": [8, 0], "F": [4, 3]},
        {"C": [0, 0], "E": [8, 0], "G": [4, -3]},
    )
    links = {"frame": frame, "crank": {"A": [0, 0], "B": [1, 0]}, **legs, "plate": plate}
    found = construct(links=links).assemblies({"phi": 0})
    for side in (
        4,
        -4,
    ):  # the plate shifted by (±4, 3), with every leg the side 5 of a 3-4-5 triangle
        points = {"C": Vector(side, 3), "E": Vector(8 + side, 3), "G": Vector(4 + side, 0)}
        assert found.nearest(points).apart(points) < 1e-11


def concurrent_legs(plant, somewhere, off):
    """Two assemblies merge where the lines of the three legs pass through one point."""
    centre, at = somewhere(), {}
    for outer, inner in ("BC", "DE", "FG"):
        leg = somewhere()
        at |= {inner: centre + leg, outer: centre + leg * 1.9}
    at["F"] += somewhere() * off
    return plant(TRIAD, at=at)


def test_loci_touch_where_the_legs_are_concurrent(plant, somewhere):
    for _ in range(3):
        found = concurrent_legs(plant, somewhere, 0).check(2e-5)
        assert (len(found.assemblies) % 2, found.contact) == (1, "touching")


def test_a_close_pair_is_told_apart(plant, somewhere):
    for _ in range(3):
        planted = concurrent_legs(plant, somewhere, 2e-4)
        distances = sorted(
            assembly.apart(planted.points) for assembly in planted.check().assemblies
        )
        assert 1e-5 < distances[1] < 1


@pytest.mark.parametrize("off", [0, 1e-7, 1e-4])
@pytest.mark.parametrize("way", [1, -1])
def test_an_assembly_at_the_end_of_a_trial_range(plant, somewhere, way, off):
    """Each leg is in line with a side of the plate, a dead point of the four-bar that they form."""
    corners = [somewhere() for _ in range(3)]
    ends = [
        corner + (corner - corners[(k + way) % 3]) * 0.7 + somewhere() * off
        for k, corner in enumerate(corners)
    ]
    assert (
        len(plant(TRIAD, at=dict(zip("CEGBDF", corners + ends, strict=True))).check().assemblies)
        % 2
        == 0
    )


def test_a_narrow_trial_range(plant, somewhere):
    """Two legs and the plate are all but stretched straight between their pivots."""
    C, E = somewhere(), somewhere()
    at = {"C": C, "E": E, "B": C + (C - E) * 0.7 + somewhere() * 1e-3, "D": E + (E - C) * 0.9}
    assert len(plant(TRIAD, at=at).check().assemblies) == 2


def test_two_legs_of_a_parallelogram_assemble_and_three_leave_the_plate_free(plant, somewhere):
    at, leg = {name: somewhere() for name in "CEG"}, somewhere()
    at |= {"B": at["C"] + leg, "D": at["E"] + leg}
    assert plant(TRIAD, at=at).check().contact == "crossing"
    free = plant(TRIAD, at={**at, "F": at["G"] + leg})
    assert free.construction.assemblies(free.inputs).contact == "coincident"


@pytest.mark.parametrize(("D", "F", "words"), [(50, 4, "the locus of"), (50, 50, "even without")])
def test_a_group_that_cannot_close_says_why(construct, D, F, words):
    legs = {name: {"bar": list(name), "length": 3} for name in ("FG", "BC", "DE")}
    links = {
        "frame": {"A": [0, 0], "D": [D, 0], "F": [0, F]},
        "crank": {"bar": ["A", "B"], "length": 1},
        **legs,
    }
    found = construct(
        links={**links, "plate": {"triangle": [*"CEG"], "sides": [3, 3, 3]}}
    ).assemblies({"phi": 0})
    assert (found.assemblies, found.contact) == ([], "missing")
    assert found.reason.startswith(words)
