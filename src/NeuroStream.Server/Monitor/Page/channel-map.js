// Every channel as a tile, in reading order. Tiles say as much as they have room for.
import { element, find, setText } from "./dom.js";
import { fixed, roundUp, short, words } from "./format.js";
import { ink, ramp } from "./palette.js";
import { keepChoice } from "./preferences.js";
import { Surface } from "./surface.js";

/** @typedef {{ rateHz: Float32Array, noiseUv: Float32Array, thresholdUv: Float32Array, unwell: Record<number, string> }} Readings */

const MAX_NAMED = 8;

export class ChannelMap {
  #surface = new Surface("map", () => this.#draw());
  #measure = keepChoice(find("measure", HTMLSelectElement));
  /** @type {string[]} */
  #names = [];
  /** @type {Readings | null} */
  #readings = null;
  #channel = 0;
  #columns = 1;
  #top = 1;
  /** The room on the left for the names of rows, when tiles are too small for their own. */
  #margin = 0;
  #traced = { firstChannel: 0, rows: 0 };

  /** @param {(channel: number) => void} choose */
  constructor(choose) {
    const { canvas } = this.#surface;
    canvas.onclick = (click) => choose(this.#channelAt(click));
    canvas.onmousemove = (move) => {
      canvas.title = this.#describe(this.#channelAt(move));
    };
    canvas.onkeydown = (key) => {
      const [last, columns, at] = [this.#names.length - 1, this.#columns, this.#channel];
      /** @type {Record<string, number>} */
      const moves = { ArrowLeft: at - 1, ArrowRight: at + 1, ArrowUp: at - columns, ArrowDown: at + columns, Home: 0, End: last };
      if (!(key.key in moves)) return;
      key.preventDefault();
      choose(moves[key.key]);
    };
    this.#measure.onchange = () => this.#surface.invalidate();
    const legend = /** @type {CanvasRenderingContext2D} */ (find("ramp", HTMLCanvasElement).getContext("2d"));
    for (let x = 0; x < legend.canvas.width; x++) {
      legend.fillStyle = ramp(x / (legend.canvas.width - 1));
      legend.fillRect(x, 0, 1, 1);
    }
  }

  /** @param {string[]} names */
  start(names) {
    this.#names = names;
    this.#readings = null;
    this.#surface.canvas.setAttribute("aria-valuemax", String(names.length - 1));
  }

  /** @param {number} channel */
  choose(channel) {
    this.#channel = channel;
    this.#surface.canvas.setAttribute("aria-valuenow", String(channel));
    this.#surface.canvas.setAttribute("aria-valuetext", this.#describe(channel));
    this.#surface.invalidate();
  }

  /**
   * @param {Readings} readings
   * @param {{ firstChannel: number, rows: number }} traced The channels that the traces show.
   */
  show(readings, traced) {
    this.#traced = traced;
    this.#readings = readings;
    const unwell = Object.entries(readings.unwell).filter(([, health]) => health !== "open");
    const open = Object.keys(readings.unwell).length - unwell.length;
    const named = unwell.slice(0, MAX_NAMED).map(([channel, health]) => `${this.#names[Number(channel)]} ${words(health)}`);
    const summary = element("health");
    const good = open ? `${this.#names.length - open} good` : `All ${this.#names.length} good`;
    const inUse = unwell.length ? `✕ ${unwell.length} left out: ${named.join(", ")}` : good;
    setText(summary, open ? `${open} open · ${inUse}` : inUse);
    summary.classList.toggle("flagged", unwell.length > 0 || open === this.#names.length);
    this.#surface.invalidate();
  }

  /** @param {number} channel */
  #describe(channel) {
    const [name, readings] = [this.#names[channel] ?? "", this.#readings];
    if (!name || !readings) return name;
    const health = words(readings.unwell[channel] ?? "good");
    return `${name}: ${health}, ${fixed(readings.rateHz[channel], 1)} Hz, noise ${fixed(readings.noiseUv[channel], 1)} µV`;
  }

  /** @param {MouseEvent} pointer */
  #channelAt(pointer) {
    const { x, y } = this.#surface.locate(pointer);
    const rows = Math.ceil(this.#names.length / this.#columns);
    const across = Math.max(0, x - this.#margin) / (this.#surface.width - this.#margin);
    return Math.floor((y / this.#surface.height) * rows) * this.#columns + Math.floor(across * this.#columns);
  }

  #draw() {
    const [surface, readings, count] = [this.#surface, this.#readings, this.#names.length];
    if (!readings) return;
    const values = this.#measure.value === "rateHz" ? readings.rateHz : readings.noiseUv;
    this.#rescale(values.filter((value, channel) => Number.isFinite(value) && !(channel in readings.unwell)));

    // A power of two, so that connectors and shanks line up in rows.
    this.#columns = Math.min(count, 2 ** Math.max(0, Math.round(Math.log2(Math.sqrt((count * surface.width) / surface.height / 1.6)))));
    const height = surface.height / Math.ceil(count / this.#columns);
    this.#margin = fitsName(surface, surface.width / this.#columns, height) ? 0 : 3.8 * surface.rem;
    const width = (surface.width - this.#margin) / this.#columns;
    const corner = (/** @type {number} */ channel) => [
      this.#margin + (channel % this.#columns) * width,
      Math.floor(channel / this.#columns) * height,
    ];
    for (let channel = 0; channel < count; channel++)
      this.#drawTile(channel, values[channel], readings, [...corner(channel), width, height]);
    if (this.#margin > 0) this.#nameRows(height);

    const { firstChannel, rows } = this.#traced;
    for (let channel = firstChannel; rows > 1 && rows < count && channel < firstChannel + rows; channel++) {
      const [x, y] = corner(channel);
      surface.fill(ink.text, x, y + height - 3 * surface.hair, width, 2 * surface.hair);
    }

    const [x, y] = corner(this.#channel);
    for (const [colour, hairs] of /** @type {const} */ ([
      [ink.page, 6],
      [ink.text, 3],
    ])) {
      Object.assign(surface.pen, { strokeStyle: colour, lineWidth: hairs * surface.hair });
      surface.pen.strokeRect(x + surface.hair, y + surface.hair, width - 3 * surface.hair, height - 3 * surface.hair);
    }
  }

  /** @param {number} height Of a row. */
  #nameRows(height) {
    const surface = this.#surface;
    const every = Math.ceil(surface.rem / height);
    for (let row = 0; row * this.#columns < this.#names.length; row += every) {
      const [x, y] = [this.#margin - 0.3 * surface.rem, Math.max(0.5 * surface.rem, (row + 0.5) * height)];
      surface.text(this.#names[row * this.#columns], x, y, { align: "right", maxWidth: x });
    }
  }

  /**
   * The scale holds still unless it fits badly, and one wild channel in hundreds does not darken the rest.
   * @param {Float32Array} values
   */
  #rescale(values) {
    const high = Math.max(1, values.sort()[Math.ceil(0.98 * (values.length - 1))] ?? 0);
    const unit = roundUp(high / 10);
    if (high > this.#top || high < 0.55 * this.#top) this.#top = unit * Math.ceil((1.1 * high) / unit);
    setText(element("ramp-top"), short(this.#top));
  }

  /**
   * @param {number} channel
   * @param {number} value
   * @param {Readings} readings
   * @param {number[]} box
   */
  #drawTile(channel, value, readings, [x, y, width, height]) {
    const surface = this.#surface;
    const { rem, hair } = surface;
    const health = readings.unwell[channel];
    const gap = Math.min(width, height) > 2 * rem ? 3 * hair : Math.min(width, height) > 5 ? hair : 0;
    const share = value / this.#top;
    const leftOut = health === "open" ? ink.quiet : ink.warn;
    surface.fill(health ? leftOut : Number.isFinite(value) ? ramp(share) : ink.control, x, y, width - gap, height - gap);
    const colour = health || share > 0.52 ? "#000" : "#fff";
    const [middleX, middleY] = [x + (width - gap) / 2, y + (height - gap) / 2];
    if (fitsName(surface, width, height)) {
      const [pad, maxWidth] = [0.4 * rem, width - rem];
      const size = Math.min(health ? 1.1 * rem : 2.4 * rem, 0.48 * height, 0.36 * width);
      surface.text(this.#names[channel], x + pad, y + 0.8 * rem, { colour, maxWidth });
      const trouble = width < 7 * rem ? "✕" : `✕ ${words(health ?? "").replace("marked ", "")}`;
      const reading = health ? trouble : fixed(value, value < 9.95 ? 1 : 0);
      surface.text(reading, x + width - gap - pad, y + height - gap - 0.62 * size, { colour, size, maxWidth, align: "right", bold: true });
    } else if (health || (width >= 1.8 * rem && height >= rem)) {
      const size = Math.min(1.1 * rem, 0.8 * height, health ? width : 0.45 * width);
      surface.text(health ? "✕" : fixed(value, 0), middleX, middleY, { colour, size, align: "center", bold: Boolean(health) });
    }
  }
}

/**
 * @param {Surface} surface
 * @param {number} width
 * @param {number} height
 */
function fitsName({ rem }, width, height) {
  return width >= 3.4 * rem && height >= 2.1 * rem;
}
