/** Numbers and times as people read them. */

import type { Point } from "./api";

export const count = (number: number) => number.toLocaleString("en");
export const counted = (number: number, noun: string) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function metres(length: number): string {
  const size = Math.abs(length);
  return size >= 10_000 ? `${(length / 1000).toFixed(2)} km` : `${length.toFixed(size < 10 ? 2 : 1)} m`;
}

export function bytes(size: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, size)) / 3));
  return `${(size / 1000 ** power).toFixed(power ? 1 : 0)} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

export function degrees([longitude, latitude]: Point): string {
  const angle = (value: number, names: string) =>
    `${Math.abs(value).toFixed(6)}° ${names[value < 0 ? 1 : 0]}`;
  return `${angle(latitude, "NS")}  ${angle(longitude, "EW")}`;
}

/** The time of day in UTC. */
export const clock = (milliseconds: number) => new Date(milliseconds).toISOString().slice(11, 19);

/** Round values from `low` to `high`, no more than about `most` of them. */
export function ticks(low: number, high: number, most: number): number[] {
  const least = (high - low) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from(
    { length: length < 1000 ? length : 0 },
    (_, at) => +((first + at) * step).toPrecision(13),
  );
}
