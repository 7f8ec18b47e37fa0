"""Check what this plugin writes against the format's public schema.

Usage: python check_schema.py Project.xsd [SONG...]

It needs the `xmlschema` package. The sample project, an empty one and each SONG get new notes, a
new track and a new bar, in their own archive and in a new one.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import xmlschema

from ca_dawproject import plugin
from ca_host import Host, Project, Track
from ca_host.testing import made_up_result

SAMPLE = Path(__file__).with_name("sample.xml").read_text(encoding="utf-8")
EMPTY = '<Project version="1.0"><Application name="a" version="1"/><Scenes/></Project>'


def samples(host: Host) -> Iterator[Project]:
    with TemporaryDirectory() as folder:
        for name, xml in (("sample", SAMPLE), ("empty", EMPTY)):
            path = Path(folder, f"{name}.dawproject")
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("project.xml", xml)
            yield host.read(path)


def written(host: Host, project: Project, first: int) -> str:
    """The XML, with every second bar of every track filled, from bar `first` on."""
    tracks, bars = range(len(project.tracks) + 1), range(first, len(project.bars) + 1, 2)
    cells = [(track, bar) for track in tracks for bar in bars]
    result = made_up_result(project, cells, added_tracks=[Track("Cello")], added_bars=1)
    (packed,) = host.render(result, "new.dawproject").values()
    return zipfile.ZipFile(io.BytesIO(packed)).read("project.xml").decode()


@click.command()
@click.argument("schema_file", type=click.Path(exists=True, dir_okay=False))
@click.argument("songs", nargs=-1)
def main(schema_file: str, songs: tuple[str, ...]) -> None:
    schema, host = xmlschema.XMLSchema(schema_file), Host(plugins=[plugin])
    for project in [*samples(host), *map(host.read, songs)]:
        for source in (project, replace(project, original=None)):
            for first in (0, 1):
                schema.validate(written(host, source, first))
        click.echo(f"{project.name}: valid")


if __name__ == "__main__":
    main()
