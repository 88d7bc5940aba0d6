/** Changes to the edits file and to the project. */

import { ask, type Settings } from "../api";
import { perform } from "../history";
import { lines } from "../store";

export type Verdict = "reject" | "restore" | "designate";

/** A ping is named by its place in its line, and a sounding by its line, ping, beam and rank. */
type Decision =
  | { kind: Verdict; soundings: number[][] }
  | { kind: "leave-out"; line: number; pings: number[] }
  | { kind: "bottom"; line: number; corners: [ping: number, altitude: number][] };

export const decide = (name: string, decision: Decision) =>
  perform(async () => {
    const rows = await ask<string>("edits", "POST", decision);
    return { name, undo: () => ask("edits/undo", "POST", rows), redo: () => ask("edits/redo", "POST", rows) };
  });

export const setLine = <K extends keyof Settings>(number: number, key: K, value: Settings[K]) =>
  perform(async () => {
    const line = lines.value[number];
    const before = line?.settings?.[key];
    const set = (value: unknown) => () => ask(`lines/${number}/settings`, "POST", { [key]: value });
    await set(value)();
    const what = key === "on" ? `switch ${value ? "on" : "off"}` : `${key.replace("_", " ")} of`;
    return { name: `${what} ${line?.name}`, undo: set(before), redo: set(value) };
  });
