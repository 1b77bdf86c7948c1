// Trials as they come, the newest on top.
import { addOnTop, element, make, setText } from "./dom.js";
import { fixed, short } from "./format.js";

/** @import { Trial } from "./protocol.js" */

const MAX_TRIALS = 60;

export function clearTrials() {
  element("trials").replaceChildren();
  setText(element("trial-count"), "none yet");
}

/** @param {Trial[]} trials */
export function addTrials(trials) {
  const list = element("trials");
  for (const trial of trials) {
    const stimulus = trial.levelDb === null ? trial.label : `${short(trial.levelDb)} dB`;
    const quality = trial.isContaminated ? "✕ contaminated" : trial.isComplete ? "clean" : "incomplete";
    const row = make("tr", ...[String(trial.number), stimulus, fixed(trial.meanRateHz, 1), quality].map((text) => make("td", text)));
    row.title = `Artifact score ${fixed(trial.artifactScore, 2)}`;
    row.classList.toggle("flagged", trial.isContaminated);
    addOnTop(list, row, MAX_TRIALS);
  }
  setText(element("trial-count"), `${list.querySelectorAll(".flagged").length} of last ${list.childElementCount} contaminated`);
}
