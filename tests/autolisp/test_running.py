import io
import re
from pathlib import Path

import pytest

from mechgeo.autolisp import interpreter, session  # noqa: F401  (the session fills the tables)
from mechgeo.autolisp.commands.command_line import COMMANDS


def printed(outcome):
    """What the script printed, which --json sends to stderr."""
    return [
        line.strip()
        for line in outcome.err.splitlines()
        if line.strip() and not line.startswith("mechgeo:")
    ]


def test_the_only_command_runs_once(cli, write):
    for ending in ("", "(c:go)"):
        assert printed(
            cli("run", write("a.lsp", f'(defun C:Go () (princ "ran")) {ending}'), "--json")
        ) == ["ran"]


def test_choosing_among_commands(cli, write):
    script = write(
        "a.lsp", "(defun c:one () (print 1)) (defun c:two () (print 2)) (defun plain () (print 3))"
    )
    assert "several commands (one, two)" in cli("run", script).err
    assert printed(cli("run", script, "--command", "TWO", "--json")) == ["2"]
    assert printed(cli("run", script, "--command", "plain", "--json")) == ["3"]
    assert "did you mean 'two'" in cli("run", script, "--command", "twp").err


def test_a_constant_is_overridden_and_keeps_its_type(cli, write):
    script = write(
        "a.lsp",
        "(defun c:a (/ n half) (setq n 3 half (/ n 2)) (setq n (* n 10)) (print half) (print n))",
    )
    rows = cli("run", script, "N=5,2.5", "--json").json["rows"]
    assert [row["graphical"] for row in rows] == [{"half": 2, "n": 50}, {"half": 1.25, "n": 25}]
    assert "does not set it to a constant" in cli("run", script, "half=1").err


def test_an_override_replaces_a_placeholder_too(cli, write):
    script = write("a.lsp", "(setq m 0) (setq m 4) (print m)")
    assert printed(cli("run", script, "m=0,7", "--json")) == ["0", "7"]
    assert printed(cli("run", script, "--json")) == ["4"]


def test_replacing_several_constants_is_mentioned(cli, write):
    assert (
        "is set to: 4, 5"
        in cli("run", write("a.lsp", "(setq r 4) (if (< r 5) (setq r 5))"), "r=1").err
    )


def test_a_counter_is_no_dimension(cli, write):
    script = write("a.lsp", "(setq i 0 n 3 a 2.0) (while (< i n) (setq i (1+ i) s (* a i)))")
    assert cli("verify", script, "n=3", "--formula", "s = 3*a").code == 0
    assert cli("run", script, "i=0.5", "--show", "s", "--json").json["rows"][0]["graphical"] == {
        "s": 7
    }


@pytest.mark.parametrize("ending", ["(print C)", '(print h) (command "line" "0,0" C "5,5" "")'])
def test_a_point_that_was_not_found_leaves_no_earlier_value(cli, write, ending):
    script = write(
        "a.lsp",
        f"(setq h 1 C '(0 0)) (setq C (inters '(0 0) '(2 2) (list 0 h) (list 2 h))) {ending}",
    )
    for options in ((), ("--show", "C")):
        rows = cli("run", script, "h=1,5", "--json", *options).json["rows"]
        assert [row["status"] for row in rows] == ["ok", "unreachable"]


def test_an_output_is_the_commands_own_variable_and_outlasts_tidying_up(cli, write):
    script = write(
        "a.lsp", "(setq x (abs 0)) (defun c:a (/ x) (setq x (abs 1) y (abs 2)) (setq y nil))"
    )
    assert cli("run", script, "--show", "x,y", "--json").json["rows"][0]["graphical"] == {
        "x": 1,
        "y": 2,
    }


def test_a_nil_that_cancels_a_command_is_mentioned(cli, write):
    for call in ('"circle" "0,0" radius', '"circle" radius 5'):
        assert (
            "CIRCLE was cancelled, since RADIUS is nil"
            in cli("run", write("a.lsp", f"(command {call})")).err
        )


def test_a_script_that_fails_leaves_the_earlier_file(cli, write, tmp_path):
    earlier = write("log.txt", "earlier")
    assert (
        cli("run", write("a.lsp", '(princ 1 (open "log.txt" "w")) (car 1)'), "-o", tmp_path).code
        == 2
    )
    assert earlier.read_text() == "earlier"


