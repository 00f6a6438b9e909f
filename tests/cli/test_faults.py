"""What goes wrong around a run.

That is a fault of ours, a missing library, a full disk, Ctrl-C and a closed pipe.
"""

import errno
import os
import subprocess
import sys

import pytest

WITHOUT_LIBGL = """
import sys

class Missing:
    def find_spec(self, name, *_):
        if name == "OCP":
            raise ImportError("libGL.so.1: cannot open shared object file")

sys.meta_path.insert(0, Missing())
from mechgeo.cli import main
print([main(["run", "rscr", "phi=0", "--method", method]) for method in ("both", "analytic")])
"""


@pytest.mark.parametrize(
    ("fault", "code", "cause"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "No space left on device"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 2, "out of memory"),
        (ZeroDivisionError("two\nlines"), 2, "unexpected ZeroDivisionError: two lines"),
    ],
)
def test_a_fault_in_writing_is_one_line_and_keeps_the_earlier_file(
    cli, write, monkeypatch, fault, code, cause
):
    def fail(_, path):
        path.write_text("half")
        raise fault

    monkeypatch.setattr("mechgeo.export.table.write_csv", fail)
    table = write("table.csv", "earlier")
    run = cli("run", "rscr", "phi=0", "--no-summary", "-o", table)
    assert (run.code, run.err.count("\n")) == (code, 1)
    assert cause in run.err
    assert [each.read_text() for each in table.parent.iterdir()] == ["earlier"]


def test_debug_shows_where_an_unexpected_error_is(cli, monkeypatch):
    monkeypatch.setattr("mechgeo.cli.list_command.catalogue", None)
    assert "Traceback" not in cli("list").err
    assert "list_command.py" in cli("list", "--debug").err


def test_without_libgl_the_analytic_side_still_runs():
    run = subprocess.run([sys.executable, "-c", WITHOUT_LIBGL], capture_output=True, text=True)
    assert run.stdout.endswith("[2, 0]\n")
    assert run.stderr.count("\n") == 1
    assert "libgl1" in run.stderr


def test_a_closed_pipe_does_not_cost_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = ["run", "rscr", "--method", "analytic", "-o", "table.csv"]
    run = subprocess.run(
        [sys.executable, "-m", "mechgeo", *words],
        stdout=writer,
        stderr=subprocess.PIPE,
        cwd=tmp_path,
    )
    os.close(writer)
    assert (run.returncode, run.stderr.strip()) == (0, b"wrote table.csv")
