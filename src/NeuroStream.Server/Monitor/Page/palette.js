// The style sheet's colours, for canvases.

const style = getComputedStyle(document.documentElement);
const read = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();

export const ink = {
  page: read("page"),
  panel: read("panel"),
  line: read("line"),
  control: read("control"),
  text: read("text"),
  quiet: read("quiet"),
  raw: read("raw"),
  trace: read("trace"),
  kept: read("kept"),
  warn: read("warn"),
  alarm: read("alarm"),
  answer: read("answer"),
  note: read("note"),
};

/** Light enough for the panel, and clear of the amber that flags trouble. A unit's number is always shown too. */
const UNIT_INKS = ["#2fc99a", "#e08cc0", "#56b4e9", "#f0e442", "#ff8a70", "#a99cff", "#b5e08a"];

/** @param {number} unit Its number. */
export const unitInk = (unit) => UNIT_INKS[(unit - 1) % UNIT_INKS.length];

/** Lightness rises all the way, so the order shows without hue. It stays clear of the amber that flags trouble. */
const STOPS = [
  [20, 30, 62],
  [24, 76, 134],
  [36, 132, 176],
  [104, 190, 200],
  [214, 242, 232],
];

/** @param {number} share From 0 to 1. */
export function ramp(share) {
  const position = Math.min(1, Math.max(0, share)) * (STOPS.length - 1);
  const below = Math.min(STOPS.length - 2, Math.floor(position));
  return `rgb(${STOPS[below].map((low, i) => Math.round(low + (STOPS[below + 1][i] - low) * (position - below))).join(" ")})`;
}
