// Questions and replies. The browser's own confirm() would stop the traces and the alarms while it waits.
import { button, element, find, setText } from "./dom.js";

const dialog = find("question", HTMLDialogElement);
const input = find("question-input", HTMLInputElement);
let toastTimer = 0;

button("question-no").onclick = () => dialog.close("");

/**
 * Without an input the focus starts on Cancel, so that a stray Enter does no harm.
 * @param {{ title: string, text: string, yes: string, inputType?: "text" | "password" }} question
 * @returns {Promise<string | null>} What was typed, or null if cancelled.
 */
export async function ask({ title, text, yes, inputType }) {
  if (dialog.open) return null;
  setText(element("question-title"), title);
  setText(element("question-text"), text);
  setText(button("question-yes"), yes);
  input.hidden = !inputType;
  input.type = inputType ?? "text";
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  const typed = input.value.trim();
  input.value = "";
  return dialog.returnValue === "yes" ? typed : null;
}

/** @param {{ ok: boolean, text: string }} reply */
export function toast({ ok, text }) {
  const shown = element("toast");
  setText(shown, text);
  shown.dataset.tone = ok ? "good" : "alarm";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText(shown, ""), ok ? 4000 : 12_000);
}
