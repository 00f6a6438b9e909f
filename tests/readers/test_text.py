import pytest

from mechgeo import InputError
from mechgeo.readers.text import decode


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode(encoding, caplog):
    assert (
        decode('name = "φ ბერკეტი"\r\nr = 1\r'.encode(encoding), "f")
        == 'name = "φ ბერკეტი"\nr = 1\n'
    )
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Gelenkviereck für Müller", "cp1252"),
        ("phi [°];psi [°]", "cp1252"),
        ("manivelle à coulisse, café", "cp1252"),
        ("dördbendli mexanizmin qurulması üçün", "cp1254"),
        ("Кривошип и коромысло", "cp1251"),
        ("угол", "cp1251"),
        ("ПЛАН ПОЛОЖЕНИЙ", "cp1251"),
        ("φ, °;ψ, °", "cp1253"),
        ("曲柄摇杆机构的位置", "gbk"),
        ("画圆", "gbk"),
        ("請輸入半徑，功能", "cp950"),
    ],
)
def test_a_code_page_is_recognised_and_named(text, encoding, caplog):
    assert decode(f'x\n"{text}"\n\x1a'.encode(encoding), "f") == f'x\n"{text}"\n'
    assert f"reading it as {encoding}, so that line 2" in caplog.text


def test_a_declared_encoding_is_obeyed():
    assert decode("; coding: cp1250\nkorbowód łącznik".encode("cp1250"), "f").endswith("łącznik")


def test_a_binary_file_is_refused():
    with pytest.raises(InputError, match="not a text file"):
        decode(b"PK\x03\x04\x00 and so on, and so forth", "f")
