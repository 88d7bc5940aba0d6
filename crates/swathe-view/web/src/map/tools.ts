/** Lines that are drawn on the map, for their length, the depths along them, or a slice. */

import type { FeatureLike } from "ol/Feature";
import Feature from "ol/Feature";
import { LineString, Point as OlPoint, Polygon } from "ol/geom";
import Draw from "ol/interaction/Draw";
import type OlMap from "ol/Map";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { ask, type Point, type Span } from "../api";
import { find, say, showError, toolGroup } from "../dom";
import { strip } from "../editing/slice";
import { metres } from "../format";
import { plot, valueAt } from "../plot";
import { cursor, state, watch } from "../store";
import { label, vectorLayer } from "./vectors";

export const mapTool = toolGroup("#map-tools");

type Step = { run: number; point: Point; depth: number | null; least_depth?: number };

const onGround = (length: number) => length * (state.value?.grid?.scale ?? 1);

function style(feature: FeatureLike): Style[] {
  const line = feature.getGeometry();
  const image = new Circle({ radius: 3.5, fill: new Fill({ color: "#fff" }) });
  if (!(line instanceof LineString)) return [new Style({ image })];
  const text = label(metres(onGround(line.getLength())));
  return [
    new Style({ stroke: new Stroke({ color: "#0b1016", width: 4 }) }),
    new Style({ stroke: new Stroke({ color: "#fff", width: 2 }) }),
    new Style({ geometry: new OlPoint(line.getLastCoordinate()), image, text }),
  ];
}

function showProfile(steps: Step[]) {
  const canvas = find<HTMLCanvasElement>("#profile canvas");
  const points = steps.map(({ run, depth }): Span | null => (depth === null ? null : [onGround(run), depth]));
  const depths = points.flatMap((point) => (point ? [point[1]] : []));
  const least = steps.map(({ run, least_depth }): Span | null =>
    least_depth === undefined ? null : [onGround(run), least_depth],
  );
  const shoalest = Math.min(...least.flatMap((point) => (point ? [point[1]] : [])));
  const x: Span = [0, onGround(steps.at(-1)?.run ?? 0)];
  const title =
    depths.length > 0
      ? `Mean depth (blue) from ${Math.min(...depths).toFixed(2)} to ${Math.max(...depths).toFixed(2)} m; least depth (amber) ${shoalest.toFixed(2)} m`
      : "There is no bathymetry along this line";
  canvas.ariaLabel = title;
  find("#profile").hidden = false;
  plot(canvas, { title, x, downward: true }, points, least);
  canvas.onpointermove = ({ offsetX }) => {
    const step = steps.find(({ run }) => onGround(run) >= valueAt(canvas, x, offsetX));
    cursor.value = step ? { point: step.point, on: "profile" } : null;
    plot(canvas, { title, x, downward: true, marker: step && onGround(step.run) }, points, least);
  };
}

/** A new strip is this many pixels wide. */
const STRIP_PIXELS = 16;

function useSlice(map: OlMap) {
  const layer = vectorLayer(
    103,
    new Style({ stroke: new Stroke({ color: "#fff", width: 1.5 }), fill: new Fill({ color: "#ffffff30" }) }),
  );
  const draw = new Draw({ type: "LineString", maxPoints: 2, style, stopClick: true });
  map.addLayer(layer);
  map.addInteraction(draw);
  draw.on("drawend", ({ feature }) => {
    const [from, to] = (feature.getGeometry() as LineString).getCoordinates() as [Point, Point];
    const width = strip.value?.width ?? +(STRIP_PIXELS * (map.getView().getResolution() ?? 1)).toPrecision(1);
    strip.value = { from, to, width };
  });
  watch([mapTool], () => {
    draw.setActive(mapTool.value === "slice");
    strip.value = null;
  });
  strip.onChange(() => {
    layer.getSource()?.clear();
    if (!strip.value) return;
    const { from, to, width } = strip.value;
    const share = width / 2 / Math.hypot(to[0] - from[0], to[1] - from[1]);
    const corner = ([x, y]: Point, side: number) => [
      x - side * share * (to[1] - from[1]),
      y + side * share * (to[0] - from[0]),
    ];
    const ring = [corner(from, 1), corner(to, 1), corner(to, -1), corner(from, -1), corner(from, 1)];
    layer.getSource()?.addFeature(new Feature(new Polygon([ring])));
    say(find("#map-hint"), "");
  });
  find("#slice-close").onclick = () => {
    mapTool.value = "";
  };
}

export function useTools(map: OlMap) {
  useSlice(map);
  const [layer, hint] = [vectorLayer(103, style), find("#map-hint")];
  const draw = new Draw({
    type: "LineString",
    source: layer.getSource() ?? undefined,
    style,
    stopClick: true,
  });
  const clear = () => {
    layer.getSource()?.clear();
    find("#profile").hidden = true;
  };
  map.addLayer(layer);
  map.addInteraction(draw);
  draw.on("drawstart", clear);
  draw.on("drawend", ({ feature }) => {
    const line = feature.getGeometry() as LineString;
    say(hint, mapTool.value === "distance" ? `Distance ${metres(onGround(line.getLength()))}` : "");
    if (mapTool.value === "profile")
      ask<Step[]>("profile", "POST", line.getCoordinates()).then(showProfile, showError);
  });
  watch([mapTool], () => {
    clear();
    const isSlice = mapTool.value === "slice";
    draw.setActive(mapTool.value !== "" && !isSlice);
    say(
      hint,
      isSlice
        ? "Click at each end of a strip"
        : mapTool.value && "Click along a line, and double-click to end it",
    );
  });
  watch([state], () => {
    find<HTMLButtonElement>("#map-tools [value=distance]").disabled = !state.value?.grid;
    find<HTMLButtonElement>("#map-tools [value=profile]").disabled = !state.value?.layers.some(
      (layer) => layer.kind === "bathymetry",
    );
    const canSlice = state.value?.mapped && state.value.layers.some((layer) => layer.name === "Bathymetry");
    find<HTMLButtonElement>("#map-tools [value=slice]").disabled = !canSlice;
  });
  find("#profile button").onclick = () => {
    mapTool.value = "";
  };
}
