"""Stopwatches for a warm request and for a whole process."""

import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from statistics import fmean
from time import perf_counter

from ca_host import DRUMS, Host, HostError, Request, Result, Take, instrument_name
from ca_host.prompts import build_prompts, cell_tokens, encode

# A process inherits its parent's peak, so a small one in between starts the one that is measured.
_PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


@dataclass(frozen=True)
class Timing:
    seconds: float
    tokens: int  # of one take, in the paper's language


def warm(host: Host, request: Request, repeats: int) -> Timing:
    """The means of some runs, each with its own seed, after one that is not counted."""
    host.infill(replace(request, seed=0))
    seconds, tokens = [], []
    for seed in range(1, repeats + 1):
        start = perf_counter()
        result = host.infill(replace(request, seed=seed))
        seconds.append(perf_counter() - start)
        tokens += [count_tokens(result, take) for take in result.takes]
    return Timing(fmean(seconds), round(fmean(tokens)))


def paper_prompt(request: Request) -> list[int]:
    """The ids that the paper's model would read for this request."""
    return [token for prompt in build_prompts(request) for token in encode(prompt)]


def count_tokens(result: Result, take: Take) -> int:
    """The length of a take as the paper's target. The project's ticks must be steps."""
    project, count = result.project, 1  # <eos>
    for track, notes in take.notes.items():
        instrument = project.tracks[track].instrument
        drums = instrument is not None and instrument.program == DRUMS
        for index, group in groupby(notes, lambda note: project.bar_of(note.onset)):
            start = project.bars[index].start
            cell = sorted((note.onset - start, note.pitch, note.duration) for note in group)
            count += len(cell_tokens(cell, drums))
    return count


def infill_command(host: Host, request: Request, folder: Path) -> list[str]:
    """Save a request for one run of bars as a MIDI file, and give the command that answers it."""
    song = folder / f"{len(request.project.bars)}-bars.mid"
    host.write(Result(project=request.project, cells=frozenset(), takes=(Take({}),)), song)
    [fill] = request.fills
    instrument = request.project.tracks[fill.track].instrument
    name = instrument_name(instrument.program if instrument else 0)
    return [
        *(sys.executable, "-m", "ca_host", "infill", str(song)),
        *("--add-track", f"{name}:{fill.bars[0] + 1}-{fill.bars[-1] + 1}"),
        *("--seed", "1", "--model", request.model or "default", "-o", str(folder / "out.mid")),
    ]


def cold(command: Sequence[str], repeats: int) -> float:
    """The mean seconds from a process's start to its end."""
    start = perf_counter()
    for _ in range(repeats):
        _output(command)
    return (perf_counter() - start) / repeats


def peak_megabytes(command: Sequence[str]) -> float | None:
    """The most memory that a process holds, or None on Windows."""
    if os.name == "nt":
        return None
    peak = int(_output([sys.executable, "-c", _PEAK_OF_CHILD, *command]))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def _output(command: Sequence[str]) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        lines = done.stderr.splitlines() or ["no message"]
        cause = next((line for line in lines if line.startswith("Error")), lines[-1])
        raise HostError(f"A timed ca-host infill failed. {cause}")
    return done.stdout
