"""What the DXF writers share: a document that is the same bytes each time, its font, and safe names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ezdxf import options, units  # type: ignore[attr-defined]
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import new

from mechgeo.export.lettering import one_line

FONT = "DejaVuSans.ttf"


@contextmanager
def _undated() -> Iterator[None]:
    before, options.write_fixed_meta_data_for_testing = (
        options.write_fixed_meta_data_for_testing,
        True,
    )
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before


def new_document() -> Document:
    with _undated():
        document = new("R2018", units=units.MM)
    document.styles.get("Standard").dxf.font = FONT
    return document


def save(document: Document, path: Path) -> None:
    for kind in sorted(
        document.entitydb.dxf_types_in_use()
    ):  # ezdxf would add them in the order of a set
        document.classes.add_class(kind)
    with _undated():
        document.saveas(path)


def literal(text: str) -> str:
    """The content of a TEXT that reads as `text`. A space of no width breaks up what would be a code or a field."""
    return re.sub(r"%(?=[%<])|\\(?=\S)", "\\g<0>\u200b", one_line(text)).replace("^", "^ ")


def layer_name(name: str) -> str:
    return re.sub(r'[<>/\\":;?*|=`,^]', "_", one_line(name))[:200].strip() or "0"
