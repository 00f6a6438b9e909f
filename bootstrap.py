"""Run a command in the project's own environment, setting that up first if need be.

python3 bootstrap.py mechgeo run rscr
python3 bootstrap.py pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install() -> None:
    """Install mechgeo and its test tools, unless this `pyproject.toml` is installed already."""
    stamp = ENVIRONMENT / "installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing mechgeo into {ENVIRONMENT}", file=sys.stderr)
    if not PROGRAMS.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [
        str(PROGRAMS / "python"),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--editable",
        f"{ROOT}[dev]",
    ]
    if subprocess.call(pip, stdout=sys.stderr):
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(wanted)


def main(command: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):
        sys.exit("mechgeo needs Python 3.11 or later.")
    install()
    return subprocess.call([str(PROGRAMS / command[0]), *command[1:]]) if command else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
