"""Writes `.html`: one page that holds every take, and needs no network."""

from pathlib import PurePath

from ca_host import Host, Result, hookimpl


@hookimpl
def write_output(result: Result, destination: object, host: Host) -> dict[str, bytes] | None:
    if not isinstance(destination, str) or not destination.lower().endswith((".html", ".htm")):
        return None
    from ca_preview.page import page

    return {destination: page(result, PurePath(destination).stem, host)}
