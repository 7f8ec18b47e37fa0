"""Fill two bars of one track and add a bass line to songs, and check that nothing else changed.

python scripts/measure_fills.py FOLDER [--songs 50] [--keep FOLDER]
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import mido
from click.testing import CliRunner

from ca_host import Host, HostError, Project
from ca_host.cli import main


def events(path: Path) -> Counter[tuple[int, int, bytes]]:
    """Each event as mido reads it, which owes nothing to our own reader."""
    found: Counter[tuple[int, int, bytes]] = Counter()
    for number, track in enumerate(mido.MidiFile(path).tracks):
        tick = 0
        for message in track:
            tick += message.time
            if message.type != "end_of_track":
                found[number, tick, bytes(message.bytes())] += 1
    return found


def faults(before: Project, after: Project, track: int, bars: range, bass: range) -> list[str]:
    found = []
    if len(after.tracks) != len(before.tracks) + 1:
        return [f"{len(before.tracks)} tracks became {len(after.tracks)}"]
    for index, pair in enumerate(zip(before.tracks, after.tracks, strict=False)):
        changed = bars if index == track else range(0)
        old, new = (
            Counter(note for note in one.notes if before.bar_of(note.onset) not in changed)
            for one in pair
        )
        if old != new:
            found.append(f"kept notes of track {index + 1} changed")
    if not {after.bar_of(note.onset) for note in after.tracks[track].notes} >= set(bars):
        found.append("a filled bar is empty")
    if {after.bar_of(note.onset) for note in after.tracks[-1].notes} != set(bass):
        found.append("the bass is not in its bars")
    return found


def try_song(host: Host, path: Path, output: Path, dice: random.Random) -> tuple[list[str], bool]:
    """What went wrong, and whether mido could compare the events too."""
    song = host.read(path)
    track = dice.choice([index for index, one in enumerate(song.tracks) if one.notes])
    first = max(0, song.bar_of(dice.choice(song.tracks[track].notes).onset) - 1)
    bars, bass = (range(first, min(first + count, len(song.bars))) for count in (2, 8))
    options = ["--fill", f"{track + 1}:{first + 1}-{bars.stop}", "--seed", "0"]
    options += ["--add-track", f"bass:{first + 1}-{bass.stop} mono", "-o", str(output)]
    run = CliRunner().invoke(main, ["infill", str(path), *options], obj=host)
    if run.exit_code:
        return [run.stderr.strip()], False
    found = faults(song, host.read(output), track, bars, bass)
    try:
        original = events(path)
    except (OSError, EOFError, ValueError, IndexError, mido.KeySignatureError):
        return found, False
    lost = original - events(output)
    replaced = sum(song.bar_of(note.onset) in bars for note in song.tracks[track].notes)
    if lost.total() > 2 * replaced or any(data[0] >> 4 not in (8, 9) for *_, data in lost):
        found.append(f"{lost.total()} events were lost for {replaced} replaced notes")
    return found, True


def measure(folder: Path, count: int, keep: Path) -> int:
    host, dice = Host(), random.Random(0)
    paths = sorted(folder.rglob("*.mid"))
    paths = dice.sample(paths, min(count, len(paths)))
    failed = compared = 0
    for number, path in enumerate(paths, 1):
        try:
            found, by_event = try_song(host, path, keep / f"{number}-{path.name}", dice)
        except HostError as error:
            found, by_event = [str(error)], False
        failed, compared = failed + bool(found), compared + by_event
        for fault in found:
            print(f"{path}: {fault}")
    print(f"{len(paths)} songs, {failed} failed; {compared} also compared event by event with mido")
    return int(failed > 0 or not paths)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--songs", type=int, default=50)
    parser.add_argument("--keep", type=Path, help="an existing folder in which to keep the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(measure(arguments.folder, arguments.songs, arguments.keep or Path(scratch)))
