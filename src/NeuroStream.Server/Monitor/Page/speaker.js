// Plays the chosen channel. Pieces are laid end to end on the sound card's clock, a little ahead of it.
import { button, find, setPressed } from "./dom.js";

const LEAD_S = 0.15;
/** Beyond this the sound no longer matches the traces, so pieces are dropped; a file played fast does this. */
const MAX_LEAD_S = 0.5;
/** A signal this many times the noise is near full loudness. Larger ones are squashed, to spare the ears. */
const FULL_SCALE_SD = 14;

export class Speaker {
  /** @type {AudioContext | null} */
  #audio = null;
  #volume = find("volume", HTMLInputElement);
  #nextFrame = 0;
  sampleRateHz = 24_000;
  noiseUv = 0;

  constructor() {
    button("listen").onclick = () => {
      // At the signal's own rate the browser resamples the whole sound, and the pieces join without clicks.
      const sampleRate = Math.min(96_000, Math.max(8000, Math.round(this.sampleRateHz)));
      this.#audio?.close();
      this.#audio = this.#audio ? null : new AudioContext({ sampleRate });
      this.#nextFrame = 0;
      setPressed(button("listen"), this.isOn);
    };
  }

  get isOn() {
    return this.#audio !== null;
  }

  /** @param {Float32Array} microvolts */
  play(microvolts) {
    const audio = this.#audio;
    if (audio?.state !== "running") return;
    const { sampleRate, currentTime } = audio;
    if (this.#nextFrame < currentTime * sampleRate) this.#nextFrame = Math.round((currentTime + LEAD_S) * sampleRate);
    const length = Math.round((microvolts.length * sampleRate) / this.sampleRateHz);
    if (length === 0 || this.#nextFrame > (currentTime + MAX_LEAD_S) * sampleRate) return;

    const buffer = new AudioBuffer({ length, sampleRate });
    const samples = buffer.getChannelData(0);
    const [gain, fullUv] = [this.#volume.valueAsNumber ** 2, FULL_SCALE_SD * (this.noiseUv || 10)];
    for (let i = 0; i < length; i++) samples[i] = gain * Math.tanh(microvolts[Math.floor((i * microvolts.length) / length)] / fullUv) || 0;
    const piece = new AudioBufferSourceNode(audio, { buffer });
    piece.connect(audio.destination);
    piece.start(this.#nextFrame / sampleRate);
    this.#nextFrame += length;
  }
}
