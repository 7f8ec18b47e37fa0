// The transport. It hands notes to the mixer only shortly before they sound, so a long piece costs
// no more than a short one. "Elapsed" time runs on through a loop, while a "position" jumps back.

const LOOKAHEAD = 0.5;
const HIDDEN_LOOKAHEAD = 2; // browsers slow the timers of a tab that is out of sight
const START_DELAY = 0.06;

class Player {
  /** `makeContext` is put off until the first play: browsers allow sound only after a gesture. */
  constructor(music, makeContext, onEnd) {
    Object.assign(this, { music, makeContext, onEnd });
    this.version = 1;
    this.loop = null; // or { start, end }
    this.audible = music.tracks.map(() => true);
    this.playing = false;
    this.origin = 0; // the position when no time has elapsed
  }

  get position() {
    return this.playing ? this.positionAfter(this.elapsed) : this.origin;
  }

  get elapsed() {
    return Math.max(this.mixer.context.currentTime - this.startTime, 0);
  }

  positionAfter(elapsed) {
    const [position, loop] = [this.origin + elapsed, this.loop];
    if (!loop || position < loop.end) return Math.min(position, this.music.duration);
    return loop.start + ((position - loop.end) % (loop.end - loop.start));
  }

  play() {
    this.mixer ??= new Mixer(this.makeContext(), this.music.tracks);
    this.setAudible(this.audible);
    if (this.origin >= (this.loop?.end ?? this.music.duration)) this.origin = this.loop?.start ?? 0;
    this.prepare(this.origin, this.origin + 2 * LOOKAHEAD);
    this.startTime = this.mixer.context.currentTime + START_DELAY;
    this.playing = true;
    this.scheduled = LOOKAHEAD;
    this.resumeHeldNotes(this.layers, 0);
    this.schedule(this.layers, 0, this.scheduled); // late after a stall, but never skipped
    this.timer = setInterval(() => this.advance(), 50);
  }

  pause() {
    this.origin = this.position;
    this.playing = false;
    clearInterval(this.timer);
    this.mixer?.silence(() => true);
  }

  seek(position) {
    this.interrupt(() => (this.origin = clamp(position, 0, this.music.duration)));
  }

  setLoop(loop) {
    this.interrupt(() => (this.loop = loop));
  }

  interrupt(change) {
    const wasPlaying = this.playing;
    this.pause();
    change();
    if (wasPlaying) this.play();
  }

  /** Swap the notes that differ, while the rest play on undisturbed. */
  setVersion(version) {
    const [, old] = this.layers;
    this.version = version;
    const [, layer] = this.layers;
    if (!this.playing || layer === old) return;
    this.prepare(this.position, this.position + LOOKAHEAD);
    this.mixer.silence((voice) => voice.layer === old);
    const now = this.elapsed;
    this.resumeHeldNotes([layer], now);
    this.schedule([layer], now, this.scheduled);
  }

  setAudible(audible) {
    this.audible = audible;
    audible.forEach((heard, track) => this.mixer?.setAudible(track, heard));
  }

  /** What every version shares, and what is this one's own. */
  get layers() {
    return [this.music.kept, this.music.versions[this.version].notes];
  }

  advance(ahead = document.hidden ? HIDDEN_LOOKAHEAD : LOOKAHEAD) {
    const now = this.elapsed;
    if (!this.loop && this.origin + now >= this.music.duration) {
      clearInterval(this.timer); // the last notes ring on
      this.playing = false;
      this.origin = 0;
      this.onEnd();
    } else if (now + ahead > this.scheduled) {
      // After a stall, skip what is overdue rather than sound it all at once.
      this.schedule(this.layers, Math.max(this.scheduled, now - 0.1), now + ahead);
      this.scheduled = now + ahead;
    }
  }

  /** Compute samples ahead, so that doing so does not make the first notes late. */
  prepare(from, to) {
    for (const layer of this.layers) {
      layer.forEach((notes, track) => {
        for (const note of notes.sounding(from, to)) this.mixer.sampleFor(track, note.pitch);
      });
    }
  }

  schedule(layers, from, to) {
    const end = this.loop?.end ?? this.music.duration;
    // A pass is one time through the loop; `offset` turns its positions into elapsed time.
    const length = this.loop ? end - this.loop.start : 0;
    const passOf = (elapsed) => (
      length && Math.max(Math.floor((this.origin + elapsed - this.loop.start) / length), 0)
    );
    for (let pass = passOf(from); pass <= passOf(to); pass++) {
      const offset = pass * length - this.origin;
      const first = pass ? Math.max(from - offset, this.loop.start) : from - offset;
      this.eachNote(layers, (notes) => notes.starting(first, Math.min(to - offset, end)), (note) => (
        [note.start + offset, Math.min(note.damped, end) - note.start, 0]
      ));
    }
  }

  resumeHeldNotes(layers, elapsed) {
    const [position, end] = [this.positionAfter(elapsed), this.loop?.end ?? this.music.duration];
    const held = (notes) => notes.sounding(position + 0.05, position);
    this.eachNote(layers, held, (note) => (
      [elapsed, Math.min(note.damped, end) - position, position - note.start]
    ));
  }

  /** Play the notes that `choose` picks; `timing` gives each one's elapsed time, length and skip. */
  eachNote(layers, choose, timing) {
    for (const layer of layers) {
      layer.forEach((notes, track) => {
        for (const note of choose(notes)) {
          const [elapsed, length, skip] = timing(note);
          this.mixer.play(track, note, this.startTime + elapsed, length, skip, layer);
        }
      });
    }
  }
}
