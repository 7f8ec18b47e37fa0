"""What every command shows in the same way: warnings and progress."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from ca_host.errors import printable


def warn(message: str) -> None:
    click.echo(f"Warning: {printable(message)}", err=True)


class Warnings(logging.Handler):
    """Shows each of the host's warnings once."""

    def __init__(self, level: int) -> None:
        super().__init__(level)
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            warn(message)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A callback for `Host.infill`. The bar shows in a terminal, once the work takes a while."""
    from tqdm import tqdm

    layout = "Writing {bar} {percentage:3.0f}%, {remaining} to go"
    with tqdm(total=1, bar_format=layout, delay=0.5, leave=False, disable=None) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
