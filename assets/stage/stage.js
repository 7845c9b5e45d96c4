// The stage page. Whatever comes from the song is set as text, never as markup.
"use strict";

// Six heartbeats.
const STALE_MS = 1500;
const GIVE_UP_MS = 4000;
const RETRY_MS = 500;
const CONTROLS_SHOWN_MS = 4000;
// The two clocks may drift apart by this much.
const CLOCK_DRIFT = 0.001;
// The size of the lines before and after, to that of the current one.
const SIDE_SCALE = 0.62;
const SMALLEST_TYPE_PX = 11;
const STATES = {
  locked: "Locked",
  unsure: "Unsure",
  waiting: "Waiting",
  held: "Held",
  off: "Follow is off",
  "no-audio": "No audio",
  "no-song": "No song",
  stale: "Connection lost",
  refused: "Address expired",
  full: "Too many screens",
};

const root = document.documentElement;
const byId = (id) => document.getElementById(id);
const isOverlay = location.pathname.endsWith("/overlay");
const look = storedLook();
let song = { title: "", lines: [] };
let place = null;
// Why the place cannot be trusted, or null.
let trouble = null;
// The few lines around the current one, by index.
const shown = new Map();
// The current line and the choices that they are laid out for.
let laidOut = null;

root.classList.toggle("overlay", isOverlay);

// What the address says goes before what this browser remembers.
function storedLook() {
  const look = { size: 1, contrast: false, mirror: false };
  try {
    if (!isOverlay) Object.assign(look, JSON.parse(localStorage.getItem("souffleur-look-1")));
  } catch {
    // Storage may be barred.
  }
  const query = new URLSearchParams(location.search);
  look.size = clampSize(Number(query.get("size") || look.size) || 1);
  for (const name of ["contrast", "mirror"]) if (query.has(name)) look[name] = query.get(name) !== "0";
  return look;
}

function clampSize(size) {
  return Math.min(2, Math.max(0.4, size));
}

function changeLook(change) {
  Object.assign(look, change);
  try {
    localStorage.setItem("souffleur-look-1", JSON.stringify(look));
  } catch {
    // It then lasts until the page is closed.
  }
  applyLook();
}

function applyLook() {
  for (const name of ["contrast", "mirror"]) {
    root.classList.toggle(name, look[name]);
    byId(name).setAttribute("aria-pressed", look[name]);
  }
  clearLines();
  draw();
}

function clearLines() {
  shown.clear();
  laidOut = null;
  byId("lines").textContent = "";
}

