/** The rasters as they are computed, the panel that switches and fades layers, and the legend. */

import type BaseLayer from "ol/layer/Base";
import TileLayer from "ol/layer/Tile";
import type OlMap from "ol/Map";
import ImageTileSource from "ol/source/ImageTile";
import TileGrid from "ol/tilegrid/TileGrid";
import type { Layer } from "../api";
import { find, make } from "../dom";
import { drawLegend, table } from "../palette";
import { state, watch } from "../store";
import { contactLayer, trackLayer } from "./vectors";

/** At the coarsest level a pixel is two to this power of cells. */
const COARSEST = 20;
/** From the bottom up. Bathymetry is narrower than side-scan, so it lies on top. */
const STACKING = [
  "chart",
  "mosaic",
  "raw-gain",
  "bathymetry",
  "least-depth",
  "backscatter",
  "uncertainty",
  "density",
  "coverage",
];

/** How the user set each layer, by its name. That outlasts a map that is made again. */
const settings = new Map<string, { visible: boolean; opacity: number }>();

function addControl(name: string, layer: BaseLayer): HTMLElement[] {
  layer.setProperties(settings.get(name) ?? {});
  const shown = make("input", { type: "checkbox", checked: layer.getVisible() });
  const fade = make("input", { type: "range", min: "0", max: "1", step: "0.05" });
  fade.valueAsNumber = layer.getOpacity();
  fade.ariaLabel = fade.title = `Opacity of ${name}`;
  shown.onchange = fade.oninput = () => {
    const set = { visible: shown.checked, opacity: fade.valueAsNumber };
    settings.set(name, set);
    layer.setProperties(set);
  };
  const controls = [make("label", {}, shown, name), fade];
  for (const control of controls) control.style.order = String(-(layer.getZIndex() ?? 0));
  find("#layers").append(...controls);
  return controls;
}

/** `rank` is its place among those of its kind. */
function rasterLayer({ cell, kind }: { cell: number; kind: string }, rank: number, map: OlMap) {
  const resolutions = Array.from({ length: COARSEST + 1 }, (_, z) => cell * 2 ** (COARSEST - z));
  const tileGrid = new TileGrid({ origin: [0, 0], resolutions, tileSize: 256 });
  const projection = map.getView().getProjection();
  const source = new ImageTileSource({ tileGrid, projection, wrapX: false, transition: 0, zDirection: -1 });
  const zIndex = 10 * STACKING.indexOf(kind) + Math.min(9, rank);
  return new TileLayer({ source, zIndex, visible: kind === "mosaic" || kind === "bathymetry" });
}

type Held = { described: Layer; layer: ReturnType<typeof rasterLayer>; controls: HTMLElement[] };

/** The legend of the uppermost layer that is on and has one. */
function showLegend(held: Held[]) {
  const legend = find("#legend");
  const keyed = held.filter(
    ({ layer, described }) => layer.getVisible() && !/mosaic|raw-gain|backscatter/.test(described.kind),
  );
  const top = keyed.sort((a, b) => (a.layer.getZIndex() ?? 0) - (b.layer.getZIndex() ?? 0)).at(-1)?.described;
  legend.hidden = !top;
  if (!top) return;
  const { kind, range, reference } = top;
  const amounts: Record<string, string> = {
    uncertainty: "Mean vertical uncertainty at 95%, m",
    density: "Soundings in a cell",
  };
  const colours = table("depth", 0, 1);
  // The server counts lines downward, so that a gap has the colour of a shoal.
  if (kind === "coverage")
    return drawLegend(
      legend,
      "Lines that saw it; 0 is a gap",
      colours,
      [-range[0], 0],
      ["0", "1", "2", "3+"],
    );
  if (amounts[kind])
    return drawLegend(
      legend,
      amounts[kind],
      colours.map((_, level) => colours[Math.min(255, 256 - level)] ?? 0),
      [range[1], range[0]],
      kind === "density" ? [0, range[1]].map((count) => count.toFixed(0)) : undefined,
    );
  const title = `Metres below ${reference}: the ${kind === "bathymetry" ? "mean" : "least"} in each cell`;
  drawLegend(legend, title, colours, [-range[0], -range[1]]);
}

/** The size of a pixel of the chart at its finest level, m. The server has the same number. */
const CHART_PIXEL = 0.02;

function showChart(map: OlMap) {
  const layer = rasterLayer({ cell: CHART_PIXEL, kind: "chart" }, 0, map);
  let drawnOn = "";
  watch([state], () => {
    const grid = state.value?.chart && state.value.grid && `${state.value.grid.epsg}`;
    if (!grid || grid === drawnOn) return;
    layer.getSource()?.setUrl((z, x, y) => `api/chart/${COARSEST - z}/${x}/${y}?${grid}`);
    if (!drawnOn) {
      layer.setVisible(true);
      map.addLayer(layer);
      addControl("Chart", layer);
    }
    drawnOn = grid;
  });
}

export function showLayers(map: OlMap) {
  showChart(map);
  addControl("Contacts", contactLayer);
  addControl("Tracks", trackLayer);
  const held = new Map<string, Held>();
  const key = ({ number, name, cell }: Layer) => String([number, name, cell]);
  watch([state], () => {
    find("#layer-panel").hidden = !state.value?.grid;
    const now = state.value?.layers ?? [];
    for (const [gone, { layer, controls }] of [...held].filter(([own]) => !now.map(key).includes(own))) {
      map.removeLayer(layer);
      for (const control of controls) control.remove();
      held.delete(gone);
      showLegend([...held.values()]);
    }
    for (const described of now) {
      const { number, revision, extent, name } = described;
      const earlier = held.get(key(described));
      if (earlier?.described.revision === revision) continue;
      const rank = now.filter(({ kind }) => kind === described.kind).indexOf(described);
      const layer = earlier?.layer ?? rasterLayer(described, rank, map);
      held.set(key(described), { described, layer, controls: earlier?.controls ?? addControl(name, layer) });
      layer.setExtent(extent);
      layer.getSource()?.setUrl((z, x, y) => `api/layers/${number}/${COARSEST - z}/${x}/${y}?${revision}`);
      if (!earlier) {
        map.addLayer(layer);
        layer.on("change:visible", () => showLegend([...held.values()]));
      }
      showLegend([...held.values()]);
    }
  });
}
