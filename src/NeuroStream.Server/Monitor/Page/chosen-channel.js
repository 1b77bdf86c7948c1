// The chosen channel's numbers, and its recent waveforms against its threshold.
import { Axes, extent } from "./axes.js";
import { element, setText } from "./dom.js";
import { fixed, words } from "./format.js";
import { ink, unitInk } from "./palette.js";
import { Surface } from "./surface.js";

/** @import { Readings } from "./channel-map.js" */
/** @import { Floats, Profile, Stream, Waveform } from "./protocol.js" */
/** @typedef {{ microvolts: Float32Array, troughIndex: number, unit: number | null, seenAtMs: number }} Shape */

const MAX_KEPT = 40;
const MAX_REJECTED = 8;
/** A unit that has gone must not seem to be there still. */
const MAX_AGE_MS = 30_000;
/** @type {Record<string, number[]>} */
const THRESHOLD_SIGNS = { negative: [-1], positive: [1], both: [-1, 1] };

export class ChosenChannel {
  #surface = new Surface("waveforms", () => this.#draw());
  /** @type {Shape[]} */
  #kept = [];
  /** @type {Shape[]} */
  #rejected = [];
  #channel = 0;
  #stepMs = 1;
  #thresholdUv = 0;
  #depthUv = 0;
  #polarity = "negative";
  #isMatched = false;
  #health = "good";

  /**
   * @param {number} channel
   * @param {Stream} stream
   */
  choose(channel, stream) {
    this.#channel = channel;
    this.#stepMs = 1000 / stream.sampleRateHz;
    this.#kept = [];
    this.#rejected = [];
    this.#thresholdUv = 0;
    this.#depthUv = 0;
    setText(element("channel-name"), stream.channels[channel]);
    this.#surface.invalidate();
  }

  /**
   * @param {Readings} readings
   * @param {Profile} profile
   */
  show({ rateHz, noiseUv, thresholdUv, unwell }, { polarity, method }) {
    const channel = this.#channel;
    this.#polarity = polarity;
    this.#isMatched = method === "matched";
    this.#thresholdUv = thresholdUv[channel];
    this.#health = words(unwell[channel] ?? "good");
    setText(element("channel-rate"), `${fixed(rateHz[channel], 1)} Hz`);
    const [noise, threshold] = [noiseUv, thresholdUv].map((values) => fixed(values[channel] || null, 1));
    setText(element("channel-facts"), `Number ${channel}, ${this.#health}\nNoise ${noise} µV\nThreshold ${threshold} µV`);
    const isRecent = (/** @type {Shape} */ shape) => performance.now() - shape.seenAtMs < MAX_AGE_MS;
    [this.#kept, this.#rejected] = [this.#kept.filter(isRecent), this.#rejected.filter(isRecent)];
    this.#surface.invalidate();
  }

  /**
   * @param {Waveform[]} waveforms
   * @param {Floats} floats
   */
  add(waveforms, floats) {
    for (const { channel, verdict, unit, troughIndex, microvolts } of waveforms) {
      if (channel !== this.#channel || verdict === "copy" || microvolts.length === 0) continue;
      const [shapes, most] = verdict === "spike" ? [this.#kept, MAX_KEPT] : [this.#rejected, MAX_REJECTED];
      if (shapes.push({ microvolts: floats(microvolts).slice(), troughIndex, unit, seenAtMs: performance.now() }) > most) shapes.shift();
    }
  }

  #draw() {
    const surface = this.#surface;
    const latest = this.#kept.at(-1) ?? this.#rejected.at(-1);
    if (!latest) return surface.explain(this.#health === "good" ? "No recent spikes" : `Left out: ${this.#health}`);

    // Scaled to the kept spikes, since an artifact may be a hundred times larger.
    const [low, high] = extent(this.#kept.map((shape) => shape.microvolts));
    const neededUv = Math.max(-low, high, 1.5 * this.#thresholdUv);
    if (neededUv > this.#depthUv || neededUv < 0.55 * this.#depthUv) this.#depthUv = 1.15 * neededUv;
    const [down, up] = [this.#polarity === "positive" ? 0.6 : 1, this.#polarity === "negative" ? 0.6 : 1];
    const startMs = (/** @type {Shape} */ shape) => -shape.troughIndex * this.#stepMs;
    const endMs = startMs(latest) + (latest.microvolts.length - 1) * this.#stepMs;
    const axes = new Axes(surface, [startMs(latest), endMs], [-down * this.#depthUv, up * this.#depthUv]);
    axes.labelUp("µV");
    axes.labelAcross("ms");
    for (const shape of this.#rejected) {
      surface.pen.setLineDash([2 * surface.hair, 3 * surface.hair]);
      axes.line(shape.microvolts, startMs(shape), this.#stepMs, { colour: ink.warn, width: 1, opacity: 0.55 });
    }
    surface.pen.setLineDash([]);
    const unsortedInk = this.#kept.some((shape) => shape.unit !== null) ? ink.raw : ink.kept;
    for (const [i, shape] of this.#kept.entries()) {
      axes.line(shape.microvolts, startMs(shape), this.#stepMs, {
        colour: shape.unit === null ? unsortedInk : unitInk(shape.unit),
        width: 1,
        opacity: 0.25 + (0.5 * i) / this.#kept.length,
      });
    }
    this.#drawThreshold(axes);
  }

  /** @param {Axes} axes */
  #drawThreshold(axes) {
    if (!(this.#thresholdUv > 0)) return;
    const surface = this.#surface;
    for (const sign of THRESHOLD_SIGNS[this.#polarity]) {
      const y = axes.y(sign * this.#thresholdUv);
      surface.fill(ink.answer, axes.left, y, axes.right - axes.left, 2 * surface.hair);
      // A matched filter's threshold is met by the filtered signal, so a waveform may cross this line and be no spike.
      const style = { colour: ink.answer, align: /** @type {const} */ ("right"), plate: true };
      surface.text(this.#isMatched ? "≈ threshold" : "threshold", axes.right, y - sign * 0.75 * surface.rem, style);
    }
  }
}
