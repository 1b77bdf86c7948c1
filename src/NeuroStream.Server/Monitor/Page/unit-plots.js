// The chosen units' waveforms, shapes and intervals, and every unit's latest spikes.
import { Axes, extent } from "./axes.js";
import { element, setText } from "./dom.js";
import { fixed } from "./format.js";
import { ink, unitInk } from "./palette.js";
import { Surface } from "./surface.js";

/** @import { Floats, Stream, Units, Waveform } from "./protocol.js" */

const MAX_OF_UNIT = 30;
/** A unit that has gone must not seem to be there still. */
const MAX_AGE_MS = 30_000;
const MAX_CHANNELS = 6;
const NONE_CHOSEN = "Tick a unit";

export class UnitPlots {
  /** @type {{ units: Units, floats: Floats } | null} */
  #latest = null;
  /** @type {{ unit: number, microvolts: Float32Array, troughIndex: number, seenAtMs: number }[]} */
  #spikes = [];
  /** @type {number[]} */
  #chosen = [];
  /** @type {string[]} */
  #names = [];
  #stepMs = 1;
  #surfaces = [
    this.#panel("unit-waveforms", (surface) => this.#drawWaveforms(surface)),
    this.#panel("unit-shapes", (surface, units, floats) => this.#drawShapes(surface, units.shapes, floats)),
    this.#panel("unit-intervals", (surface, units, floats) => this.#drawIntervals(surface, units.intervals, floats)),
    this.#panel("unit-raster", (surface, units, floats) => this.#drawRaster(surface, units.raster, floats)),
  ];

  /** @param {Stream} stream */
  start(stream) {
    this.#names = stream.channels;
    this.#stepMs = 1000 / stream.sampleRateHz;
    this.#spikes = [];
  }

  /**
   * @param {Units} units
   * @param {Floats} floats
   * @param {number[]} chosen
   */
  show(units, floats, chosen) {
    this.#latest = { units, floats };
    this.#chosen = chosen;
    this.#spikes = this.#spikes.filter((spike) => chosen.includes(spike.unit) && performance.now() - spike.seenAtMs < MAX_AGE_MS);
    const { total, tooShort, refractoryMs } = units.intervals;
    const together = chosen.length > 1 ? "together: " : "";
    setText(element("unit-refractory"), total === 0 ? "" : `${together}${fixed((100 * tooShort) / total, 1)} % under ${refractoryMs} ms`);
    for (const surface of this.#surfaces) surface.invalidate();
  }

  /**
   * @param {Waveform[]} waveforms
   * @param {Floats} floats
   */
  add(waveforms, floats) {
    for (const { unit, troughIndex, microvolts } of waveforms) {
      if (unit === null || microvolts.length === 0) continue;
      const earlier = this.#spikes.filter((spike) => spike.unit === unit);
      if (earlier.length >= MAX_OF_UNIT) this.#spikes.splice(this.#spikes.indexOf(earlier[0]), 1);
      this.#spikes.push({ unit, microvolts: floats(microvolts).slice(), troughIndex, seenAtMs: performance.now() });
    }
  }

  /**
   * @param {string} id
   * @param {(surface: Surface, units: Units, floats: Floats) => void} draw
   */
  #panel(id, draw) {
    /** @type {Surface} */
    const surface = new Surface(id, () => this.#latest && draw(surface, this.#latest.units, this.#latest.floats));
    return surface;
  }

  /** @param {Surface} surface */
  #drawWaveforms(surface) {
    const latest = this.#spikes.at(-1);
    if (!latest) return surface.explain(this.#chosen.length > 0 ? "No recent spikes" : NONE_CHOSEN);
    const startMs = -latest.troughIndex * this.#stepMs;
    const [low, high] = extent(this.#spikes.map((spike) => spike.microvolts));
    const axes = new Axes(surface, [startMs, startMs + (latest.microvolts.length - 1) * this.#stepMs], [low, high]);
    axes.labelUp("µV");
    axes.labelAcross("ms");
    for (const { unit, microvolts, troughIndex } of this.#spikes) {
      axes.line(microvolts, -troughIndex * this.#stepMs, this.#stepMs, { colour: unitInk(unit), width: 1, opacity: 0.5 });
    }
  }

  /**
   * Side by side, the channels on which the chosen units are largest.
   * @param {Surface} surface
   * @param {Units["shapes"]} shapes
   * @param {Floats} floats
   */
  #drawShapes(surface, shapes, floats) {
    if (shapes.length === 0) return surface.explain(NONE_CHOSEN);
    const byRank = Array.from({ length: MAX_CHANNELS }, (_, rank) => shapes.flatMap((shape) => shape.channels.slice(rank, rank + 1)));
    const channels = [...new Set(byRank.flat())].slice(0, MAX_CHANNELS).sort((a, b) => a - b);
    const before = Math.max(...shapes.map((shape) => shape.troughIndex));
    const slot = 1.15 * Math.max(...shapes.map((shape) => before - shape.troughIndex + shape.microvolts[0].length));
    const axes = new Axes(surface, [0, channels.length * slot], extent(shapes.flatMap((shape) => shape.microvolts.map(floats))));
    axes.labelUp("µV");
    for (const [place, channel] of channels.entries()) {
      const style = { align: /** @type {const} */ ("center"), maxWidth: (axes.right - axes.left) / channels.length };
      surface.text(this.#names[channel] ?? "", axes.x((place + 0.45) * slot), axes.bottom + 0.9 * surface.rem, style);
      for (const { unit, channels: own, microvolts, troughIndex } of shapes) {
        const row = microvolts[own.indexOf(channel)];
        if (row) axes.line(floats(row), place * slot + before - troughIndex, 1, { colour: unitInk(unit), width: 2 });
      }
    }
  }

  /**
   * @param {Surface} surface
   * @param {Units["intervals"]} intervals
   * @param {Floats} floats
   */
  #drawIntervals(surface, { counts, binMs, refractoryMs, total }, floats) {
    if (total === 0) return surface.explain(this.#chosen.length > 0 ? "Too few spikes" : NONE_CHOSEN);
    const heights = floats(counts);
    const axes = new Axes(surface, [0, heights.length * binMs], [0, Math.max(5, ...heights)]);
    axes.labelUp("count");
    axes.labelAcross("ms");
    axes.shade(0, refractoryMs, ink.warn, 0.2);
    const colour = this.#chosen.length === 1 ? unitInk(this.#chosen[0]) : ink.trace;
    for (const [bin, count] of heights.entries()) {
      const top = axes.y(count);
      const width = (axes.right - axes.left) / heights.length;
      surface.fill(bin * binMs < refractoryMs ? ink.warn : colour, axes.x(bin * binMs), top, width, axes.bottom - top);
    }
  }

  /**
   * @param {Surface} surface
   * @param {Units["raster"]} raster
   * @param {Floats} floats
   */
  #drawRaster(surface, { units, lengthS, marks }, floats) {
    const axes = new Axes(surface, [-lengthS, 0], [0, 1]);
    const height = (axes.bottom - axes.top) / Math.max(6, units.length);
    axes.labelAcross("s");
    for (const [row, unit] of units.entries()) {
      const isChosen = this.#chosen.includes(unit);
      const top = axes.top + row * height;
      if (isChosen) surface.fill(ink.control, axes.left, top, axes.right - axes.left, height);
      if (height >= 0.85 * surface.rem || unit === this.#chosen[0]) axes.label(String(unit), top + height / 2, unitInk(unit));
    }
    const values = floats(marks);
    for (let i = 0; i < values.length; i += 2) {
      const row = values[i + 1];
      surface.fill(unitInk(units[row]), axes.x(values[i]), axes.top + row * height, surface.hair, Math.max(1, 0.85 * height));
    }
  }
}
