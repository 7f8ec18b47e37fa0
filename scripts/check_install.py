"""Install ca-host into an empty environment outside the checkout, and use it there.

By default this builds and installs a wheel. With --git it installs the checkout's last commit by URL.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

CHECKOUT = Path(__file__).resolve().parent.parent
EXPECTED = ("ca-host-demo.mid", "ca-host-demo.html", "REAPER/reaper-kb.ini")


def run(folder: Path, *command: str | Path) -> None:
    environment = os.environ | {"CA_HOST_HOME": str(folder / "home")}
    if subprocess.run(command, cwd=folder, env=environment).returncode:
        raise click.ClickException(f"This failed: {' '.join(map(str, command))}")


@click.command(help=__doc__)
@click.option("--git", is_flag=True)
def main(git: bool) -> None:
    with TemporaryDirectory(prefix="ca-host piosenki żółte ") as name:
        folder = Path(name)
        programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        source = f"git+{CHECKOUT.as_uri()}"
        if not git:
            run(folder, sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", CHECKOUT)
            source = str(next(folder.glob("*.whl")))
        run(folder, sys.executable, "-m", "venv", "venv")
        run(folder, programs / "python", "-m", "pip", "install", "-q", "--no-compile", source)

        (folder / "REAPER").mkdir()
        (folder / "REAPER" / "reaper.ini").write_text("[reaper]\n")
        run(folder, programs / "ca-host", "demo")
        run(folder, programs / "ca-host", "reaper", "install", "--resource-path", "REAPER")
        if missing := [path for path in EXPECTED if not (folder / path).is_file()]:
            raise click.ClickException(f"These were not written: {', '.join(missing)}")
        if not any(folder.glob("REAPER/Scripts/**/actions.lua")):
            raise click.ClickException("The Lua modules were not installed.")
    click.echo("The installed product works.")


if __name__ == "__main__":
    main()
