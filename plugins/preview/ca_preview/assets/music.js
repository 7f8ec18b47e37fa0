// The piece, as music.py describes it. Every time is in seconds from its start.

const DRUMS = 128;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The index of the first of `items`, which are in order, that starts at `time` or later. */
function firstFrom(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].start < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Some of one track's notes, which can be looked up by time however long the piece is. */
class Notes {
  constructor(rows) {
    this.all = rows.map(([start, end, damped, pitch, velocity]) => (
      { start, end, damped, pitch, velocity }
    ));
    this.longest = this.all.reduce((most, note) => Math.max(most, note.damped - note.start), 0);
  }

  starting(from, to) {
    return this.all.slice(firstFrom(this.all, from), firstFrom(this.all, to));
  }

  sounding(from, to) {
    return this.starting(from - this.longest, to).filter((note) => note.damped >= from);
  }
}

class Music {
  constructor({ seed, bars, tracks, versions }) {
    this.seed = seed;
    this.bars = bars;
    this.duration = bars.at(-1).end;
    this.tracks = tracks;
    // What every version shares, and what is each one's own: `Notes` for each track.
    this.kept = tracks.map((track) => new Notes(track.notes));
    this.versions = versions.map((version) => (
      { ...version, notes: version.notes.map((rows) => new Notes(rows)) }
    ));
    this.newBars = [...new Set(tracks.flatMap((track) => track.newBars))].sort((a, b) => a - b);
  }

  barAt(time) {
    return clamp(firstFrom(this.bars, time + 1e-6) - 1, 0, this.bars.length - 1);
  }

  /** The stretches of time that some bars cover, given their indexes in order. */
  spans(indexes) {
    const spans = [];
    for (const index of indexes) {
      const { start, end } = this.bars[index];
      if (spans.at(-1)?.end === start) spans.at(-1).end = end;
      else spans.push({ start, end });
    }
    return spans;
  }
}
