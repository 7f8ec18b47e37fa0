"""The double's tempo map. Quarter notes here are counted without a jump."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple


class Marker(NamedTuple):
    seconds: float
    tempo: float
    meter: tuple[int, int] | None = None
    ramps: bool = False  # to the next marker


class Measure(NamedTuple):
    start: float
    length: float
    meter: tuple[int, int]
    padding: float  # what the partial measures before it lack


@dataclass
class TempoMap:
    markers: list[Marker] = field(default_factory=lambda: [Marker(0.0, 120.0, (4, 4))])
    _measures: list[Measure] = field(default_factory=list)

    def add(self, quarters, tempo, meter=None, ramped=False):
        """A marker after the last. `ramped` makes the tempo move evenly towards it."""
        last = self.markers[-1]
        mean = (last.tempo + tempo) / 2 if ramped else last.tempo
        seconds = last.seconds + (quarters - self.quarters(last.seconds)) * 60 / mean
        self.markers[-1:] = [last._replace(ramps=ramped), Marker(seconds, tempo, meter)]
        self._measures.clear()

    def _stretches(self):
        quarters = 0.0
        for marker, following in zip(self.markers, self.markers[1:], strict=False):
            span = following.seconds - marker.seconds
            slope = (following.tempo - marker.tempo) / span if marker.ramps and span else 0.0
            gain = (marker.tempo + slope * span / 2) * span / 60
            yield marker, quarters, slope, following.seconds, quarters + gain
            quarters += gain
        yield self.markers[-1], quarters, 0.0, math.inf, math.inf

    def quarters(self, seconds):
        marker, start, slope, *_ = next(s for s in self._stretches() if seconds < s[3])
        elapsed = seconds - marker.seconds
        return start + (marker.tempo + slope * max(elapsed, 0) / 2) * elapsed / 60

    def seconds(self, quarters):
        marker, start, slope, *_ = next(s for s in self._stretches() if quarters < s[4])
        if slope and quarters > start:
            reached = math.sqrt(marker.tempo**2 + 120 * slope * (quarters - start))
            return marker.seconds + (reached - marker.tempo) / slope
        return marker.seconds + (quarters - start) * 60 / marker.tempo

    def tempo(self, seconds):
        marker, _, slope, *_ = next(s for s in self._stretches() if seconds + 1e-9 < s[3])
        return marker.tempo + slope * (seconds - marker.seconds)

    def measure(self, index):
        while len(self._measures) <= index:
            start, padding = 0.0, 0.0
            if self._measures:
                last = self._measures[-1]
                start = last.start + last.length
                padding = last.padding + 4 * last.meter[0] / last.meter[1] - last.length
            changes = [(self.quarters(m.seconds), m.meter) for m in self.markers if m.meter]
            meter = [meter for at, meter in changes if at < start + 1e-6][-1]
            cuts = [at - start for at, _ in changes if at >= start + 1e-6]
            length = min([4 * meter[0] / meter[1], *cuts])
            self._measures.append(Measure(start, round(length, 9), meter, padding))
        return self._measures[index]

    def padded(self, quarters):
        index = 0
        while quarters >= self.measure(index + 1).start:
            index += 1
        return quarters + self.measure(index).padding

    def unpadded(self, quarters):
        index = 0
        while quarters >= self.measure(index + 1).start + self.measure(index + 1).padding:
            index += 1
        return quarters - self.measure(index).padding
