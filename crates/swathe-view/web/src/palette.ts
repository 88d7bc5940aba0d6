/** From levels to colours. */

import { ask, type Span } from "./api";
import { make } from "./dom";

type Colour = [number, number, number, number];

export const COLOURS = {
  accent: "#55cdf2",
  contact: "#ff5d8f",
  dim: "#8f9eac",
  least: "#f0b74a",
  rule: "#2c3845",
  text: "#dde4ea",
};

const palettes = await ask<Record<string, Colour[]>>("palettes");
palettes.paper = palettes.grey?.toReversed() ?? [];

/**
 * The colour of each level, as the bytes of a pixel. Level 0 is transparent.
 *
 * The odds of a side-scan level are its amplitude, so `gain` is in decibels and never clips, and `contrast` is a power.
 */
export function table(palette: string, gain: number, contrast: number): Uint32Array {
  const bytes = new Uint8Array(1024);
  for (let level = 1; level < 256; level++) {
    const odds = (((level - 0.5) / (255.5 - level)) * 10 ** (gain / 20)) ** contrast;
    bytes.set(palettes[palette]?.[Math.round((255 * odds) / (1 + odds))] ?? [], 4 * level);
  }
  return new Uint32Array(bytes.buffer);
}

export function coloured(pixels: Uint8Array, columns: number, colours: Uint32Array): HTMLCanvasElement {
  const image = new ImageData(columns, Math.max(1, pixels.length / columns));
  const words = new Uint32Array(image.data.buffer);
  for (let at = 0; at < pixels.length; at++) words[at] = colours[pixels[at] ?? 0] ?? 0;
  const canvas = make("canvas", { width: image.width, height: image.height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** Fills a figure with a legend, where the weak end of `colours` is `deep`. Its `labels` are evenly spaced. */
export function drawLegend(
  figure: HTMLElement,
  title: string,
  colours: Uint32Array,
  [deep, shoal]: Span,
  labels?: string[],
) {
  const bytes = new Uint8Array(colours.buffer);
  const stops = Array.from({ length: 16 }, (_, at) => 4 * Math.max(1, 255 - 17 * at));
  const ramp = make("div", { className: "ramp" });
  ramp.style.background = `linear-gradient(90deg, ${stops.map((at) => `rgb(${bytes.subarray(at, at + 3)})`)})`;
  const number = (depth: number) => depth.toFixed(Math.abs(deep - shoal) < 1 ? 2 : 1);
  const ends = (labels ?? [shoal, (shoal + deep) / 2, deep].map(number)).map((text) =>
    make("span", {}, text),
  );
  figure.replaceChildren(make("figcaption", {}, title), ramp, make("div", { className: "ends" }, ...ends));
}
