// Single keys for what is done often. None of them changes the service, so a stray press is harmless.
import { button, element, find } from "./dom.js";

/** @type {Record<string, string>} */
const BUTTONS = { p: "pause", l: "listen", "-": "longer", "+": "shorter", "=": "shorter", "[": "smaller", "]": "larger", "?": "show-keys" };
/** @type {Record<string, number>} */
const STEPS = { j: 1, k: -1 };

/** @param {(rows: number, pages: number) => void} stepChannel */
export function addShortcuts(stepChannel) {
  button("show-keys").onclick = () => find("keys-dialog", HTMLDialogElement).showModal();
  document.addEventListener("keydown", (press) => {
    const isTyping = press.target instanceof Element && press.target.matches("input:not([type=range], [type=checkbox]), select, dialog *");
    if (isTyping || press.metaKey || press.ctrlKey !== press.altKey) return;
    const key = press.key.toLowerCase();
    if (Object.hasOwn(BUTTONS, key)) element(BUTTONS[key]).click();
    else if (Object.hasOwn(STEPS, key) && press.shiftKey) stepChannel(0, STEPS[key]);
    else if (Object.hasOwn(STEPS, key)) stepChannel(STEPS[key], 0);
    else if (key === "u") element(element("units").hidden ? "show-units" : "hide-units").click();
    else if (key === "n") element("note").focus();
    else return;
    press.preventDefault();
  });
}
