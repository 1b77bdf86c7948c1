// What must not be missed: a banner, a flashing frame, the tab's title and, if asked for, a beep.
import { Beeper } from "./beeper.js";
import { element, make, setText } from "./dom.js";
import { clock, duration, folderName, words } from "./format.js";

/** @import { Recording, Status } from "./protocol.js" */
/** @typedef {{ title: string, text: string, isSevere: boolean }} Alarm */

const STOPPED = "Recording stopped";

/** @type {Record<string, string>} */
const TITLES = {
  source_silent: "Source stalled",
  source_failed: "Source failed",
  denoiser_behind: "Denoiser behind",
  denoiser_failed: "Denoiser failed",
  disk_slow: "Disk slow",
  disk_low: "Disk nearly full",
  recording_gap: "Recording has a gap",
  recording_failed: "Recording failed",
};

export class Alarms {
  /** @type {Map<string, Alarm>} What has passed but stays until somebody has seen it. */
  #unseen = new Map();
  /** @type {Map<string, HTMLElement>} */
  #banners = new Map();
  /** @type {Alarm[]} */
  #present = [];
  /** @type {Status | null} */
  #last = null;
  /** @type {Recording | null} */
  #recording = null;
  /** @type {Set<string>} Present alarms that somebody has seen, which keep their banner but neither flash nor beep. */
  #silenced = new Set();
  #beeper = new Beeper();
  #expectedStop = "";
  #calmTitle = "NeuroStream";

  constructor() {
    // A reload, which the page does itself after an upgrade, must not hide that a recording has ended.
    const before = JSON.parse(sessionStorage.getItem("alarms") ?? "{}");
    this.#recording = before.recording ?? null;
    this.#unseen = new Map(before.unseen);
    const save = () => sessionStorage.setItem("alarms", JSON.stringify({ recording: this.#recording, unseen: [...this.#unseen] }));
    document.addEventListener("visibilitychange", save);
    addEventListener("pagehide", save);
  }

  /** Whoever starts a recording here knows that the last one has stopped. */
  forgetStop() {
    this.#unseen.delete(STOPPED);
  }

  /** @param {string} folder A recording that is being stopped from this page, which is no alarm; empty for none. */
  expectStop(folder) {
    this.#expectedStop = folder;
  }

  /** @param {Status} status */
  show(status) {
    this.#noteChanges(this.#last, status);
    this.#last = status;
    this.#present = status.faults.map(({ kind, message, isSevere }) => ({ title: TITLES[kind] ?? words(kind), text: message, isSevere }));
    if (status.state === "connecting") {
      this.#present.push({ title: "Waiting for the source", text: "Check that the device is on and sending.", isSevere: false });
    } else if (status.state === "stopped") {
      this.#present.push({ title: "Acquisition is stopped", text: "No signal is being taken in.", isSevere: false });
    } else if (status.state === "ended") {
      this.#present.push({ title: "The source has ended", text: "There will be no more signal.", isSevere: status.isLive });
    }
    this.#calmTitle = `${status.recording ? "● Recording" : "Not recording"} · NeuroStream`;
    this.#render();
  }

  /** @param {Alarm} alarm Why nothing is known. */
  showLost(alarm) {
    this.#present = [alarm];
    this.#render();
  }

  /**
   * @param {Status | null} before
   * @param {Status} now
   */
  #noteChanges(before, now) {
    const at = () => new Date().toLocaleTimeString();
    if (this.#recording && this.#recording.folder !== now.recording?.folder && this.#recording.folder !== this.#expectedStop) {
      const text = `${describe(this.#recording)}, noticed at ${at()}. It was not stopped from this page.`;
      this.#keep({ title: now.recording ? "Recording interrupted" : STOPPED, text, isSevere: true });
    }
    this.#recording = now.recording;
    if (before && now.gaps > before.gaps) {
      const text = `${duration(1000 * now.gapS)} of signal lost in all; the latest gap was noticed at ${at()}.`;
      this.#keep({ title: "Gap in the signal", text, isSevere: false });
    }
    if (before && now.skippedS > before.skippedS) {
      const text = `The denoiser has skipped ${duration(1000 * now.skippedS)} of signal, last at ${at()}.`;
      this.#keep({ title: "Spikes missed", text, isSevere: false });
    }
  }

  /** @param {Alarm} alarm */
  #keep(alarm) {
    this.#unseen.set(alarm.title, alarm);
  }

  #render() {
    const all = [...this.#present, ...this.#unseen.values()];
    for (const [title, banner] of this.#banners) {
      if (all.some((alarm) => alarm.title === title)) continue;
      banner.remove();
      this.#banners.delete(title);
      this.#silenced.delete(title);
    }
    for (const alarm of all) setText((this.#banners.get(alarm.title) ?? this.#addBanner(alarm)).children[1], alarm.text);

    const worst = all.find((alarm) => alarm.isSevere) ?? all.at(0);
    const title = worst ? `⚠ ${worst.title} · NeuroStream` : this.#calmTitle;
    if (document.title !== title) document.title = title;
    const isLoud = all.some((alarm) => alarm.isSevere && !this.#silenced.has(alarm.title));
    document.body.classList.toggle("alarmed", isLoud);
    if (isLoud) this.#beeper.beep();
  }

  /** @param {Alarm} alarm */
  #addBanner({ title, isSevere }) {
    const banner = make("div", make("b", `⚠ ${title}`), make("span"));
    banner.className = "alarm";
    banner.dataset.tone = isSevere ? "alarm" : "warn";
    if (isSevere || this.#unseen.has(title)) {
      const seen = banner.appendChild(make("button", this.#unseen.has(title) ? "Dismiss" : "Silence"));
      seen.onclick = () => {
        if (!this.#unseen.delete(title)) this.#silenced.add(title);
        seen.remove();
        this.#render();
      };
    }
    element("alarms")[isSevere ? "prepend" : "append"](banner);
    this.#banners.set(title, banner);
    return banner;
  }
}

/** @param {Recording} recording */
function describe(recording) {
  return `${folderName(recording.folder)} ended after at least ${clock(recording.lengthS)}`;
}
