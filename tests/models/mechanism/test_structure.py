"""What `info` says, and the messages for a mechanism that cannot move as described."""

import pytest

from mechgeo import InputError, Mechanism


def described(model):
    return model.describe(model.dimensions({}))


@pytest.mark.parametrize(
    ("name", "formula", "rank"),
    [("RRR", 1, 1), ("Jansen", 1, 1), ("spherical", 1, 1), ("RSSR", 2, 2), ("Bennett", -2, 1)],
)
def test_mobility_is_counted_two_ways(mechanism, name, formula, rank):
    mobility = described(mechanism(name))["mobility"]
    assert (mobility["by the formula"], mobility["by rank"]) == (formula, rank)


def test_redundant_constraints_and_idle_freedoms_are_named(mechanism):
    assert described(mechanism("Bennett"))["redundant_constraints"][0].startswith(
        "3 in link2, link3"
    )
    flat = described(mechanism("RRR", space="spatial"))
    assert flat["redundant_constraints"] == ["3 in coupler, rocker: their axes keep them planar"]
    assert described(mechanism("RSSR"))["idle_freedoms"] == ["1 of rod: it can spin alone at B–C"]
    assert described(mechanism("RRR"))["idle_freedoms"] == []


@pytest.mark.parametrize(
    ("lengths", "kind"),
    [
        ((2, 7, 6, 9), "crank-rocker (Grashof): crank can turn fully"),
        ((6, 7, 2, 9), "crank-rocker (Grashof): rocker can turn fully"),
        ((6, 7, 9, 2), "double crank (Grashof): crank and rocker can turn fully"),
        ((6, 2, 7, 9), "double rocker (Grashof): coupler can turn fully"),
        ((5, 4, 4, 6), "triple rocker (not Grashof): no link turns fully"),
        (
            (2, 5, 2, 5),
            "double crank with change points (Grashof): crank and rocker can turn fully",
        ),
    ],
)
def test_grashof_types(four_bar, lengths, kind):
    assert described(four_bar(*lengths))["grashof"] == [f"A-B-C-D is a {kind}"]


def test_a_spherical_crank_turns_fully_just_when_its_type_says_so(mechanism, rng):
    seen = set()
    for angles in rng.uniform(10, 170, (60, 4)).tolist():
        names = {"frame": "AD", "crank": "AB", "coupler": "BC", "rocker": "DC"}
        links = {
            link: {"arc": list(ends), "angle": a}
            for (link, ends), a in zip(names.items(), angles, strict=True)
        }
        model = mechanism("spherical", links=links)
        summary = model.run(phi=0, method="analytic").summary
        if summary["assembles"]:
            assert summary["phi_turns_fully"] == (": crank" in model.describe({})["grashof"][0])
            seen.add(summary["phi_turns_fully"])
    assert seen == {True, False}


def test_too_few_and_too_many_drives(mechanism):
    with pytest.raises(InputError, match="too few drives: crank, coupler, rocker"):
        mechanism("RRR", drives={}).run()
    row = mechanism("RRR", drives={"phi": "A", "psi": "D"}).run(phi=0, psi=0).rows[0]
    assert row.reason.startswith("nothing assembles here: coupler cannot close, by about 6 mm")
    assert "too many drives" in row.reason


def test_a_forgotten_drive_or_a_misspelt_joint_is_named(mechanism):
    with pytest.raises(InputError, match="too few drives"):
        mechanism("RRR", drives={}).run(phi=0)
    links = {"frame": {"A": [0, 0], "D": [9, 0]}, "crank": {"A": [0, 0], "B": [2, 0]}}
    links |= {"coupler": {"B": [0, 0], "C": [7, 0]}, "rocker": {"D": [0, 0], "c": [6, 0]}}
    with pytest.raises(InputError, match="on one link only: C, c"):
        mechanism("RRR", links=links).run()


