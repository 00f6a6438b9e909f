import pytest

from mechgeo.autolisp import reader
from mechgeo.autolisp.host import Answers, Host
from mechgeo.autolisp.runner import ScriptRunner
from mechgeo.autolisp.values import show

HELPERS = (
    "(defun dxf (code e) (cdr (assoc code (entget e)))) (defun new (code) (dxf code (entlast)))"
)


class Lisp:
    """A session that takes one piece of source after another."""

    def __init__(self, folder):
        self.session = ScriptRunner(Host(folder / "test.lsp", Answers()))
        self(HELPERS)

    def __call__(self, source, *answers):
        self.session.host.answers.replies += answers
        result = self.session.sequence(list(reader.read(source, "test.lsp")))
        self.session.command_line.skip_optional_prompts()
        return result

    def shown(self, source, *answers):
        return show(self(source, *answers))

    @property
    def drawn(self):
        return self.session.db.drawing.entities

    @property
    def types(self):
        return [item.figure.type for item in self.session.db.entities]


@pytest.fixture
def lisp(tmp_path):
    return Lisp(tmp_path)
