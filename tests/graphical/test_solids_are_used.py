"""Each point is read off the shapes that are drawn, so a spoilt cone, sphere or cylinder fails."""

from pathlib import Path

import pytest

import mechgeo
from mechgeo import kernel
from mechgeo.cli.dispatch import main
from mechgeo.graphical.rigid_group import GROUND
from mechgeo.kernel.shape import Body
from mechgeo.vectors import WORLD, Z

SAMPLES = Path(__file__).parents[2] / "samples"

RCCC = """
space = "spatial"
drives = { phi = "A" }
loop = [
    { joint = "A", a = 20, alpha = 30 },
    { joint = "B", kind = "C", a = 40, alpha = 55 },
    { joint = "C", kind = "C", a = 30, alpha = 45 },
    { joint = "D", kind = "C", a = 50, alpha = 60 },
]
"""

RSCR = """
space = "spatial"
drives = { phi = "A" }
joints = { B = "S", C = { kind = "C", links = ["coupler", "rocker"] } }

[links]
frame.A = { at = [0, 40, 50], axis = ["cos(30)", "sin(30)", 0], x = [0, 0, 1] }
frame.D = { at = [100, 0, 0], axis = [-1, 0, 0], x = [0, 0, 1] }
crank = { A = [0, 0, 0], B = [30, 0, 0] }
rocker = { D = [0, 0, 0], C = [70, 0, 0] }
coupler = { B = [0, 0, 0], C = [45, 0, 0] }
"""

WITH_CONES = [
    "spherical-five-bar",
    "spherical-six-bar-class-3",
    "RCCC",
    "spherical-four-bar",
    "hooke-joint",
]
WITH_CYLINDERS = ["RSCR", "three-link-levers", "rscr", "three-link-csc"]
WITH_SPHERES = ["rssr", "three-link-euler", str(SAMPLES / "spatial_slider.py")]

WRONG = 1.0001
"""The factor by which a size is spoilt."""


@pytest.fixture
def target(request, tmp_path):
    text = {"RCCC": RCCC, "RSCR": RSCR}.get(request.param)
    if text is None:
        return request.param
    path = tmp_path / "mechanism.toml"
    path.write_text(text)
    return str(path)


def exit_code(target):
    return main(["run", target, "phi=40"])


def revolved_by_one_degree(revolve):
    return lambda profile, origin, axis, angle=360, solid=None: revolve(
        profile, origin, axis, 1, solid
    )


def revolved_from_a_wrong_line(revolve):
    def spoilt(profile, origin, axis, *options):
        # Not from the apex, where two cones would grow alike and keep their common lines.
        scaling = kernel.transform.scaling(origin + 100 * axis, WRONG)
        longer = kernel.transform.transformed(profile, scaling)
        return revolve(longer, origin, axis, *options)

    return spoilt


def with_a_wrong_radius(sphere):
    return lambda frame, radius: sphere(frame, radius * WRONG)


def cut_to_a_sliver(sphere):
    def spoilt(frame, radius):
        meridian = kernel.curves.circle(frame.turned(frame.x, 90), radius, -90, 90)
        return kernel.solids.revolve(meridian, frame.origin, frame.z, 1, solid=True)

    return spoilt


SPOILS = {
    "revolve": (revolved_by_one_degree, revolved_from_a_wrong_line),
    "sphere": (with_a_wrong_radius, cut_to_a_sliver),
}


@pytest.mark.parametrize(
    ("target", "maker"),
    [
        *((target, "revolve") for target in WITH_CONES + WITH_CYLINDERS),
        *((target, "sphere") for target in WITH_SPHERES),
    ],
    indirect=["target"],
)
def test_a_spoilt_solid_fails_the_run(target, maker, monkeypatch):
    assert exit_code(target) == 0
    sound = getattr(kernel.solids, maker)
    for spoil in SPOILS[maker]:
        monkeypatch.setattr(kernel.solids, maker, spoil(sound))
        assert exit_code(target) == 1, spoil.__name__


@pytest.mark.parametrize("target", WITH_CONES + WITH_CYLINDERS + WITH_SPHERES, indirect=True)
def test_every_drawn_solid_is_one_that_a_point_was_read_off(target, monkeypatch):
    result = mechgeo.load(target).run(phi=40, summary=False)
    used = []

    def record(module, name):
        operation = getattr(module, name)

        def recorded(*arguments, **options):
            used.extend(arguments)
            return operation(*arguments, **options)

        monkeypatch.setattr(module, name, recorded)

    record(kernel.intersect, "intersect")
    record(kernel.section, "section")
    record(kernel.measure, "foot")
    drawing = result.drawing()

    curves = [edge.curve for shape in used for edge in getattr(shape, "edges", [])]
    shapes = [entity.geometry for entity in drawing.entities]
    bodies = [shape for shape in shapes if isinstance(shape, Body) and shape.bounded]
    assert bodies
    for body in bodies:
        rims = [edge.curve for edge in body.edges if edge.kind == "circle"]
        is_used = any(body is shape for shape in used)
        assert is_used or any(rim is curve for rim in rims for curve in curves)


def test_a_single_link_is_placed_on_its_cone(construct, monkeypatch):
    # The brace has both of its joints on the frame.
    at = {"A": Z, "D": (0.6, 0, 0.8), "E": (0, 0.6, 0.8)}
    frames = {name: {"at": [100 * x for x in way], "axis": [*way]} for name, way in at.items()}
    brace = {name: frames[name] for name in "DE"}
    links = {"frame": frames, "crank": {"A": frames["A"]}, "brace": brace}
    construction = construct(space="spherical", links=links)
    assert construction.assemblies({"phi": 0}).assemblies

    monkeypatch.setattr(kernel.solids, "revolve", revolved_from_a_wrong_line(kernel.solids.revolve))
    assert "stays open" in construction.assemblies({"phi": 0}).reason


@pytest.mark.parametrize(
    ("space", "kinds"),
    [("spherical", {}), ("spatial", {"B": "S", "C": "S"}), ("spatial", {"B": "S", "C": "C"})],
)
def test_a_trial_makes_no_solid_and_finds_the_same_poses(plant, monkeypatch, space, kinds):
    planted = plant("AD AB BC CD", space, kinds)
    construction = planted.construction
    (dyad,) = construction.plans[-1]
    poses = construction.assemblies(planted.inputs).assemblies[0].poses

    def options(trial):
        group = construction.rigid_group(construction.groups[-1], poses, planted.inputs, trial)
        return dyad.place(group, {GROUND: WORLD}).options

    reported = options(trial=False)
    monkeypatch.delattr(kernel.solids, "revolve")
    monkeypatch.delattr(kernel.solids, "sphere")
    trials = options(trial=True)

    assert len(trials) == len(reported) >= 2
    for trial in trials:
        same_side = [option for option in reported if option.sides == trial.sides]
        pose = trial.poses["CD"]
        assert min((option.poses["CD"].x - pose.x).length for option in same_side) < 1e-9
