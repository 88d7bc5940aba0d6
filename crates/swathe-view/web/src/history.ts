/** Every change goes to the server at once and in order, and can be undone and redone. */

import { find, say, showError } from "./dom";
import { Signal, watch } from "./store";

export interface Step {
  /** What was done, such as "reject 12 soundings". */
  name: string;
  undo: () => Promise<unknown>;
  redo: () => Promise<unknown>;
  /** Steps in a row that share this are one, as the letters of a name are. */
  series?: string;
}

export const saving = new Signal<"Saved" | "Saving…" | "Not saved">("Saved");

const done: Step[] = [];
const undone: Step[] = [];
/** What was last done, undone or redone. */
const latest = new Signal({ text: "" });
const followers: (() => Promise<unknown>)[] = [];
let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

/** Has `follow` bring the page up to date after each change, before the next is made. */
export const afterEachChange = (follow: () => Promise<unknown>) => followers.push(follow);

/** Runs `task` once the changes before it are saved. */
export function inTurn(task: () => Promise<unknown>) {
  queue = queue.then(task).catch(showError);
}

function save(task: () => Promise<void>): Promise<boolean> {
  waiting++;
  saving.value = "Saving…";
  const saved = queue.then(async () => {
    const worked = await task().then(
      () => true,
      (error) => void showError(error),
    );
    await Promise.all(followers.map((follow) => follow().catch(showError)));
    if (--waiting === 0) saving.value = worked ? "Saved" : "Not saved";
    return worked ?? false;
  });
  queue = saved;
  return saved;
}

/** Makes a change, which gives the means to undo it. It says whether that worked. */
export const perform = (change: () => Promise<Step>) =>
  save(async () => {
    const step = await change();
    const before = done.at(-1);
    if (before && step.series && step.series === before.series && undone.length === 0)
      before.redo = step.redo;
    else done.push(step);
    undone.length = 0;
    latest.value = { text: step.name };
  });

const travel = (from: Step[], to: Step[], way: "undo" | "redo") => () =>
  save(async () => {
    const step = from.pop();
    if (!step) return;
    // One that fails, as when another viewer has deleted its contact, must not bar those before it.
    await step[way]().finally(() => to.push(step));
    latest.value = { text: `${way} ${step.name}` };
  });

export const undo = travel(done, undone, "undo");
export const redo = travel(undone, done, "redo");

export function showHistory() {
  const show = (selector: string, verb: string, keys: string, step?: Step) =>
    Object.assign(find(selector), { disabled: !step, title: `${verb} ${step?.name ?? ""} (${keys})` });
  find("#undo").onclick = undo;
  find("#redo").onclick = redo;
  watch([saving, latest], () => {
    show("#undo", "Undo", "Ctrl+Z", done.at(-1));
    show("#redo", "Redo", "Ctrl+Y", undone.at(-1));
    const text = saving.value === "Saved" ? latest.value.text && `Saved: ${latest.value.text}` : saving.value;
    say(find("#saved"), text, saving.value === "Not saved");
  });
  addEventListener("beforeunload", (event) => {
    if (waiting > 0) event.preventDefault();
  });
}
