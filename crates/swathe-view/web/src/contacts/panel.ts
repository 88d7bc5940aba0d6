/** The list of contacts, and the editor of the selected one. */

import { ask, type Contact, latestOnly } from "../api";
import { find, make, say, showAlert, showError, terms } from "../dom";
import { degrees, metres } from "../format";
import { saving } from "../history";
import { contacts, lines, selected, selectedContact, state, watch } from "../store";
import { showWaterColumn } from "../waterfall/controls";
import { isInWater } from "../waterfall/geometry";
import { showRow } from "../waterfall/link";
import { tool } from "../waterfall/tools";
import { change, file, reload, remove } from "./data";

type Source = { line: number; row: number } | null;

const FIELDS = [
  ["name", find<HTMLInputElement>("#contact-name")],
  ["class", find<HTMLInputElement>("#contact-class")],
  ["note", find<HTMLTextAreaElement>("#contact-text")],
] as const;
const STALE =
  "Its line is not open or its ping is left out, so this position is from earlier, when the options may have differed.";
const picture = find<HTMLImageElement>("#contact-picture");

/** Selects a contact, and brings the ping in which it was marked into the waterfall. */
export async function visit(contact: Contact) {
  selected.value = contact.id;
  const source = await ask<Source>(`contacts/${contact.id}/source`);
  if (source && isInWater(contact)) showWaterColumn();
  if (source) await showRow(source.line, contact.channel, source.row, contact.across);
  else showAlert(`It was marked in ${contact.file}, and that ping is not among those that are open.`, 4000);
}

function showList() {
  const buttons = contacts.value.map((contact) => {
    const sizes = [
      contact.stale && "stale",
      contact.least_depth !== null && `${contact.least_depth.toFixed(1)} m`,
      contact.length && `L ${contact.length.toFixed(1)}`,
      contact.height && `H ${contact.height.toFixed(1)}`,
    ];
    const button = make(
      "button",
      { onclick: () => visit(contact).catch(showError), title: contact.note },
      make("span", {}, contact.name || `Contact ${contact.id}`),
      make("small", { className: contact.stale ? "warning" : "dim" }, sizes.filter(Boolean).join(" · ")),
    );
    button.setAttribute("aria-current", String(contact.id === selected.value));
    return button;
  });
  find("#contacts").replaceChildren(...buttons);
  find("#contact-count").textContent = String(buttons.length || "");
  find("#exports").hidden = buttons.length === 0;
  const empty = `Press M and click a target in the waterfall. Contacts are kept in ${file.value.path}`;
  say(
    find("#contact-note"),
    file.value.error ?? (buttons.length > 0 ? "" : empty),
    file.value.error !== null,
  );
}

let edited: number | undefined;

function showEditor() {
  const contact = selectedContact();
  find("#editor").hidden = !contact;
  // What is being typed is ahead of what has been saved.
  for (const [key, field] of contact?.id !== edited || saving.value === "Saved" ? FIELDS : []) {
    if (field.value !== (contact?.[key] ?? "")) field.value = contact?.[key] ?? "";
  }
  edited = contact?.id;
  if (!contact) return;
  const size = (value: number | null, key: string) =>
    value === null ? make("span", { className: "dim" }, `press ${key} to measure`) : metres(value);
  const facts = terms([
    ["Position", contact.degrees ? degrees(contact.degrees).replace("  ", "\n") : "the line has none"],
    [
      "Stale",
      contact.stale ? make("span", { className: "warning", title: STALE }, "its ping is not in use") : null,
    ],
    ["Least depth", contact.least_depth === null ? null : `${contact.least_depth.toFixed(2)} m`],
    [
      "In the water",
      isInWater(contact) ? `${metres(Math.abs(contact.slant_range ?? 0))} from the sonar` : null,
    ],
    ["Length", size(contact.length, "L")],
    ["Width", size(contact.width, "W")],
    ["Height", size(contact.height, "H")],
  ]);
  find("#contact-facts").replaceChildren(...facts);
  find("#contacts [aria-current=true]").scrollIntoView({ block: "nearest" });
}

let pictured = "";

async function showPicture() {
  const contact = selectedContact();
  const edition = lines.value.find((line) => line.name === contact?.file)?.edition;
  const url = contact
    ? `api/contacts/${contact.id}/picture?${[contact.time, contact.slant_range, contact.across, contact.length, contact.shadow, edition]}`
    : "";
  if (url === pictured) return;
  pictured = url;
  const source = contact && (await ask<Source>(`contacts/${contact.id}/source`).catch(() => null));
  picture.hidden = !source;
  if (source) picture.src = url;
}

export function showContacts() {
  const run = latestOnly();
  watch([contacts, selected, file], showList);
  watch([contacts, selected, saving], showEditor);
  watch([contacts, selected, lines], () => run(showPicture));
  watch([saving], () => say(find("#contact-saved"), saving.value, saving.value === "Not saved"));
  // What is typed in one visit to a field is undone as one.
  let visits = 0;
  for (const [key, field] of FIELDS) {
    field.onfocus = () => visits++;
    field.oninput = () =>
      edited === undefined || change(edited, { [key]: field.value }, `${edited} ${visits}`);
  }
  find("#contact-move").onclick = () => {
    tool.value = tool.value === "move" ? "" : "move";
  };
  watch([tool], () => find("#contact-move").setAttribute("aria-pressed", String(tool.value === "move")));
  find("#contact-delete").onclick = () => {
    const contact = selectedContact();
    if (contact) remove(contact.id);
  };
  // Their points depend on the grid, and another program may have changed the file.
  let grid: string | undefined;
  watch([state], () => {
    const now = JSON.stringify([state.value?.grid, state.value?.contacts]);
    if (now !== grid) reload();
    grid = now;
  });
  addEventListener("focus", reload);
}
