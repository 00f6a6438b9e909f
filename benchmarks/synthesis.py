"""Count how often the synthesis recovers random crank-rockers from their poses and points.

    python benchmarks/synthesis.py [SEED] [COUNT]

The targets and the errors come from the trigonometry here, and not from mechgeo's solver.
"""

import sys
import time

import numpy as np

import mechgeo


def crank_rocker(random):
    while True:
        crank, *others = lengths = np.append(random.uniform(10, 40), random.uniform(30, 120, 3))
        if crank < min(others) and 2 * (crank + max(others)) < 0.98 * lengths.sum():
            break
    place = dict(zip(("ax", "ay", "px", "py"), random.uniform(-80, 80, 4), strict=True))
    named = dict(zip(("crank", "coupler", "rocker", "frame"), lengths, strict=True))
    return {**named, **place, "tilt": random.uniform(-180, 180)}, random.choice([-1, 1])


def poses(bar, side, phi):
    """The coupler point, as a complex number, and the coupler's direction."""
    A = complex(bar["ax"], bar["ay"])
    B = A + bar["crank"] * np.exp(1j * np.radians(phi))
    diagonal = A + bar["frame"] * np.exp(1j * np.radians(bar["tilt"])) - B
    cosine = (bar["coupler"] ** 2 + abs(diagonal) ** 2 - bar["rocker"] ** 2) / (
        2 * bar["coupler"] * abs(diagonal)
    )
    angle = np.angle(diagonal) + side * np.arccos(cosine)
    return B + complex(bar["px"], bar["py"]) * np.exp(1j * angle), np.degrees(angle)


def recover(bar, side, random):
    """The place of the crank-rocker among the designs for five of its poses, or 0."""
    points, angles = poses(bar, side, np.sort(random.uniform(0, 360, 5)))
    found = mechgeo.synthesise("motion", {"x": points.real, "y": points.imag, "angle": angles})
    same = (
        all(abs(each.parameters[name] - bar[name]) < 1e-4 for name in bar) for each in found.designs
    )
    return next((place for place, is_same in enumerate(same, 1) if is_same), 0)


def path_error(bar, side, random):
    """The greatest error at twelve uneven points, in per cent of their greatest distance."""
    points, _ = poses(
        bar, side, random.uniform(0, 360) + 30 * (np.arange(12) + random.uniform(-0.4, 0.4, 12))
    )
    found = mechgeo.synthesise("path", {"x": points.real, "y": points.imag})
    if not found.designs:
        return np.inf
    best = found.best
    errors = [
        np.abs(poses(best.parameters, way, best.inputs["phi"])[0] - points).max() for way in (1, -1)
    ]
    return 100 * min(errors) / np.abs(points - points[:, None]).max()


def timed(task, *arguments):
    start = time.perf_counter()
    return task(*arguments), time.perf_counter() - start


def main(seed=0, count=20):
    random, rows = np.random.default_rng(seed), []
    print("trial  five poses: place  time [s]  twelve points: error [%]  time [s]")
    for trial in range(1, count + 1):
        bar, side = crank_rocker(random)
        rows.append(
            row := (*timed(recover, bar, side, random), *timed(path_error, bar, side, random))
        )
        print("{:5}  {:17}  {:8.2f}  {:24.2g}  {:8.2f}".format(trial, *row), flush=True)
    places, quick, errors, slow = np.array(rows).T
    print(
        f"five poses: {(places > 0).sum()} of {count} recovered, "
        f"{(places == 1).sum()} as the first",
        end="; ",
    )
    print(f"median {np.median(quick):.2f} s")
    print(
        f"twelve points: {(errors <= 0.5).sum()} of {count} within 0.5 %, "
        f"the worst {errors.max():.2g} %",
        end="; ",
    )
    print(f"median {np.median(slow):.1f} s, longest {slow.max():.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
