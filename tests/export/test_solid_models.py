"""Read the solid models back, and measure them."""

import json
import struct
from collections import Counter
from itertools import combinations
from pathlib import Path

import cadquery
import numpy as np
import pytest
from OCP.BRepAdaptor import BRepAdaptor_Surface
from vtkmodules.vtkIOGeometry import vtkGLTFReader, vtkSTLReader

import mechgeo
from mechgeo import ORIGIN, construction, polar

SAMPLES = Path(__file__).parents[2] / "samples"


def mechanism(space, links, joints):
    tables = "".join(
        f"[links.{name}]\n" + points.replace("; ", "\n") + "\n" for name, points in links.items()
    )
    return f'space = "{space}"\n{tables}[joints]\n{joints}\n[drives.phi]\njoint = "A"\n'


def planar(links, joints=""):
    return mechanism("planar", links, joints)


def spatial(links, joints):
    return mechanism("spatial", links, joints)


def four_bar(crank, coupler, rocker, frame):
    lengths = {
        "frame": ("AD", frame),
        "crank": ("AB", crank),
        "coupler": ("BC", coupler),
        "rocker": ("DC", rocker),
    }
    return planar(
        {name: f"{a} = [0, 0]; {b} = [{length}, 0]" for name, ((a, b), length) in lengths.items()}
    )


PLANAR = {
    "crank-rocker": four_bar(20, 70, 60, 90),
    "drag link": four_bar(60, 70, 70, 20),
    "double rocker": four_bar(60, 40, 55, 90),
    "Scotch yoke": planar(
        {
            "frame": "A = [0, 0]; G = [0, 0]",
            "crank": "A = [0, 0]; B = [30, 0]",
            "block": "B = [0, 0]; S = [0, 0]",
            "yoke": "G = [0, 0]; S = { at = [0, 0], axis = [0, 1] }",
        },
        'G = "P"\nS = "P"',
    ),
    "Whitworth": planar(
        {
            "frame": "A = [0, 0]; D = [0, -20]; G = [0, -20]",
            "crank": "A = [0, 0]; B = [50, 0]",
            "block": "B = [0, 0]; S = [0, 0]",
            "lever": "D = [0, 0]; S = [0, 0]; E = [-40, 0]",
            "rod": "E = [0, 0]; F = [130, 0]",
            "ram": "F = [0, 0]; G = [0, 0]",
        },
        'G = "P"\nS = "P"',
    ),
    "trammel": planar(
        {
            "frame": "G = [0, 0]; H = { at = [0, 0], axis = [0, 1] }",
            "across": "G = [0, 0]; A = [0, 0]",
            "rod": "A = [0, 0]; B = [50, 0]; M = [80, 0]",
            "up": "B = [0, 0]; H = { at = [0, 0], axis = [0, 1] }",
        },
        'G = "P"\nH = "P"',
    ),
    "six-bar driven from the coupler of a drag link": planar(
        {
            "frame": "A = [0, 0]; D = [20, 0]; G = [200, 0]",
            "crank": "A = [0, 0]; B = [60, 0]",
            "coupler": "B = [0, 0]; C = [70, 0]; E = [100, 0]",
            "follower": "D = [0, 0]; C = [70, 0]",
            "rod": "E = [0, 0]; F = [190, 0]",
            "rocker": "G = [0, 0]; F = [140, 0]",
        }
    ),
}

LEVEL = "axis = [0, 1, 0]"
SWASH = {
    "frame": "A = [0, 0, 0]; G = [30, 0, 0]",
    "swash": "A = [0, 0, 0]; E = { at = [0, 0, 30], axis = [3, 0, 10] }",
}
SPATIAL = {
    "point-on-plane": spatial(
        {**SWASH, "follower": "G = [0, 0, 0]; E = [0, 0, -40]"}, 'G = "P"\nE = "point-on-plane"'
    ),
    "planar": spatial(
        {
            **SWASH,
            "shoe": "E = [0, 0, 0]; B = [0, 0, 15]",
            "piston": "G = [0, 0, 0]; B = [0, 0, -40]",
        },
        'G = "P"\nB = "S"\nE = "planar"',
    ),
    "universal": spatial(
        {
            "frame": f"A = [0, 0, 0]; D = {{ at = [70, 20, 60], {LEVEL} }}",
            "crank": "A = [0, 0, 0]; B = [20, 0, 20]",
            "rod": f"B = {{ at = [0, 0, 0], {LEVEL} }}; C = [70, 0, 0]",
            "rocker": f"D = {{ at = [0, 0, 0], {LEVEL} }}; C = [45, 0, 0]",
        },
        'B = "universal"\nC = "S"',
    ),
    "pin-in-slot": spatial(
        {
            "frame": "A = [0, 0, 0]; D = { at = [90, 0, 60], axis = [1, 0, 0] }",
            "crank": "A = [0, 0, 0]; B = [20, 0, 10]",
            "rod": f"B = [0, 0, 0]; S = {{ at = [90, 0, 0], {LEVEL} }}",
            "guide": "D = [0, 0, 0]; S = { at = [15, 0, 0], axis = [0, 0, 1], x = [1, 0, 0] }",
        },
        'B = "S"\nS = { kind = "pin-in-slot", links = ["guide", "rod"] }',
    ),
}


