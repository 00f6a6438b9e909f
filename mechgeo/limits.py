"""How much mechgeo takes on. Each limit is well above real use, and past it comes a refusal."""

POSITIONS = 10_000_000
FILE_BYTES = 20_000_000
EXPRESSION_LENGTH = 10_000
EXPRESSION_DEPTH = 100
MAGNITUDE = 1e12
"""Of a dimension, an input or a speed. Far beyond it, rounding loses an angle's whole turns."""
LINKS = 200
POINTS = 2_000
PARAMETERS = 5_000
LISP_STEPS = 10_000_000
LISP_DEPTH = 5_000
LISP_LENGTH = 5_000_000
"""The items of a list, or the characters of a string."""
