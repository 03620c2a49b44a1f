"""The planner's workbench: `vmi serve`, a local web application with a history of plans."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vmi import hookimpl

if TYPE_CHECKING:
    import click

__all__ = ["vmi_commands"]


@hookimpl
def vmi_commands() -> list[click.Command]:
    from vmi_workbench.command import serve  # every solve imports this package, so keep it light

    return [serve]
