/** The waterfall of the chosen line, drawn again in any frame in which something has changed. */

import type { Span } from "../api";
import { find, prepare, say } from "../dom";
import { coloured, drawLegend } from "../palette";
import { channel, chosen, contacts, cursor, footprint, opened, ping, selected, watch } from "../store";
import { type Block, blocksInView, loadError, retry, rowAt, shownRows } from "./blocks";
import { look, useControls } from "./controls";
import { stroke } from "./editing";
import { showFan } from "./fan";
import { outline } from "./geometry";
import { chosenRow, picked } from "./link";
import { drawOverlay } from "./overlay";
import { hoverAgain, usePointer } from "./pointer";
import { measured, showHint, useTools } from "./tools";
import { view } from "./viewport";

const canvas = find<HTMLCanvasElement>("#waterfall");
const scrollBar = find<HTMLInputElement>("#scroll");

/** The scale has been fitted to the channel that is shown. */
let spanned = false;

/** Fits the scale to the widest of `blocks`, unless that would hardly change it. */
function fitSpan(blocks: Block[]) {
  if (blocks.length === 0) return;
  const span: Span = [
    Math.min(...blocks.map(({ span }) => span[0])),
    Math.max(...blocks.map(({ span }) => span[1])),
  ];
  const size = view.span[1] - view.span[0];
  const grown = span[0] < view.span[0] - 0.02 * size || span[1] > view.span[1] + 0.02 * size;
  if (spanned && !grown && span[1] - span[0] > 0.7 * size) return;
  [view.span, spanned] = [span, true];
  view.glide(0);
  view.changed();
}

function drawBlock(context: CanvasRenderingContext2D, block: Block) {
  const { colours } = look.value;
  if (block.picture?.colours !== colours) {
    block.picture = { colours, canvas: coloured(block.pixels, block.columns, colours) };
  }
  // Blocks meet on whole pixels, or a seam would show.
  const corner = (row: number, x: number) =>
    view.toScreen({ row, x }).map((value) => Math.round(value * devicePixelRatio)) as Span;
  const [left, top] = corner(block.first, block.span[0]);
  const [right, bottom] = corner(block.first + block.rows.length, block.span[1]);
  context.save();
  if (view.sideways) context.setTransform(0, bottom - top, right - left, 0, left, top);
  else context.setTransform(right - left, 0, 0, bottom - top, left, top);
  context.drawImage(block.picture.canvas, 0, 0, 1, 1);
  context.restore();
}

/** What to say in place of a picture, and whether that is an error. */
function message(blocks: Block[], waiting: boolean): [string, boolean?] {
  const [now, error] = [opened.value, opened.value?.error ?? loadError()];
  if (error) return [error, true];
  if (!now || (!view.channel && now.details?.complete === false)) return ["Opening…"];
  if (!view.channel)
    return [now.line.live ? "Waiting for the first ping…" : "This file holds no pings to draw."];
  if (blocks.some((block) => block.pixels.some((level) => level > 0))) return [""];
  if (waiting) return ["Loading…"];
  const remedy = view.sideways && look.value.corrected ? " Try it without Heave and tide." : "";
  return [`These pings have nothing that can be drawn.${remedy}`];
}

let legendShown: unknown[] = [];

function showLegend(legend: Span | null | undefined) {
  find("#waterfall-legend").hidden = !legend;
  const now = [String(legend), look.value.colours];
  if (legend && now.some((part, at) => part !== legendShown[at])) {
    drawLegend(find("#waterfall-legend"), "Depth (m)", look.value.colours, legend);
  }
  legendShown = now;
}

function draw(elapsed: number) {
  [view.width, view.height] = [Math.max(1, canvas.clientWidth), Math.max(1, canvas.clientHeight)];
  const gliding = view.glide(elapsed);
  const { blocks, waiting } = blocksInView();
  fitSpan(blocks);
  const context = prepare(canvas);
  for (const block of blocks) drawBlock(context, block);
  if (blocks.length > 0) drawOverlay(context, chosenRow(), measured.value);

  const [first, last] = view.limits;
  scrollBar.valueAsNumber = last > first ? (view.row - first) / (last - first) : 0;
  scrollBar.disabled = last <= first;
  canvas.ariaBusy = String(waiting || gliding || !opened.value);
  say(find("#waterfall-message"), ...message(blocks, waiting));
  showLegend(blocks[0]?.legend);
  showHint();
  hoverAgain();
  const [row, edge] = [rowAt(chosenRow()), outline(shownRows())];
  if (row && row.ping !== ping.value?.ping) ping.value = row;
  if (String(edge) !== String(footprint.value)) footprint.value = edge;
  if (gliding) view.changed();
}

/** Follows the choice of line and channel. The place is kept within a line, and remembered for each. */
function followChannel() {
  const places = new Map<number, number>();
  let shown: { line: number; id: string } | null = null;
  watch([channel], () => {
    const now = channel.value;
    if (shown && view.rows > 0 && !view.live)
      places.set(shown.line, view.row <= view.limits[0] ? 0 : view.row / view.rows);
    const isNew = now?.id !== shown?.id || chosen.value !== shown?.line;
    [view.channel, view.live] = [now, opened.value?.line.live ?? false];
    shown = now && { line: chosen.value, id: now.id };
    find("#waterfall-stage").classList.toggle("sideways", view.sideways);
    find("#follow").hidden = !view.live;
    retry();
    if (!isNew) return view.changed();
    [spanned, picked.value, ping.value] = [false, null, null];
    view.fit();
    view.goTo(view.live ? Number.POSITIVE_INFINITY : (places.get(chosen.value) ?? 0) * view.rows, true);
  });
}

export function showWaterfall() {
  let [asked, before] = [false, 0];
  watch([view.changes, opened, look, cursor, contacts, selected, picked, measured, stroke], () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame((now) => {
      asked = false;
      draw(Math.min(50, now - before));
      before = now;
    });
  });
  useControls();
  followChannel();
  useTools();
  usePointer(canvas);
  showFan();
  new ResizeObserver(() => view.changed()).observe(canvas);
  canvas.addEventListener("pointerdown", retry);
  scrollBar.oninput = () => {
    const [first, last] = view.limits;
    view.goTo(first + scrollBar.valueAsNumber * (last - first), true);
  };
  const follow = find("#follow");
  follow.onclick = () => (view.following.value ? view.hold() : view.goTo(Number.POSITIVE_INFINITY));
  watch([view.following], () => follow.setAttribute("aria-pressed", String(view.following.value)));
}
