"""`mechgeo list`: show the name and the title of each model in the catalogue."""

from argparse import Namespace

from mechgeo.cli.exit_codes import AGREED
from mechgeo.cli.text import print_json, table
from mechgeo.models.loading import catalogue, load


def main(arguments: Namespace) -> int:
    """Print the catalogue, and return the exit code."""
    titles = [(name, load(name).title) for name in catalogue()]
    if arguments.json:
        entries = [{"name": name, "title": title} for name, title in titles]
        print_json({"catalogue": entries})
    else:
        print(table(titles, "ll", headings=0))
    return AGREED
