/** Axes, and plots of one value. */

import type { Span } from "./api";
import { prepare } from "./dom";
import { ticks } from "./format";
import { COLOURS } from "./palette";

export const MARGIN = { left: 48, right: 12, top: 24, bottom: 22 };

export interface Axes {
  title: string;
  /** From left to right, and from bottom to top. */
  x: Span;
  y: Span;
  label?: (x: number) => string;
  /** The vertical axis is a heading, which goes round. */
  circular?: boolean;
}

/** The value on the horizontal axis at a distance from the left of the canvas. */
export function valueAt(canvas: HTMLCanvasElement, [from, to]: Span, left: number): number {
  return from + ((left - MARGIN.left) / (canvas.clientWidth - MARGIN.left - MARGIN.right)) * (to - from);
}

/** Clears the canvas and draws the axes. It gives the means to draw on them. */
export function drawAxes(canvas: HTMLCanvasElement, axes: Axes) {
  const context = prepare(canvas);
  const [right, bottom] = [canvas.clientWidth - MARGIN.right, canvas.clientHeight - MARGIN.bottom];
  const scale = (value: number, [from, to]: Span) => (value - from) / (to - from || 1);
  const x = (value: number) => MARGIN.left + scale(value, axes.x) * (right - MARGIN.left);
  const y = (value: number) => bottom - scale(value, axes.y) * (bottom - MARGIN.top);
  Object.assign(context, { fillStyle: COLOURS.text, strokeStyle: COLOURS.rule, textAlign: "left" });
  context.fillText(axes.title, MARGIN.left, 12);
  Object.assign(context, { fillStyle: COLOURS.dim, textAlign: "right" });
  for (const value of ticks(
    Math.min(...axes.y),
    Math.max(...axes.y),
    Math.min(20, (bottom - MARGIN.top) / 13),
  )) {
    context.strokeRect(MARGIN.left, Math.round(y(value)) + 0.5, right - MARGIN.left, 0);
    const shown = axes.circular ? +(((value % 360) + 360) % 360).toFixed(3) : value;
    context.fillText(String(shown), MARGIN.left - 6, y(value));
  }
  context.textAlign = "center";
  for (const value of ticks(...axes.x, (right - MARGIN.left) / 64)) {
    context.strokeRect(Math.round(x(value)) + 0.5, MARGIN.top, 0, bottom - MARGIN.top);
    context.fillText(axes.label?.(value) ?? String(value), x(value), bottom + 12);
  }
  return { context, x, y };
}

/** Plots points in order, with a break at each `null` and a rule at `marker`. A `second` series lies beneath. */
export function plot(
  canvas: HTMLCanvasElement,
  axes: Omit<Axes, "y"> & { downward?: boolean; marker?: number },
  points: ([number, number] | null)[],
  second: ([number, number] | null)[] = [],
) {
  const values = [...points, ...second].flatMap((point) => (point ? [point[1]] : []));
  const [least, most] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const room = Math.max(0.08 * (most - least), 0.05);
  const span: Span = axes.downward ? [most + room, least - room] : [least - room, most + room];
  const { context, x, y } = drawAxes(canvas, { ...axes, y: span });
  Object.assign(context, { lineWidth: 1.3, lineCap: "round", lineJoin: "round" });
  for (const series of [second, points]) {
    context.strokeStyle = series === points ? COLOURS.accent : COLOURS.least;
    context.beginPath();
    series.forEach((point, at) => {
      if (point && !series[at - 1]) context.moveTo(x(point[0]) - 0.1, y(point[1]));
      if (point) context.lineTo(x(point[0]), y(point[1]));
    });
    context.stroke();
  }
  if (axes.marker !== undefined) {
    context.fillStyle = COLOURS.text;
    context.fillRect(x(axes.marker), MARGIN.top, 1, y(span[0]) - MARGIN.top);
  }
}
