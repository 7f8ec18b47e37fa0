// The piano roll. Only what is in view is drawn, and the cursor has a canvas of its own.

const PALETTE = ["panel", "stripe", "ink", "faint", "line", "beat-line", "kept", "new", "wash"];
const LANE_PADDING = 9;
const WIDEST_BAR = 640;

class Roll {
  constructor(music, player, { scroller, sheet, notes, cursor }) {
    Object.assign(this, { music, player, scroller, sheet });
    this.canvases = [notes, cursor];
    [this.pen, this.cursorPen] = this.canvases.map((canvas) => canvas.getContext("2d"));
    this.lanes = music.tracks.map((track, index) => laneFor(music, track, index));
    this.zoom = 1;
    scroller.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.layOut()).observe(scroller);
  }

  layOut() {
    const { music, scroller } = this;
    const style = getComputedStyle(scroller);
    const length = (name) => parseFloat(style.getPropertyValue(`--${name}`));
    this.colours = Object.fromEntries(PALETTE.map((name) => [name, colourOf(name)]));
    this.font = `12px ${style.fontFamily}`;
    [this.left, this.top] = [length("labels"), length("ruler")];
    this.width = Math.max(scroller.clientWidth - this.left, 1);
    // Show the whole piece if its bars stay wide enough to read.
    const bars = music.bars.length;
    const usual = this.width >= 48 * bars ? this.width : 72 * bars;
    this.zoom = clamp(this.zoom, this.width / usual, Math.max(1, (WIDEST_BAR * bars) / usual));
    this.scale = (usual * this.zoom) / music.duration; // pixels a second
    this.sheet.style.width = `${this.left + Math.floor(usual * this.zoom)}px`;
    this.height = scroller.clientHeight;
    this.laneHeight = clamp(Math.floor((this.height - this.top) / this.lanes.length), 60, 320);
    this.sheet.style.setProperty("--lane", `${this.laneHeight}px`);
    for (const canvas of this.canvases) {
      canvas.width = this.width * devicePixelRatio;
      canvas.height = this.height * devicePixelRatio;
      Object.assign(canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    this.draw();
  }

  zoomBy(factor) {
    const x = clamp(this.x(this.player.position), 0, this.width);
    const anchor = (x + this.scroller.scrollLeft) / this.scale;
    this.zoom *= factor;
    this.layOut();
    this.scroller.scrollLeft = anchor * this.scale - x;
  }

  x(time) {
    return time * this.scale - this.scrolled.left;
  }

  /** The time under a pointer, which is negative over the tracks' names. */
  timeAt({ clientX }) {
    const x = clientX - this.scroller.getBoundingClientRect().left - this.left;
    return x < 0 ? -1 : (x + this.scroller.scrollLeft) / this.scale;
  }

  shows(time) {
    return this.x(time) >= -1 && this.x(time) <= this.width;
  }

  turnTo(time) {
    this.scroller.scrollLeft = time * this.scale - this.width * 0.05;
    this.draw();
  }

  reveal(time) {
    if (!this.shows(time)) this.turnTo(time);
  }

  draw() {
    const { pen, music, colours } = this;
    this.scrolled = { left: this.scroller.scrollLeft, top: this.scroller.scrollTop };
    const from = this.scrolled.left / this.scale;
    const to = from + this.width / this.scale;
    const bars = [music.barAt(from), music.barAt(to)];
    pen.clearRect(0, 0, this.width, this.height);
    this.eachLane((lane, y, track) => {
      this.box(track % 2 ? colours.stripe : colours.panel, 0, y, this.width, this.laneHeight);
    });
    this.drawGrid(...bars);
    this.eachLane((lane, y, track) => {
      this.box(colours.line, 0, y + this.laneHeight - 1, this.width, 1);
      for (const span of lane.newSpans) this.band(colours.wash, span, y, this.laneHeight - 1);
      this.player.layers.forEach((layer, isNew) => {
        pen.fillStyle = isNew ? colours.new : colours.kept;
        pen.globalAlpha = this.player.audible[track] ? 1 : 0.25;
        for (const note of layer[track].sounding(from - 8 / this.scale, to)) this.note(pen, lane, y, note);
      });
      pen.globalAlpha = 1;
    });
    this.drawRuler(...bars);
    this.drawCursor();
  }

  drawGrid(first, last) {
    const every = this.numberEvery(8);
    for (let index = first; index <= last; index++) {
      const { start, end, meter: [count, unit] } = this.music.bars[index];
      const beats = count > 3 && count % 3 === 0 && unit > 4 ? count / 3 : count;
      const beat = ((end - start) * this.scale) / beats;
      for (let place = 1; beat > 12 && place < beats; place++) {
        this.box(this.colours["beat-line"], Math.round(this.x(start) + place * beat), 0, 1, this.height);
      }
      if (index && index % every === 0) this.box(this.colours.line, Math.round(this.x(start)), 0, 1, this.height);
    }
  }

  drawRuler(first, last) {
    const { pen, music, colours } = this;
    const { loop } = this.player;
    this.box(colours.panel, 0, 0, this.width, this.top);
    this.box(colours.line, 0, this.top - 1, this.width, 1);
    if (loop) {
      this.band(colours.line, loop, 0, this.top);
      this.band(colours.ink, loop, this.top - 3, 3);
    }
    pen.font = this.font;
    const every = this.numberEvery(40);
    for (let index = first - (first % every); index <= last; index += every) {
      const x = Math.round(this.x(music.bars[index].start));
      if (index) this.box(colours.line, x, 8, 1, this.top - 8);
      pen.fillStyle = index % 4 ? colours.faint : colours.ink;
      pen.fillText(index + 1, x + 7, 19);
    }
  }

  drawCursor() {
    const pen = this.cursorPen;
    const { position, playing, layers, audible } = this.player;
    pen.clearRect(0, 0, this.width, this.height);
    pen.fillStyle = this.colours.ink;
    this.eachLane((lane, y, track) => {
      if (!playing || !audible[track]) return;
      for (const note of layers.flatMap((layer) => layer[track].sounding(position - 0.1, position))) {
        const end = lane.isDrums ? note.start + 0.1 : note.end;
        if (end > position) this.note(pen, lane, y, note);
      }
    });
    pen.clearRect(0, 0, this.width, this.top);
    const x = this.x(position);
    pen.fillRect(x - 0.75, this.top - 4, 1.5, this.height);
    pen.fill(new Path2D(`M${x - 5} ${this.top - 8}h10l-5 7z`));
  }

  /** How many bars to count at a time, for at least `pixels` between the counts. */
  numberEvery(pixels) {
    const bar = (this.music.duration * this.scale) / this.music.bars.length;
    return 2 ** Math.max(Math.ceil(Math.log2(pixels / bar)), 0);
  }

  eachLane(visit) {
    this.lanes.forEach((lane, track) => {
      const y = this.top + track * this.laneHeight - this.scrolled.top;
      if (y + this.laneHeight > this.top && y < this.height) visit(lane, y, track);
    });
  }

  note(pen, lane, top, note) {
    const room = this.laneHeight - 2 * LANE_PADDING;
    const height = clamp(room / lane.rows, 3, lane.isDrums ? 8 : 7);
    const y = top + LANE_PADDING + (room - height) * (1 - lane.rowOf(note.pitch) / (lane.rows - 1));
    const width = lane.isDrums ? clamp(0.07 * this.scale, 1.5, 6) : (note.end - note.start) * this.scale - 1;
    if (width < 3) {
      pen.fillRect(this.x(note.start) + 0.5, y, Math.max(width, 1.5), height);
    } else {
      pen.beginPath();
      pen.roundRect(this.x(note.start) + 0.5, y, width, height, 2);
      pen.fill();
    }
  }

  box(colour, x, y, width, height) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  band(colour, { start, end }, y, height) {
    this.box(colour, this.x(start), y, (end - start) * this.scale, height);
  }
}

/** A lane's rows fit every version, so that nothing shifts when the take changes. */
function laneFor(music, track, index) {
  const layers = [music.kept, ...music.versions.map((version) => version.notes)];
  const used = new Set(layers.flatMap((layer) => layer[index].all.map((note) => note.pitch)));
  const pitches = [...used].sort((a, b) => a - b);
  const isDrums = track.program === DRUMS;
  const needed = isDrums ? pitches.length : (pitches.at(-1) ?? 0) - (pitches[0] ?? 0) + 1;
  const rows = Math.max(needed, isDrums ? 5 : 13);
  const rowOf = (pitch) => (rows - needed) / 2 + (isDrums ? pitches.indexOf(pitch) : pitch - pitches[0]);
  return { isDrums, rows, rowOf, newSpans: music.spans(track.newBars) };
}

/** A colour of the style sheet, with its sums worked out as a canvas needs them. */
function colourOf(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
