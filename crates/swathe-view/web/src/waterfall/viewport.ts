/**
 * Which part of a channel is on the screen.
 *
 * A place in the waterfall is a row, and `x` metres across it. Side-scan runs up the screen with port on the
 * left, as on a chart that is turned to the heading. Sections run sideways, and their `x` is depth.
 */

import type { Channel, Point, Span } from "../api";
import { Signal } from "../store";

export interface Pick {
  row: number;
  x: number;
}

const clamp = (value: number, least: number, most: number) => Math.min(most, Math.max(least, value));

class Viewport {
  /** Goes up whenever it must be drawn again. */
  readonly changes = new Signal(0);
  /** The newest row of a live line is kept in view. */
  readonly following = new Signal(false);
  channel: Channel | null = null;
  live = false;
  width = 1;
  height = 1;
  /** The values of `x` that fill the screen when it is not zoomed. */
  span: Span = [-50, 50];
  /** The middle of the screen, and the row that it is gliding to. */
  row = 0;
  #goal = 0;
  #offset = 0;
  #zoom = 1;
  #stretch = 1;

  get rows() {
    return this.channel?.rows ?? 0;
  }

  get sideways() {
    return this.channel !== null && this.channel.kind !== "side-scan" && this.channel.kind !== "depths";
  }

  /** Pixels along the track, and across it. */
  get length() {
    return this.sideways ? this.width : this.height;
  }

  get breadth() {
    return this.sideways ? this.height : this.width;
  }

  get perMetre() {
    return (this.breadth * this.#zoom) / (this.span[1] - this.span[0]);
  }

  /** Side-scan keeps its true proportions, within reason. */
  get perRow() {
    const step = this.channel?.step;
    const natural = this.sideways
      ? clamp(this.live ? 2 : this.length / this.rows, 1, 12)
      : clamp(step ? (step * this.perMetre) / this.#zoom : 1.5, 0.4, 12);
    return Math.max(0.25, natural * this.#zoom * this.#stretch);
  }

  get x() {
    const slack = ((this.span[1] - this.span[0]) * (1 - 1 / this.#zoom)) / 2;
    return (this.span[0] + this.span[1]) / 2 + clamp(this.#offset, -slack, slack);
  }

  /** The rows and the values of `x` at the edges of the screen. */
  get shownRows(): Span {
    const half = this.length / 2 / this.perRow;
    return [this.row - half, this.row + half];
  }

  get shownX(): Span {
    const half = this.breadth / 2 / this.perMetre;
    return [this.x - half, this.x + half];
  }

  /** The first and last rows that the middle of the screen can be at. */
  get limits(): Span {
    const half = this.length / 2 / this.perRow;
    if (2 * half < this.rows) return [half, this.rows - half];
    const only = this.live ? this.rows - half : this.rows / 2;
    return [only, only];
  }

  toScreen({ row, x }: Pick): Point {
    const [along, across] = [(row - this.row) * this.perRow, (x - this.x) * this.perMetre];
    return this.sideways
      ? [this.width / 2 + along, this.height / 2 + across]
      : [this.width / 2 + across, this.height / 2 - along];
  }

  fromScreen([left, top]: Point): Pick {
    const [right, down] = [left - this.width / 2, top - this.height / 2];
    const [along, across] = this.sideways ? [right, down] : [-down, right];
    return { row: this.row + along / this.perRow, x: this.x + across / this.perMetre };
  }

  changed() {
    this.changes.value++;
  }

  /** Moves on by one frame that lasted so many milliseconds, and says whether it is still gliding. */
  glide(elapsed: number): boolean {
    const goal = clamp(this.following.value ? this.rows : this.#goal, ...this.limits);
    const far = Math.abs(goal - this.row) * this.perRow;
    const arrived = far < 0.5 || far > 3 * this.length;
    const pace = this.following.value ? 200 : 55;
    this.row = clamp(arrived ? goal : goal + (this.row - goal) * Math.exp(-elapsed / pace), ...this.limits);
    return !arrived;
  }

  goTo(row: number, atOnce = false) {
    this.#goal = row;
    if (atOnce) this.row = clamp(row, ...this.limits);
    this.following.value = this.live && row >= this.limits[1];
    this.changed();
  }

  /** Stops where it is. */
  hold() {
    this.#goal = this.row;
    this.following.value = false;
  }

  /** By so many pixels towards later rows. */
  scroll(pixels: number, atOnce = false) {
    const from = this.following.value || atOnce ? this.row : clamp(this.#goal, ...this.limits);
    this.goTo(from + pixels / this.perRow, atOnce);
  }

  pan(pixels: number) {
    this.centreOn(this.x + pixels / this.perMetre);
  }

  centreOn(x: number) {
    this.#offset = x - (this.span[0] + this.span[1]) / 2;
    this.changed();
  }

  /** Zooms, keeping what is at the point `about` in its place. */
  magnify(factor: number, about: Point = [this.width / 2, this.height / 2]) {
    const [before, following] = [this.fromScreen(about), this.following.value];
    this.#zoom = clamp(this.#zoom * factor, 1, 64);
    const after = this.fromScreen(about);
    this.centreOn(this.x + before.x - after.x);
    this.goTo(following ? this.rows : this.row + before.row - after.row, true);
  }

  stretch(factor: number) {
    this.#stretch = clamp(this.#stretch * factor, 0.1, 10);
    this.changed();
  }

  fit() {
    [this.#zoom, this.#stretch, this.#offset] = [1, 1, 0];
    this.changed();
  }
}

export const view = new Viewport();
