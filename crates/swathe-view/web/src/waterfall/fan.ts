/** The water column of the chosen ping, across the track, as it is seen from astern. */

import { askPicture, latestOnly, type Point, reason, type Span } from "../api";
import { find } from "../dom";
import { coloured } from "../palette";
import { drawAxes, MARGIN } from "../plot";
import { channel, chosen, ping, watch } from "../store";
import { look } from "./controls";

type Fan = { columns: number; across: Span; depth: Span; detections: Point[]; pixels: Uint8Array };

const canvas = find<HTMLCanvasElement>("#fan canvas");
let shown: { path: string; title: string; fan: Fan | null } = { path: "", title: "", fan: null };

function draw() {
  const { fan, title } = shown;
  const [[left, right], [top, bottom]] = fan ? [fan.across, fan.depth] : [[-1, 1] as Span, [0, 1] as Span];
  const width = canvas.clientWidth - MARGIN.left - MARGIN.right;
  const height = canvas.clientHeight - MARGIN.top - MARGIN.bottom;
  if (width <= 0 || height <= 0) return;
  // Both axes have one scale.
  const pixel = Math.max((right - left) / width, (bottom - top) / height);
  const start = (left + right - pixel * width) / 2;
  const { context, x, y } = drawAxes(canvas, {
    title,
    x: [start, start + pixel * width],
    y: [top + pixel * height, top],
  });
  canvas.ariaLabel = title;
  if (!fan) return;
  const picture = coloured(fan.pixels, fan.columns, look.value.colours);
  context.drawImage(picture, x(left), y(top), x(right) - x(left), y(bottom) - y(top));
  context.fillStyle = "#ff3b30";
  for (const [across, depth] of look.value.bottom ? fan.detections : [])
    context.fillRect(x(across) - 1, y(depth) - 1, 2, 2);
}

async function load() {
  const row = ping.value;
  if (!row || channel.value?.kind !== "water-column") return;
  const path = `lines/${chosen.value}/fans/${row.ping}?columns=1000&corrected=${look.value.corrected}`;
  if (path !== shown.path) {
    shown = await askPicture<Fan>(path).then(
      (fan) => ({ path, fan, title: `Ping ${row.number}: depth against metres to starboard` }),
      (error) => ({ path, fan: null, title: reason(error) }),
    );
  }
  draw();
}

export function showFan() {
  const run = latestOnly();
  watch([channel], () => {
    find("#fan").hidden = channel.value?.kind !== "water-column";
  });
  watch([ping, look, channel], () => run(load));
  new ResizeObserver(draw).observe(canvas);
}
