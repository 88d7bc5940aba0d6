/** Between places in the waterfall and points on the map, for the cursor. The server places contacts. */

import type { Contact, Point, Row } from "../api";
import { look } from "./controls";
import { type Pick, view } from "./viewport";

const inSlantRange = () => view.channel?.kind === "side-scan" && !look.value.corrected;

/** How far to starboard over the ground a value of `x` is. */
export function toGround(row: Row, x: number): number {
  if (view.sideways) return 0;
  return inSlantRange() ? Math.sign(x) * Math.sqrt(Math.max(0, x * x - (row.bottom ?? 0) ** 2)) : x;
}

/** The value of `x` for what is at `across` in a corrected row. */
export function fromGround(row: Row, across: number): number {
  return inSlantRange() ? (across < 0 ? -1 : 1) * Math.hypot(across, row.bottom ?? 0) : across;
}

/** Whether a contact is nearer to the side-scan than the seabed is. */
export const isInWater = ({ slant_range, altitude }: Contact) =>
  slant_range !== null && Math.abs(slant_range) < (altitude ?? 0);

/** The value of `x` for a contact in the row in which it was marked. */
export const ownX = (row: Row, contact: Contact) =>
  inSlantRange() && contact.slant_range !== null ? contact.slant_range : fromGround(row, contact.across);

export function pointOf(row: Row, x: number): Point | null {
  if (!row.frame) return null;
  const [[east, north, toEast, toNorth], across] = [row.frame, toGround(row, x)];
  return [east + across * toEast, north + across * toNorth];
}

/** Where `point` is among `rows`: in the row that passes it nearest. In a section that is at the seabed. */
export function locate(rows: [number, Row][], point: Point): Pick | null {
  let best: (Pick & { away: number }) | null = null;
  let before: number | undefined;
  for (const [at, row] of rows) {
    if (!row.frame) continue;
    const [east, north, toEast, toNorth] = row.frame;
    const [dx, dy] = [point[0] - east, point[1] - north];
    const [ahead, across] = [
      dy * toEast - dx * toNorth,
      (dx * toEast + dy * toNorth) / (toEast ** 2 + toNorth ** 2),
    ];
    if (
      before !== undefined &&
      before < 0 !== ahead < 0 &&
      Math.abs(across) < (best?.away ?? Number.MAX_VALUE)
    ) {
      const x = view.sideways ? (row.bottom ?? view.x) : fromGround(row, across);
      best = { row: at + 0.5 - ahead / (ahead - before), x, away: Math.abs(across) };
    }
    before = ahead;
  }
  return best;
}

/** The outline on the map of what `rows` show. */
export function outline(rows: [number, Row][]): Point[] {
  const every = Math.ceil(rows.length / 40);
  const some = rows.filter((_, at) => at % every === 0 || at === rows.length - 1);
  const [left = [], right = []] = view.shownX.map((x) =>
    some.map(([, row]) => pointOf(row, x)).filter((point) => point !== null),
  );
  return [...left, ...right.reverse(), ...left.slice(0, 1)];
}
