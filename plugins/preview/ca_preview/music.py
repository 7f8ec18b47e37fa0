"""A result as the page's scripts read it: plain data, timed in seconds."""

from base64 import b64encode
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate

from ca_host import Host, Note, Project, Result, Take, Track, instrument_name, take_paths


class _Clock:
    """Seconds from ticks. A bar keeps the tempo with which it starts."""

    def __init__(self, project: Project) -> None:
        bars = project.bars
        self._starts = [bar.start for bar in bars]
        self._rates = [60 / bar.tempo / project.ticks_per_quarter for bar in bars]
        lengths = (bar.length * rate for bar, rate in zip(bars, self._rates, strict=True))
        self._lines = list(accumulate(lengths, initial=0.0))

    def seconds(self, tick: int) -> float:
        index = bisect_right(self._starts, tick) - 1
        return round(self._lines[index] + (tick - self._starts[index]) * self._rates[index], 3)


def describe(result: Result, stem: str, host: Host) -> dict[str, object]:
    """The notes that stay belong to their tracks; the rest to the original or to a take."""
    project, clock = result.project, _Clock(result.project)
    tracks, replaced = [], []
    for index, track in enumerate(project.tracks):
        kept: list[Note] = []
        old: list[Note] = []
        for note in track.notes:
            (old if result.replaces(index, note.onset) else kept).append(note)
        program = host.instrument(track).program
        replaced.append(_rows(old, track, clock))
        tracks.append(
            {
                "name": track.name,
                "program": program,
                "instrument": instrument_name(program),
                "notes": _rows(kept, track, clock),
                "newBars": sorted(bar for owner, bar in result.cells if owner == index),
            }
        )
    names = take_paths(f"{stem}.mid", len(result.takes))
    takes = [
        {
            "notes": [
                _rows(take.notes.get(index, ()), track, clock)
                for index, track in enumerate(project.tracks)
            ],
            "file": name,
            "midi": _midi(result, take, host),
        }
        for take, name in zip(result.takes, names, strict=True)
    ]
    return {
        "seed": str(result.seed),  # JavaScript would round a long one
        "bars": [
            {
                "start": clock.seconds(bar.start),
                "end": clock.seconds(bar.end),
                "meter": bar.meter,
                "tempo": round(bar.tempo),
            }
            for bar in project.bars
        ],
        "tracks": tracks,
        "versions": [{"notes": replaced}, *takes],
    }


def _rows(notes: Iterable[Note], track: Track, clock: _Clock) -> list[tuple[float, ...]]:
    """Start, end, the end with the sustain pedal, pitch and velocity, by start."""
    pedal = sorted(track.pedal)
    downs = [down for down, _ in pedal]
    rows: list[tuple[float, ...]] = []
    for note in sorted(notes):
        pressed = bisect_right(downs, note.end - 1)
        damped = max(note.end, pedal[pressed - 1][1]) if pressed else note.end
        times = map(clock.seconds, (note.onset, note.end, damped))
        rows.append((*times, note.pitch, note.velocity))
    return rows


def _midi(result: Result, take: Take, host: Host) -> str:
    (content,) = host.render(replace(result, takes=(take,)), "take.mid").values()
    return b64encode(content).decode("ascii")
