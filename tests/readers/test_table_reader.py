import io
import math
import random

import numpy as np
import openpyxl
import pytest

import mechgeo
from mechgeo import InputError
from mechgeo.readers.tables import parse_table, read_table

NAMES = {
    "phi": "deg",
    "psi": "deg",
    "lam": "deg",
    "r": "mm",
    "R": "mm",
    "C.x": "mm",
    "alpha1": "deg",
    "t": "s",
}
PLAIN = "phi,psi\n0,-3.1533\n120,-9.8922\n200,25.9520\n"


def read(text, **options):
    return parse_table(text, "t.csv", NAMES, **options)


def is_plain(table):
    assert table.numbers("phi").tolist() == [0, 120, 200]
    assert table.numbers("psi").tolist() == [-3.1533, -9.8922, 25.952]
    assert table.columns[-1].steps.tolist() == [1e-4] * 3
    return True


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace(".", ","),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " , "),
        PLAIN.replace("-", "−"),
        PLAIN.replace("\n", ",,\n,,\n\n"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Table 1. The angle psi against phi\n\n" + PLAIN,
        "psi against phi\n" + PLAIN.replace(",", " "),
        "Table 1: phi, psi\nr,45\n" + PLAIN,
        "# " + PLAIN.replace(",", " "),
        PLAIN.replace("120,", "# a comment\nphi,psi\n120,"),
        PLAIN + "Source: the paper, 2021\n",
        PLAIN.replace("phi,psi", "PHI,Psi"),
        PLAIN.replace("phi,psi", '"φ, °","ψ, °"'),
        PLAIN.replace("phi,psi", "φ, °,ψ, °"),
        PLAIN.replace("phi,psi", "ϕ°,psi_deg"),
        PLAIN.replace("phi,psi", "phi (degrees),psi / deg"),
        PLAIN.replace("phi,psi", "phi,psi\ndeg,[°]"),
        PLAIN.replace("phi,psi", "Crank angle φ [deg],Rocker angle ψ"),
        PLAIN.replace(",", " ").replace("phi psi", "phi [deg] psi [deg]"),
        "№;φ, град;ψ, град\n1;0°;-3,1533°\n2;120°;-9,8922°\n3;200°;25,9520°",
        'phi,psi\n0,"-3,1533"\n120,"-9,8922"\n200,"25,9520"',
        "| phi | psi |\n|---|--:|\n| 0 | -3.1533 |\n| 120 | -9.8922 |\n| 200 | 2.59520e1 |",
        "Fig. 14\nφ\t0\t120\t200\nψ\t-3.1533\t-9.8922\t25.9520",
        "phi [deg] 0 120 200\npsi [deg] -3.1533 -9.8922 25.9520",
        "name,phi,psi\nfirst,0,-3.1533\nsecond,120,-9.8922\nthird,200,25.9520",
    ],
)
def test_every_form_gives_the_same_numbers_and_digits(text):
    assert is_plain(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1253"])
def test_encodings_and_line_ends(tmp_path, encoding):
    path = tmp_path / "t.csv"
    path.write_bytes(PLAIN.replace("phi,psi", "φ°,ψ°").replace("\n", "\r\n").encode(encoding))
    assert is_plain(read_table(path, NAMES))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO(PLAIN.replace(",", "\t").encode()))
    )
    assert is_plain(read_table("-", NAMES))


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("λ", "lam"),
        ("α₁", "alpha1"),
        ("Alpha_1", "alpha1"),
        ("xC", "C.x"),
        ("C_x, мм", "C.x"),
        ("R", "R"),
        ("r", "r"),
    ],
)
def test_spellings_of_a_name(heading, name):
    assert read(f"phi;{heading}\n0;5").numbers(name).tolist() == [5]


