"""The `vmi` command. Each command parses, calls the library, and returns an `Answer`."""

from vmi.cli.app import main

__all__ = ["main"]
