"""The two hooks. This file is imported on every start, so it loads the rest only when needed."""

import os

from ca_host import HostError, Project, Result, hookimpl, take_paths

EXTENSION = ".dawproject"


@hookimpl
def read_project(source: object) -> Project | None:
    if not (isinstance(source, str) and source.lower().endswith(EXTENSION)):
        return None
    from ca_dawproject.reader import read

    try:
        return read(source)
    except ValueError as error:
        name = os.path.basename(source)
        raise HostError(f"Cannot read {name}: {error}. Export it again from your DAW.") from error


@hookimpl
def write_output(result: Result, destination: object) -> dict[str, bytes] | None:
    if not (isinstance(destination, str) and destination.lower().endswith(EXTENSION)):
        return None
    from ca_dawproject.writer import write

    paths = take_paths(destination, len(result.takes))
    return {path: write(result, take) for path, take in zip(paths, result.takes, strict=True)}
