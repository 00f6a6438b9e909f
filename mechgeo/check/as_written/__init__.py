"""Measure a finished assembly against the mechanism file as its user wrote it.

Both sides work from one `Linkage`, so comparing them cannot show a fault in the reader or in
`mechgeo.vectors`. This package reads the file's tables again and does its own arithmetic. Of what
the sides use it shares only the evaluator of expressions, and `lint-imports` holds it to that.
"""

from mechgeo.check.as_written.measuring import AsWritten

__all__ = ["AsWritten"]
