"""The REAPER plugin's hooks."""

import click

from ca_host import hookimpl
from ca_reaper.command import reaper
from ca_reaper.rpp.hooks import read_project, write_output

__all__ = ["read_project", "register_commands", "write_output"]


@hookimpl
def register_commands(cli: click.Group) -> None:
    cli.add_command(reaper)
