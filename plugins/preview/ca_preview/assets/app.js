// The controls. Names from the piece only ever enter the page as text.

const HUES = [14, 214, 280, 335, 158, 34];

const byId = (id) => document.getElementById(id);
const copyOf = (template) => byId(template).content.firstElementChild.cloneNode(true);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const clock = (time) => `${Math.floor(time / 60)}:${String(Math.floor(time % 60)).padStart(2, "0")}`;
const isPressed = (button) => button.getAttribute("aria-pressed") === "true";

const root = document.documentElement;
const music = new Music(JSON.parse(byId("music").textContent));
const player = new Player(music, () => new AudioContext(), showTransport);
const roll = new Roll(music, player, Object.fromEntries(
  ["scroller", "sheet", "notes", "cursor"].map((id) => [id, byId(id)]),
));
let loopBars = [music.newBars[0] ?? 0, music.newBars.at(-1) ?? music.bars.length - 1];
let selectedTrack = null;
let frame = 0;

// Transport

function togglePlay() {
  if (player.playing) player.pause();
  else player.play();
  player.mixer.context.resume();
  showTransport();
}

function goTo(position) {
  player.seek(position);
  showTransport();
}

const currentBar = () => music.barAt(player.position);
const goToBar = (index) => goTo(music.bars[clamp(index, 0, music.bars.length - 1)].start);

function setLoop(isOn, [first, last] = loopBars) {
  loopBars = [first, last];
  player.setLoop(isOn ? { start: music.bars[first].start, end: music.bars[last].end } : null);
  byId("loop").setAttribute("aria-pressed", isOn);
  byId("loop-bars").textContent = `Loop ${first + 1}${last > first ? `–${last + 1}` : ""}`;
  roll.draw();
}

function showTransport() {
  cancelAnimationFrame(frame);
  byId("play").setAttribute("aria-label", player.playing ? "Pause" : "Play");
  roll.reveal(player.position);
  showPosition(player.position);
}

function showPosition(before) {
  const { position } = player;
  if (roll.shows(before)) roll.reveal(position); // unless the listener has scrolled away
  roll.drawCursor();
  showText("bar", `Bar ${currentBar() + 1}`);
  showText("time", `${clock(position)} / ${clock(music.duration)}`);
  byId("seek").value = currentBar() + 1;
  if (player.playing) frame = requestAnimationFrame(() => showPosition(position));
}

function showText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function buildTransport() {
  const { length } = music.bars;
  const seek = byId("seek");
  seek.max = length;
  seek.oninput = () => goToBar(seek.value - 1);
  for (const { start, end } of music.spans(music.newBars)) {
    const [first, last] = [music.barAt(start), music.barAt(end - 1e-3)];
    const mark = seek.insertAdjacentElement("beforebegin", document.createElement("i"));
    mark.style.left = `${(100 * first) / length}%`;
    mark.style.width = `${(100 * (last + 1 - first)) / length}%`;
  }
  byId("play").onclick = togglePlay;
  byId("rewind").onclick = () => goTo(0);
  byId("loop").onclick = () => setLoop(!player.loop);
  byId("zoom-in").onclick = () => roll.zoomBy(1.5);
  byId("zoom-out").onclick = () => roll.zoomBy(1 / 1.5);
  byId("theme").onclick = () => setDark(root.dataset.theme !== "dark");
  byId("sheet").onclick = (event) => {
    if (event.target === byId("sheet") && roll.timeAt(event) >= 0) goTo(roll.timeAt(event));
  };
  byId("ruler").onpointerdown = dragOnRuler;
}

/** A click goes to a bar, and a drag loops the bars that it crosses. */
function dragOnRuler(down) {
  if (roll.timeAt(down) < 0) return;
  const ruler = byId("ruler");
  const anchor = music.barAt(roll.timeAt(down));
  let hasDragged = false;
  ruler.setPointerCapture(down.pointerId);
  ruler.onpointermove = (move) => {
    hasDragged ||= Math.abs(move.clientX - down.clientX) > 5;
    if (!hasDragged || roll.timeAt(move) < 0) return;
    const bars = [anchor, music.barAt(roll.timeAt(move))].sort((a, b) => a - b);
    if (!player.loop || `${bars}` !== `${loopBars}`) setLoop(true, bars);
  };
  ruler.onlostpointercapture = () => {
    ruler.onpointermove = null;
    goToBar(hasDragged ? loopBars[0] : anchor);
  };
}

// Versions: 0 is the original, and the takes follow

function chooseVersion(version) {
  if (version >= music.versions.length) return;
  player.setVersion(version);
  [...byId("versions").children].forEach((item, index) => {
    item.classList.toggle("chosen", index === version);
    item.firstElementChild.setAttribute("aria-pressed", index === version);
  });
  root.style.setProperty("--hue", HUES.at((version - 1) % HUES.length));
  root.style.setProperty("--colourful", version ? 1 : 0);
  byId("legend").textContent = version ? `New in take ${version}` : "What the takes replace";
  roll.layOut();
}

