/** Reading and changing contacts. */

import { ask, type Contact } from "../api";
import { afterEachChange, inTurn, perform } from "../history";
import { contacts, Signal, selected } from "../store";

/** The contacts file, and why it cannot be used. */
export const file = new Signal<{ path: string; error: string | null }>({ path: "", error: null });

async function load() {
  const listed = await ask<{ path: string; error: string | null; contacts: Contact[] }>("contacts");
  file.value = listed;
  // A list that is drawn again between a press and its release loses the click.
  if (JSON.stringify(listed.contacts) !== JSON.stringify(contacts.value)) contacts.value = listed.contacts;
}

afterEachChange(load);
export const reload = () => inTurn(load);

const held = (id: number) => contacts.value.find((contact) => contact.id === id);
/** A contact as the file has it, and the means to have it so again. */
const stored = (id: number) => ask(`contacts/${id}`);
const restore = (feature: unknown) => ask("contacts/restore", "POST", feature);

/** The two halves of a step that takes a contact away or brings it back, as it then is. */
function presence(id: number) {
  let feature: unknown;
  const take = async () => {
    feature = await stored(id);
    await ask(`contacts/${id}`, "DELETE");
  };
  return { take, bring: () => restore(feature) };
}

/** Adds a contact and selects it. It says whether that worked. */
export async function add(picks: unknown): Promise<boolean> {
  let id: number | null = null;
  const worked = await perform(async () => {
    id = await ask<number>("contacts", "POST", picks);
    const { take, bring } = presence(id);
    return { name: `mark contact ${id}`, undo: take, redo: bring };
  });
  if (worked) selected.value = id;
  return worked;
}

export const remove = (id: number) =>
  perform(async () => {
    const { take, bring } = presence(id);
    await take();
    return { name: `delete ${held(id)?.name}`, undo: bring, redo: take };
  });

export const move = (id: number, picks: unknown) =>
  perform(async () => {
    const before = await stored(id);
    await ask(`contacts/${id}/move`, "POST", picks);
    const after = await stored(id);
    return { name: `move ${held(id)?.name}`, undo: () => restore(before), redo: () => restore(after) };
  });

/** Changes of one `series` are undone together. */
export const change = (id: number, values: Partial<Contact>, series?: string) =>
  perform(async () => {
    const keys = Object.keys(values) as (keyof Contact)[];
    const before = Object.fromEntries(keys.map((key) => [key, held(id)?.[key]]));
    const set = (values: unknown) => () => ask(`contacts/${id}`, "PATCH", values);
    await set(values)();
    return { name: `${keys[0]} of contact ${id}`, undo: set(before), redo: set(values), series };
  });
