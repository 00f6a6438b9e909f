"""Read the construction's files back, and measure what is in them."""

import csv
import math

import cadquery
import ezdxf
import numpy as np
import pytest

import mechgeo
from mechgeo import ORIGIN, X, Y, construction

C = (100, -3.850531, 69.894016)


@pytest.fixture(scope="module")
def result():
    return mechgeo.load("rscr").run(phi=[0, 120, 200], summary=False)


def test_a_folder_gets_the_usual_set(result, tmp_path):
    written = result.export(f"{tmp_path}/new/")
    assert {path.suffix for path in written} >= {".step", ".dxf", ".svg", ".csv"}
    assert sorted((tmp_path / "new").iterdir()) == sorted(written)


def test_step_holds_the_named_cylinders(result, tmp_path):
    result.export(f"construction:{tmp_path / 'plan.step'}")
    solids = cadquery.importers.importStep(str(tmp_path / "plan.step")).solids().vals()
    assert len(solids) == 3
    for solid, B in zip(solids, result.analytic["B"], strict=True):
        assert solid.isValid()
        assert solid.Volume() / solid.BoundingBox().xlen == pytest.approx(math.pi * 45**2)
        assert solid.Center().toTuple()[1:] == pytest.approx(B[1:])
    text = (tmp_path / "plan.step").read_text()
    assert all(f"PRODUCT('{name}'" in text for name in ("cylinder", "rocker circle", "phi=120"))


def test_dxf_holds_true_entities_in_their_planes(result, tmp_path):
    result.export(f"construction:{tmp_path / 'plan.dxf'}")
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    auditor = document.audit()
    assert (auditor.errors, auditor.fixes, document.units) == ([], [], ezdxf.units.MM)
    space = document.modelspace()
    (crank,) = (circle for circle in space.query("CIRCLE") if circle.dxf.radius == 30)
    assert tuple(crank.ocs().to_wcs(crank.dxf.center)) == pytest.approx((0, 40, 50))
    assert tuple(crank.dxf.extrusion) == pytest.approx((3**0.5 / 2, 0.5, 0))
    arc = space.query("ARC[layer=='loci']")[0]
    assert (arc.dxf.radius, *arc.end_point) == pytest.approx((70, *C), abs=1e-6)
    lengths = [
        line.dxf.start.distance(line.dxf.end) for line in space.query("LINE[layer=='links']")
    ]
    assert lengths[:4] == pytest.approx([30, 45, 100, 70])


def test_dxf_holds_ellipses_parabolas_and_splines(tmp_path):
    @construction
    def curves(d):
        with d.ucs(z=(1, 1, 1)):
            d.ellipse(ORIGIN, 2, 5, start=10, end=200)
        d.parabola(ORIGIN, Y, (2, 4))
        d.spline([mechgeo.polar(3, angle) for angle in range(0, 360, 10)], "ring", closed=True)
        return [{"P": d.point(X)}]

    result = curves.run()
    result.export(f"construction:{tmp_path / 'curves.dxf'}")
    space = ezdxf.readfile(tmp_path / "curves.dxf").modelspace()
    (ellipse,) = space.query("ELLIPSE")
    assert (ellipse.dxf.major_axis.magnitude, ellipse.minor_axis.magnitude) == pytest.approx((5, 2))
    parabola, ring = (np.array(list(each.flattening(0.01))) for each in space.query("SPLINE"))
    assert parabola[:, 1] == pytest.approx(parabola[:, 0] ** 2)
    d = result.drawing()
    assert max(d.distance(point, d["ring"]) for point in ring) < 1e-9
    assert np.ptp(ring[:, :2], axis=0) == pytest.approx([6, 6])


def test_csv(result, tmp_path):
    result.export(tmp_path / "table.csv")
    rows = list(
        csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    assert float(rows[2]["psi graphical [deg]"]) == pytest.approx(25.952068, abs=1e-6)
    assert [float(rows[0][f"C.{axis} analytic [mm]"]) for axis in "xyz"] == pytest.approx(
        C, abs=1e-6
    )


def test_a_failed_export_leaves_the_earlier_file(result, tmp_path, monkeypatch):
    def fill_the_disk(scene, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("mechgeo.export.table.write_csv", fill_the_disk)
    (tmp_path / "table.csv").write_text("earlier")
    with pytest.raises(mechgeo.InputError, match="No space left"):
        result.export(tmp_path / "table.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
