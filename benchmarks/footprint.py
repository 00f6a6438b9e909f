"""Measure, in a process of its own, the time and the memory of one large `run` or `solve`."""

import json
import sys
import time
from pathlib import Path

import numpy as np

import mechgeo
from benchmarks.measuring import require


def memory(field: str) -> int:
    """Bytes, by Linux's account. Unlike `getrusage`, that leaves out the parent's peak."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def main(call: str, target: str, count: str, clock_name: str) -> None:
    model, clock = mechgeo.load(target), getattr(time, clock_name)

    def work(positions: int) -> float:
        start, phi = clock(), np.linspace(0, 360, positions)
        if call == "run":
            require(bool(model.run(phi=phi).agrees), f"the two sides disagree on {target}")
        else:
            solution = model.solve(phi=phi)
            require(
                all(len(solution[name]) == positions for name in model.points & set(solution)),
                "positions are missing",
            )
        return float(clock() - start)

    work(12)
    before = memory("VmRSS")
    seconds = min(work(int(count)) for _ in range(1 if call == "run" else 5))
    print(json.dumps([seconds, memory("VmHWM") - before, memory("VmHWM")]))


if __name__ == "__main__":
    main(*sys.argv[1:])
