"""`ca-host data prepare`."""

from pathlib import Path

import click

from ca_host import Host

jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 61), help="Processes to use.  [default: one for each core]"
)
off_grid_option = click.option(
    "--keep-off-grid", is_flag=True, help="Keep files whose notes ignore the beat."
)


@click.group()
def data() -> None:
    """Make training and test data."""


@data.command("prepare")
@click.argument("folder", type=Path)
@click.option("-o", "--out", type=Path, help="The folder to write.  [default: FOLDER-prepared]")
@click.option(
    "--exclude",
    type=Path,
    multiple=True,
    metavar="TEST_FOLDER",
    help="Leave out all that duplicates a file in this folder. Repeats.",
)
@off_grid_option
@jobs_option
@click.pass_obj
def prepare_command(
    host: Host,
    folder: Path,
    out: Path | None,
    exclude: tuple[Path, ...],
    keep_off_grid: bool,
    jobs: int | None,
) -> None:
    """Filter, deduplicate and quantise a folder of music, for training or evaluation."""
    from ca_model.corpus.prepare import UNUSABLE, prepare
    from ca_model.corpus.store import INDEX, Corpus
    from ca_model.corpus.workers import all_cores

    out = out or Path(f"{folder.resolve().name}-prepared")
    report = prepare(
        host,
        folder,
        out,
        exclude=exclude,
        grid_filter=not keep_off_grid,
        jobs=jobs or all_cores(),
        progress=True,
    )
    for skipped in report.skipped:
        if skipped.step == UNUSABLE:
            line = f"Skipped {skipped.name}: {skipped.reason}"
            click.echo("".join(char if char.isprintable() else "?" for char in line), err=True)
    pieces = Corpus(out).pieces
    _section(f"Left out, of {report.files:,} files", report.steps())
    _section("Taken from the rest", report.removed)
    _section(
        "Kept",
        {
            "pieces": len(pieces),
            "notes": sum(piece.notes for piece in pieces),
            "works": len({piece.work for piece in pieces}),
            "pieces held back for validation": sum(p.split == "validation" for p in pieces),
        },
    )
    click.echo(f"Wrote {out}. Its {INDEX} gives the reason for each file left out.")


def _section(title: str, counts: dict[str, int]) -> None:
    click.echo(f"{title}:")
    for what, count in (counts or {"in all": 0}).items():
        click.echo(f"{count:>12,}  {what}")
