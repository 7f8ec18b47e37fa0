"""installation.txt, from which the scripts and the relay learn how to reach this ca-host."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ca_host import HostError, read_text

FILE_NAME = "installation.txt"
VERSION = 1  # of that file and of the job files; job.lua has it too
REINSTALL = "Run: ca-host reaper install"

# -E and -P keep REAPER's environment and working folder away from Python.
PYTHON_OPTIONS = ("-E", "-P")


@dataclass(frozen=True)
class Installation:
    interpreter: str
    port: int
    idle_exit: float  # seconds after which a server that the relay started stops
    home: str  # CA_HOST_HOME, which a REAPER started from the desktop would not inherit

    @classmethod
    def of_this_python(cls, port: int, idle_exit: float) -> Self:
        # Resolving links would lead out of a virtual environment.
        interpreter = Path(os.path.abspath(sys.executable))
        windowless = interpreter.with_name("pythonw.exe")
        home = os.environ.get("CA_HOST_HOME", "")
        return cls(
            str(windowless if windowless.is_file() else interpreter),
            port,
            idle_exit,
            home and os.path.abspath(os.path.expanduser(home)),
        )

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / FILE_NAME
        if not path.is_file():
            raise HostError(f"{path} is missing. {REINSTALL}")
        fields = dict(line.partition("=")[::2] for line in read_text(path).split("\n"))
        try:
            check_version(int(fields["version"]))
            port, idle_exit = int(fields["port"]), float(fields["idle_exit"])
            if not (0 < port < 2**16 and idle_exit > 0):
                raise ValueError
            return cls(fields["interpreter"], port, idle_exit, fields["home"])
        except (KeyError, ValueError):
            raise HostError(f"{path} is damaged. {REINSTALL}") from None

    def encode(self) -> bytes:
        fields = {"version": VERSION, **vars(self)}
        text = "".join(f"{name}={value}\n" for name, value in fields.items())
        return text.encode(errors="surrogateescape")


def check_version(version: object) -> None:
    if version != VERSION:
        raise HostError(
            f"REAPER's scripts are from another release of ca-host (format {version}, not "
            f"{VERSION}). Update ca-host. {REINSTALL}"
        )
