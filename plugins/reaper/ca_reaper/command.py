"""`ca-host reaper install | uninstall | doctor`."""

from contextlib import suppress
from pathlib import Path

import click

from ca_host import Bar, Fill, Host, HostError, Instrument, Project, Request, Track
from ca_osc import DEFAULT_PORT
from ca_reaper import machine
from ca_reaper.installation import Installation
from ca_reaper.installer import Resources, action_names

IDLE_EXIT_SECONDS = 3600.0

_resource_path = click.option(
    "--resource-path",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="The folder of reaper.ini, for a portable REAPER. By default, the system's usual one.",
)


@click.group()
def reaper() -> None:
    """Add ca-host's actions to REAPER, remove them, or check them."""


@reaper.command()
@_resource_path
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    help=f"The server's port: at first {DEFAULT_PORT}, later as it was.",
)
@click.option(
    "--idle-exit",
    type=click.FloatRange(1, 10**7),
    metavar="SECONDS",
    help=f"When a server that REAPER started stops: at first {IDLE_EXIT_SECONDS:g}.",
)
@click.pass_obj
def install(
    host: Host, resource_path: Path | None, port: int | None, idle_exit: float | None
) -> None:
    """Copy the scripts and register the actions. Run it again after updating ca-host."""
    resources = Resources(machine.resource_folder(resource_path))
    with suppress(HostError):
        earlier = Installation.read(resources.scripts)
        port, idle_exit = port or earlier.port, idle_exit or earlier.idle_exit
    installation = Installation.of_this_python(port or DEFAULT_PORT, idle_exit or IDLE_EXIT_SECONDS)
    for backup in resources.install(installation, machine.may_be_open()):
        click.echo(f"Saved a backup as {backup}")
    click.echo(f"Installed the scripts in {resources.scripts}")
    if not (resources.root / "reaper.ini").is_file():
        click.echo(f"Warning: {resources.root} has no reaper.ini. Is it REAPER's folder?", err=True)
    _warm_up(host)
    if resources.unlisted_actions():
        click.echo("REAPER seems to be open. Restart it to get the actions.")
    click.echo("In REAPER, choose Actions > Show action list, and type ca-host.")


def _warm_up(host: Host) -> None:
    """The first request on a computer compiles the model, which is better done now."""
    click.echo("Preparing the model. The first time, this can take a minute or two.")
    piano = Track("piano", instrument=Instrument(0, "a trial"))
    project = Project(960, (Bar(0, 3840),), (piano,))
    try:
        host.infill(Request(project=project, fills=(Fill(0, (0,)),), seed=0))
    except Exception as error:
        click.echo(f"Warning: the actions are installed, but the model failed: {error}", err=True)


@reaper.command()
@_resource_path
def uninstall(resource_path: Path | None) -> None:
    """Remove the scripts and the actions."""
    resources = Resources(machine.resource_folder(resource_path))
    resources.uninstall(machine.may_be_open())
    click.echo(f"ca-host's scripts are removed from {resources.root}")
    if len(resources.unlisted_actions()) < len(action_names()):
        click.echo(
            "REAPER seems to be open, and still lists the actions. Close it and run this again."
        )


@reaper.command()
@_resource_path
def doctor(resource_path: Path | None) -> None:
    """Check each link from REAPER's action list to the model, and say what to do."""
    from ca_reaper.doctor import CHECKS

    resources = Resources(machine.resource_folder(resource_path))
    click.echo(f"ok  REAPER's folder: {resources.root}")
    for name, check in CHECKS.items():
        try:
            click.echo(f"ok  {name}: {check(resources)}")
        except HostError as error:
            raise HostError(f"{name}: {error}") from error
    click.echo("All is well outside REAPER. If an action still fails, report what it says.")
