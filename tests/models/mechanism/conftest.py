import numpy as np
import pytest

from mechgeo.models.mechanism.model import Mechanism


def bar(ends, length):
    return {"bar": list(ends), "length": length}


def triangle(corners, *sides):
    return {"triangle": list(corners), "sides": list(sides)}


def seat(at, axis, **more):
    return {"at": at, "axis": axis, **more}


def planar(links, **tables):
    return {"space": "planar", "links": links, "drives": {"phi": "A"}, **tables}


def spatial(links, **tables):
    return planar(links, space="spatial", **tables)


def loop(kinds, *rows):
    table = [
        {"joint": joint, "kind": kind, "a": a, "alpha": alpha, "d": d}
        for joint, kind, (a, alpha, d) in zip("ABCDEFG", kinds, rows, strict=False)
    ]
    return {"space": "spatial", "loop": table, "drives": {"phi": "A"}}


def four_bar_tables(crank, coupler, rocker, frame, **tables):
    links = {
        "frame": {"A": [0, 0], "D": ["d", 0]},
        "crank": bar("AB", "a"),
        "coupler": bar("BC", "b"),
        "rocker": bar("DC", "c"),
    }
    return planar(links, parameters={"a": crank, "b": coupler, "c": rocker, "d": frame}, **tables)


CRANK = bar("AB", 20)
SKEW = seat([70, 15, 10], [0.2, 1, 0.3])

TABLES = {
    "RRR": four_bar_tables(2, 7, 6, 9),
    "RRP": planar(
        {
            "frame": {"A": [0, 0], "G": [0, -8]},
            "crank": CRANK,
            "rod": bar("BC", 65),
            "ram": {"G": [0, 0], "C": [3, 2]},
        },
        joints={"G": "P"},
    ),
    "RPR": planar(
        {
            "frame": {"A": [0, 0], "D": [0, -50]},
            "crank": CRANK,
            "block": {"B": [0, 0], "G": [0, 0]},
            "lever": {"D": [0, 0], "G": [0, 0], "T": [100, 0]},
        },
        joints={"G": "P"},
    ),
    "PRP": planar(
        {
            "frame": {"A": [0, 0], "G": seat([30, 0], [0, 1])},
            "arm": {"A": [0, 0], "H": [0, 0]},
            "block": {"H": [0, 0], "C": [0, 0]},
            "ram": {"G": [0, 0], "C": [0, 0]},
        },
        joints={"G": "P", "H": "P"},
    ),
    "RPP": planar(
        {
            "frame": {"A": [0, 0], "G": [0, 0]},
            "crank": CRANK,
            "block": {"B": [0, 0], "H": [0, 0]},
            "yoke": {"G": [0, 0], "H": seat([0, 0], [0, 1])},
        },
        joints={"G": "P", "H": "P"},
    ),
    "slot": planar(
        {
            "frame": {"A": [0, 0], "D": [45, 0]},
            "crank": CRANK,
            "lever": {"D": [0, 0], "B": seat([0, 4], [1, 0])},
        },
        joints={"B": "pin-in-slot"},
    ),
    "cylinder": planar(
        {
            "frame": {"A": [0, 0], "D": [40, 0]},
            "barrel": {"A": [0, 0], "G": [0, 0]},
            "piston": {"G": [0, 0], "C": [10, 0]},
            "boom": bar("DC", 30),
        },
        joints={"G": "P"},
        drives={"phi": "G"},
        start={"phi": 40, "C": [40, 30]},
    ),
    "Jansen": planar(
        {
            "frame": {"A": [0, 0], "O": [-38, -7.8]},
            "crank": bar("AB", 15),
            "upper": bar("BC", 50),
            "lower": bar("BE", 61.9),
            "hip": triangle("OCD", 41.5, 55.8, 40.1),
            "inner": bar("OE", 39.3),
            "outer": bar("DF", 39.4),
            "foot": triangle("EFG", 36.7, 65.7, 49),
        },
        start={"phi": 0, "C": [-24, 31], "E": [-27, -45], "F": [-59, -28]},
    ),
    "class III": planar(
        {
            "frame": {"A": [0, 0], "D": [110, 0], "F": [60, 110]},
            "crank": {"A": [0, 0], "B": [8, 0]},
            "leg1": {"B": [8, 0], "C": [45, 35]},
            "leg2": {"D": [110, 0], "E": [95, 45]},
            "leg3": {"F": [60, 110], "G": [80, 70]},
            "plate": {"C": [45, 35], "E": [95, 45], "G": [80, 70]},
        }
    ),
    "spherical": planar(
        {
            name: {"arc": list(ends), "angle": angle}
            for name, ends, angle in (
                ("frame", "AD", 70),
                ("crank", "AB", 20),
                ("coupler", "BC", 65),
                ("rocker", "DC", 50),
            )
        },
        space="spherical",
    ),
    "RSSR": spatial(
        {
            "frame": {"A": [0, 0], "D": SKEW},
            "crank": CRANK,
            "rod": bar("BC", 75),
            "rocker": bar("DC", 55),
        },
        joints={"B": "S", "C": "S"},
    ),
    "RSSP": spatial(
        {
            "frame": {"A": [0, 0], "G": SKEW},
            "crank": CRANK,
            "rod": bar("BC", 110),
            "ram": {"G": [0, 0], "C": [5, 0]},
        },
        joints={"B": "S", "C": "S", "G": "P"},
    ),
    "RSUR": spatial(
        {
            "frame": {"A": [0, 0], "D": SKEW},
            "crank": CRANK,
            "rod": {**bar("BC", 75), "M": [30, 10, 5]},
            "rocker": bar("DC", 55),
        },
        joints={"B": "S", "C": "universal"},
    ),
    "RSCR": spatial(
        {
            "frame": {"A": [0, 0], "D": SKEW},
            "crank": CRANK,
            "rod": bar("BC", 70),
            "rocker": bar("DC", 55),
        },
        joints={"B": "S", "C": "C"},
    ),
    "swash": spatial(
        {
            "frame": {"A": [0, 0], "G": [30, 0]},
            "plate": {"A": [0, 0], "B": seat([0, 0], [0.3, 0, 1])},
            "piston": {"G": [0, 0], "B": [0, 0]},
        },
        joints={"B": "point-on-plane", "G": "P"},
    ),
    "RCCC": loop("RCCC", (20, 25, 5), (45, 70, 0), (35, 60, 0), (50, 75, 0)),
    "Bennett": loop("RRRR", (50, 30, 0), (100, 90, 0), (50, 30, 0), (100, 90, 0)),
}


@pytest.fixture
def mechanism():
    """One of the mechanisms above by name, with some of its tables replaced."""
    return lambda name, **changed: Mechanism(**{**TABLES[name], **changed})


@pytest.fixture(params=TABLES)
def each_kind(request):
    return Mechanism(**TABLES[request.param])


@pytest.fixture
def four_bar():
    return lambda *lengths, **tables: Mechanism(**four_bar_tables(*lengths, **tables))


@pytest.fixture
def traced(monkeypatch):
    """Follow even dyads by arc length, as any other group is."""
    monkeypatch.setattr(
        "mechgeo.analytic.motion.solving.Motion._keeps_its_planes", lambda *_: False
    )


@pytest.fixture(params=["by signs", "traced"])
def either_way(request):
    if request.param == "traced":
        request.getfixturevalue("traced")


@pytest.fixture
def span():
    return lambda found, a, b: np.linalg.norm(found[a] - found[b], axis=1)
