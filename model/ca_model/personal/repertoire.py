"""The composer's pieces, and which of them to hold back."""

from pathlib import Path

import click

from ca_host import Host, HostError
from ca_model.corpus.prepare import NOT_MUSIC, prepare
from ca_model.corpus.store import Corpus

_FEWEST = 5
_HELD_BACK = 0.2
_SKIPS_TO_NAME = 10


def read_pieces(host: Host, folder: Path, out: Path, keep_off_grid: bool) -> Corpus:
    """Prepare the folder, and name the files that are of no use."""
    report = prepare(host, folder, out, grid_filter=not keep_off_grid, progress=True)
    music = [skipped for skipped in report.skipped if skipped.step != NOT_MUSIC]
    for skipped in music[:_SKIPS_TO_NAME]:
        click.echo(f"Skipped {skipped.name!r}: {skipped.reason}", err=True)
    corpus, causes = Corpus(out), report.causes()
    if len(corpus) < _FEWEST:
        left_out = f" Left out: {causes}." if causes else ""
        way_out = report.way_out(f"Give at least {_FEWEST} different pieces (20 are better)")
        raise HostError(f"Too few pieces: {folder} has {len(corpus)}.{left_out} {way_out}")
    if causes:
        click.echo(f"Files left out: {causes}.", err=True)
    return corpus


def hold_back(corpus: Corpus) -> list[int]:
    """A fifth of the works, with all their versions. The notes choose them, not the file names."""
    works = [piece.work for piece in corpus.pieces]
    if len(set(works)) < _FEWEST:
        click.echo(
            "Most of the pieces look like versions of one another, which flatters the result."
        )
        works = [piece.name for piece in corpus.pieces]
    by_chance = sorted(range(len(corpus)), key=lambda index: corpus.pieces[index].fingerprint)
    distinct = list(dict.fromkeys(works[index] for index in by_chance))
    held = distinct[: round(len(distinct) * _HELD_BACK)]
    return [index for index, work in enumerate(works) if work in held]
