// What must not be missed: a banner, a flashing frame, the tab's title and, if asked for, a beep.
import { button, element, isPressed, make, setPressed, setText } from "./dom.js";
import { clock, duration, folderName, words } from "./format.js";

/** @import { Recording, Status } from "./protocol.js" */
/** @typedef {{ title: string, text: string, isSevere: boolean }} Alarm */

const BEEP_EVERY_MS = 2000;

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
  /** @type {AudioContext | null} */
  #audio = null;
  #expectedStop = "";
  #beepedAtMs = 0;
  #calmTitle = "NeuroStream";

  constructor() {
    const toggle = button("alarm-sound");
    toggle.onclick = () => {
      setPressed(toggle, !isPressed(toggle));
      this.#audio?.close();
      this.#audio = isPressed(toggle) ? new AudioContext() : null;
      this.#beep();
    };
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
    if (before?.recording && before.recording.folder !== now.recording?.folder && before.recording.folder !== this.#expectedStop) {
      const text = `${describe(before.recording)}, noticed at ${at()}. It was not stopped from this page.`;
      this.#keep({ title: now.recording ? "Recording interrupted" : "Recording stopped", text, isSevere: true });
    }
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
    }
    for (const alarm of all) setText((this.#banners.get(alarm.title) ?? this.#addBanner(alarm)).children[1], alarm.text);

    const severe = all.find((alarm) => alarm.isSevere);
    const worst = severe ?? all.at(0);
    const title = worst ? `⚠ ${worst.title} · NeuroStream` : this.#calmTitle;
    if (document.title !== title) document.title = title;
    document.body.classList.toggle("alarmed", severe !== undefined);
    if (severe && performance.now() - this.#beepedAtMs >= BEEP_EVERY_MS) this.#beep();
  }

  /** @param {Alarm} alarm */
  #addBanner({ title, isSevere }) {
    const banner = make("div", make("b", `⚠ ${title}`), make("span"));
    banner.className = "alarm";
    banner.dataset.tone = isSevere ? "alarm" : "warn";
    if (this.#unseen.has(title)) {
      banner.appendChild(make("button", "Dismiss")).onclick = () => {
        this.#unseen.delete(title);
        this.#render();
      };
    }
    element("alarms")[isSevere ? "prepend" : "append"](banner);
    this.#banners.set(title, banner);
    return banner;
  }

  #beep() {
    if (!this.#audio) return;
    this.#beepedAtMs = performance.now();
    const tone = new OscillatorNode(this.#audio, { frequency: 880 });
    tone.connect(new GainNode(this.#audio, { gain: 0.25 })).connect(this.#audio.destination);
    tone.start();
    tone.stop(this.#audio.currentTime + 0.2);
  }
}

/** @param {Recording} recording */
function describe(recording) {
  return `${folderName(recording.folder)} ended after about ${clock(recording.lengthS)}`;
}
