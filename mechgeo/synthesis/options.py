"""Check an option that synthesis and tolerance analysis share."""

import numpy as np

from mechgeo.errors import InputError


def require_whole_number(what: str, number: object, least: int) -> None:
    """Refuse an option, such as a seed, that is not a whole number from `least` up."""
    if not isinstance(number, int | np.integer) or number < least:
        raise InputError(f"{what} is a whole number from {least}, not {number!r}")
