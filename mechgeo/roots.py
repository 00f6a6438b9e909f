"""One bracketed root finder, for callers that cannot wait for scipy to be imported."""

from collections.abc import Callable


def bracketed_root(
    f: Callable[[float], float], a: float, fa: float, b: float, fb: float, width: float
) -> float:
    """Where `f` changes sign between `a` and `b`, to within `width` (Chandrupatla's method)."""
    if fa == 0 or fb == 0:
        return a if fa == 0 else b
    fraction = min(max(fa / (fa - fb), 0.01), 0.99)
    for _ in range(200):
        t = a + fraction * (b - a)
        ft = f(t)
        if (ft > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = t, ft
        if ft == 0 or abs(b - a) <= 2 * width:
            break
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        fraction = 0.5
        if phi * phi < xi and (1 - phi) ** 2 < 1 - xi:
            fraction = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
        least = width / abs(b - a)
        fraction = min(max(fraction, least), 1 - least)
    return a if abs(fa) <= abs(fb) else b
