// A pair of axes on a surface, and lines in their units.
import { roundUp, short } from "./format.js";
import { ink } from "./palette.js";

/** @import { Surface } from "./surface.js" */
/** @typedef {[number, number]} Extent */

export class Axes {
  #surface;
  #across;
  #up;

  /**
   * @param {Surface} surface
   * @param {Extent} across
   * @param {Extent} up
   * @param {Extent} band Which shares of the height it takes, from the top.
   */
  constructor(surface, across, up, band = [0, 1]) {
    const widened = (/** @type {Extent} */ [low, high]) => /** @type {Extent} */ (high > low ? [low, high] : [low - 1, low + 1]);
    const height = surface.height - 2.1 * surface.rem;
    this.#surface = surface;
    this.#across = widened(across);
    this.#up = widened(up);
    this.left = 2.8 * surface.rem;
    this.right = surface.width - 0.2 * surface.rem;
    this.top = 0.6 * surface.rem + band[0] * height;
    this.bottom = 0.6 * surface.rem + band[1] * height;
  }

  /** @param {number} value */
  x(value) {
    const [low, high] = this.#across;
    return this.left + ((value - low) / (high - low)) * (this.right - this.left);
  }

  /** @param {number} value */
  y(value) {
    const [low, high] = this.#up;
    return this.bottom - ((value - low) / (high - low)) * (this.bottom - this.top);
  }

  /** @param {string} unit */
  labelAcross(unit) {
    const surface = this.#surface;
    const y = this.bottom + 0.9 * surface.rem;
    surface.fill(ink.line, this.left, this.bottom, this.right - this.left, surface.hair);
    surface.text(unit, surface.width, y, { align: "right" });
    for (const tick of ticks(this.#across, (this.right - this.left) / (3 * surface.rem))) {
      surface.fill(ink.quiet, this.x(tick), this.bottom, surface.hair, 0.25 * surface.rem);
      if (this.x(tick) < this.right - 2.4 * surface.rem) surface.text(short(tick), this.x(tick), y, { align: "center" });
    }
  }

  /** @param {string} unit */
  labelUp(unit) {
    const surface = this.#surface;
    for (const tick of ticks(this.#up, (this.bottom - this.top) / (1.6 * surface.rem))) {
      surface.fill(ink.line, this.left, this.y(tick), this.right - this.left, surface.hair, 0.6);
      if (this.y(tick) > this.top + surface.rem) this.label(short(tick), this.y(tick));
    }
    this.label(unit, this.top);
  }

  /**
   * @param {string} text
   * @param {number} y In pixels.
   */
  label(text, y, colour = ink.quiet) {
    this.#surface.text(text, this.left - 0.3 * this.#surface.rem, y, { align: "right", colour });
  }

  /**
   * Draws evenly spaced values, inside the axes.
   * @param {ArrayLike<number>} values
   * @param {number} start
   * @param {number} step
   * @param {{ colour: string, width?: number, offset?: number, opacity?: number }} style
   */
  line(values, start, step, { colour, width = 1.5, offset = 0, opacity = 1 }) {
    const pen = this.#surface.pen;
    pen.save();
    pen.beginPath();
    pen.rect(this.left, 0, this.right - this.left, this.bottom);
    pen.clip();
    pen.beginPath();
    for (let i = 0; i < values.length; i++) pen.lineTo(this.x(start + i * step), this.y(values[i] + offset));
    Object.assign(pen, { strokeStyle: colour, lineWidth: width * this.#surface.hair, lineJoin: "round", globalAlpha: opacity });
    pen.stroke();
    pen.restore();
  }

  /**
   * Shades from top to bottom, at least a line wide.
   * @param {number} from
   * @param {number} to
   * @param {string} colour
   */
  shade(from, to, colour, opacity = 1) {
    const [left, right] = [Math.max(this.left, this.x(from)), Math.min(this.right, this.x(to))];
    if (left <= right)
      this.#surface.fill(colour, left, this.top, Math.max(this.#surface.hair, right - left), this.bottom - this.top, opacity);
  }
}

/**
 * The least and greatest finite values, with 0 between them.
 * @param {Iterable<number>[]} series
 * @returns {Extent}
 */
export function extent(series) {
  let [low, high] = [0, 0];
  for (const values of series) {
    for (const value of values) {
      if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return [low, high];
}

/**
 * @param {Extent} range
 * @param {number} most
 */
function ticks([low, high], most) {
  const step = roundUp((high - low) / Math.max(2, most));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}
