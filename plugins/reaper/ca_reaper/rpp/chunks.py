"""The syntax of a .rpp file: lines in nested blocks, which remember where they stand."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ca_reaper.rpp.limits import MAX_DEPTH, MAX_LINES, MAX_NUMBER, RppError, check_limit

ROOT = "<REAPER_PROJECT"

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_TOKEN = re.compile(r"""  "([^"]*)"?  |  '([^']*)'?  |  `([^`]*)`?  |  ([^ \t]+)  """, re.VERBOSE)
_BLANKS = " \t\r\n\ufeff"


@dataclass(eq=False, slots=True)
class Entry:
    """A line, or a block with all that it holds. It spans lines `start` to `stop`, from 0."""

    text: str  # of its first line, stripped
    start: int
    stop: int
    children: "list[Entry] | tuple[()]" = ()

    @property
    def key(self) -> str:
        """The first word. A block's begins with `<`."""
        return self.text.split(None, 1)[0] if self.text.strip() else ""

    @property
    def words(self) -> list[str]:
        """The tokens after the key, without their quotes."""
        return ["".join(groups) for groups in _TOKEN.findall(self.text)[1:]]

    def all(self, key: str) -> "list[Entry]":
        return [child for child in self.children if child.text.startswith(key) and child.key == key]

    def get(self, key: str) -> "Entry":
        """The first child with this key; if there is none, a line with no words."""
        found = (child for child in self.children if child.text.startswith(key))
        return next((child for child in found if child.key == key), ABSENT)

    def word(self, index: int = 0) -> str:
        words = self.words
        return words[index] if index < len(words) else ""

    def number(self, index: int = 0, default: float = 0.0) -> float:
        try:
            value = float(self.word(index) or default)
        except ValueError:
            raise self.damaged() from None
        if not abs(value) < MAX_NUMBER:
            raise self.damaged()
        return value

    def blocks(self, key: str) -> "Iterator[Entry]":
        """The blocks with this key, at any depth."""
        for child in self.children:
            if child.children:
                yield from [child] if child.key == key else ()
                yield from child.blocks(key)

    def damaged(self) -> RppError:
        return _damaged(f"line {self.start + 1} makes no sense")


ABSENT = Entry("", -1, -1)


@dataclass
class Document:
    """A file's lines, with their ends, and the way to turn them back into the same bytes."""

    lines: list[str]
    encoding: str
    root: Entry = field(init=False)

    def __post_init__(self) -> None:
        self.root = _nest(self.lines)

    @classmethod
    def decode(cls, data: bytes) -> "Document":
        encoding = encoding_of(data) or "utf-8"
        try:
            text = data.decode(encoding, _errors(encoding))
        except UnicodeDecodeError:
            raise _damaged("its text is cut short") from None
        ends = text.count("\n") + text.count("\r") - text.count("\r\n")
        check_limit(ends, MAX_LINES, "lines")
        return cls(_LINE.findall(text), encoding)

    @cached_property
    def newline(self) -> str:
        first = self.lines[self.root.start]
        return first[len(first.rstrip("\r\n")) :]

    def encode(self, lines: list[str]) -> bytes:
        return "".join(lines).encode(self.encoding, _errors(self.encoding))


def encoding_of(data: bytes) -> str | None:
    """The encoding in which these bytes open a REAPER project, if any. An editor may change it."""
    for encoding in "utf-8", "utf-16-le", "utf-16-be":
        if codecs.decode(data[:400], encoding, "replace").lstrip(_BLANKS).startswith(ROOT):
            return encoding
    return None


def readable(text: str) -> str:
    """A name from the file. Old versions on Windows did not write UTF-8."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return re.sub("[\udc80-\udcff]", _from_windows, text).encode(errors="replace").decode()
    return text


def quote(text: str) -> str:
    """Text as one token. The format has no escapes, so a line break cannot be kept."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    for mark in "\"'`":
        if mark not in text:
            return f"{mark}{text}{mark}"
    return "`" + text.replace("`", "'") + "`"


def _from_windows(match: re.Match[str]) -> str:
    return match[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding == "utf-8" else "surrogatepass"


def _nest(lines: list[str]) -> Entry:
    stack: list[tuple[Entry, list[Entry]]] = []
    for index, line in enumerate(lines):
        text = line.strip(_BLANKS)
        if text == ">" and stack:
            block, children = stack.pop()
            block.stop, block.children = index + 1, children
            if not stack:
                return block
        elif text and not _is_plugin_state(text):
            entry = Entry(text, index, index + 1)
            if stack:
                stack[-1][1].append(entry)
            if text[0] == "<":
                stack.append((entry, []))
                check_limit(len(stack), MAX_DEPTH, "blocks inside one another")
    raise _damaged("it ends too early")


def _is_plugin_state(text: str) -> bool:
    """Such lines are most of a large file, and nothing here looks into them."""
    return len(text) > 64 and " " not in text and text[0] != "<"


def _damaged(fault: str) -> RppError:
    return RppError(f"{fault}. Open it in REAPER and save it again, or use its .rpp-bak backup.")
