"""Find a root between two places at which a function has opposite signs.

This is here for callers that cannot wait for scipy to be imported.
"""

from collections.abc import Callable

MOST_STEPS = 200

FIRST_STEP = (0.01, 0.99)
"""The least and the greatest part of the bracket at which the first trial is made."""


def bracketed_root(
    f: Callable[[float], float], a: float, fa: float, b: float, fb: float, width: float
) -> float:
    """Where `f` changes sign between `a` and `b`, to within `width`, by Chandrupatla's method.

    `fa` and `fb` are the values of `f` at `a` and `b`.
    """
    if fa == 0:
        return a
    if fb == 0:
        return b

    fraction = min(max(fa / (fa - fb), FIRST_STEP[0]), FIRST_STEP[1])
    for _ in range(MOST_STEPS):
        trial = a + fraction * (b - a)
        value = f(trial)
        # The root stays between a and b. The end that is given up is kept as c.
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc = b, fb
            b, fb = a, fa
        a, fa = trial, value
        if value == 0 or abs(b - a) <= 2 * width:
            break

        # Inverse quadratic interpolation is used only where it is monotonic. Else bisect.
        xi = (a - b) / (c - b)
        phi = (fa - fb) / (fc - fb)
        fraction = 0.5
        if phi * phi < xi and (1 - phi) ** 2 < 1 - xi:
            toward_b = fa / (fb - fa) * fc / (fb - fc)
            toward_c = (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            fraction = toward_b + toward_c
        least = width / abs(b - a)
        fraction = min(max(fraction, least), 1 - least)
    return a if abs(fa) <= abs(fb) else b
