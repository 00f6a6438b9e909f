"""Load the model that a command's TARGET names, with the options for an AutoLISP script."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechgeo.cli.text import warn

if TYPE_CHECKING:
    from mechgeo.models.model import Model

OUTPUT_PREFIX = re.compile(r"^[a-z]{2,}:")
"""A prefix such as `diagram:` in an argument of `-o`. A single letter is a Windows drive."""


def add_target_options(parser: ArgumentParser) -> None:
    """Add the options that say how a target is loaded."""
    group = parser.add_argument_group("for an AutoLISP script")
    group.add_argument(
        "--command",
        dest="lisp_command",
        metavar="NAME",
        help="the c: command to run, of several",
    )
    group.add_argument(
        "--answer",
        metavar="TEXT",
        action="append",
        default=[],
        help='the reply to the next prompt; "" is Enter, '
        "and a negative point is given as --answer=-1,2",
    )
    group.add_argument(
        "--show",
        metavar="NAMES",
        action="append",
        default=[],
        help="the variables that are outputs, such as psi:deg,C "
        "(default: those that the script prints)",
    )


def load_target(arguments: Namespace) -> Model:
    """Load the catalogue entry or the file that the command line names."""
    from mechgeo.models.loading import load  # not needed for --help
    from mechgeo.models.mechanism.model import Mechanism

    options: dict[str, Any] = {}
    if arguments.lisp_command:
        options["command"] = arguments.lisp_command
    if arguments.answer:
        options["answers"] = arguments.answer
    if arguments.show:
        options["show"] = arguments.show

    if Path(arguments.target).suffix.lower() == ".lsp":
        if arguments.command == "run":
            options["folder"] = _output_folder(arguments.outputs)
        elif arguments.command != "info":
            # The other commands run the script many times, and for its variables alone.
            options["quiet"] = True
            options["show"] = ["*", *arguments.show]
    model = load(arguments.target, **options)
    if isinstance(model, Mechanism) and arguments.command != "run":  # a run prints its own notes
        for note in model.file.parameters.notes:
            warn(note)
    return model


def _output_folder(outputs: list[str]) -> Path | None:
    """Return the first folder among the arguments of `-o`, if there is one."""
    for output in outputs:
        name = OUTPUT_PREFIX.sub("", output)
        # Unlike the methods of Path, the functions of os.path never raise.
        path = Path(os.path.expanduser(name))  # noqa: PTH111
        if output.endswith(("/", os.sep)):
            return path
        if output and os.path.isdir(path):  # noqa: PTH112
            return path
    return None
