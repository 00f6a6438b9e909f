"""Parse the command line, and report a mistake in it in one line."""

import argparse
from collections.abc import Iterable
from typing import NoReturn

from mechgeo import __version__
from mechgeo.cli.exit_codes import BAD_INPUT
from mechgeo.cli.options import COMMANDS
from mechgeo.cli.target import add_target_options
from mechgeo.cli.text import warn
from mechgeo.errors import InputError, unknown

DESCRIPTION = "Solve linkages by the 3D graphical method, and check every result against a formula."

EPILOG = (
    "Lengths are in millimetres and angles in degrees, unless a file or a value has a unit. "
    "Exit 0: done and agreed. "
    "1: a check disagreed. 2: bad input, or nothing assembles. "
    "Try: mechgeo run rscr phi=0,120,200 -o out/"
)

WITHOUT_TARGET = ("list", "synth")
"""The commands that take no TARGET."""


class Parser(argparse.ArgumentParser):
    """An argument parser whose errors are one line, with a suggestion for a misspelt option."""

    def error(self, message: str) -> NoReturn:
        """Print the message, and exit with the code for bad input."""
        # argparse counts the values as missing too, though there need be none.
        message = message.replace(", NAME=VALUES", "").replace(", NAME=VALUE", "")
        warn(f"{message} (see `{self.prog} --help`)")
        self.exit(BAD_INPUT)

    def parse_command(self, words: list[str], command: str) -> argparse.Namespace:
        """Parse the words after a command's name. NAME=VALUES may stand after an option too."""
        namespace = argparse.Namespace(command=command)
        arguments, unparsed = self.parse_known_intermixed_args(words, namespace)

        for word in unparsed:
            if word.startswith("-"):
                option, _, _ = word.partition("=")
                self.error(str(unknown("option", option, self._option_string_actions)))
        if unparsed:
            self.error(f"unexpected {' '.join(unparsed)}")
        return arguments


def assignments(words: Iterable[str]) -> dict[str, str]:
    """Return the text after the `=` of each `NAME=VALUES` word, by its name.

    Raises:
        InputError: A word has another form, or a name is given twice.
    """
    values: dict[str, str] = {}
    for word in words:
        name, _, text = word.partition("=")
        name = name.strip()
        text = text.strip()
        if not name or not text:
            raise InputError(
                f"expected NAME=VALUES, such as phi=0,120 with no spaces, not {word!r}"
            )
        if name in values:
            raise InputError(f"{name} is given twice; list its values once, with commas")
        values[name] = text
    return values


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    """Return the command's name, as `command`, and its arguments.

    Raises:
        SystemExit: The help or the version has been printed, or an argument is wrong.
    """
    top, parsers = _build_parsers()

    if argv and not argv[0].startswith("-"):
        command, *words = argv
        if command not in parsers:
            top.error(str(unknown("command", command, COMMANDS)))
        return parsers[command].parse_command(words, command)

    if top.parse_args(argv).version:
        print(f"mechgeo {__version__}")
    else:
        top.print_help()
    raise SystemExit(0)


def _build_parsers() -> tuple[Parser, dict[str, Parser]]:
    """Return the parser of `mechgeo` itself, and that of each command."""
    top = Parser(prog="mechgeo", description=DESCRIPTION, epilog=EPILOG)
    top.add_argument("--version", action="store_true", help="show the version")
    subparsers = top.add_subparsers(dest="command", metavar="COMMAND")

    parsers = {}
    for name, (summary, add_options) in COMMANDS.items():
        parser = subparsers.add_parser(name, help=summary, description=summary)
        if add_options:
            add_options(parser)
        if name not in WITHOUT_TARGET:
            add_target_options(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--debug", action="store_true", help="show the traceback of an error")
        parsers[name] = parser
    return top, parsers
