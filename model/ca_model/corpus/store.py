"""A prepared corpus on disk: an index in JSON, and three arrays that are mapped into memory."""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ca_host import HostError
from ca_host.prompts import Score

FORMAT, VERSION = "ca-host corpus", 1
INDEX = "corpus.json"

_ROWS: dict[str, np.dtype[Any]] = {
    "notes": np.dtype(("<i2", 6)),
    "tracks": np.dtype("<i4"),
    "bars": np.dtype([("length", "<i4"), ("beat", "<i4"), ("tempo", "<f8")]),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Piece:
    """One file of a corpus."""

    name: str  # its path below the prepared folder
    source: str  # the first folder of that path, or the prepared folder's own name
    work: str  # shared by the movements and versions of one piece
    split: str  # "train" or "validation"
    meter: tuple[int, int]  # the commonest
    fingerprint: str  # equal for duplicates
    notes: int
    tracks: int
    bars: int


class Corpus:
    """The scores of a prepared folder. Their arrays are read-only views, with 16-bit notes."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        if not is_corpus(self.folder):
            raise HostError(
                f"{folder} is not a prepared corpus. Make one with: ca-host data prepare"
            )
        try:
            self.pieces = _read_index(self.folder)
            self._starts = {
                kind: np.cumsum([0, *(getattr(piece, kind) for piece in self.pieces)])
                for kind in _ROWS
            }
            self._arrays = {kind: self._map(kind) for kind in _ROWS}
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise HostError(f"The corpus in {folder} is damaged. Prepare it again.") from error

    def __len__(self) -> int:
        return len(self.pieces)

    def __getitem__(self, index: int) -> Score:
        index = range(len(self))[index]
        notes, tracks, bars = (
            self._arrays[kind][self._starts[kind][index] : self._starts[kind][index + 1]]
            for kind in _ROWS
        )
        return Score(notes, tracks, bars["length"], bars["beat"], bars["tempo"])

    def __reduce__(self) -> tuple[type["Corpus"], tuple[Path]]:
        return Corpus, (self.folder,)  # another process maps the files for itself

    def _map(self, kind: str) -> NDArray[Any]:
        array = np.asarray(np.memmap(self.folder / f"{kind}.bin", _ROWS[kind], "r"))
        if len(array) != self._starts[kind][-1]:
            raise ValueError(f"{kind}.bin does not match the index")
        return array


def is_corpus(folder: Path) -> bool:
    """Whether a folder was prepared, be it damaged since."""
    return (folder / INDEX).is_file() and any((folder / f"{kind}.bin").exists() for kind in _ROWS)


def _read_index(folder: Path) -> list[Piece]:
    index = json.loads((folder / INDEX).read_bytes())
    if index["format"] != FORMAT:
        raise ValueError(f"{INDEX} belongs to another program")
    if index["version"] > VERSION:
        raise HostError(
            f"The corpus in {folder} has format version {index['version']}, and this ca-host "
            f"reads up to {VERSION}. Upgrade ca-host, or prepare the corpus again."
        )
    return [Piece(**{**piece, "meter": tuple(piece["meter"])}) for piece in index["pieces"]]


def append_score(folder: Path, score: Score) -> None:
    """Add a score to the arrays of a corpus that is being written."""
    bars = np.empty(len(score.lengths), _ROWS["bars"])
    bars["length"], bars["beat"], bars["tempo"] = score.lengths, score.beats, score.tempos
    for kind, rows in zip(_ROWS, (score.notes, score.instruments, bars), strict=True):
        with open(folder / f"{kind}.bin", "ab") as file:
            file.write(rows.astype(_ROWS[kind].base).tobytes())


def write_index(folder: Path, pieces: Sequence[Piece], report: object) -> None:
    """Complete a corpus, with a piece for each appended score."""
    index = {"format": FORMAT, "version": VERSION, "report": report, "pieces": pieces}
    with open(folder / INDEX, "w", encoding="utf-8") as file:
        json.dump(index, file, default=asdict, indent=1)


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """An empty folder that takes the place of `out` if all goes well, and vanishes if not."""
    out = out.resolve()
    ours = {INDEX, *(f"{kind}.bin" for kind in _ROWS)}
    if out.exists() and not (out.is_dir() and _holds_only(out, ours if is_corpus(out) else set())):
        raise HostError(f"{out} holds something other than a corpus. Choose a new folder.")
    work = out.with_name(f".{out.name}-{os.urandom(4).hex()}")
    new, old = work / "new", work / "old"
    new.mkdir(parents=True)
    try:
        yield new
        if out.exists():
            out.rename(old)
        new.rename(out)
    finally:
        if old.exists() and not out.exists():
            old.rename(out)
        shutil.rmtree(work, ignore_errors=True)


def _holds_only(folder: Path, names: set[str]) -> bool:
    return all(path.name in names or path.name == ".DS_Store" for path in folder.iterdir())
