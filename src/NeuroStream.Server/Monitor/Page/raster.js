// The spikes of the chosen channel or unit in the latest trials, the newest on top, over their PSTH.
import { Axes, extent } from "./axes.js";
import { element, setText } from "./dom.js";
import { ink } from "./palette.js";
import { Surface } from "./surface.js";

/** @import { Floats, Raster } from "./protocol.js" */

const MAX_ROWS = 60;
const LEAST_ROWS = 12;
const BINS = 50;

export class RasterPlot {
  #surface = new Surface("raster", () => this.#draw());
  /** @type {{ isContaminated: boolean, startS: number, endS: number, timesS: Float32Array }[]} */
  #rows = [];

  /**
   * @param {Raster} raster
   * @param {Floats} floats
   * @param {string} name The channel's.
   */
  add(raster, floats, name) {
    const added = raster.rows.map((row) => ({ ...row, timesS: floats(row.timesS).slice() })).reverse();
    this.#rows = [...added, ...(raster.isWhole ? [] : this.#rows)].slice(0, MAX_ROWS);
    setText(element("raster-name"), raster.unit === null ? name : `Unit ${raster.unit}`);
    this.#surface.invalidate();
  }

  #draw() {
    const [surface, rows] = [this.#surface, this.#rows];
    if (rows.length === 0) return surface.explain("Waiting for a trial");
    const { startS, endS } = rows[0];
    const axes = new Axes(surface, [startS, endS], [0, 1], [0, 0.62]);
    const height = (axes.bottom - axes.top) / Math.max(LEAST_ROWS, rows.length);
    axes.shade(0, 0, ink.answer, 0.55);
    axes.label("last", axes.top);
    for (const [i, row] of rows.entries()) {
      const y = axes.top + i * height;
      if (row.isContaminated) surface.fill(ink.warn, axes.left - 0.3 * surface.rem, y, 0.3 * surface.rem, height);
      for (const timeS of row.timesS) {
        if (timeS < startS || timeS > endS) continue;
        surface.fill(row.isContaminated ? ink.warn : ink.trace, axes.x(timeS), y, surface.hair, Math.max(1, 0.85 * height));
      }
    }
    this.#drawPsth(startS, endS);
  }

  /**
   * @param {number} startS
   * @param {number} endS
   */
  #drawPsth(startS, endS) {
    const binS = (endS - startS) / BINS;
    const alike = this.#rows.filter((row) => row.startS === startS && row.endS === endS);
    const ratesHz = new Float64Array(BINS);
    for (const row of alike) {
      for (const timeS of row.timesS) ratesHz[Math.floor((timeS - startS) / binS)] += 1 / (alike.length * binS);
    }
    const peakHz = Math.max(1, extent([ratesHz])[1]);
    const axes = new Axes(this.#surface, [startS, endS], [0, peakHz], [0.68, 1]);
    axes.labelAcross("s");
    axes.label(String(Math.round(peakHz)), axes.top);
    axes.label("Hz", axes.bottom - 0.4 * this.#surface.rem);
    for (const [bin, rateHz] of ratesHz.entries()) {
      const [left, top] = [axes.x(startS + bin * binS), axes.y(rateHz)];
      this.#surface.fill(ink.kept, left, top, (axes.right - axes.left) / BINS, axes.bottom - top);
    }
  }
}
