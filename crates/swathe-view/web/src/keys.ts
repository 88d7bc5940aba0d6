/** The keyboard. */

import { find } from "./dom";
import { judge, stepStrip, strip } from "./editing/slice";
import { redo, undo } from "./history";
import { mapTool } from "./map/tools";
import { chosen, lines, selected } from "./store";
import { stepPing } from "./waterfall/link";
import { measured, tool } from "./waterfall/tools";
import { view } from "./waterfall/viewport";

function stepLine(by: number) {
  if (lines.value[chosen.value + by]) chosen.value += by;
}

const toggle = (name: string) => find(`#tools [value=${name}]`).click();

function letGo() {
  if (!tool.value && !mapTool.value) selected.value = null;
  [tool.value, mapTool.value, measured.value] = ["", "", null];
}

const arrow = (sideways: boolean, by: number) => () =>
  sideways === view.sideways ? view.scroll(60 * by) : view.pan(sideways ? 60 * by : -60 * by);

const KEYS: Record<string, () => void> = {
  arrowup: arrow(false, 1),
  arrowdown: arrow(false, -1),
  arrowright: arrow(true, 1),
  arrowleft: arrow(true, -1),
  pageup: () => view.scroll((view.sideways ? -0.9 : 0.9) * view.length),
  pagedown: () => view.scroll((view.sideways ? 0.9 : -0.9) * view.length),
  " ": () => view.scroll(0.9 * view.length),
  home: () => view.goTo(0),
  end: () => view.goTo(Number.POSITIVE_INFINITY),
  "+": () => view.magnify(1.5),
  "=": () => view.magnify(1.5),
  "-": () => view.magnify(1 / 1.5),
  "0": () => view.fit(),
  "[": () => view.stretch(1 / 1.5),
  "]": () => view.stretch(1.5),
  ",": () => stepPing(-1),
  ".": () => stepPing(1),
  p: () => stepLine(-1),
  n: () => stepLine(1),
  m: () => toggle("mark"),
  l: () => toggle("length"),
  w: () => toggle("width"),
  b: () => toggle("bottom"),
  x: () => toggle("leave-out"),
  v: () => selected.value !== null && find("#contact-move").click(),
  s: () => find("#map-tools [value=slice]").click(),
  z: () => find("#zoom-line").click(),
  h: () => toggle("height"),
  "?": () => find("#show-help").click(),
  escape: letGo,
};

/** The slice covers the waterfall, and has the keys while it does. */
const SLICE_KEYS: Record<string, () => void> = {
  r: () => judge("reject"),
  delete: () => judge("reject"),
  a: () => judge("restore"),
  d: () => judge("designate"),
  arrowup: () => stepStrip(1),
  arrowdown: () => stepStrip(-1),
  "?": () => find("#show-help").click(),
  escape: letGo,
};

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    const [target, key] = [
      event.target instanceof HTMLElement ? event.target : null,
      event.key.toLowerCase(),
    ];
    const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    // The browser's own undo would reach into the last text field, wherever the focus is.
    if (shortcut && !event.altKey && (key === "z" || key === "y")) {
      if (target?.matches("[inputmode]")) return;
      event.preventDefault();
      return void (key === "y" || event.shiftKey ? redo() : undo());
    }
    if (shortcut || document.querySelector("dialog[open]")) return;
    if (target?.matches("input:not([type]), textarea")) {
      if (key === "escape" || (key === "enter" && target.matches("input"))) find("#waterfall").focus();
      return;
    }
    // A control that was reached with the keyboard keeps the keys that work it.
    const works = target?.matches("select, [type=range]") ? /^(arrow|page|home|end| )/ : /^ $/;
    if (target?.matches(":is(button, input, select, summary):focus-visible") && works.test(key)) return;
    const keys = strip.value ? SLICE_KEYS : KEYS;
    if (!Object.hasOwn(keys, key)) return;
    event.preventDefault();
    keys[key]?.();
  });
  // After a click on a control, the keys go back to the waterfall.
  for (const type of ["click", "change"]) {
    addEventListener(type, (event) => {
      const control = type === "click" ? "button, [type=range], [type=checkbox]" : "select";
      const byPointer = type === "change" || (event as MouseEvent).detail > 0;
      if (byPointer && document.activeElement?.matches(control)) find("#waterfall").focus();
    });
  }
}
