"""`ca-host train`."""

from pathlib import Path

import click


@click.command()
@click.argument("recipe")
@click.option("--corpus", type=Path, required=True, help="A folder from: ca-host data prepare")
@click.option("-o", "--out", type=Path, required=True, help="The folder of the run.")
@click.option("--start", type=Path, help="A model folder whose weights to begin with.")
@click.option("--stop-at", type=click.IntRange(1), metavar="STEP", help="Pause after this step.")
@click.option("--amend", is_flag=True, help="Resume although the recipe or corpus has changed.")
def train(
    recipe: str, corpus: Path, out: Path, start: Path | None, stop_at: int | None, amend: bool
) -> None:
    """Train a model by a recipe: a TOML file, or the name of a packaged one.

    The same command resumes a run that was stopped.
    """
    from ca_model.corpus.store import Corpus
    from ca_model.extras import require
    from ca_model.training.recipe import read_recipe

    require("train")
    inputs = read_recipe(recipe), Corpus(corpus)

    from ca_model.training import run

    run.train(*inputs, out, start=start, stop_at=stop_at, amend=amend)
