/** The map, on the survey's own grid. */

import { ScaleLine, Zoom } from "ol/control";
import {
  buffer,
  containsCoordinate,
  createEmpty,
  type Extent,
  extend,
  getHeight,
  getIntersection,
  getWidth,
  intersects,
} from "ol/extent";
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
  zoomTo,
} from "../store";
import { showPoint } from "../waterfall/link";
import { view as waterfall } from "../waterfall/viewport";
import { showLayers } from "./layers";
import { mapTool, useTools } from "./tools";
import { addVectors, contactLayer, trackLayer } from "./vectors";

function message(): string {
  if (state.value?.grid) return "";
  if (!state.value || state.value.stage) return "Reading the tracks…";
  if (lines.value.some((line) => line.live)) return "Waiting for a position…";
  return "There are no positions to draw. The File tab says why.";
}

/** Lines are far apart if the survey is this many times as wide as the widest of them. */
const FAR = 30;
/** The room around what is fitted, above it for a legend of depths, and below it for the scale, in pixels. */
const MARGIN = 24;
const HEAD = 104;
const FOOT = 40;

const size = (extent: Extent) => Math.max(getWidth(extent), getHeight(extent));
const trackOf = (line: number) => trackLayer.getSource()?.getFeatureById(line)?.getGeometry()?.getExtent();

/** Some tracks, with room for their swaths as far as the layers have any. */
function withSwaths(tracks: Extent[]): Extent {
  const extent = buffer(
    tracks.reduce((all, track) => extend(all, track), createEmpty()),
    10,
  );
  // The waterfall tells how wide a swath is. With every line in view, the layers do.
  const isAll = tracks.length === trackLayer.getSource()?.getFeatures().length;
  const reach = waterfall.sideways ? 0 : Math.max(...waterfall.span.map(Math.abs));
  const room = buffer(extent, isAll ? FAR * Math.max(100, size(extent)) : reach);
  for (const layer of state.value?.layers ?? []) {
    if (intersects(layer.extent, room)) extend(extent, getIntersection(layer.extent, room));
  }
  return extent;
}

/** All the lines; or, where each would be a mere dot among them, those near the chosen one. */
function neighbourhood(): Extent[] {
  const tracks = lines.value.map((line) => trackOf(line.number)).filter((track) => track !== undefined);
  const own = trackOf(chosen.value) ?? tracks[0];
  const reach = FAR * Math.max(100, ...tracks.map(size));
  return tracks.filter((track) => own && intersects(track, buffer(own, reach)));
}

/** The room to leave around `extent`, so that it lies below the panel of layers or beside it, whichever shows it larger. */
function padding(extent: Extent): number[] {
  const [map, panel] = [find("#map"), find("#layer-panel")];
  const head = state.value?.layers.some(({ kind }) => kind === "bathymetry") ? HEAD : MARGIN;
  const below = Math.max(head, panel.offsetTop + panel.offsetHeight + MARGIN / 2);
  const beside = panel.hidden ? MARGIN : map.clientWidth - panel.offsetLeft + MARGIN / 2;
  const scale = (top: number, right: number) =>
    Math.min(
      (map.clientWidth - right - MARGIN) / getWidth(extent),
      (map.clientHeight - top - FOOT) / getHeight(extent),
    );
  return scale(below, MARGIN) >= scale(head, beside)
    ? [below, MARGIN, FOOT, MARGIN]
    : [head, beside, FOOT, MARGIN];
}

/** Keeps the survey in view as it grows, until the user moves the map. */
function fitUntilMoved(map: OlMap) {
  let [moved, fitted] = [false, ""];
  const bringIn = (extent: Extent) => map.getView().fit(extent, { padding: padding(extent) });
  const fit = () => {
    const tracks = neighbourhood();
    if (tracks.length === 0 || moved) return;
    const extent = withSwaths(tracks);
    // The newest pings of a live line are not mapped yet.
    for (const point of lines.value[chosen.value]?.live ? footprint.value : [])
      extend(extent, [...point, ...point]);
    const wanted = String([extent, padding(extent)]);
    if (fitted !== wanted) bringIn(extent);
    fitted = wanted;
  };
  find("#layer-panel").ontoggle = fit;
  const hold = () => {
    moved = true;
  };
  map.on("pointerdrag", hold);
  map.on("dblclick", hold);
  find("#map").addEventListener("wheel", hold, { passive: true });
  find(".ol-zoom").addEventListener("click", hold);
  mapTool.onChange(hold);
  find("#fit").onclick = () => {
    const all = trackLayer.getSource()?.getExtent();
    const isScattered = neighbourhood().length < (trackLayer.getSource()?.getFeatures().length ?? 0);
    [moved, fitted] = [isScattered, ""];
    if (all && isScattered) bringIn(buffer(all, size(all) / 8));
    fit();
  };
  const show = (track?: Extent) => track && bringIn(withSwaths([track]));
  zoomTo.onChange(() => {
    hold();
    show(trackOf(zoomTo.value?.line ?? 0));
  });
  chosen.onChange(() => {
    const [track, view] = [trackOf(chosen.value), map.getView()];
    if (!moved || !track || !view.isDef()) return;
    const seen = view.calculateExtent();
    if (!intersects(track, seen) || size(seen) > FAR * Math.max(100, size(track))) show(track);
  });
  watch([state, lines, chosen], fit);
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
