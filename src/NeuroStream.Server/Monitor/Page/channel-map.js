// Every channel as a tile, in reading order or where its site is. Tiles say as much as they have room for.
import { element, find, setText } from "./dom.js";
import { fixed, roundUp, short, words } from "./format.js";
import { inRows, ProbeLayout } from "./map-layout.js";
import { ink, ramp } from "./palette.js";
import { keepChoice } from "./preferences.js";
import { Surface } from "./surface.js";

/** @import { Layout } from "./map-layout.js" */
/** @import { Stream } from "./protocol.js" */
/** @typedef {{ rateHz: Float32Array, noiseUv: Float32Array, thresholdUv: Float32Array, unwell: Record<number, string> }} Readings */

const MAX_NAMED = 8;
const NAME_REM = 0.85;
const LEAST_NAME_REM = 0.62;
const MARGIN_REM = 3.8;
/** @type {Record<string, number[]>} */
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class ChannelMap {
  #surface = new Surface("map", () => this.#draw());
  #measure = keepChoice(find("measure", HTMLSelectElement));
  /** @type {string[]} */
  #names = [];
  /** @type {Readings | null} */
  #readings = null;
  #channel = 0;
  #top = 1;
  /** @type {number[]} */
  #order = [];
  /** @type {number[]} */
  #traced = [];
  /** @type {ProbeLayout | null} */
  #probe = null;
  /** @type {Layout} */
  #layout = inRows(0, 0, 1, 1);
  #layoutKey = "";
  /** 0 when tiles are too small for their names, which then go beside the rows or above the blocks. */
  #nameSize = 0;
  #nameWidth = 0;

  /** @param {(channel: number) => void} choose */
  constructor(choose) {
    const { canvas } = this.#surface;
    canvas.onclick = (click) => choose(this.#channelAt(click));
    canvas.onmousemove = (move) => {
      canvas.title = this.#describe(this.#channelAt(move));
    };
    canvas.onkeydown = (key) => {
      if (!(key.key in STEPS) && key.key !== "Home" && key.key !== "End") return;
      key.preventDefault();
      choose(key.key in STEPS ? this.#neighbour(STEPS[key.key]) : (this.#order.at(key.key === "Home" ? 0 : -1) ?? 0));
    };
    this.#measure.onchange = () => this.#surface.invalidate();
    const legend = /** @type {CanvasRenderingContext2D} */ (find("ramp", HTMLCanvasElement).getContext("2d"));
    for (let x = 0; x < legend.canvas.width; x++) {
      legend.fillStyle = ramp(x / (legend.canvas.width - 1));
      legend.fillRect(x, 0, 1, 1);
    }
  }

  /** @param {Stream} stream */
  start({ channels: names, sites, order }) {
    this.#names = names;
    this.#order = order;
    this.#probe = sites.some(Boolean) ? new ProbeLayout(sites) : null;
    this.#layoutKey = "";
    element("map-caption").hidden = !this.#probe;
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
   * @param {number[]} traced The channels that the traces show.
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

  /**
   * @param {MouseEvent} pointer
   * @returns {number} -1 between tiles.
   */
  #channelAt(pointer) {
    const { x, y } = this.#surface.locate(pointer);
    const { corners, width, height } = this.#arranged();
    return corners.findIndex((corner) => x >= corner.x && x < corner.x + width && y >= corner.y && y < corner.y + height);
  }

  /** @param {number[]} direction */
  #neighbour([right, down]) {
    if (!this.#probe && right !== 0) return this.#channel + right;
    const { corners, width, height } = this.#arranged();
    const from = corners[this.#channel];
    let nearest = { channel: -1, distance: Number.POSITIVE_INFINITY };
    for (const [channel, corner] of corners.entries()) {
      const [x, y] = [(corner.x - from.x) / width, (corner.y - from.y) / height];
      const ahead = x * right + y * down;
      const distance = ahead + 3 * Math.abs(x * down + y * right);
      if (ahead > 0.5 && distance < nearest.distance) nearest = { channel, distance };
    }
    return nearest.channel;
  }

  #arranged() {
    const surface = this.#surface;
    const { width, height, rem } = surface;
    const key = [width, height, rem].join();
    if (key === this.#layoutKey) return this.#layout;
    this.#layoutKey = key;

    const count = this.#names.length;
    const widest = this.#names.reduce((most, name) => Math.max(most, surface.measure(name, rem) / rem), 0);
    let layout = this.#probe?.fit(width, height, rem, 0) ?? inRows(count, 0, width, height);
    // A very long name is cut in the middle, which leaves more to read than no name.
    const size = Math.floor(Math.min(NAME_REM * rem, 0.85 * layout.height, (layout.width - 0.5 * rem) / Math.min(widest, 4.5)));
    this.#nameSize = size >= Math.floor(LEAST_NAME_REM * rem) ? size : 0;
    this.#nameWidth = widest * size;
    if (this.#nameSize === 0) {
      const headed = this.#probe?.fit(width, height, rem, 1.1 * rem) ?? inRows(count, MARGIN_REM * rem, width, height);
      if (!this.#probe || headed.height >= 0.5 * layout.height) layout = headed;
    }
    setText(element("map-caption"), layout.caption);
    this.#layout = layout;
    return layout;
  }

  #draw() {
    const [surface, readings] = [this.#surface, this.#readings];
    if (!readings) return;
    const values = this.#measure.value === "rateHz" ? readings.rateHz : readings.noiseUv;
    this.#rescale(values.filter((value, channel) => Number.isFinite(value) && !(channel in readings.unwell)));

    const { corners, width, height } = this.#arranged();
    for (const [channel, { x, y }] of corners.entries()) this.#drawTile(channel, values[channel], readings, [x, y, width, height]);
    if (this.#nameSize === 0 && !this.#probe) this.#nameRows();
    this.#nameBlocks();

    for (const channel of this.#traced.length > 1 && this.#traced.length < corners.length ? this.#traced : []) {
      const { x, y } = corners[channel];
      surface.fill(ink.text, x, y + height - 2 * surface.hair, width, 2 * surface.hair);
    }

    const { x, y } = corners[this.#channel];
    // A small tile is framed from outside, which leaves its name clear.
    const isLarge = height > 2.5 * surface.rem;
    const inset = (isLarge ? 1 : -1) * surface.hair;
    for (const [colour, hairs] of /** @type {const} */ ([
      [ink.page, isLarge ? 6 : 4],
      [ink.text, isLarge ? 3 : 2],
    ])) {
      Object.assign(surface.pen, { strokeStyle: colour, lineWidth: hairs * surface.hair });
      surface.pen.strokeRect(x + inset, y + inset, width - surface.hair - 2 * inset, height - surface.hair - 2 * inset);
    }
  }

  #nameRows() {
    const surface = this.#surface;
    const { corners, height } = this.#layout;
    let lastY = Number.NEGATIVE_INFINITY;
    for (const [channel, corner] of corners.entries()) {
      const y = Math.max(0.5 * surface.rem, corner.y + 0.5 * height);
      if (y - lastY < surface.rem) continue;
      lastY = y;
      const x = corner.x - 0.3 * surface.rem;
      surface.text(this.#names[channel], x, y, { align: "right", maxWidth: x });
    }
  }

  #nameBlocks() {
    const surface = this.#surface;
    const size = 0.75 * surface.rem;
    for (const { x, y, width, first, last } of this.#layout.headings) {
      const middle = y + 0.6 * surface.rem;
      surface.text(this.#names[first], x, middle, { size, maxWidth: width });
      const fitsBoth = first !== last && surface.measure(`${this.#names[first]}    ${this.#names[last]}`, size) < width;
      if (fitsBoth) surface.text(this.#names[last], x + width, middle, { size, align: "right" });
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
    const side = Math.min(width, height);
    const thinGap = side > 5 ? hair : 0;
    const gap = side > 2.6 * rem ? 3 * hair : thinGap;
    const share = value / this.#top;
    const leftOut = health === "open" ? ink.quiet : ink.warn;
    const measured = Number.isFinite(value) ? ramp(share) : ink.control;
    surface.fill(health ? leftOut : measured, x, y, width - gap, height - gap);
    const colour = health || share > 0.52 ? "#000" : "#fff";
    const reading = health ? "✕" : fixed(value, value < 9.95 && width >= 3 * rem ? 1 : 0);
    const inner = { x, y, width: width - gap, height: height - gap };
    if (this.#nameSize > 0) {
      const trouble = health && width >= 7 * rem ? `✕ ${words(health).replace("marked ", "")}` : reading;
      this.#writeNamed(this.#names[channel], trouble, Boolean(health), colour, inner);
    } else if (health || (width >= 1.8 * rem && height >= rem)) {
      const size = Math.min(1.1 * rem, 0.8 * height, health ? width : 0.45 * width);
      surface.text(reading, x + inner.width / 2, y + inner.height / 2, { colour, size, align: "center", bold: Boolean(health) });
    }
  }

  /**
   * The reading goes under the name, or else beside it, or else is left to the tile's colour.
   * @param {string} name
   * @param {string} reading
   * @param {boolean} isUnwell
   * @param {string} colour
   * @param {{ x: number, y: number, width: number, height: number }} tile
   */
  #writeNamed(name, reading, isUnwell, colour, { x, y, width, height }) {
    const surface = this.#surface;
    const { rem } = surface;
    const nameSize = this.#nameSize;
    const pad = Math.min(0.4 * rem, Math.max(0.1 * rem, (width - this.#nameWidth) / 4));
    const nameHeight = 1.25 * nameSize;
    const size = Math.floor(Math.min(isUnwell ? 1.1 * rem : 2.4 * rem, 0.5 * height, (height - nameHeight) / 1.1, 0.36 * width));
    const isStacked = size >= LEAST_NAME_REM * rem;
    const maxWidth = width - 2 * pad;
    const nameY = isStacked ? y + 0.56 * nameHeight + Math.min(0.3 * rem, 0.3 * (height - nameHeight - size)) : y + height / 2;
    surface.text(name, x + pad, nameY, { colour, size: nameSize, maxWidth });
    const style = { colour, maxWidth, align: /** @type {const} */ ("right"), bold: true };
    if (isStacked) {
      surface.text(reading, x + width - pad, y + height - 0.55 * size, { ...style, size });
    } else if (this.#nameWidth + 0.3 * rem + surface.measure(reading.length > 3 ? reading : "8.8", nameSize, true) <= maxWidth) {
      surface.text(reading, x + width - pad, nameY, { ...style, size: nameSize });
    }
  }
}