def test_a_file_that_the_script_reads_is_not_overwritten(cli, write, tmp_path):
    data = write("data.csv", "1")
    reading = write("a.lsp", '(open "data.csv" "r")')
    writing = write("b.lsp", '(setq name "data.csv") (open name "r") (open name "w")')
    for script, output in ((reading, data), (writing, tmp_path)):
        assert "will not be overwritten" in cli("run", script, "-o", output).err


def test_what_goes_unused_is_mentioned(cli, write):
    err = cli("run", write("a.lsp", "(if nil (setq a 1)) (princ 1)"), "a=2", "--answer", "3").err
    assert "never came to set it" in err
    assert "did not ask" in err


def test_exports_do_not_print_ask_or_write_again(cli, write, tmp_path, monkeypatch):
    script = write(
        "a.lsp",
        """(setq k 1 r (* k (getreal "Radius: ")) f (open "log.txt" "a"))
           (write-line (rtos r 2 0) f) (close f)
           (command "circle" "0,0" r) (princ "drawn")""",
    )
    terminal = io.StringIO("5\n6\n")
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", terminal)
    outcome = cli("run", script, "k=1,2", "-o", f"construction:{tmp_path}/out/")
    assert (outcome.code, outcome.out.count("drawn"), outcome.err.count("Radius:")) == (0, 2, 1)
    assert (tmp_path / "out/log.txt").read_text() == "5\n10\n"
    assert (tmp_path / "out/a-construction.dxf").read_text().count("\nCIRCLE\n") == 2


def test_a_report_does_not_print_again(cli, write, tmp_path):
    outcome = cli(
        "run",
        write("a.lsp", '(command "circle" "0,0" 1) (princ "drawn")'),
        "-o",
        tmp_path / "a.html",
    )
    assert (outcome.code, (outcome.out + outcome.err).count("drawn")) == (0, 1)


def test_a_placeholder_is_not_listed_as_given(cli, write):
    result = cli(
        "run", write("a.lsp", "(setq fi 0 x 0) (setq fi (* fi pi) x (cos fi))"), "--json"
    ).json
    assert (result["name"], result["parameters"]) == ("a", {"fi": 0})


def test_a_missing_answer_names_the_prompt(cli, write):
    outcome = cli("run", write("a.lsp", '(princ)\n(getdist "\\nCrank: ")'))
    assert outcome.code == 2
    assert "a.lsp:2: the script asks 'Crank:'" in outcome.err


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("utf-8-sig", "угол"),
        ("utf-16", "угол"),
        ("cp1251", "Угол поворота кривошипа"),
        ("cp1254", "Dişli çapını değiştir"),
        ("gbk", "请输入齿轮的模数和齿数"),
        ("big5", "請輸入齒輪的模數和齒數，成功"),
    ],
)
def test_encodings_and_a_neighbour_in_the_wrong_case(cli, tmp_path, encoding, text):
    (tmp_path / "Lib").mkdir()
    (tmp_path / "Lib/Util.LSP").write_bytes(
        f'; {text}\r\n(defun say () (princ "{text}"))\r\n\x1a'.encode(encoding)
    )
    (tmp_path / "a.lsp").write_text(r'(load "LIB\\util") (say)')
    assert printed(cli("run", tmp_path / "a.lsp", "--json")) == [text]


def test_info_lists_what_is_lacking_and_a_run_stops_there(cli, write):
    write("b.lsp", '(defun helper ()\n(load_dialog "b.dcl"))')
    script = write(
        "a.lsp",
        """(load "b") (defun *error* (message) (princ))
        (defun c:a ()
          (command "line" "0,0" "1,1" "" "_hatch" "s")
          (helper) (mapcar 'vla-delete nil) (entmake '((0 . "INSERT"))) (cal "cen+1+foo(2)"))""",
    )
    unsupported = cli("info", script, "--json").json["unsupported"]
    assert {what: place.rpartition("/")[2] for what, place in unsupported.items()} == {
        "function load_dialog (dialogs)": "b.lsp:2",
        "function vla-delete (COM)": "a.lsp:4",
        "command HATCH": "a.lsp:3",
        "entity INSERT": "a.lsp:4",
        "CAL function foo": "a.lsp:4",
    }
    outcome = cli("run", script)
    assert (outcome.code, outcome.err) == (
        2,
        f"mechgeo: {script}:3: the command HATCH is not supported\n",
    )


