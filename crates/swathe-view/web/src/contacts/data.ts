/** Reading and changing contacts. Every change goes to the server at once, in order. */

import { ask, type Contact } from "../api";
import { showError } from "../dom";
import { contacts, Signal, selected } from "../store";

/** The contacts file, and why it cannot be used. */
export const file = new Signal<{ path: string; error: string | null }>({ path: "", error: null });
export const saving = new Signal<"Saved" | "Saving…" | "Not saved">("Saved");

let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

async function load() {
  const listed = await ask<{ path: string; error: string | null; contacts: Contact[] }>("contacts");
  [file.value, contacts.value] = [listed, listed.contacts];
}

export function reload() {
  queue = queue.then(load).catch(showError);
}

function save<T>(path: string, method: string, body?: unknown): Promise<T | undefined> {
  waiting++;
  saving.value = "Saving…";
  const saved = queue.then(async () => {
    const result = await ask<T>(path, method, body).catch((error) => void showError(error));
    await load().catch(showError);
    if (--waiting === 0) saving.value = result === undefined ? "Not saved" : "Saved";
    return result;
  });
  queue = saved;
  return saved;
}

/** Adds a contact and selects it. It says whether that worked. */
export async function add(picks: unknown): Promise<boolean> {
  const id = await save<number>("contacts", "POST", picks);
  if (id !== undefined) selected.value = id;
  return id !== undefined;
}

export const change = (id: number, values: Partial<Contact>) => save(`contacts/${id}`, "PATCH", values);
export const remove = (id: number) => save(`contacts/${id}`, "DELETE");

addEventListener("beforeunload", (event) => {
  if (waiting > 0) event.preventDefault();
});
