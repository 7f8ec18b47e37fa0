"""The hooks by which the host reads and writes MIDI files."""

import os
from pathlib import Path

from ca_host import Project, hookimpl

EXTENSIONS = (".mid", ".midi", ".kar", ".rmi", ".smf")


@hookimpl
def read_project(source: object) -> Project | None:
    if not isinstance(source, str) or not os.path.isfile(source):
        return None
    if not source.lower().endswith(EXTENSIONS) and not _starts_as_midi(source):
        return None
    from ca_midi_file.reader import read

    return read(Path(source))


def _starts_as_midi(path: str) -> bool:
    with open(path, "rb") as file:
        start = file.read(12)
    return start.startswith(b"MThd") or (start.startswith(b"RIFF") and start.endswith(b"RMID"))