def test_an_idle_spin_is_named_where_it_is_the_cause(mechanism):
    with pytest.raises(InputError, match=r"rod has an idle spin .* leaves M undetermined"):
        mechanism("RSUR", joints={"B": "S", "C": "S"}).run()

    def shoe(foot):
        frame = {"A": [0, 0], "E": {"at": [0, 0, 5], "axis": [0, 1, 3]}}
        links = {
            "frame": frame,
            "crank": {"A": [0, 0], "B": [20, 0]},
            "shoe": {"B": [0, 0, 10], "E": foot},
        }
        return mechanism("RSSR", links=links, joints={"B": "S", "E": "planar"}).run(
            phi=0, method="analytic"
        )

    assert "idle spin or slide of shoe" in shoe([0, 0]).notes[0]
    with pytest.raises(InputError, match="leaves E undetermined"):
        shoe([5, 0])


def test_a_locked_part_is_named(mechanism):
    links = mechanism("RRR").file.tables["links"] | {
        "strut": {"A": [0, 0], "K": [5, 0]},
        "stay": {"D": [0, 0], "K": [5, 0]},
    }
    model = mechanism(
        "RRR", links=links, drives={"phi": {"joint": "A", "links": ["frame", "crank"]}}
    )
    assert described(model)["locked"] == ["no drive moves strut, stay: that part is locked"]
    assert model.run(phi=0).notes == ["no drive moves strut, stay: that part is locked"]


def test_a_loop_that_breaks_bennetts_condition_is_locked(mechanism):
    rows = [
        {**row, "a": row["a"] + (row["alpha"] == 90)}
        for row in mechanism("Bennett").file.tables["loop"]
    ]
    result = mechanism("Bennett", loop=rows).run()
    assert result.agrees
    assert result.notes == [
        "the mechanism is locked at its start: link2, link3 close at phi=0, but cannot move"
    ]
    assert len(result.assembled) == 1


def test_a_structure_lists_every_assembly(mechanism):
    links = {
        "frame": {"A": [0, 0], "D": [8, 0]},
        "strut": {"A": [0, 0], "K": [5, 0]},
        "stay": {"D": [0, 0], "K": [5, 0]},
    }
    result = mechanism("RRR", links=links, drives={}).run()
    assert result.agrees
    assert result.graphical["K"][:, 1] == pytest.approx([3, -3])


def test_a_loop_that_cannot_close_says_by_how_much(four_bar):
    model = four_bar(1, 2, 2, 9)
    assert model.run().summary == {"assembles": False}
    assert described(model)["assemblies"].endswith(
        "at phi=0, coupler, rocker cannot close at C, by 4 mm"
    )


def test_too_many_assemblies_to_list_are_followed_and_said_to_be_incomplete(mechanism):
    links = {"frame": {"A": [0, 0], "D": [9, 0]}, "crank": {"A": [0, 0], "B": [2, 0]}}
    for k in range(14):
        links[f"rod{k}"] = {"B": [2, 0], f"C{k}": [6, (-1) ** k * (5 + k)]}
        links[f"lever{k}"] = {"D": [9, 0], f"C{k}": [6, (-1) ** k * (5 + k)]}
    model = mechanism("RRR", links=links)
    found = model.solve(phi=0)
    assert [found[f"C{k}"][0, 1] for k in range(14)] == pytest.approx(
        [(-1) ** k * (5 + k) for k in range(14)]
    )
    result = model.run(phi=[0, 20], summary=False)
    assert result.agrees
    assert result.rows[1].method == "constructed"
    assert "too many assemblies to list" in result.notes[0]


def test_a_loop_that_closes_but_still_slides_is_not_said_to_be_open():
    """The three axes along X leave the last two links free to slide together."""
    places = {"A": [-40, 15, 5], "B": [-30, 40, -30], "C": [-35, -30, 25], "D": [-5, -40, 30]}
    seats = {
        name: {"at": at, "axis": [0, 0, 1] if name == "C" else [1, 0, 0]}
        for name, at in places.items()
    }
    ends = {"frame": "AD", "crank": "AB", "coupler": "BC", "rocker": "CD"}
    links = {link: {name: seats[name] for name in names} for link, names in ends.items()}
    model = Mechanism(
        space="spatial", links=links, joints=dict.fromkeys("BCD", "C"), drives={"phi": "A"}
    )
    assert "can move while the inputs are held" in model.run(phi=30, summary=False).rows[0].reason
