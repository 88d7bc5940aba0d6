/** The mouse in the waterfall. */

import type { Point } from "../api";
import { find } from "../dom";
import { clock, metres } from "../format";
import { cursor, selected } from "../store";
import { rowAt } from "./blocks";
import { finishStroke, stroke } from "./editing";
import { pointOf, toGround } from "./geometry";
import { picked } from "./link";
import { markers } from "./overlay";
import { mark, measure, measured, moveTo, tool } from "./tools";
import { type Pick, view } from "./viewport";

/** A press that moves fewer pixels than this is a click, and a contact is hit within this many. */
const STILL = 3;
const REACH = 12;

const apart = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const where = (event: MouseEvent): Point => [event.offsetX, event.offsetY];

let pointer: Point | null = null;

/** The picture can move under a pointer that is still. */
export function hoverAgain() {
  if (pointer) hover(pointer);
}

function hover(over: Point | null) {
  pointer = over;
  const at = over && view.fromScreen(over);
  const row = at && rowAt(at.row);
  const point = at && row && pointOf(row, at.x);
  if (String(point) !== String(cursor.value?.point)) cursor.value = point ? { point, on: "waterfall" } : null;
  const parts = [];
  if (at && row) {
    const across = `${metres(Math.abs(toGround(row, at.x)))} to ${at.x < 0 ? "port" : "starboard"}`;
    parts.push(`ping ${row.number}`, clock(row.time), view.sideways ? `${metres(at.x)} down` : across);
    if (row.bottom !== null) parts.push(`${view.sideways ? "seabed" : "altitude"} ${metres(row.bottom)}`);
  }
  find("#ping-readout").textContent = parts.join("   ");
}

function click(point: Point) {
  const at = view.fromScreen(point);
  if (!rowAt(at.row)) return;
  picked.value = Math.floor(at.row);
  if (tool.value === "mark") return mark(at);
  if (tool.value === "move") return moveTo(at);
  const hit = markers().find((marker) => apart(marker.point, point) < REACH);
  if (hit) selected.value = hit.contact.id;
}

export function usePointer(canvas: HTMLCanvasElement) {
  let press: { start: Point; last: Point; from: Pick; moved: boolean } | null = null;
  const measuring = () => ["length", "width", "height"].includes(tool.value);
  const editing = () => ["bottom", "leave-out"].includes(tool.value);
  // A shadow points straight away from the track.
  const end = (from: Pick, to: Pick) => (tool.value === "height" ? { ...to, row: from.row } : to);

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    press = { start: where(event), last: where(event), from: view.fromScreen(where(event)), moved: false };
    // A live picture holds still while something is picked in it.
    if (tool.value) view.hold();
  };
  canvas.onpointermove = (event) => {
    const point = where(event);
    if (press && (press.moved || apart(point, press.start) >= STILL)) {
      const [right, down] = [point[0] - press.last[0], point[1] - press.last[1]];
      const path = (press.moved && stroke.value?.path) || [press.from];
      press = { ...press, last: point, moved: true };
      if (editing()) {
        stroke.value = { tool: tool.value, path: [...path, view.fromScreen(point)] };
      } else if (measuring()) {
        measured.value = { from: press.from, to: end(press.from, view.fromScreen(point)), text: "" };
      } else {
        view.scroll(view.sideways ? -right : down, true);
        view.pan(view.sideways ? -down : -right);
      }
    }
    hover(point);
  };
  canvas.onpointerup = (event) => {
    if (press && !press.moved) click(press.start);
    else if (press && measuring()) measure(press.from, end(press.from, view.fromScreen(where(event))));
    else if (press && editing()) finishStroke();
    else stroke.value = null;
    press = null;
  };
  canvas.onpointercancel = () => {
    stroke.value = null;
    press = null;
  };
  canvas.onpointerleave = () => hover(null);
  const wheel = (event: WheelEvent) => {
    event.preventDefault();
    const unit = [1, 24, view.length][event.deltaMode] ?? 1;
    const [right, down] = [event.deltaX * unit, event.deltaY * unit];
    if (event.ctrlKey || event.metaKey) return view.magnify(Math.exp(-down / 300), where(event));
    view.scroll(view.sideways ? right + down : -down);
    if (!view.sideways) view.pan(right);
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}
