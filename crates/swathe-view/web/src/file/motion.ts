/** Plots of motion and altitude against time, with a rule at the chosen ping. */

import { ask, type Span } from "../api";
import { find, make } from "../dom";
import { clock } from "../format";
import { plot } from "../plot";
import { ping, tab } from "../store";
import { remark, showPage } from "./page";

/** Each point is a time, and the least and greatest value in the step that begins there. */
type Series = { name: string; unit: string; points: [number, number, number][] };

/** The line breaks at a pause. A heading runs on through north. */
function path({ name, points }: Series): (Span | null)[] {
  const steps = points.map(([time], at) => time - (points[at - 1]?.[0] ?? time)).sort((a, b) => a - b);
  const pause = Math.max(2000, 8 * (steps[steps.length >> 1] ?? 0));
  let [before = 0, earlier = 0] = points[0] ?? [];
  return points.flatMap(([time, ...values]) => {
    const broken = time - before > pause ? [null] : [];
    before = time;
    const step = values.map((value): Span => {
      earlier = name === "Heading" ? value + 360 * Math.round((earlier - value) / 360) : value;
      return [time / 1000, earlier];
    });
    return [...broken, ...step];
  });
}

export function showMotion() {
  let redraw = () => {};
  showPage("motion", async (line) => {
    const { start, end, series } = await ask<{ start: number; end: number; series: Series[] }>(
      `lines/${line.number}/motion`,
    );
    const plots = series.map((one) => ({
      ...one,
      path: path(one),
      canvas: make("canvas", { ariaLabel: one.name }),
    }));
    redraw = () => {
      for (const { name, unit, path, canvas } of plots) {
        const marker = ping.value ? ping.value.time / 1000 : undefined;
        const axes = { title: `${name} (${unit})`, x: [start / 1000, end / 1000] as Span, marker };
        plot(
          canvas,
          {
            ...axes,
            label: (time) => clock(time * 1000),
            downward: name === "Sensor depth",
            circular: name === "Heading",
          },
          path,
        );
      }
    };
    requestAnimationFrame(() => redraw());
    const lacking = ["Altitude", "Roll", "Pitch", "Heave", "Heading"].filter(
      (name) => !series.some((one) => one.name === name),
    );
    const note = lacking.length > 0 ? [remark(`Not recorded: ${lacking.join(", ").toLowerCase()}.`)] : [];
    return [...plots.map(({ canvas }) => canvas), ...note];
  });
  ping.onChange(() => tab.value === "motion" && redraw());
  new ResizeObserver(() => redraw()).observe(find("#motion"));
}
