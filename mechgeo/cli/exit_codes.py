"""The codes with which the `mechgeo` command exits."""

AGREED = 0
DISAGREED = 1
BAD_INPUT = 2
INTERRUPTED = 130
