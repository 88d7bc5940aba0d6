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
/** Bathymetry is narrower than side-scan, so it lies on top. */
const STACKING = { mosaic: 0, bathymetry: 40, backscatter: 80 };

function addControl(name: string, layer: BaseLayer) {
  const shown = make("input", { type: "checkbox", checked: layer.getVisible() });
  const fade = make("input", { type: "range", min: "0", max: "1", step: "0.05", value: "1" });
  fade.ariaLabel = fade.title = `Opacity of ${name}`;
  shown.onchange = () => layer.setVisible(shown.checked);
  fade.oninput = () => layer.setOpacity(fade.valueAsNumber);
  const controls = [make("label", {}, shown, name), fade];
  for (const control of controls) control.style.order = String(-(layer.getZIndex() ?? 0));
  find("#layers").append(...controls);
}

function rasterLayer({ cell, kind, number }: Layer, map: OlMap) {
  const resolutions = Array.from({ length: COARSEST + 1 }, (_, z) => cell * 2 ** (COARSEST - z));
  const tileGrid = new TileGrid({ origin: [0, 0], resolutions, tileSize: 256 });
  const projection = map.getView().getProjection();
  const source = new ImageTileSource({ tileGrid, projection, wrapX: false, transition: 0, zDirection: -1 });
  return new TileLayer({ source, zIndex: STACKING[kind] + number, visible: kind !== "backscatter" });
}

export function showLayers(map: OlMap) {
  addControl("Contacts", contactLayer);
  addControl("Tracks", trackLayer);
  const held = new Map<number, { layer: ReturnType<typeof rasterLayer>; revision: number }>();
  const legend = find("#legend");
  watch([state], () => {
    find("#layer-panel").hidden = !state.value?.grid;
    for (const described of state.value?.layers ?? []) {
      const { number, revision, extent, kind, range, reference } = described;
      const earlier = held.get(number);
      if (earlier?.revision === revision) continue;
      const layer = earlier?.layer ?? rasterLayer(described, map);
      held.set(number, { layer, revision });
      layer.setExtent(extent);
      layer.getSource()?.setUrl((z, x, y) => `api/layers/${number}/${COARSEST - z}/${x}/${y}?${revision}`);
      if (!earlier) {
        map.addLayer(layer);
        addControl(described.name, layer);
      }
      if (kind !== "bathymetry") continue;
      drawLegend(legend, `Metres below ${reference}`, table("depth", 0, 1), [-range[0], -range[1]]);
      const follow = () => {
        legend.hidden = !layer.getVisible();
      };
      if (!earlier) layer.on("change:visible", follow);
      follow();
    }
  });
}
