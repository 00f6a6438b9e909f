"""The model that a command's TARGET names."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mechgeo.models.model import Model


def add_target_options(parser: ArgumentParser) -> None:
    """The options that say how a target is loaded."""
    group = parser.add_argument_group("for an AutoLISP script")
    group.add_argument(
        "--command", dest="lisp_command", metavar="NAME", help="the c: command to run, of several"
    )
    group.add_argument(
        "--answer",
        metavar="TEXT",
        action="append",
        default=[],
        help='the reply to the next prompt; "" is Enter, and a negative point is given as --answer=-1,2',
    )
    group.add_argument(
        "--show",
        metavar="NAMES",
        action="append",
        default=[],
        help="the variables that are outputs, such as psi:deg,C (default: those that the script prints)",
    )


def load_target(arguments: Namespace) -> Model:
    from mechgeo.models.loading import load  # not needed for --help

    given = {"command": arguments.lisp_command, "answers": arguments.answer, "show": arguments.show}
    options: dict[str, Any] = {name: value for name, value in given.items() if value}
    if Path(arguments.target).suffix.lower() == ".lsp":
        if arguments.command == "run":
            options["folder"] = _output_folder(arguments.outputs)
        elif (
            arguments.command != "info"
        ):  # these run the script many times, and for its variables alone
            options |= {"quiet": True, "show": ["*", *arguments.show]}
    return load(arguments.target, **options)


def _output_folder(targets: list[str]) -> Path | None:
    """The first folder among the arguments of `-o`."""
    for target in targets:
        path = Path(os.path.expanduser(re.sub(r"^[a-z]{2,}:", "", target)))  # noqa: PTH111  (it never raises)
        if target.endswith(("/", os.sep)) or (target and os.path.isdir(path)):  # noqa: PTH112  (it never raises)
            return path
    return None
