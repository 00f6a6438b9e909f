"""Read drawing sheets back, and measure what is on them."""

import itertools
import math
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from ezdxf import bbox
from PIL import Image

import mechgeo
from mechgeo import ORIGIN, Angle, Length, X, Z, construction, polar
from mechgeo.export.lettering import prose
from mechgeo.export.scene import Scene
from mechgeo.export.sheet import two_cranks
from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.linkage.pairs import KINDS

NAMES = ["Ωμέγα", "Шарнир", "Çarxqolu ə", "სახსარი"]
CODES = [
    "50%%d",
    "a^Jb",
    r"x\U+0041\P",
    "%<\\AcVar Login>%",
    "<script>&amp;",
    "two\n  0\nEOF",
    "bell\a",
]


@construction(sweep="phi", outputs={"psi": Angle}, extremes="psi")
def four_bar(d, phi: Angle = 0, size: Length = 1):
    A, D, B = d.point(ORIGIN, "A"), d.point((9 * size, 0), "D"), d.point(polar(2 * size, phi), "B")
    C = d.point(d.intersect(d.circle(B, 7 * size), d.circle(D, 6 * size))[0], "C")
    ends = {"crank": (A, B), "coupler": (B, C), "rocker": (D, C)}
    for name, points in ends.items():
        d.link(name, *points)
    for name, at, links in zip(
        "ABCD", (A, B, C, D), itertools.pairwise(["frame", *ends, "frame"]), strict=True
    ):
        d.joint(name, "R", at, links)
    return [{"psi": d.angle(X, C - D, about=Z), "B": B, "C": C}]


