/** Redrawing the bottom track, and leaving out pings. */

import { showAlert } from "../dom";
import { decide } from "../editing/edits";
import { counted } from "../format";
import { chosen, Signal } from "../store";
import { rowAt } from "./blocks";
import { type Pick, view } from "./viewport";

/** The corners of a drawn track are at least this many pixels apart along the line. */
const CORNER_SPACING = 6;

/** Where the pointer has been in a drag with one of these tools. */
export const stroke = new Signal<{ tool: string; path: Pick[] } | null>(null);

const withinLine = (row: number) => Math.floor(Math.min(view.rows - 1, Math.max(0, row)));

function redrawBottom(path: Pick[]) {
  // Where the pointer went over a ping twice, the later counts.
  const altitudes = new Map<number, number>();
  let last = Number.NEGATIVE_INFINITY;
  for (const pick of path) {
    const row = rowAt(withinLine(pick.row));
    if (!row || (Math.abs(pick.row - last) * view.perRow < CORNER_SPACING && pick !== path.at(-1))) continue;
    for (const ping of altitudes.keys()) {
      const before = rowAt(withinLine(last))?.ping ?? row.ping;
      if ((ping - before) * (ping - row.ping) < 0) altitudes.delete(ping);
    }
    altitudes.set(row.ping, Math.abs(pick.x));
    last = pick.row;
  }
  if (altitudes.size < 2) return showAlert("Drag along the line, where the seabed begins.", 4000);
  return decide("redraw the bottom track", { kind: "bottom", line: chosen.value, corners: [...altitudes] });
}

function leaveOut(path: Pick[]) {
  const rows = [path[0], path.at(-1)].map((pick) => withinLine(pick?.row ?? 0));
  const pings = rows.flatMap((row) => rowAt(row)?.ping ?? []);
  if (pings.length < 2) return showAlert("Both ends must be among the pings that are drawn.", 4000);
  const count = Math.max(...rows) - Math.min(...rows) + 1;
  return decide(`leave out ${counted(count, "ping")}`, { kind: "leave-out", line: chosen.value, pings });
}

export async function finishStroke() {
  const drawn = stroke.value;
  if (drawn) await (drawn.tool === "bottom" ? redrawBottom : leaveOut)(drawn.path);
  if (stroke.value === drawn) stroke.value = null;
}
