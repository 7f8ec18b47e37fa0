"""Changes to a document's lines, kept apart from it until the end."""

import re
from collections.abc import Iterable

from ca_reaper.rpp.chunks import Document, Entry
from ca_reaper.rpp.events import Sequence
from ca_reaper.rpp.templates import event_line, indented, with_deltas

_DELTA = re.compile(r"(\s*\S+\s+)(\S+)")


class Editor:
    """Lines count from 0, as they stood in the document. No two changes may share a line."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._changes: list[tuple[int, int, list[str]]] = []

    def splice(self, start: int, stop: int, lines: list[str]) -> None:
        """Put whole lines, with their indents and ends, in place of others."""
        self._changes.append((start, stop, lines))

    def set(self, entry: Entry, *lines: str) -> None:
        """Replace a line, or the opening line of a block."""
        self.splice(entry.start, entry.start + 1, self._like(entry.start, lines))

    def insert(self, index: int, lines: Iterable[str], parent: Entry) -> None:
        self.splice(index, index, self.inside(parent, lines))

    def inside(self, parent: Entry, lines: Iterable[str]) -> list[str]:
        """Bare lines, indented as the children of a block are."""
        return self._like(parent.children[0].start if parent.children else parent.start, lines)

    def events(self, sequence: Sequence, source: Entry) -> list[str]:
        """A source's event lines. An old one changes only in its delta, and only if it must."""
        lines = []
        for event, delta in with_deltas(sequence):
            if event.lines is None:
                lines += self.inside(source, [event_line(event, delta)])
            else:
                first, *rest = self._document.lines[event.lines.start : event.lines.stop]
                lines += _DELTA.sub(rf"\g<1>{delta}", first, count=1), *rest
        return lines

    def lines(self, start: int, stop: int) -> list[str]:
        """These lines of the document, with the changes made."""
        old, new = self._document.lines, []
        for first, last, lines in sorted(self._changes, key=lambda change: change[:2]):
            if start <= first < stop:
                new += old[start:first] + lines
                start = last
        return new + old[start:stop]

    def _like(self, index: int, lines: Iterable[str]) -> list[str]:
        model = self._document.lines[index]
        return indented(
            lines, model[: len(model) - len(model.lstrip(" \t"))], self._document.newline
        )
