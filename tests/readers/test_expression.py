import pytest

from mechgeo import InputError
from mechgeo.readers.expression import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4),
        ("2**3^2", 512),
        ("2^-1*4", 2),
        ("8/2/2 - 1 - 1", 0),
        ("sin(30) + cos(φ)", 1),
        ("atan2(1, −1)", 135),
        ("1.5e1 + .5", 15.5),
    ],
)
def test_values(text, value):
    assert parse(text).number({"φ": 60}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 +",
        "(1",
        "2 3",
        "2phi",
        "sin()",
        "sine(1)",
        "1/0",
        "[1]",
        "__import__('os')",
        "(" * 5000,
    ],
)
def test_faults(text):
    with pytest.raises(InputError):
        parse(text).number({"phi": 1})
