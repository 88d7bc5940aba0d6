/** The map, on the survey's own grid. */

import { ScaleLine, Zoom } from "ol/control";
import { buffer, containsCoordinate, createEmpty, extend, isEmpty } from "ol/extent";
import { defaults } from "ol/interaction/defaults";
import OlMap from "ol/Map";
import Projection from "ol/proj/Projection";
import View from "ol/View";
import type { Point } from "../api";
import { visit } from "../contacts/panel";
import { find, say, showError } from "../dom";
import {
  chosen,
  contacts,
  cursor,
  footprint,
  lines,
  selected,
  selectedContact,
  state,
  watch,
} from "../store";
import { showPoint } from "../waterfall/link";
import { showLayers } from "./layers";
import { mapTool, useTools } from "./tools";
import { addVectors, contactLayer, trackLayer } from "./vectors";

function message(): string {
  if (state.value?.grid) return "";
  if (!state.value || state.value.stage) return "Reading the tracks…";
  if (lines.value.some((line) => line.live)) return "Waiting for a position…";
  return "There are no positions to draw. The File tab says why.";
}

/** Keeps the whole survey in view as it grows, until the user moves the map. */
function fitUntilMoved(map: OlMap) {
  let [moved, fitted] = [false, ""];
  const fit = () => {
    const extent = trackLayer.getSource()?.getExtent()?.slice() ?? createEmpty();
    if (isEmpty(extent) || moved) return;
    buffer(extent, 10, extent);
    for (const layer of state.value?.layers ?? []) extend(extent, layer.extent);
    // A live line has no mosaic to make room for its swath.
    for (const point of lines.value[chosen.value]?.live ? footprint.value : [])
      extend(extent, [...point, ...point]);
    if (fitted !== String(extent)) map.getView().fit(extent, { padding: [24, 24, 48, 24] });
    fitted = String(extent);
  };
  const hold = () => {
    moved = true;
  };
  map.on("pointerdrag", hold);
  map.on("dblclick", hold);
  find("#map").addEventListener("wheel", hold, { passive: true });
  find(".ol-zoom").addEventListener("click", hold);
  mapTool.onChange(hold);
  find("#fit").onclick = () => {
    [moved, fitted] = [false, ""];
    fit();
  };
  watch([state, lines], fit);
}

export function showMap() {
  const getPointResolution = (resolution: number) => resolution * (state.value?.grid?.scale ?? 1);
  const projection = new Projection({ code: "survey", units: "m", getPointResolution });
  const map = new OlMap({
    target: "map",
    controls: [new Zoom(), new ScaleLine({ minWidth: 80 })],
    interactions: defaults({ altShiftDragRotate: false, pinchRotate: false, keyboard: false }),
    view: new View({ projection, maxResolution: 50_000, minResolution: 0.005, enableRotation: false }),
  });
  addVectors(map);
  showLayers(map);
  useTools(map);
  fitUntilMoved(map);
  watch([state, lines], () => say(find("#map-message"), message()));

  map.on("pointermove", ({ coordinate }) => {
    cursor.value = coordinate ? { point: coordinate as Point, on: "map" } : null;
  });
  find("#map").addEventListener("pointerleave", () => {
    cursor.value = null;
  });
  map.on("singleclick", ({ pixel, coordinate }) => {
    if (mapTool.value || !coordinate) return;
    const hit = (layer: unknown) =>
      map.getFeaturesAtPixel(pixel, { hitTolerance: 6, layerFilter: (other) => other === layer })[0]?.getId();
    const [id, line] = [hit(contactLayer), hit(trackLayer)];
    const contact = contacts.value.find((contact) => contact.id === id);
    (contact ? visit(contact) : showPoint(Number(line ?? chosen.value), coordinate as Point)).catch(
      showError,
    );
  });
  selected.onChange(() => {
    const [point, view] = [selectedContact()?.point, map.getView()];
    if (point && view.isDef() && !containsCoordinate(view.calculateExtent(), point)) {
      view.animate({ center: point, duration: 250 });
    }
  });
}
