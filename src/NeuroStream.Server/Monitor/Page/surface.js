// A canvas that follows its box, and is drawn in device pixels so that one-pixel lines stay sharp.
import { find } from "./dom.js";
import { ink } from "./palette.js";

/** @typedef {{ colour?: string, align?: CanvasTextAlign, size?: number, bold?: boolean, maxWidth?: number, plate?: boolean }} TextStyle */

export class Surface {
  /** The page's font size in device pixels. */
  rem = 16;
  #draw;
  #isDue = false;

  /**
   * @param {string} id
   * @param {() => void} draw
   */
  constructor(id, draw) {
    this.canvas = find(id, HTMLCanvasElement);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d", { alpha: false }));
    this.#draw = draw;
    new ResizeObserver(() => this.#fit()).observe(this.canvas);
  }

  get width() {
    return this.canvas.width;
  }

  get height() {
    return this.canvas.height;
  }

  /** The width of a thin line. */
  get hair() {
    return Math.max(1, Math.round(this.rem / 16));
  }

  /** Draws before the next paint, which in a hidden tab is not until it is shown. */
  invalidate() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#paint();
    });
  }

  /**
   * @param {string} colour
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @param {number} height
   */
  fill(colour, x, y, width, height, opacity = 1) {
    this.pen.globalAlpha = opacity;
    this.pen.fillStyle = colour;
    this.pen.fillRect(Math.round(x), Math.round(y), Math.round(x + width) - Math.round(x), Math.round(y + height) - Math.round(y));
    this.pen.globalAlpha = 1;
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y Of its middle.
   * @param {TextStyle} style A plate keeps it legible over a trace.
   */
  text(text, x, y, { colour = ink.quiet, align = "left", size = 0.85 * this.rem, bold, maxWidth, plate } = {}) {
    const pen = this.pen;
    this.#setFont(size, bold);
    pen.textAlign = align;
    pen.textBaseline = "middle";
    const shown = maxWidth === undefined ? text : this.#shortened(text, maxWidth);
    if (plate) {
      const width = pen.measureText(shown).width;
      const left = x - (align === "right" ? width : align === "center" ? width / 2 : 0);
      this.fill(ink.panel, left - 0.25 * size, y - 0.65 * size, width + 0.5 * size, 1.3 * size);
    }
    pen.fillStyle = colour;
    pen.fillText(shown, x, y);
  }

  /**
   * @param {string} text
   * @param {number} size
   */
  measure(text, size, bold = false) {
    this.#setFont(size, bold);
    return this.pen.measureText(text).width;
  }

  /** @param {string} text Why there is nothing to draw. */
  explain(text) {
    this.text(text, this.width / 2, this.height / 2, { align: "center", maxWidth: this.width });
  }

  /** @param {MouseEvent} pointer */
  locate(pointer) {
    return { x: pointer.offsetX * devicePixelRatio, y: pointer.offsetY * devicePixelRatio };
  }

  /**
   * Cuts the middle, since channels' names differ at the end.
   * @param {string} text
   * @param {number} maxWidth
   */
  #shortened(text, maxWidth) {
    const width = this.pen.measureText(text).width;
    if (width <= maxWidth) return text;
    const kept = Math.max(1, Math.floor((text.length * maxWidth) / width) - 2);
    return `${text.slice(0, kept >> 1)}…${text.slice((kept >> 1) - kept)}`;
  }

  /** @param {number} size */
  #setFont(size, bold = false) {
    this.pen.font = `${bold ? 700 : 400} ${Math.round(size)}px system-ui, sans-serif`;
  }

  #fit() {
    this.rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize) * devicePixelRatio;
    this.canvas.width = Math.max(1, Math.round(this.canvas.clientWidth * devicePixelRatio));
    this.canvas.height = Math.max(1, Math.round(this.canvas.clientHeight * devicePixelRatio));
    this.#paint();
  }

  #paint() {
    this.fill(ink.panel, 0, 0, this.width, this.height);
    if (this.width > 1 && this.height > 1) this.#draw();
  }
}
