"""The errors that mechgeo raises, and the wording of those about a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_LISTED = 20
"""How many of the right names an error offers."""


class MechgeoError(Exception):
    """The base of every error that mechgeo raises."""


class InputError(MechgeoError, ValueError):
    """A value, a file or a script is wrong. The message gives the cause."""


class KernelError(MechgeoError):
    """OpenCascade failed at an operation whose input was sound."""


class Unreachable(MechgeoError):
    """Nothing assembles at this position.

    A construction or a formula may raise it, as in `raise Unreachable("the rod is too short")`.
    The row is then `unreachable`, and the message is its reason.
    """


class Undetermined(MechgeoError):
    """The loci coincide at this position, so only continuity can place the joint.

    A construction or a formula may raise it. The row is then `singular`, and its values are
    extrapolated from positions nearby.
    """


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest of `known`, or nothing if none is near."""
    wanted = name.casefold()
    spellings = {each.casefold(): each for each in known}
    anagrams = [each for each in spellings if sorted(each) == sorted(wanted)]
    near = get_close_matches(wanted, anagrams or spellings, n=1)
    if not near:
        return ""
    return f"; did you mean {spellings[near[0]]!r}?"


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    if isinstance(known, set | frozenset):
        names.sort()
    message = f"unknown {what} {name!r}"
    if offer := suggestion(name, names):
        return InputError(message + offer)
    if not names:
        return InputError(f"{message}; there are none here")

    listed = ", ".join(names[:MOST_LISTED])
    if len(names) > MOST_LISTED:
        listed += ", ..."
    return InputError(f"{message}; choose from {listed}")
