"""What all chunks together do to each channel, since a channel may be set up in any of them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ca_midi_file.events import DRUM_CHANNEL
from ca_midi_file.survey import Patch, Survey


@dataclass
class Channel:
    """One of a port's sixteen channels."""

    drums: bool = False
    notes: int = 0
    patches: list[tuple[int, Patch]] = field(default_factory=list)  # by tick
    pedal: tuple[tuple[int, int], ...] = ()

    def patch_at(self, tick: int) -> Patch | None:
        """The sound that a player has chosen by the end of this tick, if any."""
        index = bisect_right(self.patches, tick, key=lambda change: change[0])
        return self.patches[index - 1][1] if index else None


def gather(surveys: Sequence[Survey], end: int) -> dict[int, Channel]:
    """The channels that any event uses, numbered 16 to a port. The file ends at tick `end`."""
    channels: dict[int, Channel] = {}
    pedals: dict[int, list[tuple[int, bool]]] = defaultdict(list)
    for found in surveys:
        for low in found.channels | found.drum_channels:
            number = 16 * found.port + low
            channel = channels.setdefault(number, Channel())
            channel.drums |= low == DRUM_CHANNEL or low in found.drum_channels
            channel.notes += len(found.notes.get(low, ()))
            channel.patches += [(tick, patch) for tick, _, patch in found.patches.get(low, ())]
            pedals[number] += found.pedal.get(low, ())
    for number, channel in channels.items():
        channel.patches.sort(key=lambda change: change[0])
        channel.pedal = _presses(sorted(pedals[number], key=lambda move: move[0]), end)
    return channels


def _presses(moves: list[tuple[int, bool]], end: int) -> tuple[tuple[int, int], ...]:
    presses = []
    since = None
    for tick, down in [*moves, (end, False)]:
        if down and since is None:
            since = tick
        elif not down and since is not None:
            presses.append((since, tick))
            since = None
    return tuple((down, up) for down, up in presses if down < up)
