"""A plate's outline, and a point within it."""

import ezdxf
import pytest

import mechgeo


def test_a_traced_point_does_not_dent_its_plate(tmp_path):
    links = {
        "frame": {"A": [0, 0], "D": [90, 0]},
        "crank": {"A": [0, 0], "B": [30, 0]},
        "plate": {"B": [0, 0], "C": [80, 0], "E": [80, 60], "T": [48, 14]},
        "rocker": {"D": [0, 0], "C": [70, 0]},
    }
    result = mechgeo.Mechanism(space="planar", links=links, drives={"phi": {"joint": "A"}}).run(
        phi=[60, 90]
    )
    assert result.drawing()["plate"].length == pytest.approx(80 + 60 + 100)
    result.export(tmp_path / "sheet.dxf")
    assert "BT = 50" in {
        text.dxf.text for text in ezdxf.readfile(tmp_path / "sheet.dxf").modelspace().query("TEXT")
    }
