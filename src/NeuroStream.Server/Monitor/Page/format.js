// Numbers as an experimenter reads them.

/**
 * @param {number | null} value
 * @param {number} digits
 */
export const fixed = (value, digits) => (value !== null && Number.isFinite(value) ? minus(value.toFixed(digits)) : "–");

/** @param {number} value */
export const short = (value) => minus(String(Number(value.toPrecision(6))));

/** @param {number} seconds */
export function clock(seconds) {
  const two = (/** @type {number} */ part) => String(Math.floor(part) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}

/** @param {number} ms */
export const duration = (ms) => (ms >= 1000 ? `${short(Math.round(ms / 100) / 10)} s` : `${short(Math.round(ms * 10) / 10)} ms`);

/** @param {number} microvolts */
export const voltage = (microvolts) => (microvolts >= 1000 ? `${short(microvolts / 1000)} mV` : `${short(microvolts)} µV`);

/** @param {number} minutes */
export function timeLeft(minutes) {
  if (minutes < 600) return `${Math.floor(minutes)} min`;
  return minutes < 6000 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / 1440)} days`;
}

/** @param {string} label Such as `marked_bad`. */
export const words = (label) => label.replaceAll("_", " ");

/** @param {string} path */
export const folderName = (path) => path.split(/[\\/]/).pop() ?? path;

/**
 * The least of 1, 2, 5, 10, 20 and so on that is not below a value.
 * @param {number} value
 */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value * 0.999999) ?? 10);
}

/** @param {string} number */
function minus(number) {
  return number.replace(/^-(?=[0.]+$)/, "").replace(/^-/, "−");
}
