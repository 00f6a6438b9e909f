"""Read a user's text file and decode it, whatever its encoding. No other module does this."""

import codecs
import logging
import re
from pathlib import Path

from mechgeo.errors import InputError
from mechgeo.limits import FILE_BYTES
from mechgeo.readers.code_pages import likeliest_code_page

log = logging.getLogger(__name__)

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because it begins with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

CODING_COMMENT = re.compile(rb"(?:[^\n]*\n)?[ \t]*[#;][^\n]*?coding[:=][ \t]*([-\w.]+)")
"""A comment such as `# coding: cp1251` in the first two lines."""

SAMPLED_BYTES = 4000
"""This many bytes at the start of a file show whether it is UTF-16."""

UTF16_ZERO_SHARE = 1 / 8
"""A file is UTF-16 if the zeros at its odd or its even places are over this share of its bytes."""

QUOTED_BYTES = 24
"""The warning about a guessed code page quotes this much of the file."""


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, and raise `InputError` if it is unreadable or too large."""
    try:
        with path.open("rb") as file:
            data = file.read(FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}") from error
    check_size(data, str(path))
    return data


def check_size(data: bytes, source: str) -> None:
    """Refuse an input that is larger than mechgeo reads."""
    if len(data) > FILE_BYTES:
        megabytes = FILE_BYTES // 10**6
        raise InputError(f"{source} is larger than the {megabytes} MB that mechgeo reads")


def read_text(path: Path) -> str:
    """Return a file's text, without a byte-order mark and with plain line ends."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str) -> str:
    """Decode a file's bytes, and give the text plain line ends.

    The encoding is the first of these that applies: that of a byte-order mark, UTF-16 with no
    mark, UTF-8, that of a `coding:` comment, or the likeliest code page. The last is a guess, so
    it is logged as a warning.

    Args:
        data: The file's contents.
        source: The file's name, for messages.

    Raises:
        InputError: The bytes are not valid in that encoding, or are not text.
    """
    encoding = _marked_encoding(data) or _utf16_encoding(data) or _byte_encoding(data, source)
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{source} cannot be read as {encoding}: save it as UTF-8") from error

    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff")  # a further byte-order mark
    text = text.rstrip("\x1a\0")  # the end-of-file mark of DOS, and padding
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    return text


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark gives, if there is one."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _utf16_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 with no mark, by the zero byte that goes with each ASCII character."""
    head = data.rstrip(b"\0")[:SAMPLED_BYTES]
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) <= UTF16_ZERO_SHARE * len(head):
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _byte_encoding(data: bytes, source: str) -> str:
    """Return UTF-8 if the data is valid in it, or else the declared or the likeliest code page."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        first_invalid = error.start
    else:
        return "utf-8"

    declared = CODING_COMMENT.match(data)
    if declared:
        encoding = declared[1].decode()
        # An editor can change the encoding from UTF-8, and leave the comment as it was.
        if not encoding.lower().startswith("utf"):
            return encoding

    encoding = likeliest_code_page(data)
    line_number = data.count(b"\n", 0, first_invalid) + 1
    quoted = data[first_invalid : first_invalid + QUOTED_BYTES]
    sample = quoted.splitlines()[0].decode(encoding, "ignore")
    log.warning(
        f"{source} is not UTF-8; reading it as {encoding}, "
        f"so that line {line_number} has {sample!r}"
    )
    return encoding
