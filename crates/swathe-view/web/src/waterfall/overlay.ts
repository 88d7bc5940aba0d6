/** What is drawn over the echoes: scales, the bottom track, contacts, the cursor and a measurement. */

import type { Contact, Point } from "../api";
import { clock, ticks } from "../format";
import { COLOURS } from "../palette";
import { contacts, cursor, opened, selected } from "../store";
import { rowAt, shownRows } from "./blocks";
import { look } from "./controls";
import { stroke } from "./editing";
import { locate, ownX } from "./geometry";
import { type Pick, view } from "./viewport";

type Context = CanvasRenderingContext2D;

const SHADE = "#0b1016c8";

/** Strokes the path with a dark edge, so that it shows on any seabed. */
function edged(context: Context, colour: string, width: number, trace: () => void) {
  context.beginPath();
  trace();
  Object.assign(context, { strokeStyle: SHADE, lineWidth: width + 2 }).stroke();
  Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
}

function tag(context: Context, text: string, [left, top]: Point, colour = COLOURS.text) {
  const width = context.measureText(text).width + 10;
  const start = Math.max(0, Math.min(view.width - width, left - width / 2));
  Object.assign(context, { fillStyle: SHADE, textAlign: "left" }).fillRect(start, top - 9, width, 18);
  Object.assign(context, { fillStyle: colour }).fillText(text, start + 5, top + 0.5);
}

/** The contacts on the screen: those marked in these pings, and those of other lines that lie here. */
export function markers(): { contact: Contact; point: Point }[] {
  const rows = contacts.value.length > 0 ? shownRows() : [];
  return contacts.value.flatMap((contact) => {
    const time = Date.parse(contact.time);
    const isOwn = contact.file === opened.value?.line.name && contact.channel === view.channel?.id;
    const own = isOwn && rows.find(([, row]) => Math.abs(row.time - time) < 1);
    const seen = !view.sideways && contact.point && locate(rows, contact.point);
    const at = own ? { row: own[0] + 0.5, x: ownX(own[1], contact) } : seen;
    const point = at && view.toScreen(at);
    const inside =
      point && point[0] >= 0 && point[0] <= view.width && point[1] >= 0 && point[1] <= view.height;
    return inside ? [{ contact, point }] : [];
  });
}

function drawScales(context: Context) {
  Object.assign(context, { fillStyle: SHADE }).fillRect(0, 0, view.width, 20);
  const top = (text: string, left: number) => {
    Object.assign(context, { fillStyle: COLOURS.text, textAlign: "center" }).fillRect(
      Math.round(left),
      16,
      1,
      4,
    );
    if (left > 16 && left < view.width - 16) context.fillText(text, left, 9);
  };
  const side = (text: string, down: number) => {
    if (down < 34) return;
    tag(context, text, [0, down]);
    context.fillRect(context.measureText(text).width + 10, Math.round(down), 5, 1);
  };
  for (const x of ticks(...view.shownX, view.breadth / (view.sideways ? 36 : 56))) {
    const [left, down] = view.toScreen({ row: 0, x });
    if (view.sideways) side(`${x} m`, down);
    else top(x === 0 ? "0 m" : String(Math.abs(x)), left);
  }
  for (const at of ticks(...view.shownRows, view.length / 110).filter(Number.isInteger)) {
    const [row, [left, down]] = [rowAt(at), view.toScreen({ row: at + 0.5, x: 0 })];
    if (row && view.sideways) top(clock(row.time), left);
    else if (row) side(clock(row.time), down);
  }
}

function drawBottom(context: Context) {
  const slant = view.channel?.kind === "side-scan";
  Object.assign(context, { strokeStyle: slant ? COLOURS.accent : "#ff3b30", lineWidth: 1.2 }).beginPath();
  for (const side of slant ? [-1, 1] : [1]) {
    for (const [at, { bottom }] of shownRows()) {
      if (bottom === null) continue;
      const point = view.toScreen({ row: at + 0.5, x: slant && look.value.corrected ? 0 : side * bottom });
      if (at <= view.shownRows[0] || typeof rowAt(at - 1)?.bottom !== "number") context.moveTo(...point);
      context.lineTo(...point);
    }
  }
  context.stroke();
}

/** Two notches at the edges of the screen, which hide no echoes. */
function drawChosen(context: Context, row: number) {
  edged(context, COLOURS.accent, 2, () => {
    for (const [x, inward] of [
      [view.shownX[0], 1],
      [view.shownX[1], -1],
    ] as Point[]) {
      context.moveTo(...view.toScreen({ row: row + 0.5, x }));
      context.lineTo(...view.toScreen({ row: row + 0.5, x: x + (inward * 12) / view.perMetre }));
    }
  });
}

/** The bottom track that is being drawn, or the pings that are being left out. */
function drawStroke(context: Context, { tool, path }: { tool: string; path: Pick[] }) {
  if (tool === "bottom") {
    return edged(context, COLOURS.least, 2, () => {
      for (const pick of path) context.lineTo(...view.toScreen(pick));
    });
  }
  const [left, top] = view.toScreen({ row: path[0]?.row ?? 0, x: view.shownX[0] });
  const [right, foot] = view.toScreen({ row: path.at(-1)?.row ?? 0, x: view.shownX[1] });
  Object.assign(context, { fillStyle: "#ff3b3060" }).fillRect(left, top, right - left, foot - top);
}

export function drawOverlay(
  context: Context,
  chosen: number,
  measured: { from: Pick; to: Pick; text: string } | null,
) {
  if (look.value.bottom) drawBottom(context);
  if (stroke.value) drawStroke(context, stroke.value);
  drawScales(context);
  drawChosen(context, chosen);
  for (const { contact, point } of markers()) {
    const radius = contact.id === selected.value ? 15 : 11;
    edged(context, COLOURS.contact, 1.5, () => context.arc(...point, radius, 0, 2 * Math.PI));
    tag(context, contact.name.slice(0, 32) || String(contact.id), [point[0], point[1] - radius - 14]);
  }
  const linked = cursor.value && cursor.value.on !== "waterfall" && locate(shownRows(), cursor.value.point);
  if (linked) {
    const [left, top] = view.toScreen(linked);
    edged(context, "#fff", 1.5, () => {
      context.rect(left - 11, top, 22, 0);
      context.rect(left, top - 11, 0, 22);
    });
  }
  if (measured) {
    const [from, to] = [view.toScreen(measured.from), view.toScreen(measured.to)];
    edged(context, COLOURS.accent, 1.5, () => {
      context.rect(from[0] - 1, from[1] - 1, 2, 2);
      context.moveTo(...from);
      context.lineTo(...to);
      context.rect(to[0] - 1, to[1] - 1, 2, 2);
    });
    if (measured.text) tag(context, measured.text, [to[0], to[1] + 20], COLOURS.accent);
  }
}
