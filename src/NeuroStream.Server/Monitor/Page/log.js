// What has happened in this run, and what the service has to say about its settings.
import { addOnTop, button, element, find, make, setText } from "./dom.js";
import { clock } from "./format.js";

/** @import { Happening } from "./protocol.js" */

const MAX_LINES = 800;

export class Log {
  /** @type {Record<string, string[]>} */
  #remarks = {};
  #lastId = 0;

  constructor() {
    button("show-log").onclick = () => find("log-dialog", HTMLDialogElement).showModal();
  }

  /**
   * @param {Happening[]} happenings
   * @param {number} sampleRateHz
   */
  add(happenings, sampleRateHz) {
    for (const { id, at, kind, sample, text } of happenings) {
      // After a lost link, the service sends all that it remembers again.
      if (kind === "trial" || id <= this.#lastId) continue;
      this.#lastId = id;
      const line = `${kind === "note" ? "Note: " : ""}${text} (at ${clock(Math.max(0, sample) / sampleRateHz)})`;
      this.say(line, kind === "fault" || kind === "gap", new Date(at));
    }
  }

  restart() {
    this.#lastId = 0;
    this.say("The service has restarted");
  }

  /** @param {string} text */
  say(text, isFlagged = false, at = new Date()) {
    const line = `${at.toLocaleTimeString()} · ${text}`;
    const item = make("li", line);
    item.classList.toggle("flagged", isFlagged);
    addOnTop(element("log"), item, MAX_LINES);
    setText(element("latest"), line);
  }

  /**
   * @param {string} topic
   * @param {string[]} remarks They replace the topic's earlier ones.
   */
  remark(topic, remarks) {
    if (remarks.join() === this.#remarks[topic]?.join()) return;
    this.#remarks[topic] = remarks;
    const all = Object.values(this.#remarks).flat();
    element("remarks").replaceChildren(...all.map((text) => make("li", `⚠ ${text}`)));
    setText(button("show-log"), all.length ? `Log · ⚠ ${all.length}` : "Log");
  }
}
