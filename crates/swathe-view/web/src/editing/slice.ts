/** The slice: the soundings within a strip on the map, seen from the side, to reject, restore and designate. */

import { askPicture, latestOnly, type Point, reason, type Span } from "../api";
import { find, make, say } from "../dom";
import { counted } from "../format";
import { drawAxes, MARGIN, valueAt } from "../plot";
import { cursor, lines, Signal, state, watch } from "../store";
import { decide, type Verdict } from "./edits";
import { FLAGGED, REJECTED, Soundings, STANDING } from "./soundings";

export const strip = new Signal<{ from: Point; to: Point; width: number } | null>(null);

const canvas = find<HTMLCanvasElement>("#slice canvas");
const showsUnused = find<HTMLInputElement>("#slice-unused");
const width = find<HTMLInputElement>("#slice-width");

let soundings = new Soundings(1, new Uint8Array());
let shown: number[] = [];
let selected = new Set<number>();
/** Distances from left to right, and depths from the bottom to the top. */
let axes: { x: Span; y: Span } = { x: [0, 1], y: [1, 0] };
/** The corners of the box that is being dragged, in pixels. */
let box: [Point, Point] | null = null;

const depthAt = (top: number) =>
  axes.y[1] +
  ((top - MARGIN.top) / (canvas.clientHeight - MARGIN.top - MARGIN.bottom)) * (axes.y[0] - axes.y[1]);

/** Wild soundings would flatten the seabed, so those that are not used count only up to a point. */
function fit() {
  const used = shown.filter(soundings.isUsed);
  const [top, foot] = shown.length > 0 ? soundings.depths(shown) : [0, 1];
  const [least, most] = used.length > 0 ? soundings.depths(used) : [top, foot];
  const reach = Math.max(most - least, 0.5 * Math.abs(most));
  const [shoal, deep] = [Math.max(top, least - reach), Math.min(foot, most + reach)];
  const room = Math.max(0.08 * (deep - shoal), 0.1);
  axes = { x: [0, soundings.length], y: [deep + room, shoal - room] };
}

function draw() {
  if (!strip.value || canvas.clientWidth === 0) return;
  const least = soundings.depths(shown.filter(soundings.isUsed))[0];
  const title = `${counted(shown.length, "sounding")}${Number.isFinite(least) ? `, least depth ${least.toFixed(2)} m` : ""}`;
  const { context, x, y } = drawAxes(canvas, { title, ...axes, label: (along) => `${along} m` });
  const linear = (to: (value: number) => number): Span => [
    to(0) * devicePixelRatio,
    (to(1) - to(0)) * devicePixelRatio,
  ];
  const image = context.getImageData(0, 0, canvas.width, canvas.height);
  soundings.paint(image, linear(x), linear(y), shown, selected);
  const plot = [
    MARGIN.left - 2,
    MARGIN.top,
    canvas.clientWidth,
    canvas.clientHeight - MARGIN.top - MARGIN.bottom,
  ];
  context.putImageData(image, 0, 0, ...(plot.map((pixels) => pixels * devicePixelRatio) as [0, 0, 0, 0]));
  context.strokeStyle = "#fff";
  for (const at of shown.filter((at) => soundings.standing(at) === STANDING.designated)) {
    context.beginPath();
    context.arc(x(soundings.along(at)), y(soundings.depth(at)), 6, 0, 2 * Math.PI);
    context.stroke();
  }
  if (box) context.strokeRect(...box[0], box[1][0] - box[0][0], box[1][1] - box[0][1]);
  canvas.ariaLabel = title;
  for (const button of find("#verdicts").querySelectorAll("button")) {
    button.disabled = subjects(button.value as Verdict).length === 0;
  }
  const hint =
    selected.size > 0 ? `${counted(selected.size, "sounding")} selected` : "Drag a box round soundings";
  say(find("#slice-hint"), hint);
}

let asked = false;

function drawSoon() {
  if (asked) return;
  asked = true;
  requestAnimationFrame(() => {
    asked = false;
    draw();
  });
}

function showKey() {
  const entry = (colour: number[], text: string) => {
    const swatch = make("i");
    swatch.style.background = `rgb(${colour})`;
    return make("span", {}, swatch, text);
  };
  const own = soundings.lines.map((line) => entry(soundings.colour(line), lines.value[line]?.name ?? ""));
  find("#slice-key").replaceChildren(...own, entry(FLAGGED, "flagged"), entry(REJECTED, "rejected"));
}

function choose() {
  shown = soundings.where((at) => showsUnused.checked || soundings.isUsed(at));
  selected = new Set();
}

/** Those of the selection that a verdict would change. Of several, the shoalest is the one to designate. */
function subjects(verdict: Verdict): number[] {
  const all = [...selected];
  if (verdict === "restore") {
    const unused = all.filter((at) => !soundings.isUsed(at));
    return unused.length > 0 ? unused : all.filter((at) => soundings.standing(at) === STANDING.designated);
  }
  const standing = all.filter((at) => soundings.standing(at) !== STANDING.rejected);
  if (verdict === "reject") return standing;
  const candidates = all.some(soundings.isUsed) ? all.filter(soundings.isUsed) : all;
  const [least] = soundings.depths(candidates);
  return candidates.filter((at) => soundings.depth(at) === least).slice(0, 1);
}

