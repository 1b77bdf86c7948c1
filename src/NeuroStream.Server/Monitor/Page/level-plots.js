// What the trials show at each stimulus level: PSTHs, the rate-level curve and evoked averages.
import { Axes, extent } from "./axes.js";
import { roundUp, short, voltage } from "./format.js";
import { ink, ramp } from "./palette.js";

/** @import { Curve, Floats, Threshold } from "./protocol.js" */
/** @import { Surface } from "./surface.js" */

const NO_LEVELS = "Waiting for trials with a level";

/**
 * One strip a level, the loudest on top, lighter for faster firing.
 * @param {Surface} surface
 * @param {Curve[]} psths
 * @param {Floats} floats
 */
export function drawPsths(surface, psths, floats) {
  if (psths.length === 0) return surface.explain("Waiting for a trial");
  const { startMs, stepMs, values } = psths[0];
  const axes = new Axes(surface, [startMs / 1000, (startMs + values.length * stepMs) / 1000], [0, psths.length], [0.07, 1]);
  const peakHz = Math.max(1, extent(psths.map((psth) => floats(psth.values)))[1]);
  const [width, height] = [(axes.right - axes.left) / values.length, (axes.bottom - axes.top) / psths.length];
  for (const [row, psth] of psths.entries()) {
    for (const [bin, rateHz] of floats(psth.values).entries()) {
      surface.fill(ramp(Math.sqrt(rateHz / peakHz) || 0), axes.left + bin * width, axes.y(row + 1), width, height - surface.hair);
    }
  }
  labelLevels(surface, axes, psths, (row) => row + 0.5);
  axes.labelAcross("s");
  const caption = `PSTH, 0–${Math.round(peakHz)} Hz`;
  surface.text(caption, axes.right, 0.55 * surface.rem, { align: "right", maxWidth: axes.right - axes.left });
  axes.label("dB", 0.55 * surface.rem);
}

/**
 * @param {Surface} surface
 * @param {Threshold | null} threshold
 * @param {Floats} floats
 */
export function drawRateLevel(surface, threshold, floats) {
  if (!threshold) return surface.explain(NO_LEVELS);
  const { levels, thresholdDb, ciLowDb, ciHighDb } = threshold;
  const [lowDb, highDb] = [levels[0].levelDb, levels[levels.length - 1].levelDb];
  const margin = 0.06 * (highDb - lowDb);
  const topHz = extent([levels.map((level) => level.response + (level.standardError ?? 0))])[1];
  const axes = new Axes(surface, [lowDb - margin, highDb + 2.5 * margin], [0, 1.08 * topHz || 1]);
  axes.labelUp("Hz");
  axes.labelAcross("dB");
  if (ciLowDb !== null && ciHighDb !== null) axes.shade(ciLowDb, ciHighDb, ink.answer, 0.18);
  if (thresholdDb !== null) axes.shade(thresholdDb, thresholdDb, ink.answer);
  const fitted = floats(threshold.fitted);
  axes.line(fitted, lowDb, (highDb - lowDb) / (fitted.length - 1), { colour: ink.text });
  for (const { levelDb, response, standardError } of levels) {
    const [x, top] = [axes.x(levelDb), axes.y(response + (standardError ?? 0))];
    surface.fill(ink.kept, x - surface.hair, top, 2 * surface.hair, 2 * (axes.y(response) - top));
    surface.pen.beginPath();
    surface.pen.arc(x, axes.y(response), 0.27 * surface.rem, 0, 2 * Math.PI);
    surface.pen.fill();
  }
}

/**
 * Stacked by level, with the threshold and its interval drawn between the levels that they fall between.
 * @param {Surface} surface
 * @param {Curve[]} averages
 * @param {Threshold | null} threshold
 * @param {Floats} floats
 */
export function drawAverages(surface, averages, threshold, floats) {
  if (averages.length === 0 || !threshold) return surface.explain(NO_LEVELS);
  const { startMs, stepMs, values } = averages[0];
  const [lowUv, highUv] = extent(averages.map((average) => floats(average.values)));
  const stepUv = (highUv - lowUv) / 2.5 || 1;
  const axes = new Axes(surface, [startMs, startMs + (values.length - 1) * stepMs], [-stepUv, (averages.length - 1) * stepUv + highUv]);
  const { thresholdDb, ciLowDb, ciHighDb, levels } = threshold;
  const y = (/** @type {number} */ db) => axes.y(stepUv * rank(levels, db));
  const width = axes.right - axes.left;
  if (ciLowDb !== null && ciHighDb !== null) surface.fill(ink.answer, axes.left, y(ciHighDb), width, y(ciLowDb) - y(ciHighDb), 0.18);
  if (thresholdDb !== null) surface.fill(ink.answer, axes.left, y(thresholdDb), width, surface.hair);
  for (const [row, average] of averages.entries()) {
    const isAbove = threshold.outcome === "below_levels" || (average.levelDb ?? 0) > (thresholdDb ?? Number.POSITIVE_INFINITY);
    axes.line(floats(average.values), startMs, stepMs, { colour: isAbove ? ink.kept : ink.raw, offset: row * stepUv });
  }
  labelLevels(surface, axes, averages, (row) => row * stepUv);
  axes.labelAcross("ms");
  axes.label("dB", axes.bottom + 0.9 * surface.rem);

  const barUv = roundUp(stepUv / 1.5);
  const barHeight = axes.y(0) - axes.y(barUv);
  surface.text(voltage(barUv), axes.right - 0.5 * surface.rem, 0.6 * surface.rem, { colour: ink.text, align: "right", plate: true });
  surface.fill(ink.text, axes.right - 2 * surface.hair, 0, 2 * surface.hair, barHeight);
}

/**
 * Labels as many rows as there is room for.
 * @param {Surface} surface
 * @param {Axes} axes
 * @param {Curve[]} curves
 * @param {(row: number) => number} place
 */
function labelLevels(surface, axes, curves, place) {
  const every = Math.ceil((0.9 * surface.rem) / (axes.y(place(0)) - axes.y(place(1))));
  for (const [row, { levelDb }] of curves.entries()) {
    if (row % every === 0) axes.label(levelDb === null ? "none" : short(levelDb), axes.y(place(row)));
  }
}

/**
 * Where a level falls among those tried: 1.5 is halfway from the second to the third.
 * @param {Threshold["levels"]} levels
 * @param {number} db
 */
function rank(levels, db) {
  const above = levels.findIndex((level) => level.levelDb >= db);
  if (above <= 0) return above === 0 ? 0 : levels.length - 1;
  return above - (levels[above].levelDb - db) / (levels[above].levelDb - levels[above - 1].levelDb);
}
