"""Run the benchmarks, and print a Markdown table. Exits 1 if a requirement is not met."""

import argparse
import os
import platform
import sys
import time
from dataclasses import astuple
from importlib import metadata
from pathlib import Path

# One thread for every contender. The libraries read these as they load.
os.environ.update(
    dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
)

from benchmarks import constructing, processes, solving
from benchmarks.measuring import SHORT, Settings

ROWS = {
    "four-bar": solving.four_bar,
    "jansen": solving.jansen,
    "class-3": solving.class_3,
    "rssr": solving.rssr,
    "rscr": constructing.rscr,
    "dyad": constructing.dyad,
    "assemblies": solving.assemblies,
    "plan": constructing.plan,
    "start": processes.start,
    "first-run": processes.first_run,
    "sheet": processes.sheet,
    "growth": processes.growth,
    "cores": processes.cores,
}
PEERS = ("pylinkage", "exudyn", "slvs")
HEADINGS = ("work", "mechgeo", "against", "ratio", "required", "aim", "result")


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    processor = next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")),
        platform.machine(),
    )
    packages = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "cadquery", *PEERS)
    )
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {system}; {packages}."


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default"
    )
    parser.add_argument(
        "--quick", action="store_true", help="fewer repeats, and the long rows at a hundredth"
    )
    parser.add_argument(
        "--busy", action="store_true", help="count processor time, on a machine with other work"
    )
    arguments = parser.parse_args()
    if strangers := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"there is no row {strangers[0]}; choose from {', '.join(ROWS)}")
    try:
        print(machine(), end="\n\n")
    except metadata.PackageNotFoundError as error:
        parser.error(f"{error.name} is missing; install the peers with `pip install -e '.[bench]'`")
    settings, short = (
        Settings(arguments.quick, time.process_time if arguments.busy else time.perf_counter),
        False,
    )
    print("| " + " | ".join(HEADINGS) + " |\n" + "|---" * len(HEADINGS) + "|", flush=True)
    for name in arguments.rows or ROWS:
        for line in ROWS[name](settings):
            print("| " + " | ".join(astuple(line)) + " |", flush=True)
            short |= line.verdict == SHORT
    return int(short)


if __name__ == "__main__":
    sys.exit(main())
