"""REAPER on this computer: where it keeps its settings, and whether it is open."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ca_host import HostError

_FIND_IT = "In REAPER, Options > Show REAPER resource path shows the folder for --resource-path."


def resource_folder(given: Path | None) -> Path:
    """The folder of reaper.ini: the one given, or else the system's usual one."""
    if given is None:
        usual = _usual_folders(sys.platform)
        if found := next((folder for folder in usual if folder.is_dir()), None):
            return found
        raise HostError(f"REAPER has no folder at {usual[0]}. Start REAPER once. {_FIND_IT}")
    folder = Path(os.path.abspath(given.expanduser()))
    if folder.name.lower() == "reaper.ini":
        folder = folder.parent
    if not folder.is_dir():
        raise HostError(f"{folder} is not a folder. {_FIND_IT}")
    return folder


def _usual_folders(platform: str) -> list[Path]:
    home = Path.home()
    if platform == "win32":
        return [Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming") / "REAPER"]
    if platform == "darwin":
        return [home / "Library" / "Application Support" / "REAPER"]
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    return [settings / "REAPER", home / ".config" / "REAPER"]


def may_be_open() -> bool:
    """Whether any REAPER is running. If that cannot be told, it may be."""
    try:
        names = _process_names()
    except (OSError, subprocess.SubprocessError):
        return True
    return not names or any(name.strip().lower() in (b"reaper", b"reaper.exe") for name in names)


def _process_names() -> list[bytes]:
    if sys.platform == "linux":
        names = []
        for path in Path("/proc").glob("[0-9]*/comm"):
            with suppress(OSError):  # it has just ended
                names.append(path.read_bytes())
        return names
    command = ["tasklist", "/fo", "csv", "/nh"] if os.name == "nt" else ["ps", "-Aco", "comm"]
    listing = subprocess.run(command, capture_output=True, check=True, timeout=20).stdout
    return [line.split(b",")[0].strip(b'"') for line in listing.splitlines()]
