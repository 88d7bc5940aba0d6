/** Marking and measuring. */

import { ask } from "../api";
import { add, change } from "../contacts/data";
import { find, say, showError, toolGroup } from "../dom";
import { metres } from "../format";
import { channel, chosen, contacts, Signal, selected, selectedContact, watch } from "../store";
import { look } from "./controls";
import { markers } from "./overlay";
import type { Pick } from "./viewport";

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

/** A measurement belongs to the selected contact only while that is on the screen. */
const subject = () => markers().find(({ contact }) => contact === selectedContact())?.contact;

export async function mark(at: Pick) {
  tool.value = "";
  if (await add(picks(at))) find<HTMLInputElement>("#contact-name").select();
}

export async function measure(from: Pick, to: Pick) {
  const [isHeight, contact] = [tool.value === "height", subject()];
  try {
    const { length, height, shadow } = await ask<Measurement>("measure", "POST", picks(from, to));
    if (isHeight && height === null) {
      throw new Error("A shadow lies on one side of the track, in a ping whose altitude is known.");
    }
    if (!isHeight && length === null) {
      throw new Error("This line has no positions, so it can be measured only straight across.");
    }
    const text = isHeight ? `height ${metres(height ?? 0)}` : metres(length ?? 0);
    measured.value = { from, to, text };
    if (contact) change(contact.id, isHeight ? { height, shadow } : { length });
  } catch (error) {
    measured.value = null;
    showError(error);
  }
}

export function showHint() {
  const of = tool.value && subject();
  const hints: Record<string, string> = {
    mark: "Click a target to mark it",
    length: "Drag from one end to the other",
    height: "Drag from the start of the shadow to its end",
  };
  say(
    find("#waterfall-hint"),
    (hints[tool.value] ?? "") + (of && tool.value !== "mark" ? `, for ${of.name}` : ""),
  );
}

export function useTools() {
  watch([tool, selected, contacts], showHint);
  let drawing = "";
  watch([channel, look], () => {
    for (const button of find("#tools").querySelectorAll("button")) {
      button.disabled = !channel.value || (button.value === "height" && channel.value.kind !== "side-scan");
      if (button.disabled && tool.value === button.value) tool.value = "";
    }
    const now = String([chosen.value, channel.value?.id, look.value.corrected]);
    if (now !== drawing) measured.value = null;
    drawing = now;
  });
}
