// One signal's scrolling traces. Columns are painted once, on a hidden strip that wraps round; marks and scales go over a copy of it.
import { duration, roundUp, voltage } from "./format.js";
import { ink } from "./palette.js";
import { Surface } from "./surface.js";

/** @import { Happening, Traces, TraceView } from "./protocol.js" */
/** @typedef {{ column: number, row: number, microvolts: number, kind: "rejected" | "spike" | "copy" }} Mark */
/** @typedef {{ view: TraceView, rowUv: number, chosenRow: number, isUnwell: boolean[], marks: Mark[], happenings: Happening[] }} Scene */

/** How slowly a raw trace is pulled back to the middle of its row, since amplifiers have offsets of millivolts. */
const CENTRING_MS = 2000;
/** The room under the rows for the title and the scale bar. */
const FOOT_REM = 1.8;
/** More would hide the traces, as in a brainstem series, and become ticks. */
const MAX_TRIAL_LINES = 8;

/** @param {Surface} surface */
export const rowsHeight = (surface) => Math.max(1, surface.height - FOOT_REM * surface.rem);

export class TracePane {
  #strip = document.createElement("canvas");
  #brush = /** @type {CanvasRenderingContext2D} */ (this.#strip.getContext("2d"));
  /** @type {number[]} */
  #centresUv = [];
  /** @type {Scene | null} */
  #scene = null;
  /** As the strip was begun, so that columns painted while the pane is being resized still line up. */
  #stripRowHeight = 1;
  #endColumn = 0;
  #framesPerColumn = 1;
  #isRaw;

