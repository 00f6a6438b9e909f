"""The decorator that compiles an inner loop with numba.

Importing this module loads numba, which is slow, so only modules with such loops import it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def njit(function: Kernel) -> Kernel:
    """Compile a function on its first call, and keep the machine code for later runs.

    A division by zero gives infinity or NaN, as it does in numpy.

    numba keeps the code beside the source, or in the user's cache folder if the source is
    read-only. It notices changes to the function's own file alone, so compiled functions that call
    each other belong in one file.
    """
    try:
        return cast(Kernel, numba.njit(function, cache=True, error_model="numpy"))
    except RuntimeError:  # no folder can be written to
        return cast(Kernel, numba.njit(function, error_model="numpy"))
