/** The tools of the waterfall, and marking, moving and measuring with them. */

import { ask } from "../api";
import { add, change, move } from "../contacts/data";
import { find, say, showError, toolGroup } from "../dom";
import { metres } from "../format";
import { channel, chosen, contacts, opened, Signal, selected, selectedContact, watch } from "../store";
import { look, showWaterColumn } from "./controls";
import { markers } from "./overlay";
import { type Pick, view } from "./viewport";

export const tool = toolGroup("#tools");
/** The line that is being drawn, or was last, and what it measured. */
export const measured = new Signal<{ from: Pick; to: Pick; text: string } | null>(null);

type Measurement = { length: number | null; height: number | null; shadow: number | null };

const picks = (from: Pick, to?: Pick) => ({
  line: chosen.value,
  channel: channel.value?.id,
  corrected: look.value.corrected,
  from,
  to,
});

/** A measurement is of a contact if it passes within this of it, or within its own length, m. */
const NEAR = 3;
const NAMES: Record<string, string> = { length: "Length", width: "Width", height: "Height" };

const marker = () => markers().find(({ contact }) => contact.id === selected.value);

/** The selected contact, if the line from one point to the other was drawn at it. */
function subject(from: Pick, to: Pick) {
  const found = marker();
  if (!found) return undefined;
  const step = channel.value?.step ?? view.perRow / view.perMetre;
  const apart = (a: Pick, b: Pick) => Math.hypot((a.row - b.row) * step, a.x - b.x);
  const middle = { row: (from.row + to.row) / 2, x: (from.x + to.x) / 2 };
  // The width and the shadow of a long thing can be taken anywhere along it.
  const extent = tool.value === "length" ? 0 : (found.contact.length ?? 0) / 2;
  const reach = Math.max(NEAR, apart(from, to)) + extent;
  return apart(view.fromScreen(found.point), middle) <= reach ? found.contact : undefined;
}

export async function mark(at: Pick) {
  tool.value = "";
  if (await add(picks(at))) find<HTMLInputElement>("#contact-name").select();
}

export function moveTo(at: Pick) {
  tool.value = "";
  if (selected.value !== null) move(selected.value, picks(at));
}

export async function measure(from: Pick, to: Pick) {
  const what = tool.value;
  const isHeight = what === "height";
  const contact = subject(from, to);
  try {
    const { length, height, shadow } = await ask<Measurement>("measure", "POST", picks(from, to));
    if (isHeight && height === null) {
      throw new Error("A shadow lies on one side of the track, in a ping whose altitude is known.");
    }
    if (!isHeight && length === null) {
      throw new Error("This line has no positions, so it can be measured only straight across.");
    }
    const size = `${NAMES[what]} ${metres((isHeight ? height : length) ?? 0)}`;
    measured.value = { from, to, text: contact ? `${size}, of ${contact.name}` : `${size}, not saved` };
    if (contact) change(contact.id, isHeight ? { height, shadow } : { [what]: length });
  } catch (error) {
    measured.value = null;
    showError(error);
  }
}

export function showHint() {
  const hints: Record<string, string> = {
    mark: "Click a target to mark it",
    move: `Click where ${selectedContact()?.name} is`,
    length: "Drag from one end to the other",
    width: "Drag from one side to the other",
    height: "Drag from the start of the shadow to its end",
    bottom: "Drag along the line where the seabed begins, on either side",
    "leave-out": "Drag from the first ping to leave out to the last",
  };
  const of = tool.value in NAMES && marker()?.contact;
  say(find("#waterfall-hint"), (hints[tool.value] ?? "") + (of ? ` of ${of.name}` : ""));
}

export function useTools() {
  watch([tool, selected, contacts], () => {
    if (tool.value === "move" && !selectedContact()) tool.value = "";
    showHint();
  });
  tool.onChange(() => tool.value === "bottom" && showWaterColumn(true));
  let drawing = "";
  watch([channel, look], () => {
    for (const button of find("#tools").querySelectorAll("button")) {
      const needsSideScan = button.value === "height" || button.value === "bottom";
      const edits = button.value === "bottom" || button.value === "leave-out";
      button.disabled =
        !channel.value ||
        (needsSideScan && channel.value.kind !== "side-scan") ||
        (edits && !!opened.value?.line.live);
      if (button.disabled && tool.value === button.value) tool.value = "";
    }
    // The altitude can be drawn only in slant range.
    if (tool.value === "bottom" && look.value.corrected) tool.value = "";
    const now = String([chosen.value, channel.value?.id, look.value.corrected]);
    if (now !== drawing) measured.value = null;
    drawing = now;
  });
}
