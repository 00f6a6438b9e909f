"""The pressure angle, read off the loci of a dyad."""

import math

import pytest

from mechgeo.analytic.outputs import Output, position
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.graphical.pressure import pressure_angle, pressure_angles
from mechgeo.linkage.transmissions import TWO_FORCE_MEMBERS


def angles_at(construction, phi):
    assemblies = construction.assemblies({"phi": phi}).assemblies
    assert assemblies
    return [pressure_angles(assembly, construction.groups) for assembly in assemblies]


@pytest.mark.parametrize("phi", [0, 35, 90, 180, 290])
def test_a_four_bars_is_90_less_its_transmission_angle(four_bar, phi):
    a, b, c, d = 20, 70, 45, 60
    diagonal_squared = a**2 + d**2 - 2 * a * d * math.cos(math.radians(phi))
    transmission = math.degrees(math.acos((b**2 + c**2 - diagonal_squared) / (2 * b * c)))
    for angles in angles_at(four_bar(a, b, c, d), phi):
        assert angles == {"C": pytest.approx(abs(90 - transmission), abs=1e-9)}


def test_it_is_90_where_the_circles_touch(four_bar):
    assert angles_at(four_bar(2, 3, 4, 5), 180) == [{"C": pytest.approx(90)}]


def guided(construct, output, frame, joints):
    along_x = {"at": [0, 0], "axis": [1, 0]}
    links = {"frame": {"A": [0, 0], **frame}, "crank": {"A": [0, 0], "B": [20, 0]}, **output}
    for link in links.values():
        link.update({name: along_x for name in link if name in joints})
    return construct(links=links, joints=joints)


@pytest.mark.parametrize("phi", [0, 35, 90, 250])
def test_a_slider_cranks_is_the_slope_of_its_rod(construct, phi):
    output = {"rod": {"B": [0, 0], "C": [50, 0]}, "slider": {"C": [0, 0], "G": None}}
    construction = guided(construct, output, {"G": None}, {"G": "P"})
    slope = math.degrees(math.asin(20 * math.sin(math.radians(phi)) / 50))
    for angles in angles_at(construction, phi):
        assert angles == {"C": pytest.approx(abs(slope), abs=1e-9)}


def test_a_slot_through_the_pivot_has_none_even_as_the_pin_passes_that(construct):
    output = {"block": {"B": [0, 0], "G": None}, "rocker": {"D": [0, 0], "G": None}}
    construction = guided(construct, output, {"D": [20, 0]}, {"G": "P"})
    assembly = construction.assemblies({"phi": 40}).assemblies[0]
    assert pressure_angle(assembly, construction.groups, "G") == pytest.approx(0, abs=1e-9)

    assembly.poses["block"] = assembly.poses["rocker"]
    assert pressure_angle(assembly, construction.groups, "G") == pytest.approx(0, abs=1e-9)
    assert math.isnan(pressure_angle(assembly, construction.groups, "B"))


def kinds_of_dyad():
    for middle, far in sorted(TWO_FORCE_MEMBERS):
        for pivot in "RP":
            if "S" in (middle, far):
                yield "spatial", None, far, middle, pivot
            else:
                yield "planar", None, far, middle, pivot
                yield "planar", "spatial", far, middle, pivot
    yield "spherical", None, "R", "R", "R"
    yield "spherical", "spatial", "R", "R", "R"


@pytest.mark.parametrize(("space", "written", "far", "middle", "pivot"), list(kinds_of_dyad()))
def test_every_kind_of_dyad_agrees_with_the_formula(plant, space, written, far, middle, pivot):
    for size in (0.01, 50, 50, 9000):
        kinds = {"B": far, "C": middle, "D": pivot}
        planted = plant("AD BC AB CD", space, kinds, size=size, written=written)
        groups = planted.construction.groups
        setting = LinkageAtInputs.of(planted.construction.linkage, planted.inputs)
        for assembly in planted.check().assemblies:
            (computed,) = position(setting, groups, assembly.poses, Output("pressure", "C"))
            assert pressure_angles(assembly, groups) == {"C": pytest.approx(computed, abs=1e-9)}