def run(target, **values):
    return mechgeo.load(target).run(values, summary=False)


def solids(assembly):
    return {part.name: part.obj.moved(part.loc) for part in assembly.children}


def volume_shared(a, b):
    return sum(solid.Volume() for solid in a.intersect(b).Solids())


@pytest.fixture(scope="module")
def sample():
    return run(SAMPLES / "four_bar.toml", phi=[40, 200])


def test_step_has_valid_named_coloured_parts_at_the_joints(tmp_path):
    result = run("rscr", phi=120)
    result.export(f"assembly:{tmp_path / 'rscr.step'}")
    assembly = cadquery.Assembly.importStep(str(tmp_path / "rscr.step"))
    parts = solids(assembly)
    assert set(parts) == {"frame", "crank", "coupler", "rocker"}
    assert len({part.color.toTuple() for part in assembly.children}) == 4
    assert all(part.isValid() and len(part.Solids()) == 1 for part in parts.values())

    def holders(point):
        return {name for name, part in parts.items() if part.Solids()[0].isInside(tuple(point))}

    B, C = result.analytic["B"][0], result.analytic["C"][0]
    assert holders((0, 40, 50)) in ({"frame"}, {"crank"})  # the pins
    assert holders((100, 0, 0)) in ({"frame"}, {"rocker"})
    assert holders(B) in ({"crank"}, {"coupler"})  # the ball
    assert holders(C) in ({"coupler"}, {"rocker"})  # the rod in its sleeve
    centres = [
        face.geomType() == "SPHERE"
        and BRepAdaptor_Surface(face.wrapped).Sphere().Location().Coord() == pytest.approx(B)
        for name in ("crank", "coupler")
        for face in parts[name].Faces()
    ]
    assert sum(centres) >= 3  # the ball, and the inside and the outside of its socket


def test_pins_fit_their_bores(sample):
    parts = solids(sample.assembly(1, width=8, fit=0.3))
    B, C = sample.analytic["B"][1], sample.analytic["C"][1]
    for at, links in ((B, ("crank", "coupler")), (C, ("rocker", "coupler"))):
        circles = [
            [edge for edge in parts[link].Edges() if edge.geomType() == "CIRCLE"] for link in links
        ]
        radii = [
            min(
                edge.radius()
                for edge in edges
                if edge.arcCenter().toTuple()[:2] == pytest.approx(at[:2])
            )
            for edges in circles
        ]
        assert abs(radii[0] - radii[1]) == pytest.approx(0.3)
        assert parts[links[0]].distance(parts[links[1]]) == pytest.approx(0.3)


def test_plain_step_has_two_groups(sample, tmp_path):
    sample.export(tmp_path / "both.step", f"construction:{tmp_path / 'alone.step'}")
    both, alone = ((tmp_path / name).read_text() for name in ("both.step", "alone.step"))
    assert all(
        f"PRODUCT('{name}'" in both for name in ("construction", "assembly", "frame", "phi=200")
    )
    assert "PRODUCT('assembly'" not in alone
    assert len(cadquery.importers.importStep(str(tmp_path / "both.step")).solids().vals()) == 4


def test_stl_is_closed_and_has_the_volume_of_the_parts(sample, tmp_path):
    sample.export(tmp_path / "model.stl")
    reader = vtkSTLReader()
    reader.SetFileName(str(tmp_path / "model.stl"))
    reader.Update()
    mesh = reader.GetOutput()
    faces = [
        [mesh.GetCell(n).GetPointId(k) for k in range(3)] for n in range(mesh.GetNumberOfCells())
    ]
    sides = Counter((face[k - 1], face[k]) for face in faces for k in range(3))
    assert all(count == 1 == sides[b, a] for (a, b), count in sides.items())
    volume = np.linalg.det([[mesh.GetPoint(k) for k in face] for face in faces]).sum() / 6
    assert volume == pytest.approx(
        sum(part.Volume() for part in solids(sample.assembly()).values()), rel=5e-3
    )


