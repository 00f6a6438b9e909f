"""The `mechgeo` command."""

from mechgeo.cli.dispatch import main

__all__ = ["main"]
