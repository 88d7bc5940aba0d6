/** The choice of channel, and of how it looks. */

import type { Channel } from "../api";
import { find, make } from "../dom";
import { table } from "../palette";
import { channel, opened, Signal, watch } from "../store";

const menu = find<HTMLSelectElement>("#channel");
const palette = find<HTMLSelectElement>("#palette");
const gain = find<HTMLInputElement>("#gain");
const contrast = find<HTMLInputElement>("#contrast");
const corrected = find<HTMLInputElement>("#corrected");
const bottom = find<HTMLInputElement>("#bottom");
const recorded = find<HTMLInputElement>("#recorded");

/** The palette of each kind of channel, until the user chooses another. */
const palettes: Record<Channel["kind"], string> = {
  "side-scan": "bronze",
  "sub-bottom": "paper",
  echogram: "depth",
  "water-column": "depth",
  depths: "depth",
};

const read = () => ({
  colours: table(palette.value, gain.valueAsNumber, 2 ** contrast.valueAsNumber),
  corrected: corrected.checked,
  bottom: bottom.checked,
  recorded: recorded.checked,
});

export const look = new Signal(read());

/** Turns the slant correction of side-scan off, and the bottom track on if it is `tracked`. */
export function showWaterColumn(tracked = bottom.checked) {
  corrected.checked = false;
  bottom.checked = tracked;
  look.value = read();
}

/** The channel that the user chose last, which is kept from line to line. */
let wanted = "";

export function chooseChannel(id = wanted) {
  wanted = id;
  const channels = opened.value?.details?.channels ?? [];
  const listed = JSON.stringify(channels.map(({ id, name }) => [id, name]));
  if (menu.dataset.listed !== listed) {
    menu.replaceChildren(...channels.map(({ id, name }) => make("option", { value: id }, name)));
  }
  menu.dataset.listed = listed;
  menu.hidden = channels.length === 0;
  channel.value = channels.find((one) => one.id === id) ?? channels[0] ?? null;
  if (menu.value !== channel.value?.id) menu.value = channel.value?.id ?? "";
}

export function useControls() {
  watch([opened], () => chooseChannel());
  menu.onchange = () => chooseChannel(menu.value);
  let kind: Channel["kind"] | undefined;
  watch([channel], () => {
    if (!channel.value || channel.value.kind === kind) return;
    kind = channel.value.kind;
    palette.value = palettes[kind];
    gain.value = contrast.value = "0";
    find("#corrected + span").textContent = kind === "side-scan" ? "Slant correction" : "Heave and tide";
    for (const box of [corrected, bottom]) box.parentElement?.toggleAttribute("hidden", kind === "depths");
    recorded.parentElement?.toggleAttribute("hidden", kind !== "side-scan");
    look.value = read();
  });
  find("#look").oninput = () => {
    if (kind) palettes[kind] = palette.value;
    look.value = read();
  };
  for (const slider of [gain, contrast]) {
    slider.ondblclick = () => {
      slider.value = "0";
      look.value = read();
    };
  }
  // The corrected picture has no water column to show the track in.
  bottom.addEventListener("input", () => {
    if (bottom.checked && kind === "side-scan") corrected.checked = false;
  });
}
