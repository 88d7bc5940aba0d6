/** Loads the blocks of rows that are in view, and keeps the latest. */

import { askPicture, type Row, reason, type Span } from "../api";
import { opened } from "../store";
import { look } from "./controls";
import { view } from "./viewport";

/** The server has the same number. */
export const BLOCK_ROWS = 128;
/** A row is drawn from this many on either side, so the last of a live line are not final. */
const UNSETTLED = 10;
const AT_ONCE = 3;
const KEPT_PIXELS = 32e6;

export interface Block {
  first: number;
  columns: number;
  span: Span;
  legend: Span | null;
  rows: Row[];
  pixels: Uint8Array;
  /** How things stood when it was asked for. */
  asked: { edition: number; rows: number; columns: number };
  picture?: { canvas: HTMLCanvasElement; colours: Uint32Array };
}

/** The blocks of one way of drawing one channel. Those that were used last come last. */
const fresh = (path: string) => ({
  path,
  held: new Map<number, Block>(),
  loading: new Set<number>(),
  error: "",
});
let cache = fresh("");

export const loadError = () => cache.error;

/** After an error nothing more is asked for until this is called. */
export function retry() {
  cache.error = "";
}

export function rowAt(row: number): Row | undefined {
  // Blocks beyond the end are from before some pings were left out.
  if (row >= view.rows) return undefined;
  return cache.held.get(Math.floor(row / BLOCK_ROWS))?.rows[Math.floor(row) % BLOCK_ROWS];
}

/** Each row on the screen that has been loaded, with its number. */
export function shownRows(): [number, Row][] {
  const [first, last] = view.shownRows.map(Math.floor) as Span;
  return Array.from({ length: last - first + 1 }, (_, at) => first + at).flatMap((at) => {
    const row = rowAt(at);
    return row ? [[at, row] as [number, Row]] : [];
  });
}

async function load(number: number, asked: Block["asked"]) {
  const into = cache;
  into.loading.add(number);
  try {
    const path = into.path.replace("#", String(number));
    const block = await askPicture<Block>(`${path}&columns=${asked.columns}`);
    into.held.set(number, { ...block, first: number * BLOCK_ROWS, asked });
  } catch (error) {
    into.error = reason(error);
  }
  into.loading.delete(number);
  view.changed();
}

/** The blocks that are in view, and whether any is still to come. It asks for those, and for one on each side. */
export function blocksInView(): { blocks: Block[]; waiting: boolean } {
  const line = opened.value?.line;
  const query = `corrected=${look.value.corrected}&recorded=${look.value.recorded}`;
  const path =
    line && view.channel ? `lines/${line.number}/channels/${view.channel.id}/blocks/#?${query}` : "";
  if (path !== cache.path) cache = fresh(path);
  if (!line || !path) return { blocks: [], waiting: false };

  const pixels = (view.span[1] - view.span[0]) * view.perMetre * devicePixelRatio;
  const columns = Math.min(16_384, Math.max(1024, 2 ** Math.ceil(Math.log2(pixels))));
  const asked = { edition: line.edition, rows: view.rows, columns };
  const isCurrent = (number: number) => {
    const held = cache.held.get(number)?.asked;
    const settled = held && held.rows >= Math.min(view.rows, (number + 1) * BLOCK_ROWS + UNSETTLED);
    return settled && held.edition === asked.edition && held.columns >= columns;
  };
  const exists = (number: number) => number >= 0 && number * BLOCK_ROWS < view.rows;
  const [first, last] = view.shownRows.map((row) => Math.floor(row / BLOCK_ROWS)) as Span;
  const shown = Array.from({ length: last - first + 1 }, (_, at) => first + at).filter(exists);
  for (const number of [...(view.live ? shown.toReversed() : shown), last + 1, first - 1].filter(exists)) {
    const idle = cache.loading.size < AT_ONCE && !cache.loading.has(number) && !cache.error;
    if (idle && !isCurrent(number)) load(number, asked);
  }

  const blocks = shown.flatMap((number) => cache.held.get(number) ?? []);
  for (const block of blocks) {
    cache.held.delete(block.first / BLOCK_ROWS);
    cache.held.set(block.first / BLOCK_ROWS, block);
  }
  let kept = 0;
  for (const [number, block] of [...cache.held].reverse()) {
    kept += Math.max(block.pixels.length, 1e5);
    if (kept > KEPT_PIXELS && (number < first - 1 || number > last + 1)) cache.held.delete(number);
  }
  return { blocks, waiting: !cache.error && !shown.every(isCurrent) };
}
