/** What is drawn over the rasters: tracks, contacts, and the cursor and outline of the waterfall. */

import { getCenter, getHeight, getWidth } from "ol/extent";
import Feature from "ol/Feature";
import { type Geometry, MultiLineString, Point, Polygon } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import type OlMap from "ol/Map";
import VectorSource from "ol/source/Vector";
import { Circle, Fill, RegularShape, Stroke, Style, Text } from "ol/style";
import type { StyleLike } from "ol/style/Style";
import type { Line } from "../api";
import { COLOURS } from "../palette";
import { chosen, contacts, cursor, footprint, lines, selected, watch } from "../store";

const stroke = (color: string, width: number, lineDash?: number[]) => new Stroke({ color, width, lineDash });
const SHADE = "#0b1016b0";

export const label = (text: string) =>
  new Text({
    text,
    font: "600 12px system-ui, sans-serif",
    fill: new Fill({ color: "#fff" }),
    stroke: stroke("#0b1016", 3),
    offsetY: -17,
  });

export const vectorLayer = (zIndex: number, style: StyleLike) =>
  new VectorLayer({ source: new VectorSource(), zIndex, style, updateWhileInteracting: true });

function feature(geometry: Geometry, id?: number, properties = {}) {
  const made = new Feature({ geometry, ...properties });
  made.setId(id);
  return made;
}

function replace(layer: VectorLayer, features: Feature[]) {
  layer.getSource()?.clear();
  layer.getSource()?.addFeatures(features);
}

const OTHER_TRACK = [
  new Style({ stroke: stroke("#0b101660", 2.5) }),
  new Style({ stroke: stroke("#ffffffb0", 1) }),
];
const CHOSEN_TRACK = [stroke(SHADE, 4), stroke(COLOURS.accent, 2)].map(
  (stroke) => new Style({ stroke, zIndex: 1 }),
);

const OFF_TRACK = new Style({ stroke: stroke("#ffffff70", 1, [2, 5]) });
/** A track that is shorter than this on the screen is shown as a dot with its name, in pixels. */
const SMALLEST = 12;

export const trackLayer = vectorLayer(100, (track, resolution) => {
  const line = lines.value[Number(track.getId())];
  const extent = track.getGeometry()?.getExtent() ?? [];
  const isChosen = track.getId() === chosen.value;
  if (Math.max(getWidth(extent), getHeight(extent)) < SMALLEST * resolution) {
    const image = new Circle({ radius: 5, fill: new Fill({ color: isChosen ? COLOURS.accent : "#fff" }) });
    const text = isChosen ? label(line?.name ?? "") : undefined;
    return new Style({ geometry: new Point(getCenter(extent)), image, text, zIndex: Number(isChosen) });
  }
  if (line?.settings?.on === false) return OFF_TRACK;
  return isChosen ? CHOSEN_TRACK : OTHER_TRACK;
});

export const contactLayer = vectorLayer(102, (contact, resolution) => {
  const isSelected = contact.getId() === selected.value;
  const ring = (color: string, width: number) =>
    new Circle({
      radius: isSelected ? 8 : 6,
      stroke: stroke(color, width),
      fill: new Fill({ color: "#00000001" }),
    });
  const named = isSelected || resolution < 1;
  return [
    new Style({ image: ring(SHADE, 4.5) }),
    new Style({
      image: ring(contact.get("stale") ? COLOURS.dim : COLOURS.contact, 2),
      text: named ? label(contact.get("name").slice(0, 32)) : undefined,
    }),
  ];
});

const cross = (color: string, width: number) =>
  new Style({ image: new RegularShape({ points: 4, radius: 10, radius2: 0, stroke: stroke(color, width) }) });

export function addVectors(map: OlMap) {
  const outline = vectorLayer(101, new Style({ stroke: stroke(COLOURS.accent, 1.2, [5, 4]) }));
  const pointer = vectorLayer(104, [cross(SHADE, 4), cross("#fff", 1.5)]);
  for (const layer of [trackLayer, outline, contactLayer, pointer]) map.addLayer(layer);

  const drawn: Line[] = [];
  watch([lines], () => {
    for (const line of lines.value.filter((line) => line !== drawn[line.number] && line.track?.length)) {
      const [source, geometry] = [trackLayer.getSource(), new MultiLineString(line.track ?? [])];
      const earlier = source?.getFeatureById(line.number);
      if (earlier) earlier.setGeometry(geometry);
      else source?.addFeature(feature(geometry, line.number));
      drawn[line.number] = line;
    }
  });
  chosen.onChange(() => trackLayer.changed());
  watch([contacts, selected], () => {
    const placed = contacts.value.flatMap(({ point, id, name, stale }) =>
      point ? [feature(new Point(point), id, { name: stale ? `(stale) ${name}` : name, stale })] : [],
    );
    replace(contactLayer, placed);
  });
  footprint.onChange(() =>
    replace(outline, footprint.value.length > 0 ? [feature(new Polygon([footprint.value]))] : []),
  );
  cursor.onChange(() => {
    const at = cursor.value;
    replace(pointer, at && at.on !== "map" ? [feature(new Point(at.point))] : []);
  });
}
