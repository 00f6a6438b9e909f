import pytest

from mechgeo.graphical.following import branch_from
from mechgeo.vectors import Vector, polar


def follow(construction, start, C, phi):
    first = construction.assemblies({"phi": start}).nearest({"C": C})
    return branch_from(construction, {"phi": start}, first, False).constructed_at({"phi": phi})


def side(assembly):
    B, C, D = (assembly.points[name] for name in "BCD")
    return (D - B).cross(C - B).z > 0


def test_a_parallelogram_stays_one_through_its_change_points(four_bar):
    construction, frame = four_bar(2, 5, 2, 5), Vector(5, 0)
    for phi in (*range(-360, 721, 45), 179.999, 180.001, 180.1):
        assembly = follow(construction, 30.5, frame + polar(2, 30.5), phi)
        assert assembly.apart({"C": frame + polar(2, phi)}) < 1e-8
        assert (assembly.contact == "touching") == (phi % 180 == 0)


@pytest.mark.parametrize(
    "lengths", [(5.548, 6.351, 9.570, 8.893), (2, 5, 2.00001, 5), (2, 5, 5, 2.002), (2, 7, 6, 9)]
)
def test_a_crank_rocker_keeps_its_side(four_bar, lengths):
    construction = four_bar(*lengths)
    for C in (Vector(5, 9), Vector(5, -9)):
        assert len({side(follow(construction, 20, C, phi)) for phi in range(-360, 400, 70)}) == 1


def test_a_branch_ends_at_its_dead_points_and_counts_angles_modulo_a_turn(four_bar):
    construction = four_bar(5, 4, 4, 6)
    found = {phi: follow(construction, 0, Vector(5, 4), phi) for phi in range(360)}
    assert [phi for phi, each in found.items() if not each] == list(range(93, 268))
    assert len({side(each) for each in found.values() if each}) == 1
    assert "misses" in construction.assemblies({"phi": 180}).reason


def test_a_very_narrow_gap_in_the_inputs_range_is_not_stepped_over(four_bar):
    construction = four_bar(7, 4.5, 2.5, 9 - 1e-6)  # within 0.015° of 0, B is too near to D
    for C in (Vector(11, 2), Vector(11, -2)):
        assert follow(construction, 1, C, 22)
        assert not follow(construction, 1, C, -22)


def test_a_dead_point_itself_is_reached(four_bar):
    assembly = follow(four_bar(3, 2, 3, 4), 20, Vector(4, 3), 90)
    assert assembly.contact == "touching"
    assert assembly.apart({"C": Vector(1.6, 1.8)}) < 1e-6


def test_another_range_of_the_input_is_another_branch(four_bar):
    construction = four_bar(6, 2, 7, 8)
    assert construction.assemblies({"phi": -55}).assemblies
    assert follow(construction, 55, Vector(5, 5), -55) is None


def test_a_kite_passes_its_coincident_circles_by_continuity(four_bar):
    construction = four_bar(2, 5, 5, 2)
    assembly = follow(construction, 40, Vector(6, 2), 0)
    assert assembly.contact == "coincident"
    assert assembly.apart({"C": Vector(7, 0)}) < 1e-9
    beyond = follow(construction, 40, Vector(6, 2), -40)
    assert beyond.points["C"].x > 6


def test_branches_are_numbered_in_the_stated_order(four_bar):
    construction = four_bar(1, 5, 5, 9)
    assert [side(each) for each in construction.assemblies({"phi": 0}).assemblies] == [True, False]
