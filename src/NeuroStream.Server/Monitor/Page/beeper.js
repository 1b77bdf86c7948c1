// The alarm's sound, for those who ask for it.
import { button, setPressed, setText } from "./dom.js";
import { recall, remember } from "./preferences.js";

const BEEP_EVERY_MS = 2000;

export class Beeper {
  #toggle = button("alarm-sound");
  /** @type {AudioContext | null} */
  #audio = null;
  #beepedAtMs = 0;

  constructor() {
    this.#toggle.onclick = async () => {
      if (this.#audio?.state !== "suspended") this.#switch(!this.#audio);
      await this.#audio?.resume();
      this.beep();
    };
    // After a reload the browser stays mute until the page is touched.
    document.addEventListener("click", () => this.#audio?.resume());
    this.#switch(recall("alarm-sound", [true], false));
  }

  beep() {
    const audio = this.#audio;
    if (audio?.state !== "running" || performance.now() - this.#beepedAtMs < BEEP_EVERY_MS) return;
    this.#beepedAtMs = performance.now();
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + 0.2);
  }

  /** @param {boolean} isOn */
  #switch(isOn) {
    this.#audio?.close();
    this.#audio = isOn ? new AudioContext() : null;
    this.#audio?.addEventListener("statechange", () => this.#show());
    remember("alarm-sound", isOn);
    this.#show();
  }

  #show() {
    setPressed(this.#toggle, this.#audio?.state === "running");
    setText(this.#toggle, this.#audio?.state === "suspended" ? "⚠ Click to allow alarm sound" : "Alarm sound");
  }
}
