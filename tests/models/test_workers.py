import pytest

import mechgeo

FRAGILE = """
import os, time
from mechgeo import *

def formula(phi):
    if phi == 7:
        os._exit(9)
    if phi == 30:
        time.sleep(600)
    print("at", phi)
    return [{"B": polar(10, phi)}]

@construction(analytic=formula, sweep="phi")
def crank(d, phi=0):
    return [{"B": d.point(polar(10, phi))}]
"""


def test_jobs_give_the_same_rows_in_the_same_order():
    alone, shared = (
        mechgeo.load("rscr").run(phi=range(0, 360, 20), r=[25, 45], jobs=jobs) for jobs in (None, 2)
    )
    assert shared.as_json() == alone.as_json()


def test_a_crash_or_a_hang_costs_its_own_row(write, capsys):
    result = mechgeo.load(write("fragile.py", FRAGILE)).run(
        phi=range(40), method="analytic", summary=False, jobs=2, timeout=1.5
    )
    failed = {row.at["phi"]: row.reason for row in result.rows if row.status != "ok"}
    assert failed == {
        7: "the worker crashed (exit code 9)",
        30: "the worker was ended after 1.5 s without an answer",
    }
    assert capsys.readouterr().out.splitlines() == [
        f"at {phi}.0" for phi in range(40) if phi not in failed
    ]
    assert result.units["B"] == "mm"


def test_a_mistake_in_a_worker_is_reported_as_it_would_be_here(cli, write):
    run = cli(
        "run", write("fragile.py", FRAGILE.replace("os._exit(9)", "1 / 0")), "phi=7", "--jobs", 2
    )
    assert (run.code, run.err.count("\n")) == (2, 1)
    assert "fragile.py:6: ZeroDivisionError" in run.err


def test_a_dask_cluster(write):
    from distributed import LocalCluster

    model = mechgeo.load(write("fragile.py", FRAGILE))
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        result = model.run(
            phi=[0, 7, 90], method="analytic", summary=False, cluster=local.scheduler_address
        )
    assert list(result.status) == ["ok", "failed", "ok"]
    assert result.analytic["B"][2] == pytest.approx([0, 10, 0])
