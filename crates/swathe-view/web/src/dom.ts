/** Making and finding elements. Text goes in as text nodes only, so nothing from a file is ever markup. */

import { reason } from "./api";
import { Signal, watch } from "./store";

export function find<T extends HTMLElement = HTMLElement>(selector: string): T {
  const found = document.querySelector<T>(selector);
  if (!found) throw new Error(`the page lacks ${selector}`);
  return found;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<Omit<HTMLElementTagNameMap[K], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The children of a `dl`, without the terms that have no value. */
export function terms(pairs: [string, Node | string | null | undefined][]): HTMLElement[] {
  return pairs.flatMap(([term, value]) => (value ? [make("dt", {}, term), make("dd", {}, value)] : []));
}

/** Shows `text` in an element, or hides the element if there is none. */
export function say(element: HTMLElement, text: string, isError = false) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = text === "";
  element.classList.toggle("error", isError);
}

let alertTimer = 0;

export function showAlert(text: string, milliseconds = 8000) {
  const alert = find("#alert");
  say(alert, text);
  clearTimeout(alertTimer);
  alertTimer = setTimeout(() => say(alert, ""), milliseconds);
}

export const showError = (error: unknown) => showAlert(reason(error));

/** The value of the one button in a group that is pressed; empty if none is. */
export function toolGroup(selector: string): Signal<string> {
  const tool = new Signal("");
  for (const button of find(selector).querySelectorAll<HTMLButtonElement>("button[value]")) {
    button.onclick = () => {
      tool.value = tool.value === button.value ? "" : button.value;
    };
    watch([tool], () => button.setAttribute("aria-pressed", String(tool.value === button.value)));
  }
  return tool;
}

/** A cleared canvas, with a pixel for each of the screen's and with coordinates in those of the page. */
export function prepare(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser cannot draw");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineWidth: 1 });
  return context;
}
