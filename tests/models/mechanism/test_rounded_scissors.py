"""Scissors whose change points are blurred by rounding, or that are written in space."""

import math

import pytest

import mechgeo


def scissor(stages, angle, decimals, space="planar"):
    width, rise = 100 * math.cos(math.radians(angle)), 100 * math.sin(math.radians(angle))
    points = {"G": [width, 0]}
    links = {"frame": ["L0", "G"], "foot": ["G", "R0"]}
    for k in range(stages + 1):
        points |= {f"L{k}": [0, k * rise], f"R{k}": [width, k * rise]}
    for k in range(stages):
        points[f"M{k}"] = [width / 2, (k + 0.5) * rise]
        links[f"a{k}"] = [f"L{k}", f"M{k}", f"R{k + 1}"]
        links[f"b{k}"] = [f"R{k}", f"M{k}", f"L{k + 1}"]
    points = {name: [round(x, decimals) for x in at] for name, at in points.items()}
    if space == "spatial":
        points["G"] = {"at": points["G"], "axis": [1, 0, 0]}
    tables = {"points": points, "links": links, "joints": {"G": "P"}, "drives": {"phi": "L0"}}
    return mechgeo.Mechanism(space=space, **tables)


@pytest.mark.parametrize(
    ("stages", "angle", "decimals"),
    [(2, 25, 3), (3, 40, 4), (2, 35, 2), (3, 30, 3), (4, 20, 5), (3, 52, 6)],
)
def test_a_pose_with_rounded_points_is_no_disagreement(stages, angle, decimals):
    result = scissor(stages, angle, decimals).run(phi=10)
    assert result.disagreements == []
    height = 100 * stages * math.sin(math.radians(angle + 10))
    assert result.graphical[f"L{stages}"][0, 1] == pytest.approx(height, abs=50 * 10**-decimals)


def test_a_scissor_in_a_spatial_file_has_all_its_change_points():
    result = scissor(2, 30, 14, "spatial").run(phi=10)
    assert (result.disagreements, result.unchecked) == ([], [])
    assert result.summary["phi_change_points"] == pytest.approx([60, 150, 240, 330], abs=1e-6)
