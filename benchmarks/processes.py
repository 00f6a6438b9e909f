"""What is measured on whole processes: starting, compiling, a sheet, memory, and two cores."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import mechgeo
from benchmarks.measuring import Line, Settings, at_most, faster, megabytes, require, within

ROOT = Path(__file__).parents[1]
MECHGEO = ("-m", "mechgeo")

LINEAR = 12
"""How much time or memory may grow for ten times the positions, which fall out of the cache."""

RUNS_PER_IMPORT = {"rscr": 1, "four-bar": 1.5, "six-bar-class-3": 5}
"""How many times as long as `import cadquery` the whole run of each entry may take."""


class Cost(NamedTuple):
    seconds: float
    output: str


def python(
    settings: Settings, *arguments: str, environment: Mapping[str, str] = {}, folder: Path = ROOT
) -> Cost:
    """Run a new interpreter to its end."""

    def clock() -> float:
        return sum(os.times()[2:4]) if settings.clock is time.process_time else settings.clock()

    start = clock()
    done = subprocess.run(
        [sys.executable, *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, **environment},
        cwd=folder,
    )
    require(done.returncode == 0, f"python {' '.join(arguments)} failed: {done.stderr}")
    return Cost(clock() - start, done.stdout)


def start(settings: Settings) -> Iterator[Line]:
    runs = [(*MECHGEO, "run", target) for target in RUNS_PER_IMPORT]
    commands = [(*MECHGEO, "--help"), ("-c", "import cadquery"), *runs]
    rounds = [
        [python(settings, *each).seconds for each in commands]
        for _ in range(1 if settings.quick else 5)
    ]
    usage, cadquery, *times = map(min, zip(*rounds, strict=True))
    yield at_most("`mechgeo --help`", usage, 0.3)
    for (target, limit), run in zip(RUNS_PER_IMPORT.items(), times, strict=True):
        against = {"`import cadquery`": cadquery}
        yield within(f"`mechgeo run {target}`", run, against, required=limit)


def first_run(settings: Settings) -> Iterator[Line]:
    """A class III mechanism with speeds, which needs every compiled loop, from a fresh copy."""
    with tempfile.TemporaryDirectory() as name:
        site = Path(name) / "site"
        for source, target in (("mechgeo", "mechgeo"), ("constructions", "mechgeo/constructions")):
            shutil.copytree(
                ROOT / source, site / target, ignore=shutil.ignore_patterns("__pycache__")
            )
        for folder in [site, *(each for each in site.rglob("*") if each.is_dir())]:
            (
                folder / "__pycache__"
            ).touch()  # so that not even the superuser can keep anything here
            folder.chmod(0o555)
        command = (*MECHGEO, "run", "six-bar-class-3", "--method", "analytic", "--speed", "phi=1")
        environment = {"XDG_CACHE_HOME": str(Path(name) / "cache"), "NUMBA_CACHE_DIR": ""}
        first, second = (
            python(settings, *command, environment=environment, folder=site) for _ in range(2)
        )
        require(
            first.output == second.output and any(Path(name).glob("cache/numba/*")),
            "nothing was compiled",
        )
    yield at_most(
        "Compiling, on the first run from a read-only install", first.seconds - second.seconds, 10
    )


def sheet(settings: Settings) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as name:
        drawn, report = Path(name) / "rscr.pdf", Path(name) / "rscr.html"
        times = [
            python(settings, *MECHGEO, "run", "rscr", "-o", str(drawn)).seconds for _ in range(2)
        ]
        yield at_most(
            "The RSCR sheet with twelve positions, as PDF, the whole command", min(times), 10
        )
        python(settings, *MECHGEO, "run", "rscr", "-o", str(report))
        yield at_most("The RSCR report", report.stat().st_size, 8e6, megabytes)


def _footprint(settings: Settings, call: str, target: str, count: int) -> list[float]:
    arguments = ("-m", "benchmarks.footprint", call, target, str(count), settings.clock.__name__)
    return list(json.loads(python(settings, *arguments).output))


def growth(settings: Settings) -> Iterator[Line]:
    cases = [("solve", "jansen", 5_000_000), ("run", "four-bar", 20_000), ("run", "rscr", 100_000)]
    for call, target, full in cases:
        count = settings.many(full)
        (quick, small, _), (slow, large, peak) = (
            _footprint(settings, call, target, n) for n in (count // 10, count)
        )
        work, fewer = f"`{call}` of {target} on {count:,} positions", f"{count // 10:,} positions"
        yield within(f"{work}: time", slow, {fewer: quick}, required=LINEAR)
        grown = within(f"{work}: added memory", large, {fewer: small}, required=LINEAR)
        yield replace(
            grown,
            ours=megabytes(large),
            theirs=f"{fewer} {megabytes(small)}",
            ratio=f"{large / small:.3g}× as much",
        )
    yield at_most(f"{work}: the whole process", peak, 1e9, megabytes)


def cores(settings: Settings) -> Iterator[Line]:
    """Starting the workers is timed too."""
    model, lengths = mechgeo.load("rscr"), settings.many(200)
    study = {
        "r": [40 + 10 * k / lengths for k in range(lengths)],
        "phi": [3.6 * k for k in range(100)],
    }
    model.run()
    results, times = [], []
    for jobs in (None, 2):
        begun = time.perf_counter()
        results.append(model.run(study, jobs=jobs))
        times.append(time.perf_counter() - begun)
    require(
        bool(results[0].agrees) and results[0].rows == results[1].rows,
        "two cores give other rows than one",
    )
    count = len(results[0].rows)
    yield faster(
        f"A study of {count:,} constructed positions, `jobs=2`",
        times[1],
        {"one core": times[0]},
        count,
        1.6,
    )