export function judge(verdict: Verdict) {
  const names = subjects(verdict).map(soundings.name);
  if (!strip.value || names.length === 0) return;
  selected = new Set();
  draw();
  decide(`${verdict} ${counted(names.length, "sounding")}`, { kind: verdict, soundings: names });
}

/** Moves the strip sideways by its own width. */
export function stepStrip(by: number) {
  if (!strip.value) return;
  const { from, to, width } = strip.value;
  const share = (by * width) / Math.hypot(to[0] - from[0], to[1] - from[1]);
  const moved = ([x, y]: Point): Point => [x - share * (to[1] - from[1]), y + share * (to[0] - from[0])];
  strip.value = { from: moved(from), to: moved(to), width };
}

let loaded: unknown = null;

async function load() {
  const wanted = strip.value;
  if (!wanted) return;
  let failure = "";
  const { length, pixels } = await askPicture<{ length: number }>("slice", "POST", wanted).catch((error) => {
    failure = reason(error);
    return { length: 1, pixels: new Uint8Array() };
  });
  // The next soundings can be selected while the last edit is still being followed.
  const name = (at: number) => String(soundings.name(at));
  const kept = new Set(loaded === wanted ? [...selected].map(name) : []);
  soundings = new Soundings(length, pixels);
  choose();
  if (kept.size > 0) selected = new Set(shown.filter((at) => kept.has(name(at))));
  if (loaded !== wanted) fit();
  loaded = failure ? null : wanted;
  say(
    find("#slice-message"),
    failure || (soundings.count > 0 ? "" : "No soundings lie in this strip."),
    !!failure,
  );
  showKey();
  draw();
  canvas.ariaBusy = String(strip.value !== wanted);
}

function usePointer() {
  const where = (event: MouseEvent): Point => [event.offsetX, event.offsetY];
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    box = [where(event), where(event)];
  };
  canvas.onpointermove = (event) => {
    if (!strip.value) return;
    const { from, to } = strip.value;
    const share = valueAt(canvas, axes.x, event.offsetX) / soundings.length;
    cursor.value = {
      point: [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])],
      on: "profile",
    };
    if (!box) return;
    box[1] = where(event);
    drawSoon();
  };
  canvas.onpointerup = (event) => {
    if (!box) return;
    const ordered = (values: number[]) => values.sort((a, b) => a - b) as Span;
    const [left, right] = ordered(box.map(([x]) => valueAt(canvas, axes.x, x)));
    const [shoal, deep] = ordered(box.map(([, y]) => depthAt(y)));
    // Only what is on the screen can be selected.
    const within = (value: number, from: number, to: number, [a, b]: Span) =>
      value >= Math.max(from, Math.min(a, b)) && value <= Math.min(to, Math.max(a, b));
    const boxed = shown.filter(
      (at) =>
        within(soundings.along(at), left, right, axes.x) && within(soundings.depth(at), shoal, deep, axes.y),
    );
    selected = new Set(event.shiftKey ? [...selected, ...boxed] : boxed);
    box = null;
    draw();
  };
  canvas.ondblclick = () => {
    fit();
    draw();
  };
  const wheel = (event: WheelEvent) => {
    event.preventDefault();
    const factor = Math.exp((event.deltaY * (event.deltaMode ? 24 : 1)) / 400);
    const about = (span: Span, middle: number) => span.map((end) => middle + (end - middle) * factor) as Span;
    const x = event.ctrlKey ? axes.x : about(axes.x, valueAt(canvas, axes.x, event.offsetX));
    axes = { x, y: about(axes.y, depthAt(event.offsetY)) };
    drawSoon();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}

export function showSlice() {
  const run = latestOnly();
  const reload = () => {
    canvas.ariaBusy = "true";
    run(load);
  };
  watch([strip], () => {
    find("#slice").hidden = !strip.value;
    width.value = String(strip.value?.width ?? "");
    reload();
  });
  // Pings that come back are found only once the map has followed them.
  let seen = "";
  watch([lines, state], () => {
    const editions = lines.value.map((line) => (line.live ? 0 : line.edition));
    const now = String([editions, state.value?.mapped, !state.value?.stage]);
    if (now !== seen) reload();
    seen = now;
  });
  usePointer();
  new ResizeObserver(drawSoon).observe(canvas);
  showsUnused.onchange = () => {
    choose();
    fit();
    draw();
  };
  width.onchange = () => {
    const metres = Number(width.value.replace(",", "."));
    if (strip.value) strip.value = { ...strip.value, width: metres > 0 ? metres : strip.value.width };
  };
  for (const button of find("#verdicts").querySelectorAll("button")) {
    button.onclick = () => judge(button.value as Verdict);
  }
  find("#slice-back").onclick = () => stepStrip(-1);
  find("#slice-on").onclick = () => stepStrip(1);
}
