/** The soundings of a slice, as the server packs them, and their picture. */

import type { Span } from "../api";

/** The server has the same numbers. */
export const STANDING = { accepted: 0, flagged: 1, rejected: 2, designated: 3 };
const WORDS = 7;
/** The lines take this many turns at being painted, so that none hides another. */
const PASSES = 61;

type Colour = [number, number, number];
const LINE_COLOURS: Colour[] = [
  [86, 190, 245],
  [245, 190, 70],
  [110, 215, 130],
  [200, 150, 255],
  [70, 220, 210],
  [245, 140, 90],
  [205, 220, 100],
  [140, 160, 255],
];
export const FLAGGED: Colour = [120, 130, 142];
export const REJECTED: Colour = [255, 70, 70];
const SELECTED: Colour = [255, 255, 255];

export class Soundings {
  readonly count: number;
  /** The lines that have any, in order. */
  readonly lines: number[];
  #floats: Float32Array;
  #words: Uint32Array;

  constructor(
    readonly length: number,
    bytes: Uint8Array,
  ) {
    const { buffer } = bytes.slice();
    this.#floats = new Float32Array(buffer);
    this.#words = new Uint32Array(buffer);
    this.count = this.#words.length / WORDS;
    const lines = new Set<number>();
    for (let at = 0; at < this.count; at++) lines.add(this.line(at));
    this.lines = [...lines].sort((a, b) => a - b);
  }

  along = (at: number) => this.#floats[at * WORDS] ?? 0;
  depth = (at: number) => this.#floats[at * WORDS + 1] ?? 0;
  line = (at: number) => this.#words[at * WORDS + 2] ?? 0;
  standing = (at: number) => this.#words[at * WORDS + 6] ?? 0;
  /** Its line, ping, beam and rank. */
  name = (at: number) => [...this.#words.subarray(at * WORDS + 2, at * WORDS + 6)];
  isUsed = (at: number) =>
    this.standing(at) === STANDING.accepted || this.standing(at) === STANDING.designated;
  colour = (line: number) => LINE_COLOURS[this.lines.indexOf(line) % LINE_COLOURS.length] ?? FLAGGED;

  where(wanted: (at: number) => boolean): number[] {
    const found = [];
    for (let at = 0; at < this.count; at++) if (wanted(at)) found.push(at);
    return found;
  }

  /** The least and the greatest depth of `some`. */
  depths(some: number[]): Span {
    const span: Span = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const at of some) {
      span[0] = Math.min(span[0], this.depth(at));
      span[1] = Math.max(span[1], this.depth(at));
    }
    return span;
  }

  /**
   * Paints `shown` as dots, with those that are not used beneath the rest and `selected` on top. Each axis is
   * given as the pixel of 0 and the pixels in a metre.
   */
  paint(image: ImageData, [x, perAlong]: Span, [y, perDepth]: Span, shown: number[], selected: Set<number>) {
    const { width, height } = image;
    const pixels = new Uint32Array(image.data.buffer);
    const word = (colour: Colour) => new Uint32Array(new Uint8Array([...colour, 255]).buffer)[0] ?? 0;
    const size = Math.round((shown.length > 20_000 ? 2 : 3) * devicePixelRatio);
    const dot = (at: number, colour: number) => {
      const left = Math.round(x + perAlong * this.along(at) - size / 2);
      const top = Math.round(y + perDepth * this.depth(at) - size / 2);
      if (left < 0 || top < 0 || left + size > width || top + size > height) return;
      for (let row = top; row < top + size; row++) {
        for (let column = left; column < left + size; column++) pixels[row * width + column] = colour;
      }
    };
    const ofLine = new Map(this.lines.map((line) => [line, word(this.colour(line))]));
    const [flagged, rejected, picked] = [FLAGGED, REJECTED, SELECTED].map(word) as Colour;
    for (const at of shown) {
      if (!this.isUsed(at)) dot(at, this.standing(at) === STANDING.rejected ? rejected : flagged);
    }
    for (let pass = 0; pass < PASSES; pass++) {
      for (let place = pass; place < shown.length; place += PASSES) {
        const at = shown[place] ?? 0;
        if (this.isUsed(at)) dot(at, ofLine.get(this.line(at)) ?? 0);
      }
    }
    for (const at of selected) dot(at, picked);
  }
}
