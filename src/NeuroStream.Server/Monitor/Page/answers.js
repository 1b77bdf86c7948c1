// The panels that the service's running averages fill, for one masker and frequency at a time.
import { element, find, make, setOptions, setText } from "./dom.js";
import { drawFfr, showFfr } from "./ffr.js";
import { fixed } from "./format.js";
import { drawAverages, drawPsths, drawRateLevel } from "./level-plots.js";
import { Surface } from "./surface.js";

/** @import { Answers, Floats, Threshold } from "./protocol.js" */

const OUTCOMES = { found: "", no_response: "no response", below_levels: "below all levels", too_few_trials: "too few trials" };

export class AnswerPanels {
  /** @type {{ answers: Answers, floats: Floats } | null} */
  #latest = null;
  #choice = find("condition", HTMLSelectElement);
  #surfaces = [
    this.#panel("psths", (surface, answers, floats) => drawPsths(surface, answers.psths, floats)),
    this.#panel("rate-level", (surface, answers, floats) => drawRateLevel(surface, answers.spikes, floats)),
    this.#panel("averages", (surface, answers, floats) => drawAverages(surface, answers.averages, answers.evoked, floats)),
    this.#panel("ffr", (surface, answers, floats) => drawFfr(surface, answers.ffr, floats)),
  ];

  get condition() {
    return Math.max(0, this.#choice.selectedIndex);
  }

  /**
   * @param {Answers} answers
   * @param {Floats} floats
   */
  show(answers, floats) {
    this.#latest = { answers, floats };
    const names = answers.conditions.map((name) => name || "unstated");
    setOptions(this.#choice, names);
    this.#choice.hidden = !answers.conditions.some(Boolean);
    for (const label of document.querySelectorAll(".condition")) setText(label, this.#choice.hidden ? "" : this.#choice.value);
    showThreshold(element("spike-threshold"), answers.spikes);
    showThreshold(element("evoked-threshold"), answers.evoked);
    showFfr(answers.ffr);
    for (const surface of this.#surfaces) surface.invalidate();
  }

  /**
   * @param {string} id
   * @param {(surface: Surface, answers: Answers, floats: Floats) => void} draw
   */
  #panel(id, draw) {
    /** @type {Surface} */
    const surface = new Surface(id, () => this.#latest && draw(surface, this.#latest.answers, this.#latest.floats));
    return surface;
  }
}

/**
 * @param {HTMLElement} headline
 * @param {Threshold | null} threshold
 */
function showThreshold(headline, threshold) {
  headline.title = threshold?.summary ?? "";
  if (!threshold || threshold.thresholdDb === null)
    return headline.replaceChildren(make("small", threshold ? OUTCOMES[threshold.outcome] : ""));
  const interval = threshold.ciLowDb === null ? "no interval yet" : `${fixed(threshold.ciLowDb, 1)} to ${fixed(threshold.ciHighDb, 1)}`;
  headline.replaceChildren(`${fixed(threshold.thresholdDb, 1)} dB `, make("small", `${threshold.isNarrowEnough ? "✓ " : ""}${interval}`));
}