def test_units_are_converted_with_their_digits():
    phi, r, t, psi = read("phi [rad];r, m;t (ms);psi\n0.50;0.045;20;-25°57′07″").columns
    assert (phi.values[0], phi.steps[0]) == pytest.approx((math.degrees(0.5), math.degrees(0.01)))
    assert (r.values[0], r.steps[0], t.values[0]) == pytest.approx((45, 1, 0.02))
    assert (psi.values[0], psi.steps[0]) == pytest.approx((-(25 + 57 / 60 + 7 / 3600), 1 / 3600))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("1,234\t0,5", [1.234, 0.5]),
        ("1.234\t5", [1.234, 5]),
        ("1,234\t2,345.5", [1234, 2345.5]),
        ("1.234\t2.345,5", [1234, 2345.5]),
        ("1\u00a0234,5\t1,5×10⁻³", [1234.5, 0.0015]),
    ],
)
def test_other_numbers_settle_a_mark(cells, numbers):
    assert [column.values[0] for column in read(f"r\tR\n{cells}").columns] == numbers


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r\tR\n5\t1,234", "line 2, column 2: '1,234' may be 1.234 or 1234"),
        ("r;R\n0,5;1.234", "line 2, column 2: '1.234' may be"),
        ("phi,psi\n0,1\n30,-3,15", "line 3 has 3 cells under 2 headings; with decimal commas"),
        ("phi,psi,\n30,-3,15", "line 2 has 3 cells under 2 headings"),
        ("phi,psi\n0,1\nabout 30,2", "line 3, column 1: phi must be a number"),
        ("phi psi r\n0 1 2\n30 2", "line 3 has 2 cells"),
        ("phi,psi\n0,1\n30,1O\n60,2", "line 3, column 2: psi must be a number, not '1O'"),
        ("phi,psi\n0,1e999", "must be a number"),
        ("phi,psi\n0,#DIV/0!", "must be a number"),
        ("phi,φ\n0,1", "both mean phi"),
        ("phi,psi [mm]\n0,1", "psi cannot be in 'mm'"),
        ("phi,psi [gon]\n0,1", "psi cannot be in 'gon'"),
        ("0,1\n2,3", "no header"),
        ("fi,ksi\n0,1", "no header"),
        ("phi,psi\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_column_with_decimal_commas():
    assert read("r\n1,5\n2,25").numbers("r").tolist() == [1.5, 2.25]


def test_a_heading_that_fits_two_names():
    with pytest.raises(InputError, match="may mean AB or ab"):
        parse_table("Ab\n1", "t.csv", {"AB": "mm", "ab": "mm"})


def test_what_is_left_out_is_said(caplog):
    table = read("phi,psy,r\n0,1,\nTotal,1,2")
    assert "psi" not in table
    assert "did you mean 'psi'" in caplog.text
    assert "line 3 is left out" in caplog.text
    with pytest.raises(InputError, match="line 2: r is empty"):
        table.numbers("r")
    with pytest.raises(InputError, match="needs a column headed psi"):
        table.numbers("psi")


def test_a_stated_order_stands_in_for_the_header():
    assert is_plain(read(PLAIN.removeprefix("phi,psi\n"), orders=[("phi", "psi")]))
    with pytest.raises(InputError, match="no header"):
        read("1,2,3", orders=[("phi", "psi")])


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Angles")
    for row in (
        ["Table 1"],
        [],
        [None, "φ, °", "ψ, °"],
        [None, 0, -3.1533],
        [None, 120, "−9,8922"],
        [None, 200, 25.952],
    ):
        sheet.append(row)
    sheet["C6"].number_format = "0.0000"
    book.save(path)
    assert is_plain(read_table(path, NAMES))
    book.copy_worksheet(sheet)["C4"] = "=1+1"
    book.save(path)
    with pytest.raises(InputError, match="each have a table"):
        read_table(path, NAMES)
    assert is_plain(read_table(f"{path}#Angles", NAMES))
    with pytest.raises(InputError, match=r"row 4, column 3: .* open the workbook"):
        read_table(f"{path}#Angles Copy", NAMES)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="not a sound"):
        read_table(path, NAMES)


def test_reads_what_mechgeo_writes(tmp_path, caplog):
    result = mechgeo.load("rscr").run(phi=[0, 150, 200], r=25, summary=False)
    (path,) = result.export(tmp_path / "rscr.csv")
    phi, *sides = read_table(path, {"phi": "deg", "C.y": "mm"}).columns
    assert phi.values.tolist() == [0, 150, 200]
    assert [column.side for column in sides] == ["graphical", "analytic"]
    np.testing.assert_array_equal(sides[0].values, result.graphical["C"][:, 1])
    assert not caplog.text


def test_damaged_text_is_read_or_refused():
    chance = random.Random(9)
    for _ in range(600):
        text = list(PLAIN)
        for _ in range(chance.randint(1, 8)):
            start = chance.randrange(len(text) + 1)
            text[start : start + chance.randint(0, 4)] = chance.choice(
                [*',;\t\n "|#-.e°[(φ1', "deg", "\nr,", ""]
            )
        try:
            table = read("".join(text), orders=[("phi", "psi")])
        except InputError:
            continue
        assert all(len(column.values) == len(table) > 0 for column in table.columns)
