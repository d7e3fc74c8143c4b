"""The command line: arguments in, an exit status out."""

from strawgrid.cli.entry import main

__all__ = ["main"]
