"""What the DXF writers share: a document that is the same bytes each time, and safe text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ezdxf import options, units  # type: ignore[attr-defined]
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import new

from mechgeo.export.lettering import one_line

FONT = "DejaVuSans.ttf"

LONGEST_LAYER_NAME = 200

ZERO_WIDTH_SPACE = "\u200b"

START_OF_CODE = re.compile(r"%(?=[%<])|\\(?=\S)")
"""The first character of what a CAD program would take for a control code or a field."""

NOT_IN_LAYER_NAMES = re.compile(r'[<>/\\":;?*|=`,^]')


@contextmanager
def _undated() -> Iterator[None]:
    """Have ezdxf write fixed dates and identifiers."""
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before


def new_document() -> Document:
    """Return an empty drawing in millimetres."""
    with _undated():
        document = new("R2018", units=units.MM)
    document.styles.get("Standard").dxf.font = FONT
    return document


def save(document: Document, path: Path) -> None:
    """Write a drawing so that the same one always gives the same bytes."""
    # ezdxf would add the classes in the order of a set.
    for kind in sorted(document.entitydb.dxf_types_in_use()):
        document.classes.add_class(kind)
    with _undated():
        document.saveas(path)


def literal(text: str) -> str:
    """Return the content of a TEXT entity that reads as `text`, with no codes or fields in it."""
    broken_up = START_OF_CODE.sub(r"\g<0>" + ZERO_WIDTH_SPACE, one_line(text))
    return broken_up.replace("^", "^ ")


def layer_name(name: str) -> str:
    """Return the nearest name that DXF allows for a layer."""
    allowed = NOT_IN_LAYER_NAMES.sub("_", one_line(name))
    return allowed[:LONGEST_LAYER_NAME].strip() or "0"