function buildVersion({ file, midi }, version) {
  const item = byId("versions").appendChild(copyOf("version"));
  const [button, link] = item.children;
  button.textContent = version ? `Take ${version}` : "Original";
  button.onclick = () => chooseVersion(version);
  if (!version) return link.remove();
  const bytes = Uint8Array.from(atob(midi), (character) => character.charCodeAt(0));
  link.href = URL.createObjectURL(new Blob([bytes], { type: "audio/midi" }));
  link.download = file;
  link.title = `Download take ${version} as MIDI`;
  link.setAttribute("aria-label", link.title);
}

// Tracks

const trackItems = () => [...byId("tracks").children];

function selectTrack(index) {
  selectedTrack = clamp(index, 0, music.tracks.length - 1);
  trackItems().forEach((item, track) => item.classList.toggle("selected", track === selectedTrack));
  trackItems()[selectedTrack].scrollIntoView({ block: "nearest" });
}

function toggleSwitch(kind, track = selectedTrack ?? 0) {
  selectTrack(track);
  const items = trackItems();
  const button = items[track].querySelector(kind);
  button.setAttribute("aria-pressed", !isPressed(button));
  const soloed = items.map((item) => isPressed(item.querySelector(".solo")));
  const audible = items.map((item, index) => (
    soloed.includes(true) ? soloed[index] : !isPressed(item.querySelector(".mute"))
  ));
  items.forEach((item, index) => item.classList.toggle("silent", !audible[index]));
  player.setAudible(audible);
  roll.draw();
}

function buildTrack(track, index) {
  const item = byId("tracks").appendChild(copyOf("track"));
  const [name, detail] = track.name.trim()
    ? [track.name.trim(), track.instrument]
    : [track.instrument, `Track ${index + 1}`];
  item.classList.toggle("written", track.newBars.length > 0);
  item.querySelector(".name").textContent = name;
  item.querySelector(".instrument").textContent = detail;
  item.querySelector(".label").title = `${name}\n${detail}`;
  item.querySelector(".label").onclick = () => selectTrack(index);
  for (const kind of ["Mute", "Solo"]) {
    const selector = `.${kind.toLowerCase()}`;
    item.querySelector(selector).setAttribute("aria-label", `${kind} ${name}`);
    item.querySelector(selector).onclick = () => toggleSwitch(selector, index);
  }
}

// Keyboard and theme

const KEYS = {
  " ": togglePlay,
  home: () => goTo(0),
  arrowleft: () => goToBar(currentBar() - 1),
  arrowright: () => goToBar(currentBar() + 1),
  arrowup: () => selectTrack((selectedTrack ?? 1) - 1),
  arrowdown: () => selectTrack((selectedTrack ?? -1) + 1),
  l: () => byId("loop").click(),
  "[": () => setLoop(true, [currentBar(), Math.max(currentBar(), loopBars[1])]),
  "]": () => setLoop(true, [Math.min(currentBar(), loopBars[0]), currentBar()]),
  m: () => toggleSwitch(".mute"),
  s: () => toggleSwitch(".solo"),
  d: () => document.querySelector(".chosen a")?.click(),
  t: () => byId("theme").click(),
  "+": () => byId("zoom-in").click(),
  "=": () => byId("zoom-in").click(),
  "-": () => byId("zoom-out").click(),
};

function onKey(event) {
  // Many keyboards need AltGr or Option for the brackets.
  const isBrowserShortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
  if (isBrowserShortcut || (event.key === " " && event.target.matches("button"))) return;
  const action = /^\d$/.test(event.key) ? () => chooseVersion(Number(event.key)) : KEYS[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  if (!event.repeat || event.key.startsWith("Arrow")) action();
}

function setDark(isDark) {
  root.dataset.theme = isDark ? "dark" : "light";
  roll.layOut();
}

function start() {
  const [{ meter, tempo }] = music.bars;
  byId("facts").textContent = [
    counted(music.bars.length, "bar"), counted(music.tracks.length, "track"),
    meter.join("/"), `${tempo} bpm`, `seed ${music.seed}`,
  ].join(" · ");
  byId("last-key").textContent = Math.min(music.versions.length - 1, 9);
  music.versions.forEach(buildVersion);
  music.tracks.forEach(buildTrack);
  buildTransport();
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  darkness.onchange = () => setDark(darkness.matches);
  setDark(darkness.matches);
  chooseVersion(1);
  setLoop(false);
  // Open on the new music: if it is out of view, a bar before it, and on its first track.
  const [firstNew] = loopBars;
  goToBar(roll.shows(music.bars[firstNew].end - 1e-3) ? 0 : firstNew - 1);
  roll.turnTo(player.position);
  document.querySelector(".written")?.scrollIntoView({ block: "nearest" });
  document.onkeydown = onKey;
  // After a click Space should play, as in a DAW, and not press the same button again.
  document.onclick = (event) => event.detail && event.target.closest("button, a")?.blur();
}

start();
