// Whether rules may fire, what they have done, and the key that stops them.
import { ask } from "./dialogs.js";
import { button, element, make, setText } from "./dom.js";
import { words } from "./format.js";

/** @import { Command } from "./connection.js" */
/** @import { Hello, Loop } from "./protocol.js" */

const NO_TOKEN = "To arm the rules, start the service with --arm, or with --control-token-file to arm them from here.";

export class LoopPanel {
  /** @type {Loop | null} */
  #loop = null;
  /** @type {Hello | null} */
  #hello = null;
  #send;

  /** @param {(command: Command) => Promise<boolean>} send */
  constructor(send) {
    this.#send = send;
    button("arm").onclick = () => this.#arm();
    button("disarm").onclick = () => send({ action: "disarm" });
    // It works while typing, and while the feed is lost. In a dialog the key closes that, as everyone expects it to.
    document.addEventListener("keydown", (press) => {
      if (press.key === "Escape" && !press.repeat && this.#loop && !document.querySelector("dialog[open]")) button("disarm").click();
    });
  }

  /** @param {Hello} hello */
  greet(hello) {
    this.#hello = hello;
  }

  /** @param {Loop | null} loop Null when there are no rules. */
  show(loop) {
    this.#loop = loop;
    element("loop").hidden = !loop;
    if (!loop) return;
    const isArmed = loop.whyDisarmed === null;
    if (isArmed) this.#showState("ARMED", "armed");
    else this.#showState("Disarmed", loop.isAtFault ? "alarm" : "");
    button("arm").hidden = isArmed || !this.#hello?.canArm;
    const used = `${loop.total} of at most ${loop.maxTotal} triggers used.`;
    const lines = [isArmed ? used : `Not firing: ${loop.whyDisarmed}. ${used}`, ...loop.rules.map(describe), ...loop.notes];
    if (!isArmed && this.#hello?.canControl && !this.#hello.canArm) lines.push(NO_TOKEN);
    const list = element("loop-lines");
    if (list.childElementCount !== lines.length) list.replaceChildren(...lines.map(() => make("li")));
    for (const [i, line] of lines.entries()) setText(list.children[i], line);
  }

  /** Without the server, the panel must not go on saying that nothing can fire. */
  showUnknown() {
    this.#showState("Rules unknown", "alarm");
  }

  /**
   * @param {string} state
   * @param {string} tone
   */
  #showState(state, tone) {
    setText(element("loop-state"), state);
    if (element("loop").dataset.tone !== tone) element("loop").dataset.tone = tone;
  }

  async #arm() {
    const rules = this.#loop?.rules.map(({ name, output }) => `${name} to ${output}`).join(", ");
    const text = `These rules will send triggers: ${rules}. Esc disarms them.`;
    if ((await ask({ title: "Arm the rules?", text, yes: "Arm" })) !== null) await this.#send({ action: "arm" });
  }
}

/** @param {Loop["rules"][number]} rule */
function describe({ name, fired, sham, refused }) {
  const reasons = refused.map(({ reason, count }) => `${count} ${words(reason)}`);
  return `${name}: ${fired} fired, ${sham} sham${reasons.length > 0 ? `; refused ${reasons.join(", ")}` : ""}`;
}
