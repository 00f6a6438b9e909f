import pytest

import mechgeo
from mechgeo.models.options import Options


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("45", [45]),
        ("0,120,-200", [0, 120, -200]),
        ("0:360:120", [0, 120, 240, 360]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("90:0:-40,atan2(1,0)", [90, 50, 10, 90]),
    ],
)
def test_values_as_typed(text, values):
    assert mechgeo.load("rscr").read_values({"phi": text}, Options())["phi"].tolist() == values


def test_paired_lists_and_expressions():
    result = mechgeo.load("rscr").run(
        phi=[0, 10], r=[45, 50], AB="r - 20", paired=True, summary=False
    )
    assert [row.at for row in result.rows] == [
        {"AB": 25, "r": 45, "phi": 0},
        {"AB": 30, "r": 50, "phi": 10},
    ]