@pytest.mark.parametrize("ending", [".glb", ".gltf"])
def test_gltf_is_in_metres_with_y_up_and_moves(sample, tmp_path, ending):
    (path,) = sample.export(tmp_path / f"model{ending}")
    reader = vtkGLTFReader()
    reader.SetFileName(str(path))
    reader.Update()
    bounds = [0.0] * 6
    reader.GetOutput().GetBounds(bounds)
    box = sample.assembly().toCompound().BoundingBox()
    expected = (box.xmin, box.xmax, box.zmin, box.zmax, -box.ymax, -box.ymin)
    assert np.multiply(bounds, 1000) == pytest.approx(expected, abs=0.2)
    assert reader.GetNumberOfAnimations() == 1
    data = path.read_bytes()
    document = json.loads(
        data if ending == ".gltf" else data[20 : 20 + struct.unpack_from("<I", data, 12)[0]]
    )
    assert {node["name"] for node in document["nodes"][1:]} == {
        "frame",
        "crank",
        "coupler",
        "rocker",
    }


def test_a_drawing_with_no_links_gives_its_own_solids(tmp_path):
    @construction
    def block(d):
        d.box(ORIGIN, (2, 3, 4), name="block")
        return [{"P": d.point(ORIGIN)}]

    block.run().export(f"assembly:{tmp_path / 'block.step'}")
    assert cadquery.importers.importStep(
        str(tmp_path / "block.step")
    ).val().Volume() == pytest.approx(24)
    with pytest.raises(mechgeo.InputError, match="no solid model"):
        block.run().clearance()


def test_a_drawing_with_no_solids_gives_its_curves_as_rods(tmp_path):
    @construction
    def ring(d):
        d.circle(ORIGIN, 50, "a\x1bring")
        return [{"P": d.point(ORIGIN)}]

    (path,) = ring.run().export(f"assembly:{tmp_path / 'ring.step'}")
    (rod,) = cadquery.importers.importStep(str(path)).solids().vals()
    assert rod.isValid()
    assert rod.isInside((0, 50, 0))
    assert not rod.isInside((0, 48, 0))
    assert "PRODUCT('a ring'" in path.read_text()


@pytest.mark.parametrize("name", PLANAR)
def test_no_default_planar_model_collides(name, write):
    result = run(write("mechanism.toml", PLANAR[name]))
    found = result.clearance()
    assert not found.collides
    assert found.least == pytest.approx(found.fit)
    # Once more without its bounds: by Booleans of the whole parts.
    parts = solids(
        result.assembly(next(k for k, row in enumerate(result.rows) if k > 2 and row.values))
    )
    assert all(part.isValid() and len(part.Solids()) == 1 for part in parts.values())
    assert not any(volume_shared(a, b) for a, b in combinations(parts.values(), 2))


def test_peaucellier_clears_though_it_folds_flat():
    assert not run("peaucellier").clearance().collides


def test_a_sliding_link_reaches_its_traced_point(write):
    links = {
        "frame": "A = [0, 0]; D = [0, -60]",
        "crank": "A = [0, 0]; B = [30, 0]",
        "block": "B = [0, 0]; S = [0, 0]",
        "lever": "D = [0, 0]; S = [0, 0]; E = [110, 0]",
    }
    result = run(write("lever.toml", planar(links, 'S = "P"')), phi=0)
    lever = solids(result.assembly())["lever"]
    x, y, _ = result.analytic["E"][0]
    assert lever.Solids()[0].isInside((x, y, lever.Center().z))


def test_a_slot_through_its_own_pivot_is_reported(write, tmp_path, caplog):
    # The crank's pin passes through the lever's pivot, so the two pins must meet.
    links = {
        "frame": "A = [0, 0]; D = [0, -30.2]",
        "crank": "A = [0, 0]; B = [30, 0]",
        "lever": "D = [0, 0]; B = { at = [0, 0], axis = [1, 0] }",
    }
    (path,) = run(write("lever.toml", planar(links, 'B = "pin-in-slot"'))).export(
        tmp_path / "report.html"
    )
    assert "the slot of the joint B runs into" in caplog.text
    assert "the slot of the joint B runs into" in path.read_text(encoding="utf-8")


def test_several_files_share_one_model(sample, tmp_path, monkeypatch):
    machined, made = mechgeo.kernel.parts.machined, []
    monkeypatch.setattr(
        mechgeo.kernel.parts, "machined", lambda *pieces: made.append(1) or machined(*pieces)
    )
    sample.export(*(tmp_path / f"model.{ending}" for ending in ("step", "stl", "glb")))
    assert len(made) == 4


