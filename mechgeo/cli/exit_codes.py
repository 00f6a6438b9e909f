"""The codes with which the `mechgeo` command exits."""

AGREED = 0
"""The work is done, and every check agreed."""

DISAGREED = 1
"""A check disagreed, links collide, or the geometry kernel failed."""

BAD_INPUT = 2
"""The input is wrong, or nothing assembles."""

INTERRUPTED = 130
"""The user pressed Ctrl-C. This is the code that shells give for it."""
