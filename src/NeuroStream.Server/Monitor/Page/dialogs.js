// Questions and replies. The browser's own confirm() would stop the traces and the alarms while it waits.
import { button, element, find, setText } from "./dom.js";

/** @typedef {(typed: string) => Promise<{ ok: boolean, text: string }>} Submit */

const dialog = find("question", HTMLDialogElement);
const input = find("question-input", HTMLInputElement);
const refusal = element("question-refusal");
let toastTimer = 0;

button("question-no").onclick = () => dialog.close("");

/**
 * Without an input the focus starts on Cancel, so that a stray Enter does no harm.
 * With `submit`, the dialog stays open, and keeps what was typed, until the service has accepted it.
 * @param {{ title: string, text: string, yes: string, inputType?: "text" | "password", submit?: Submit }} question
 * @returns {Promise<string | null>} What was typed, or null if cancelled.
 */
export async function ask({ title, text, yes, inputType, submit }) {
  if (dialog.open) return null;
  setText(element("question-title"), title);
  setText(element("question-text"), text);
  setText(button("question-yes"), yes);
  input.hidden = !inputType;
  input.type = inputType ?? "text";
  setText(refusal, "");
  dialog.onsubmit = submit ? closeOnceAccepted(submit) : null;
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  const typed = input.value.trim();
  input.value = "";
  return dialog.returnValue === "yes" ? typed : null;
}

/** @param {Submit} submit */
function closeOnceAccepted(submit) {
  let isWaiting = false;
  return async function handle(/** @type {Event} */ submitted) {
    submitted.preventDefault();
    if (isWaiting) return;
    isWaiting = true;
    const reply = await submit(input.value.trim());
    isWaiting = false;
    // The question may have been cancelled meanwhile, and another asked.
    const isStillAsked = dialog.open && dialog.onsubmit === handle;
    if (reply.ok || !isStillAsked) toast(reply);
    if (!isStillAsked) return;
    if (reply.ok) return dialog.close("yes");
    setText(refusal, reply.text);
    input.focus();
  };
}

/** @param {{ ok: boolean, text: string }} reply */
export function toast({ ok, text }) {
  const shown = element("toast");
  setText(shown, text);
  shown.dataset.tone = ok ? "good" : "alarm";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText(shown, ""), ok ? 4000 : 12_000);
}