def test_info_tells_an_unknown_command_from_an_answer(cli, write):
    script = write(
        "a.lsp",
        '(command "pline" "0,0" "1,1" "2,0") (command "_close") (command "wipeout" "hello")',
    )
    assert list(cli("info", script, "--json").json["unsupported"]) == ["command WIPEOUT"]


def test_the_error_handler_runs_and_the_error_stands(cli, write):
    outcome = cli(
        "run", write("a.lsp", "(defun c:a (/ *error*)\n(defun *error* (m) (princ m))\n(car 1))")
    )
    assert (outcome.code, outcome.out) == (2, "bad argument type: consp 1\n")
    assert "a.lsp:3: bad argument type" in outcome.err


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('(open "../other.txt" "r")', "only inside its own folder"),
        ('(open "{other}" "r")', "only inside its own folder"),
        ('(open "link.txt" "r")', "only inside its own folder"),
        ('(load "..\\\\other.txt")', "only inside its own folder"),
        ('(open "../other.txt" "w")', "only inside the output folder"),
        ('(open "{other}" "a")', "only inside the output folder"),
        ('(startapp "notepad")', "startapp (starting programs) is not supported"),
        ('(command "shell" "dir")', "SHELL is not supported"),
    ],
)
def test_a_script_stays_in_its_folders(cli, write, tmp_path, source, message):
    other = write("other.txt", "(princ 1)")
    (tmp_path / "in").mkdir()
    (tmp_path / "in/link.txt").symlink_to(other)
    outcome = cli("run", write("in/a.lsp", source.format(other=other)), "-o", f"{tmp_path}/out/")
    assert outcome.code == 2
    assert message in outcome.err
    assert other.read_text() == "(princ 1)"


def test_writing_needs_a_folder_and_spares_the_script(cli, write, tmp_path):
    script = write("a.lsp", '(open "a.lsp" "w")')
    assert "add -o FOLDER/" in cli("run", script).err
    assert "will not be overwritten" in cli("run", script, "-o", tmp_path).err


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("(princ)\n(while t)", "a.lsp:2: the script was stopped at the limit of 50,000 steps"),
        ('(while t (command "point" "0,0"))', "limit of 50,000 steps"),
        ("(defun f () (vl-catch-all-apply 'f nil)) (f)", "nested past the limit of 5,000"),
        ("(defun f (x) (mapcar 'f (list x))) (f 1)", "nested past the limit of 5,000"),
        ("(setq f '(eval f)) (eval f)", "nested past the limit of 5,000"),
        ('(setq s "ab") (while t (setq s (strcat s s)))', "grown past the limit"),
    ],
)
def test_limits(cli, write, monkeypatch, source, message):
    monkeypatch.setattr(interpreter, "LISP_STEPS", 50_000)
    outcome = cli("run", write("a.lsp", source))
    assert outcome.code == 2
    assert message in outcome.err


def test_deep_recursion_that_ends_is_allowed(cli, write):
    script = write("a.lsp", "(defun sum (n) (if (= n 0) 0 (+ n (sum (1- n))))) (print (sum 4000))")
    assert printed(cli("run", script, "--json")) == ["8002000"]


def test_the_docs_list_all_that_is_supported():
    page = (Path(__file__).parents[2] / "docs/autolisp.md").read_text(encoding="utf-8")
    names = {
        name.name.removeprefix("C:").removeprefix("VLAX-CURVE-")
        for name in interpreter.predefined()
    }
    names = {name for name in names if not re.fullmatch("C[AD]+R", name)} - {"T", "PI", "PAUSE"}
    assert {name for name in names if f"`{name}`" not in page.upper()} == set()
    spellings = {"RECTANGLE", "DOUGHNUT", "COLOUR", "LINEWEIGHT"}
    assert COMMANDS.keys() - set(re.findall(r"\w+", page)) == spellings
