/** Bringing a ping or a place into the waterfall. */

import { ask, type Point } from "../api";
import { channel, Signal } from "../store";
import { choose } from "../survey";
import { chooseChannel } from "./controls";
import { view } from "./viewport";

/** The row that the user chose. */
export const picked = new Signal<number | null>(null);

/** That row while it is on the screen; otherwise the middle one, or the newest of a live line. */
export function chosenRow(): number {
  const [row, [first, last]] = [picked.value, view.shownRows];
  if (row !== null && row + 1 > first && row < last) return row;
  return view.following.value ? Math.max(0, view.rows - 4) : Math.floor(view.row);
}

export function stepPing(by: number) {
  const [row, [first, last]] = [Math.min(view.rows - 1, Math.max(0, chosenRow() + by)), view.shownRows];
  if (row < first || row + 1 > last) view.goTo(row, true);
  picked.value = row;
}

export async function showRow(line: number, channelId: string, row: number, x?: number) {
  if (!(await choose(line))) return;
  chooseChannel(channelId);
  view.goTo(row + 0.5);
  if (x !== undefined) view.centreOn(x);
  picked.value = row;
}

/** Shows the row of a line that passes `point`. */
export async function showPoint(line: number, [x, y]: Point) {
  const id = (await choose(line)) && channel.value?.id;
  if (!id) return;
  const row = await ask<number | null>(`lines/${line}/channels/${id}/nearest?x=${x}&y=${y}`);
  if (row !== null) await showRow(line, id, row);
}
