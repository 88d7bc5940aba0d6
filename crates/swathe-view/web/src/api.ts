/** What the server says, and how to ask it. Points are metres east and north on the map's grid. */

export type Point = [number, number];
export type Span = [number, number];

/** What can be set of a line. A number is null where no option gives one. */
export interface Settings {
  on: boolean;
  layback: number | null;
  heading_offset: number | null;
}

export interface Line {
  number: number;
  name: string;
  live: boolean;
  /** Goes up when pictures of the line are out of date. */
  edition: number;
  pings: number | null;
  data: string[] | null;
  error: string | null;
  news: string | null;
  track: Point[][] | null;
  /** A live line has none. */
  settings: Settings | null;
}

export interface Layer {
  number: number;
  name: string;
  kind:
    | "bathymetry"
    | "backscatter"
    | "mosaic"
    | "least-depth"
    | "uncertainty"
    | "density"
    | "coverage"
    | "raw-gain";
  cell: number;
  extent: [number, number, number, number];
  range: Span;
  reference: string;
  revision: number;
}

export interface State {
  run: number;
  revision: number;
  /** Empty when the work is done. */
  stage: string;
  done: number;
  grid: { epsg: number; name: string; unit: number; scale: number } | null;
  /** Those that have changed. */
  lines: Line[];
  layers: Layer[];
  /** Every line that is on is in the layers. */
  mapped: boolean;
  /** Goes up when the contacts may have changed. */
  contacts: number;
  /** The user gave a chart. */
  chart: boolean;
  warnings: string[];
  problems: string[];
}

export interface Channel {
  id: string;
  name: string;
  kind: "side-scan" | "sub-bottom" | "echogram" | "water-column" | "depths";
  rows: number;
  /** Metres along the track from one row to the next. */
  step: number | null;
}

export interface Summary {
  path: string;
  format: string;
  bytes: number;
  pings: number;
  start: string | null;
  end: string | null;
  bounds: [number, number, number, number] | null;
  data: string[];
  records: { type: number; name: string | null; count: number }[];
}

export interface Details {
  summary: Summary;
  complete: boolean;
  channels: Channel[];
}

export interface Row {
  /** The place of its ping in the file, and the file's own number for it. */
  ping: number;
  number: number;
  time: number;
  bottom: number | null;
  /** The point below it, and one metre to starboard as east and north. */
  frame: [number, number, number, number] | null;
}

export interface Contact {
  id: number;
  name: string;
  note: string;
  length: number | null;
  class: string | null;
  width: number | null;
  height: number | null;
  least_depth: number | null;
  slant_range: number | null;
  altitude: number | null;
  /** It was placed in an earlier run, and its line is not open. */
  stale: boolean;
  shadow: number | null;
  file: string;
  channel: string;
  time: string;
  across: number;
  degrees: Point | null;
  point: Point | null;
}

async function request(path: string, method = "GET", body?: unknown): Promise<Response> {
  const options = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Error("The viewer is not answering. Is swathe view still running?");
  });
  if (!response.ok) throw new Error((await response.text()) || response.statusText);
  return response;
}

export async function ask<T>(path: string, method?: string, body?: unknown): Promise<T> {
  return (await request(path, method, body)).json();
}

/** A picture comes as the length of its header, the header in JSON, and a byte for each pixel. */
export async function askPicture<T>(
  path: string,
  method?: string,
  body?: unknown,
): Promise<T & { pixels: Uint8Array }> {
  const bytes = await (await request(path, method, body)).arrayBuffer();
  const length = new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)));
  return { ...header, pixels: new Uint8Array(bytes, 4 + length) };
}

/** Runs one task at a time. Of those that are given meanwhile, only the last is run. */
export function latestOnly(): (task: () => Promise<unknown>) => Promise<void> {
  let waiting: (() => Promise<unknown>) | null = null;
  let running = false;
  return async (task) => {
    waiting = task;
    while (waiting && !running) {
      const next = waiting;
      [waiting, running] = [null, true];
      await next().finally(() => {
        running = false;
      });
    }
  };
}

export const reason = (error: unknown) => (error instanceof Error ? error.message : String(error));