@pytest.mark.parametrize("kind", SPATIAL)
def test_spatial_fittings_are_whole_and_clear(kind, write, caplog):
    result = run(write("mechanism.toml", SPATIAL[kind]), phi=[20, 140, 260])
    parts = solids(result.assembly())
    assert not caplog.text
    assert all(part.isValid() and len(part.Solids()) == 1 for part in parts.values())
    found = result.clearance(whole_motion=False)
    assert [gap.least for gap in found.gaps if gap.joined] == pytest.approx(
        [found.fit] * len(parts), rel=0.03
    )
    assert not found.collides


@pytest.mark.parametrize("name", ["bennett-5r", "three-link-tube"])
def test_cramped_spatial_models_clear(name):
    assert not run(name, phi=range(0, 360, 30)).clearance(whole_motion=False).collides


def test_spherical_links_are_nested_and_clear():
    result = run("spherical-four-bar", phi=[0, 100, 200])
    assert not result.clearance(whole_motion=False).collides
    radii = {
        name: [np.linalg.norm(vertex.toTuple()) for vertex in part.Vertices()]
        for name, part in solids(result.assembly()).items()
    }
    assert min(radii["frame"]) < min(radii["crank"]) < 100 < min(radii["coupler"])


def test_a_model_made_to_collide_is_caught(write, cli):
    # The crank's tip passes close to the rocker's pivot, so the two cannot share a layer.
    path = write("four-bar.toml", four_bar(30, 60, 58, 36))
    layers = {"crank": 1, "rocker": 1, "coupler": 2}
    words = [f"--layer={link}={layer}" for link, layer in layers.items()]
    outcome = cli("clearance", path, "phi=-120:120:10", *words, "--json")
    assert (outcome.code, outcome.json["least"]) == (1, 0)
    (gap,) = (gap for gap in outcome.json["gaps"] if set(gap["links"]) == {"crank", "rocker"})
    ((first, last),) = gap["collisions"]
    for phi, struck in (
        (first["phi"] - 10, False),
        (first["phi"], True),
        (last["phi"], True),
        (last["phi"] + 10, False),
    ):
        parts = solids(run(path, phi=phi).assembly(layers=layers))
        assert (volume_shared(parts["crank"], parts["rocker"]) > 0) == struck
    assert not run(path).clearance().collides


def test_a_gap_is_that_of_the_whole_parts(sample):
    found = sample.clearance(whole_motion=False)
    models = [solids(sample.assembly(row)) for row in (0, 1)]
    for gap in found.gaps:
        least = min(parts[gap.links[0]].distance(parts[gap.links[1]]) for parts in models)
        assert least - 1e-6 <= gap.least <= least / 0.98 + 2e-3 * found.width


def test_the_command_prints_a_table(cli):
    outcome = cli("clearance", SAMPLES / "four_bar.toml", "phi=0,90", "--fit", 0.25)
    assert outcome.code == 0
    assert "2 positions" in outcome.out
    assert "The least clearance is 0.250 mm" in outcome.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--layer", "crnk=1"], "did you mean 'crank'"),
        (["--layer", "crank=top"], "whole number"),
        (["--layer", "crank=0"], "whole number"),
        (["--width", "nan"], "finite"),
        (["--width", "1e9"], "does not suit"),
        (["--fit", "50"], "1/6 of the width"),
    ],
)
def test_bad_sizes_are_refused(cli, words, message):
    outcome = cli("clearance", SAMPLES / "four_bar.toml", *words)
    assert outcome.code == 2
    assert message in outcome.err


def test_a_link_that_stretches_is_refused():
    @construction(sweep="phi")
    def elastic(d, phi=0):
        B, D = d.point(polar(10, phi), "B"), d.point((40, 0), "D")
        d.joint("A", "R", ORIGIN, ["frame", "crank"])
        d.joint("B", "R", B, ["crank", "band"])
        d.joint("D", "R", D, ["frame", "band"])
        return [{"B": B}]

    with pytest.raises(mechgeo.InputError, match=r"'band' .* is not rigid"):
        elastic.run(summary=False).assembly()


@pytest.mark.parametrize("name", ["rscr", "bennett-5r"])
def test_knuckles_read_back_from_step_the_right_way_out(name, tmp_path):
    result = run(name)
    (path,) = result.export(f"assembly:{tmp_path / 'parts.step'}")
    read_back = solids(cadquery.Assembly.importStep(str(path)))
    for link, part in solids(result.assembly()).items():
        assert read_back[link].Volume() == pytest.approx(part.Volume(), rel=1e-4), link


def test_the_size_of_a_model_does_not_follow_the_far_end_of_a_slide():
    model = mechgeo.load("rscr")
    couplers = [model.run(phi=phi).assembly().objects["coupler"].obj for phi in (0, 60)]
    assert couplers[1].Volume() == pytest.approx(couplers[0].Volume(), rel=1e-6)
