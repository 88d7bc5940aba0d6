/** What the parts of the page share. Each part watches what it shows. */

import type { Channel, Contact, Details, Line, Point, Row, State } from "./api";

export class Signal<T> {
  #value: T;
  #watchers: (() => void)[] = [];

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set value(value: T) {
    if (value === this.#value) return;
    this.#value = value;
    for (const watcher of this.#watchers) watcher();
  }

  onChange(watcher: () => void) {
    this.#watchers.push(watcher);
  }
}

/** Calls `watcher` now, and whenever any of `signals` changes. */
export function watch(signals: { onChange(watcher: () => void): void }[], watcher: () => void) {
  for (const signal of signals) signal.onChange(watcher);
  watcher();
}

export const state = new Signal<State | null>(null);
export const lines = new Signal<Line[]>([]);
/** The number of the line that is being looked at. */
export const chosen = new Signal(0);
/** That line once it is open, or why it cannot be. */
export const opened = new Signal<{ line: Line; details: Details | null; error?: string } | null>(null);
export const channel = new Signal<Channel | null>(null);
/** The row whose records are shown. */
export const ping = new Signal<Row | null>(null);

/** The place under the pointer, wherever that is. */
export const cursor = new Signal<{ point: Point; on: "map" | "waterfall" | "profile" } | null>(null);
/** The outline of the seabed that the waterfall shows. */
export const footprint = new Signal<Point[]>([]);
/** The line that the map was last asked to show. */
export const zoomTo = new Signal<{ line: number } | null>(null);
export const tab = new Signal("map");

export const contacts = new Signal<Contact[]>([]);
export const selected = new Signal<number | null>(null);
export const selectedContact = () => contacts.value.find((contact) => contact.id === selected.value);
