import pytest

from mechgeo import InputError
from mechgeo.linkage.description import Description
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.structure import groups, locked_links


@pytest.fixture
def chain(rng):
    """A linkage from the joints on each link, as in "AD AB BC CD". The first link is the frame."""

    def make(text, space="planar", drives=None, joints=None, flat=True):
        links = {
            "frame" if not index else names: {
                name: [*rng.uniform(1, 9, 2), 0 if flat else 5] for name in names
            }
            for index, names in enumerate(text.split())
        }
        drives = {"phi": "A"} if drives is None else drives
        return Description(
            {"space": space, "links": links, "drives": drives, "joints": joints or {}}
        ).default

    return make


@pytest.mark.parametrize(
    ("space", "flat"), [("planar", True), ("spatial", True), ("spherical", False)]
)
@pytest.mark.parametrize(
    ("text", "classes"),
    [
        ("AD AB BC CD", [1, 2]),
        ("ADF AB BC CD CE EF", [1, 2, 2]),
        ("ADF AB BC DE FG CEG", [1, 3]),
        ("AG AB BCD CE DF GEF", [1, 4]),
        ("AJK AB BCG CD JDE EF FGH KH", [1, 5]),
        ("AJK AB BCH CD JDE EF KFG GH", [1, 6]),
    ],
)
def test_assur_classes(chain, text, classes, space, flat):
    found = groups(chain(text, space, flat=flat))
    assert [group.assur_class for group in found] == classes
    assert {(group.space, group.redundant) for group in found[1:]} == {
        ("planar" if flat else "spherical", 0)
    }


def test_a_drive_inside_a_group_welds_its_links(chain):
    (group,) = groups(chain("AD AB BC CD", drives={"s": "B"}, joints={"B": "P"}))
    assert (group.bodies, [weld.joint for weld in group.welds]) == ((("AB", "BC"), ("CD",)), ["B"])


def test_a_rod_between_balls_spins_idly_unless_it_carries_a_point(chain):
    linkage = chain("AD AB BC CD", "spatial", joints={"B": "S", "C": "S"})
    ((spin, _),) = idle_twists(linkage, "BC")
    B, C = (seat.origin for seat in linkage.links["BC"].values())
    assert spin.cross(C - B).length == pytest.approx(0, abs=1e-9)
    assert groups(linkage)[1].redundant == 0
    with pytest.raises(InputError, match="too few drives: BCM has an idle spin"):
        groups(chain("AD AB BCM CD", "spatial", joints={"B": "S", "C": "S"}))


def test_a_driven_cylinder_between_balls_spins_idly():
    links = {
        "frame": {"A": [0, 0, 0], "D": [50, 0, 9]},
        "barrel": {"A": [0, 0, 0], "G": [0, 0, 5]},
        "piston": {"G": [0, 0, 0], "C": [0, 0, 20]},
        "boom": {"D": [0, 0, 0], "C": [40, 0, 0]},
    }
    tables = {
        "space": "spatial",
        "links": links,
        "joints": {"A": "S", "G": "P", "C": "S"},
        "drives": {"s": "G"},
    }
    (group,) = groups(Description(tables).default)
    assert group.redundant == 0


def test_wrong_numbers_of_drives_and_locked_links_are_named(chain):
    with pytest.raises(InputError, match="too few drives: BC, CD, DE can still move in 1 way"):
        groups(chain("AE AB BC CD DE"))
    assert groups(chain("AD AB BC CD", drives={"phi": "A", "psi": "D"}))[-1].redundant == 1
    assert locked_links(groups(chain("ADEG AB BC CD EF FG"))) == ["EF", "FG"]