@construction
def labelled(d):
    """Title with </title><script>alert(1)</script> & %%c"""
    for k, name in enumerate(NAMES + CODES):
        with d.layer(name):
            d.circle(d.point((40 * (k % 4), 40 * (k // 4)), name), 5)
    d.text((0, -30), "Чертёж %%u", 5, 15)
    return [{}]


def read(result, folder, prefix=""):
    result.export(f"{prefix}{folder / 'sheet.dxf'}")
    document = ezdxf.readfile(folder / "sheet.dxf")
    auditor = document.audit()
    assert (auditor.errors, auditor.fixes, document.units) == ([], [], ezdxf.units.MM)
    return document


def on(document, layer, kinds="*"):
    return document.modelspace().query(f"{kinds}[layer=='{layer}']")


def texts(document):
    return [text.plain_text().replace("\u200b", "") for text in document.modelspace().query("TEXT")]


def measured(document):
    """What each dimension measures, once it is seen that its figures say the same."""
    found = []
    for dimension in document.modelspace().query("DIMENSION"):
        (figures,) = (
            each.plain_text() for each in dimension.virtual_entities() if each.dxftype() == "MTEXT"
        )
        factor = 1 if figures.endswith("°") else dimension.override().get("dimlfac")
        found.append(dimension.get_measurement() * factor)
        assert float(figures.strip("R°")) == pytest.approx(found[-1], rel=2e-3)
    return sorted(found)


@pytest.fixture(scope="module")
def rscr():
    return mechgeo.load("rscr").run(AB=28, r=46, DC=71, alpha=33, yA=41, zA=52, xD=104)


@pytest.fixture(scope="module")
def sheet(rscr, tmp_path_factory):
    return read(rscr, tmp_path_factory.mktemp("rscr"))


def test_the_dimensions_measure_the_parameters(sheet):
    assert measured(sheet) == pytest.approx([28, 33, 41, 46, 52, 71, 104])


@pytest.mark.parametrize("size", [1e-3, 1, 1e4])
def test_a_planar_sheet_is_true_at_any_scale(size, tmp_path):
    document = read(four_bar.run(size=size, summary=False), tmp_path)
    assert measured(document) == pytest.approx([2 * size, 6 * size, 7 * size, 9 * size])
    (heading,) = (
        text for text in texts(document) if text.startswith("Position plan") or "view" in text
    )
    paper, model = map(float, re.findall(r"[\d.]+", heading))
    assert f"{paper * model:e}"[:3] in ("1.0", "2.0", "2.5", "4.0", "5.0")
    (border,) = (each for each in on(document, "border", "LWPOLYLINE") if each.closed)
    across, up, _ = bbox.extents([border]).size * paper / model
    assert (round(across) + 30, round(up) + 20) in [(420, 297), (594, 420)]
    viewport = document.paperspace("Sheet").viewports()[-1]
    assert viewport.dxf.height / viewport.dxf.view_height == pytest.approx(paper / model)
    assert [each.dxf.radius for each in on(document, "paths", "CIRCLE ARC")] == pytest.approx(
        [2 * size, 6 * size]
    )


def test_spherical_links_are_dimensioned_by_their_central_angles(tmp_path):
    angles = {"alpha1": 21, "alpha2": 62, "alpha3": 53, "alpha4": 74}
    document = read(mechgeo.load("spherical-four-bar").run(angles, phi=40, summary=False), tmp_path)
    assert measured(document)[:4] == pytest.approx(sorted(angles.values()))


def test_the_views_are_aligned_in_first_angle(sheet):
    """The ball at B is the only circle of its size in each view."""
    balls = [
        each
        for each in on(sheet, "pairs", "CIRCLE")
        if each.dxf.radius / sheet.header["$LTSCALE"] == pytest.approx(1.5)
    ]
    front, top, side, _ = (ball.dxf.center for ball in balls)
    assert (top.x, side.y) == pytest.approx((front.x, front.y))
    assert top.y < front.y
    assert side.x > front.x


def test_each_part_of_the_plan_has_its_layer_and_line(sheet):
    linetypes = {"hidden": "HIDDEN", "axes": "CENTER", "extremes": "DIVIDE"}
    for layer in ("links", "positions", "paths", "loci", "solids", "pairs", "frame", *linetypes):
        assert len(on(sheet, layer, "LINE CIRCLE ARC ELLIPSE")) > 1
        assert sheet.layers.get(layer).dxf.linetype.upper() == linetypes.get(layer, "CONTINUOUS")
    assert (
        sheet.layers.get("links").dxf.lineweight > 3 * sheet.layers.get("positions").dxf.lineweight
    )
    numbers = {
        number for text in on(sheet, "numbers", "TEXT") for number in text.dxf.text.split(",")
    }
    assert numbers == {str(number) for number in range(1, 13)}
    assert {"ψ min", "ψ max", "B′", "B″", "B‴", "B"} <= set(texts(sheet))


def test_conics_stay_conics(sheet):
    assert [each.dxf.radius for each in on(sheet, "loci", "CIRCLE")] == pytest.approx([46])
    crank = [
        each
        for each in on(sheet, "paths", "ELLIPSE")
        if each.dxf.major_axis.magnitude == pytest.approx(28)
    ]
    assert [each.dxf.ratio for each in crank] == pytest.approx(
        [math.sin(math.radians(33)), math.cos(math.radians(33))]
    )


def test_lettering_does_not_collide_and_stays_in_the_border(sheet):
    space = sheet.modelspace()
    figures = [
        each
        for dim in space.query("DIMENSION")
        for each in dim.virtual_entities()
        if each.dxftype() == "MTEXT"
    ]
    boxes = [bbox.extents([text]) for text in (*space.query("TEXT"), *figures)]
    low, high = (
        np.array([getattr(box, end).vec2 for box in boxes]) for end in ("extmin", "extmax")
    )
    overlap = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low)).min(axis=2)
    assert len(boxes) > 200
    assert np.triu(overlap, 1).max() < 0.3 * sheet.header["$LTSCALE"]
    border = bbox.extents(on(sheet, "border", "LWPOLYLINE"))
    assert all(border.contains(box) for box in boxes)


def test_the_table_has_the_published_values(tmp_path):
    found = texts(read(mechgeo.load("rscr").run(phi=[0, 120, 200], summary=False), tmp_path))
    assert [found.count(value) for value in ("−3.1533", "−9.8922", "25.9521")] == [2, 2, 2]


def test_a_disagreement_is_on_the_sheet(tmp_path):
    @construction(analytic=lambda phi: [{"x": 1.0}], sweep="phi")
    def wrong(d, phi: Angle = 0):
        d.link("crank", ORIGIN, B := d.point(polar(1, phi), "B"))
        return [{"x": B.x}]

    found = texts(read(wrong.run(phi=[0, 30], summary=False), tmp_path))
    assert found.count("DISAGREES") == 1
    assert not any("agree in" in text for text in found)


def test_every_kind_of_pair_has_a_symbol_of_its_own(tmp_path):
    @construction
    def pair(d, kind=0):
        d.link("bar", ORIGIN, (20, 30, 40))
        d.joint("J", list(KINDS)[int(kind)], ORIGIN, ["other", "bar"], X)
        return [{}]

    def strokes(kind):
        document = read(pair.run(kind=kind), tmp_path, "view:")
        return tuple(
            (each.dxftype(), bbox.extents([each]).size.round(3)) for each in on(document, "pairs")
        )

    assert len({strokes(kind) for kind in range(len(KINDS))} - {()}) == len(KINDS)


@pytest.mark.parametrize("prefix", ["", "construction:"])
def test_names_survive_and_do_not_become_codes(prefix, tmp_path):
    document = read(labelled.run(), tmp_path, prefix)
    assert {*NAMES, *CODES[:5], "two 0 EOF", "bell\ufffd", "Чертёж %%u"} <= set(texts(document))
    assert all(name in document.layers for name in NAMES)
    written = [text.dxf.text for text in document.modelspace().query("TEXT")]
    assert not any(re.search(r"%%|%<|\\[A-Za-z]|\^[^ ]", text) for text in written)


def test_an_svg_holds_only_paths(tmp_path):
    labelled.run().export(tmp_path / "sheet.svg")
    root = ElementTree.parse(tmp_path / "sheet.svg").getroot()
    assert {each.tag.split("}")[1] for each in root.iter()} == {
        "svg",
        "title",
        "defs",
        "style",
        "rect",
        "g",
        "path",
    }
    assert "<script>" in root[0].text
    assert (root.get("width"), root.get("height")) == ("420mm", "297mm")


def test_pdf_and_png_are_the_sheet_at_its_size(tmp_path):
    labelled.run().export(tmp_path / "sheet.pdf", tmp_path / "sheet.png")
    media = re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", (tmp_path / "sheet.pdf").read_bytes())
    assert [float(points) * 25.4 / 72 for points in media.groups()] == pytest.approx([420, 297])
    ink = np.asarray(Image.open(tmp_path / "sheet.png").convert("L")) < 128
    uprights = np.flatnonzero(ink.mean(axis=0) > 0.9) * 420 / ink.shape[1]
    assert (uprights.min(), uprights.max()) == pytest.approx((20 - 0.35, 410 + 0.35), abs=0.25)


@pytest.mark.parametrize(
    "draw",
    [
        lambda d: d.point((1, 2, 3)),
        lambda d: d.line(ORIGIN, Z),
        lambda d: d.xline(ORIGIN, (1, 1, 1)),
        lambda d: d.plane(ORIGIN, (1, 2, 3)),
        lambda d: d.text(ORIGIN, "", 1),
        lambda d: d.link("upright", ORIGIN, Z),
        lambda d: d.region(d.circle((1e6, 0), 1)),
    ],
)
def test_the_least_drawing_gets_a_sheet(draw, tmp_path):
    @construction
    def least(d):
        draw(d)
        return [{}]

    document = read(least.run(), tmp_path)
    assert bbox.extents(on(document, "border")).contains(
        bbox.extents(document.modelspace(), fast=True)
    )


def test_the_same_input_gives_the_same_bytes_without_system_fonts(tmp_path):
    program = """
import sys, ezdxf.fonts.fonts, mechgeo
if sys.argv[1] == "2":
    ezdxf.fonts.fonts.font_manager.clear()
result = mechgeo.load("rscr").run(phi=[0, 120], summary=False)
drawings = [f"{kind}:{sys.argv[1]}/{kind}.dxf" for kind in ("sheet", "construction")]
result.export(*drawings, f"view:{sys.argv[1]}/v.svg")
"""
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        subprocess.run(
            [sys.executable, "-c", program, seed], cwd=tmp_path, env=environment, check=True
        )
    for name in ("sheet.dxf", "construction.dxf", "v.svg"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes(), name


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="needs GDAL's ogrinfo")
def test_gdal_reads_the_sheet(sheet, tmp_path):
    def report(path):
        command = ["ogrinfo", "-ro", "-al", "--config", "DXF_ENCODING", "UTF-8", path]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
        assert done.stderr == ""
        return done.stdout.replace("\u200b", "")

    def words(text):
        return set(re.findall(r"Text \(String\) = (.*)", text))

    found = report(sheet.filename)
    features = [each for each in found.split("OGRFeature") if "Layer (String) = links\n" in each]
    lines = [re.search(r"LINESTRING[ Z]*\((.*)\)", each)[1].split(",") for each in features]
    assert {round(math.dist(*(map(float, end.split()) for end in line)), 6) for line in lines} >= {
        46,
        71,
    }
    assert words(found) >= {"46", "71", "104", "33°", "B″", "ψ min"}
    assert words(report(read(labelled.run(), tmp_path).filename)) >= {*NAMES, *CODES[:5]}


def test_the_formats_of_one_call_are_as_each_alone(tmp_path):
    result = four_bar.run(phi=60, summary=False)
    result.export(tmp_path / "a.svg", f"view:{tmp_path / 'view.svg'}", tmp_path / "a.dxf")
    result.export(tmp_path / "b.dxf", tmp_path / "b.svg")
    for ending in ("svg", "dxf"):
        assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()


@pytest.mark.parametrize(
    "target", ["~nobody-of-this-name/" + "x" * 300 + ".csv", "x" * 300 + ".csv"]
)
def test_a_path_that_cannot_be_is_bad_input(target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mechgeo.InputError, match="cannot write"):
        labelled.run().export(target)


def test_steps_are_lettered_as_the_tables_are(tmp_path):
    found = texts(read(mechgeo.load("five-bar").run(phi=-30, summary=False), tmp_path))
    assert {"Turn left crank about A by φ = −30°.", "φ", "λ"} <= set(found)
    assert any(text.startswith("Links: left crank AB, right crank ") for text in found)
    assert (
        prose("Mark C1 at l2 - 1e-3, by alpha1, in a pin-in-slot")
        == "Mark C1 at l₂ - 1e−3, by α₁, in a pin-in-slot"
    )


@pytest.mark.parametrize("ratio", [-2, 3])
def test_the_gears_mesh_and_have_the_ratio(ratio, tmp_path):
    document = read(
        mechgeo.load("five-bar-geared").run(ratio=ratio, phi=40, summary=False), tmp_path, "view:"
    )
    wheels = sorted(on(document, "gears", "CIRCLE"), key=lambda wheel: wheel.dxf.center.x)
    for a, b in itertools.pairwise(wheels):
        assert a.dxf.center.distance(b.dxf.center) == pytest.approx(a.dxf.radius + b.dxf.radius)
    assert wheels[0].dxf.center.distance(wheels[-1].dxf.center) == pytest.approx(100)
    assert (-1) ** (len(wheels) - 1) * wheels[0].dxf.radius / wheels[
        -1
    ].dxf.radius == pytest.approx(ratio)
    assert f"λ = {ratio}φ".replace("-", "−") in texts(document)


def test_bevel_gears_have_the_ratio_and_touch():
    plan = PositionPlan(
        Scene(mechgeo.load("spherical-five-bar-geared").run(ratio=-3, phi=40, summary=False))
    )
    radii = [wheel.circle.ball[1] for wheel in two_cranks.gears(plan)]
    assert radii[0] / radii[1] == pytest.approx(3)
    assert sum(math.degrees(math.asin(radius / 100)) for radius in radii) == pytest.approx(70)


def test_a_five_bars_region_is_closed_by_its_four_circles(tmp_path):
    arcs = on(read(mechgeo.load("five-bar").run(phi=40), tmp_path, "view:"), "regions", "ARC")
    assert sorted(arc.dxf.radius for arc in arcs) == pytest.approx(
        [85 - 25, 85 - 20, 85 + 20, 85 + 25]
    )
    tips = [tip for arc in arcs for tip in (arc.start_point, arc.end_point)]
    assert all(sum(tip.distance(other) < 0.05 for other in tips) == 2 for tip in tips)


def test_a_straight_line_linkage_is_bold_on_its_straight_part():
    assert abs(PositionPlan(Scene(mechgeo.load("watt").run())).bold.row.at["phi"]) < 15


def test_no_dimension_follows_from_the_others(tmp_path):
    """No straight link's length beside its parts, and no frame's sides beside its coordinates."""
    assert measured(
        read(mechgeo.load("delaunay").run(phi=80, summary=False), tmp_path)
    ) == pytest.approx([25, 30, 30, 60, 90, 90, 90, 90])
    found = measured(read(mechgeo.load("six-bar-class-3").run(phi=80, summary=False), tmp_path))
    assert len(found) == 4 + 3 + 3  # bars, the sides of the plate, and coordinates


def test_a_link_that_runs_through_a_pin_is_bridged(tmp_path):
    def bridges(name):
        return len(
            on(
                read(mechgeo.load(name).run(phi=100, summary=False), tmp_path, "view:"),
                "pairs",
                "ARC",
            )
        )

    assert (bridges("chebyshev-lambda"), bridges("four-bar")) == (1, 0)


def test_a_plate_drawn_apart_is_not_mirrored_and_every_point_of_it_is_fixed(tmp_path):
    """The plate is a rectangle of 80 by 60, which lies to the right of BC."""
    links = {
        "frame": {"A": [0, 0], "D": [90, 0]},
        "crank": {"A": [0, 0], "B": [30, 0]},
        "plate": {"B": [0, 0], "C": [80, 0], "K": [80, -60], "L": [0, -60]},
        "rocker": {"D": [0, 0], "C": [70, 0]},
    }
    model = mechgeo.Mechanism(space="planar", links=links, drives={"phi": {"joint": "A"}})
    document = read(model.run(phi=[60, 90], summary=False), tmp_path)
    assert {"BK = 100", "KB = 100", "CL = 100", "LC = 100"} & set(texts(document))
    B, C, K = (
        [text.dxf.align_point for text in on(document, "labels", "TEXT") if text.dxf.text == n]
        for n in "BCK"
    )
    assert [(c - b).cross(k - b).z < 0 for b, c, k in zip(B, C, K, strict=True)] == [True, True]


def test_a_spherical_mechanisms_axes_stay_in_their_view():
    plan = PositionPlan(
        Scene(mechgeo.load("spherical-six-bar-class-3").run(phi=120, summary=False))
    )
    assert np.linalg.norm(ViewContents(plan, 0.0).cloud, axis=1).min() < 1e-6


def test_a_tie_is_rounded_the_same_way_on_both_sides(tmp_path):
    """Peaucellier's line is at x = (110² − 55²) / 80 = 113.4375."""
    found = texts(read(mechgeo.load("peaucellier").run(), tmp_path))
    assert found.count("113.438") == 24
    assert "φ limits: −93.1349°, 93.1349°" in found


def test_a_folded_position_is_not_bold_and_alone_has_each_length_once(tmp_path):
    """At φ = 0 a kite's crank lies on its frame, and its coupler on its rocker."""
    model, kite = (
        mechgeo.load("four-bar"),
        {"AB": 30, "AD": 30, "BC": 60, "CD": 60, "u": 30, "v": 40},
    )
    assert PositionPlan(Scene(model.run(kite))).bold.row.at["phi"] != 0
    assert measured(read(model.run(kite, phi=0), tmp_path)).count(pytest.approx(30)) == 1