  /** @param {"raw" | "denoised"} id */
  constructor(id) {
    this.#isRaw = id === "raw";
    this.surface = new Surface(id, () => this.#draw());
  }

  /**
   * @param {Traces} traces
   * @param {Float32Array} extremes
   * @param {Scene} scene
   */
  add(traces, extremes, scene) {
    const { columns, rows } = scene.view;
    if (traces.isWhole) {
      this.#strip.width = columns;
      this.#strip.height = this.surface.height;
      this.#stripRowHeight = rowsHeight(this.surface) / rows;
      this.#centresUv = [];
    }
    this.#scene = scene;
    this.#endColumn = traces.endColumn;
    this.#framesPerColumn = traces.framesPerColumn;
    const first = (((traces.endColumn - traces.count) % columns) + columns) % columns;
    for (const x of [first, first - columns]) this.#brush.clearRect(x, 0, traces.count, this.#strip.height);
    for (let row = 0; row < rows; row++)
      this.#paintRow(row, extremes.subarray(2 * row * traces.count, 2 * (row + 1) * traces.count), first, scene);
    this.surface.invalidate();
  }

  /**
   * @param {number} row
   * @param {Float32Array} extremes
   * @param {number} first The strip's column.
   * @param {Scene} scene
   */
  #paintRow(row, extremes, first, scene) {
    const { view, rowUv } = scene;
    const rowHeight = this.#stripRowHeight;
    const isUnwell = scene.isUnwell[row];
    const reach = isUnwell ? 0.42 : 0.9;
    const pull = view.paused ? 0 : view.windowMs / view.columns / CENTRING_MS;
    const least = this.surface.hair;
    let centreUv = this.#isRaw ? (Number.isFinite(this.#centresUv[row]) ? this.#centresUv[row] : mean(extremes)) : 0;
    // A trace may reach into its neighbours' rows, but a broken electrode must neither paint over them nor outshine them.
    const y = (/** @type {number} */ uv) => (row + 0.5 + Math.max(-reach, Math.min(reach, (centreUv - uv) / rowUv))) * rowHeight;
    this.#brush.fillStyle = isUnwell ? ink.warn : ink.trace;
    this.#brush.globalAlpha = isUnwell ? 0.3 : row % 2 ? 0.72 : 1;
    for (let i = 0; i < extremes.length; i += 2) {
      if (Number.isNaN(extremes[i])) continue;
      const top = Math.floor(y(extremes[i + 1]));
      this.#brush.fillRect((first + i / 2) % view.columns, top, 1, Math.max(least, Math.ceil(y(extremes[i])) - top));
      const middleUv = (extremes[i] + extremes[i + 1]) / 2;
      if (this.#isRaw && Number.isFinite(middleUv)) centreUv += pull * (middleUv - centreUv);
    }
    this.#centresUv[row] = centreUv;
  }

  #draw() {
    const { surface } = this;
    const scene = this.#scene;
    if (!scene) return;
    const rowHeight = rowsHeight(surface) / scene.view.rows;
    if (scene.view.rows > 1) surface.fill(ink.kept, 0, scene.chosenRow * rowHeight, surface.width, rowHeight, 0.13);
    const seam = ((this.#endColumn % scene.view.columns) / scene.view.columns) * surface.width;
    for (const x of [-seam, surface.width - seam]) surface.pen.drawImage(this.#strip, Math.round(x), 0, surface.width, surface.height);
    this.#drawHappenings(scene);
    if (!this.#isRaw || !scene.view.denoised) this.#drawMarks(scene, rowHeight);
    this.#drawScale(scene, rowHeight);
    const title = `${this.#isRaw ? "Raw" : "Denoised"}${scene.view.paused ? " · PAUSED" : ""}`;
    const colour = scene.view.paused ? ink.warn : ink.text;
    surface.text(title, 0, surface.height - 0.65 * surface.rem, { colour, size: surface.rem, bold: true, plate: true });
  }

  /**
   * @param {number} column
   * @param {TraceView} view
   */
  #x(column, view) {
    return (1 + (column - this.#endColumn) / view.columns) * this.surface.width;
  }

  /** @param {Scene} scene */
  #drawHappenings({ happenings, view }) {
    const { surface } = this;
    const x = (/** @type {number} */ sample) => this.#x(sample / this.#framesPerColumn, view);
    const seen = happenings.filter(({ sample, endSample }) => x(endSample ?? sample) >= 0 && x(sample) <= surface.width);
    const areDense = seen.filter(({ kind }) => kind === "trial").length > MAX_TRIAL_LINES;
    for (const { kind, sample, endSample } of seen) {
      const colour = kind === "gap" ? ink.warn : kind === "note" ? ink.note : ink.answer;
      const [left, right] = [Math.max(0, x(sample)), Math.min(surface.width, x(endSample ?? sample))];
      const height = kind === "trial" && areDense ? 0.5 * surface.rem : rowsHeight(surface);
      surface.fill(colour, left, 0, Math.max(surface.hair, right - left), height, 0.55);
      if (kind !== "trial") surface.text(kind, left + 0.35 * surface.rem, 0.65 * surface.rem, { colour, plate: true });
    }
  }

  /**
   * @param {Scene} scene
   * @param {number} rowHeight
   */
  #drawMarks({ marks, view, rowUv }, rowHeight) {
    const { pen, rem, hair, width } = this.surface;
    const radius = (view.rows > 8 ? 0.15 : 0.24) * rem;
    const [dots, rings, crosses] = [new Path2D(), new Path2D(), new Path2D()];
    for (const mark of marks) {
      const x = this.#x(mark.column, view);
      if (x < 0 || x > width) continue;
      // Amplitudes are the denoised signal's, so on the raw one a mark shows only the time.
      const y = (mark.row + 0.5 + (this.#isRaw ? 0.4 : Math.max(-0.9, Math.min(0.9, -mark.microvolts / rowUv)))) * rowHeight;
      if (mark.kind !== "rejected") {
        const circles = mark.kind === "spike" ? dots : rings;
        circles.moveTo(x + radius, y);
        circles.arc(x, y, radius, 0, 2 * Math.PI);
        continue;
      }
      for (const lean of [1.2 * radius, -1.2 * radius]) {
        crosses.moveTo(x - lean, y - 1.2 * radius);
        crosses.lineTo(x + lean, y + 1.2 * radius);
      }
    }
    Object.assign(pen, { fillStyle: ink.kept, strokeStyle: ink.warn, lineWidth: 1.5 * hair });
    pen.fill(dots);
    pen.stroke(crosses);
    Object.assign(pen, { strokeStyle: ink.kept, lineWidth: hair });
    pen.stroke(rings);
  }

  /**
   * @param {Scene} scene
   * @param {number} rowHeight
   */
  #drawScale({ view, rowUv }, rowHeight) {
    const { surface } = this;
    const { rem, hair } = surface;
    const barUv = roundUp((0.65 * rem * rowUv) / rowHeight);
    const barMs = roundUp(view.windowMs / 12);
    const [width, height] = [(barMs / view.windowMs) * surface.width, (barUv / rowUv) * rowHeight];
    const [x, y] = [surface.width - width, surface.height - 2 * hair];
    surface.fill(ink.panel, x - 0.5 * rem, rowsHeight(surface), width + 0.5 * rem, FOOT_REM * rem);
    surface.text(`${voltage(barUv)}, ${duration(barMs)}`, x - 0.5 * rem, y - 0.5 * rem, { colour: ink.text, align: "right", plate: true });
    surface.fill(ink.text, x, y - height, 2 * hair, height);
    surface.fill(ink.text, x, y - hair, width, 2 * hair);
  }
}

/** @param {Float32Array} values */
function mean(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}
