"""`mechgeo list`"""

from argparse import Namespace

from mechgeo.cli.exit_codes import AGREED
from mechgeo.cli.text import print_json, table
from mechgeo.models.loading import catalogue, load


def main(arguments: Namespace) -> int:
    titles = {name: load(name).title for name in catalogue()}
    if arguments.json:
        print_json(
            {"catalogue": [{"name": name, "title": title} for name, title in titles.items()]}
        )
    else:
        print(table(list(titles.items()), "ll", headings=0))
    return AGREED