function span(text, className = "") {
  return Object.assign(document.createElement("span"), { textContent: text, className });
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// Sets a line in the largest type that leaves room for the next.
function makeLine(words) {
  const box = byId("lines");
  const element = Object.assign(document.createElement("div"), { className: "line", dir: "auto" });
  if (/[\u3040-\u30ff]/.test(words.join(""))) element.lang = "ja";
  const spans = words.map((word) => span(word));
  spans.forEach((word) => element.append(word, " "));
  box.append(element);
  const { clientWidth: width, clientHeight: height } = box;
  const room = height * (isOverlay ? Math.min(0.55, 0.22 * look.size) : Math.min(0.56, 0.44 * Math.max(1, look.size)));
  const usual = isOverlay ? 0.042 * width : Math.min(0.13 * width, 0.18 * height, 0.06 * (width + height));
  let size = look.size * usual;
  for (; ; size *= 0.9) {
    element.style.fontSize = `${size}px`;
    if (element.offsetHeight <= room || size <= SMALLEST_TYPE_PX) break;
  }
  return { element, spans, height: element.offsetHeight, lit: null };
}

// From the top of the screen down. Under the current line comes the page, or the lines that the singer may go on with.
function linesAround(current, choices) {
  const run = (first, count) => Array.from({ length: count }, (_, step) => first + step);
  const below = choices.length > 1 ? choices : run(choices.length ? choices[0] : current + 1, 5);
  const above = run(current - 2, 2).filter((index) => !below.includes(index));
  const lines = [...above, current, ...below.filter((index) => index !== current)];
  return lines.filter((index) => index >= 0 && index < song.lines.length);
}

function scrollToLine(current, choices) {
  const lines = linesAround(current, choices);
  const middle = lines.indexOf(current);
  for (const [index, line] of shown) {
    if (lines.includes(index)) continue;
    line.element.remove();
    shown.delete(index);
  }
  for (const index of lines) {
    if (!shown.has(index)) shown.set(index, makeLine(song.lines[index]));
  }
  let fit = 1;
  const scale = (index) => fit * (index === current ? 1 : SIDE_SCALE);
  const height = (index) => (shown.has(index) ? shown.get(index).height * scale(index) : 0);
  const room = byId("lines").clientHeight;
  const gap = room * (isOverlay ? 0.012 : 0.04);
  const isChoice = (rank) => choices.length > 1 && rank > middle && !isOverlay;
  const needed = lines.filter((_, rank) => rank === middle + 1 || isChoice(rank));
  for (const [rank, index] of lines.entries()) {
    const line = shown.get(index);
    const isOther = rank > middle + 1 && isChoice(rank);
    if (line.element.classList.contains("choice") === isOther) continue;
    // The "or" before it can take another row.
    line.element.classList.toggle("choice", isOther);
    line.height = line.element.offsetHeight;
  }
  const heights = () => needed.reduce((sum, index) => sum + height(index), height(current));
  // A choice that is out of sight is no choice.
  if (needed.length > 1) fit = Math.min(1, (0.92 * room - gap * needed.length) / heights());
  const pair = heights() + gap * needed.length;
  let top = isOverlay ? 0.94 * room - pair : Math.max(0.04 * room, Math.min(0.24 * room, 0.93 * room - pair));
  for (const index of lines.slice(0, middle)) top -= height(index) + gap;
  for (const [rank, index] of lines.entries()) {
    const { style, classList } = shown.get(index).element;
    style.transform = `translateY(${top}px) scale(${scale(index)})`;
    classList.toggle("past", rank < middle);
    classList.toggle("current", index === current);
    classList.toggle("later", rank > middle + 1 && !isChoice(rank));
    top += height(index) + gap;
  }
  // Once laid out, so that a new line appears in its place instead of flying to it.
  byId("lines").getBoundingClientRect();
  shown.forEach((line) => line.element.classList.add("placed"));
}

function light(index, line, sung) {
  const here = sung && sung.line === index ? sung : null;
  const key = JSON.stringify(here);
  if (line.lit === key) return;
  line.lit = key;
  song.lines[index].forEach((text, word) => {
    const element = line.spans[word];
    element.className = here && word < here.word ? "sung" : "";
    element.textContent = here && word === here.word ? "" : text;
    if (here && word === here.word) {
      const { from, to } = here;
      element.append(span(text.slice(0, from), "sung"), span(text.slice(from, to), "lit"), text.slice(to));
    }
  });
}

function message() {
  if (trouble === "refused") return "Scan the code in Souffleur again.";
  if (!place) return "";
  if (place.state === "no-song") return "Open a song in Souffleur.";
  if (place.line === null) return place.bar === null ? "" : `Bar ${place.bar}`;
  return place.line < song.lines.length ? "" : "The rest of this song is too long for the stage page.";
}

function drawCount(count) {
  document.body.classList.toggle("counting", Boolean(count));
  byId("count").textContent = "";
  if (!count) return;
  const { unit, left, of } = count;
  if (unit === "seconds") return byId("count").append(`about ${left} s`);
  if (unit === "bars" || left > of) return byId("count").append(`${left} ${left === 1 ? unit.slice(0, -1) : unit}`);
  for (let beat = of; beat > 0; beat--) {
    byId("count").append(span(beat, beat === left ? "now" : beat > left ? "gone" : ""));
  }
}

function draw() {
  const state = trouble || (place ? place.state : "connecting");
  document.body.dataset.state = state;
  document.body.classList.toggle("cut-off", trouble !== null);
  setText("state", STATES[state] || "Connecting");
  setText("message", message());
  byId("message").classList.toggle("large", state !== "refused" && place?.line === null && place.bar !== null);
  drawCount(trouble ? null : place?.count_in);
  if (!place) return;

  setText("title", song.title);
  setText("section", place.section || "");
  setText("bar", place.bar === null ? "" : `Bar ${place.bar}`);
  byId("progress").style.transform = `scaleX(${place.progress})`;
  if (place.line === null || place.line >= song.lines.length || trouble === "refused") return clearLines();
  document.body.classList.toggle("soft", Boolean(place.soft));
  const layout = JSON.stringify([place.line, place.choices]);
  if (layout !== laidOut) scrollToLine(place.line, place.choices || []);
  laidOut = layout;
  shown.forEach((line, index) => light(index, line, place.sung));
}

function setTrouble(cause) {
  trouble = cause;
  draw();
}

// One connection, until it ends, falls silent or falls behind. Gives the reason.
async function listen() {
  const connection = new AbortController();
  let heard = performance.now();
  let fresh = heard;
  let quickest = Infinity;
  const watch = setInterval(() => {
    if (performance.now() - fresh > STALE_MS && !trouble) setTrouble("stale");
    if (performance.now() - heard > GIVE_UP_MS) connection.abort();
  }, 250);
  try {
    const response = await fetch("events", { signal: connection.signal });
    if (!response.ok) return { 403: "refused", 503: "full" }[response.status] || "stale";
    const [reader, decoder] = [response.body.getReader(), new TextDecoder()];
    let [pending, nextSong] = ["", null];
    for (;;) {
      const { done, value } = await reader.read();
      if (done) return "stale";
      heard = performance.now();
      const events = (pending + decoder.decode(value, { stream: true })).split("\n\n");
      pending = events.pop();
      for (const event of events) {
        const data = JSON.parse(event.slice(event.indexOf("\ndata: ") + 7));
        if (event.startsWith("event: song\n")) nextSong = data;
        if (!event.startsWith("event: place\n")) continue;
        if (nextSong) clearLines();
        [song, nextSong, place] = [nextSong || song, null, data];
        quickest = Math.min(quickest + CLOCK_DRIFT * (heard - fresh), heard - data.ms);
        // News that was held up on the way is no better than none.
        if (heard - data.ms - quickest > STALE_MS) return "stale";
        [fresh, trouble] = [heard, null];
      }
      draw();
    }
  } catch {
    return "stale";
  } finally {
    clearInterval(watch);
    connection.abort();
  }
}

async function follow() {
  for (;;) {
    setTrouble(await listen());
    await new Promise((resume) => setTimeout(resume, trouble === "stale" ? RETRY_MS : 4 * RETRY_MS));
  }
}

// Browsers allow this only on the same computer, or over HTTPS.
function keepAwake() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

let controlsTimer;
function showControls() {
  byId("controls").classList.add("shown");
  clearTimeout(controlsTimer);
  controlsTimer = setTimeout(() => byId("controls").classList.remove("shown"), CONTROLS_SHOWN_MS);
}

addEventListener("DOMContentLoaded", () => {
  byId("smaller").onclick = () => changeLook({ size: clampSize(look.size / 1.12) });
  byId("larger").onclick = () => changeLook({ size: clampSize(look.size * 1.12) });
  byId("contrast").onclick = () => changeLook({ contrast: !look.contrast });
  byId("mirror").onclick = () => changeLook({ mirror: !look.mirror });
  byId("fullscreen").hidden = !document.fullscreenEnabled;
  byId("fullscreen").onclick = () => {
    (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()).catch(() => {});
  };
  for (const name of ["click", "mousemove", "keydown"]) root.addEventListener(name, showControls);
  addEventListener("resize", applyLook);
  document.fonts.addEventListener("loadingdone", applyLook);
  document.addEventListener("visibilitychange", keepAwake);
  applyLook();
  showControls();
  keepAwake();
  follow();
});
