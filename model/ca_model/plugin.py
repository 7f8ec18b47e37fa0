"""The model's hooks."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ca_host import data_folder, hookimpl
from ca_model.benchmark.command import bench_command
from ca_model.corpus.command import data
from ca_model.evaluation.command import evaluate_command
from ca_model.personal.command import personalize
from ca_model.training.command import train

if TYPE_CHECKING:
    from ca_host.prompts import Infiller

BUNDLED = Path(__file__).parent / "weights"


@hookimpl
def load_infiller(name: str | None) -> "Infiller | None":
    from ca_model import paper, score_aware

    folder = model_folder(name)
    return score_aware.load(folder) or paper.load(folder) if folder else None


@hookimpl
def register_commands(cli: click.Group) -> None:
    cli.add_command(data)
    cli.add_command(evaluate_command)
    cli.add_command(bench_command)
    cli.add_command(train)
    cli.add_command(personalize)


def model_folder(name: str | None) -> Path | None:
    """The bundled model's folder, an installed model's, or the folder that `name` is."""
    if name is None:
        return BUNDLED
    folders = [data_folder() / "models" / name, Path(name)] if name else []
    return next((folder for folder in folders if folder.is_dir()), None)
