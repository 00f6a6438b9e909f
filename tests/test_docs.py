"""Run every example in the manual.

A block that starts with a comment of just a file name is saved under that name.
Python blocks are run, and so is
each `$ mechgeo` line of a console block; one that ends in `# exit N` is to give that code.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "samples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run_and_links_lead_somewhere(page, cli, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", text):
        assert (page.parent / link).exists(), link
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if file := re.match(r"[#;]+ ([\w-]+\.\w+)\n", block):
            Path(file[1]).write_text(block[file.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "console":
            for line in re.findall(r"^\$ mechgeo (.*)", block.replace("\\\n", " "), re.MULTILINE):
                expected = re.search(r"# exit (\d)", line)
                run = cli(*shlex.split(line, comments=True))
                assert run.code == (int(expected[1]) if expected else 0), f"{line}\n{run.err}"
