// The frequency-following response: its running average, the correlation in each window, and the verdict.
import { Axes, extent } from "./axes.js";
import { element, make, setText } from "./dom.js";
import { fixed } from "./format.js";
import { ink } from "./palette.js";

/** @import { Answers, Floats } from "./protocol.js" */
/** @import { Surface } from "./surface.js" */

/** @param {Answers["ffr"]} ffr */
export function showFfr(ffr) {
  element("ffr-panel").hidden = !ffr;
  if (!ffr) return;
  const { result } = ffr;
  const verdict = result ? [result.isPresent ? "Present " : "Absent ", make("small", `r = ${fixed(result.meanSrcc, 2)}`)] : [];
  element("ffr-verdict").replaceChildren(...verdict);
  const facts = result && `${ffr.trials} trials, lag ${fixed(result.lagMs, 1)} ms, SNR ${fixed(result.snrDb, 0)} dB`;
  setText(element("ffr-facts"), facts ? `${facts}${result.warnings.length ? "; ⚠ see Log" : ""}` : ffr.summary);
}

/**
 * @param {Surface} surface
 * @param {Answers["ffr"]} ffr
 * @param {Floats} floats
 */
export function drawFfr(surface, ffr, floats) {
  if (!ffr?.result) return;
  const { average, windows, windowMs, lagMs } = ffr.result;
  const microvolts = floats(average.values);
  const [low, high] = extent([microvolts]);
  const axes = new Axes(surface, [average.startMs, average.startMs + microvolts.length * average.stepMs], [1.05 * low, 1.6 * high]);
  axes.labelUp("µV");
  axes.labelAcross("ms");
  for (const { startMs, srcc, isPresent } of windows) {
    const [fromMs, colour] = [startMs + lagMs, isPresent ? ink.answer : ink.quiet];
    axes.shade(fromMs, fromMs + 0.98 * windowMs, colour, 0.1);
    if (axes.x(windowMs) - axes.x(0) < 2 * surface.rem) continue;
    surface.text(fixed(srcc, 2), axes.x(fromMs + windowMs / 2), axes.top + 0.6 * surface.rem, { align: "center", colour, bold: isPresent });
  }
  axes.line(microvolts, average.startMs, average.stepMs, { colour: ink.kept, width: 1 });
}
