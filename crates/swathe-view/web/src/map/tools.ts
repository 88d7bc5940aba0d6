/** Lines that are drawn on the map, for their length or for the depths along them. */

import type { FeatureLike } from "ol/Feature";
import { LineString, Point as OlPoint } from "ol/geom";
import Draw from "ol/interaction/Draw";
import type OlMap from "ol/Map";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { ask, type Point, type Span } from "../api";
import { find, say, showError, toolGroup } from "../dom";
import { metres } from "../format";
import { plot, valueAt } from "../plot";
import { cursor, state, watch } from "../store";
import { label, vectorLayer } from "./vectors";

export const mapTool = toolGroup("#map-tools");

type Step = { run: number; point: Point; depth: number | null };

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
  const x: Span = [0, onGround(steps.at(-1)?.run ?? 0)];
  const title =
    depths.length > 0
      ? `Depth (m) along ${metres(x[1])}: from ${Math.min(...depths).toFixed(2)} to ${Math.max(...depths).toFixed(2)}`
      : "There is no bathymetry along this line";
  canvas.ariaLabel = title;
  find("#profile").hidden = false;
  plot(canvas, { title, x, downward: true }, points);
  canvas.onpointermove = ({ offsetX }) => {
    const step = steps.find(({ run }) => onGround(run) >= valueAt(canvas, x, offsetX));
    cursor.value = step ? { point: step.point, on: "profile" } : null;
    plot(canvas, { title, x, downward: true, marker: step && onGround(step.run) }, points);
  };
}

export function useTools(map: OlMap) {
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
    draw.setActive(mapTool.value !== "");
    say(hint, mapTool.value && "Click along a line, and double-click to end it");
  });
  watch([state], () => {
    find<HTMLButtonElement>("#map-tools [value=distance]").disabled = !state.value?.grid;
    find<HTMLButtonElement>("#map-tools [value=profile]").disabled = !state.value?.layers.some(
      (layer) => layer.kind === "bathymetry",
    );
  });
  find("#profile button").onclick = () => {
    mapTool.value = "";
  };
}
