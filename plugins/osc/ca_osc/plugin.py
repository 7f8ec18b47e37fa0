"""The OSC plugin's hooks."""

import click

from ca_host import Host, Project, Result, hookimpl
from ca_osc.answer import Answer
from ca_osc.command import serve_command
from ca_osc.music import Music


@hookimpl
def read_project(source: object) -> Project | None:
    return source.project() if isinstance(source, Music) else None


@hookimpl
def write_output(result: Result, destination: object) -> dict[str, bytes] | None:
    if not isinstance(destination, Answer):
        return None
    destination.write(result)
    return {}


@hookimpl
def register_commands(cli: click.Group, host: Host) -> None:
    cli.add_command(serve_command(host))
