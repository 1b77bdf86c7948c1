// Which traces are shown, at what zoom, and the channels' names beside them.
import { button, element, find, isPressed, setPressed, setText } from "./dom.js";
import { duration, voltage } from "./format.js";
import { ink } from "./palette.js";
import { keepChoice, recall, remember } from "./preferences.js";
import { Surface } from "./surface.js";
import { rowsHeight, TracePane } from "./trace-pane.js";

/** @import { Floats, Happening, Stream, Traces, TraceView } from "./protocol.js" */
/** @import { Mark } from "./trace-pane.js" */

const WINDOWS_MS = [5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
const ROW_HEIGHTS_UV = [10, 20, 50, 100, 200, 300, 500, 1000, 2000, 5000, 10_000, 100_000, 1_000_000];
/** The raw signal holds the field potential, which is several times the size of a spike. */
const RAW_SHRINK = 3;
const MAX_COLUMNS = 4096;
const MAX_MARKS = 16_384;
const MARK_KINDS = /** @type {const} */ (["rejected", "spike", "copy"]);
const MAX_HAPPENINGS = 200;

export class TraceDisplay {
  #panes = { raw: new TracePane("raw"), denoised: new TracePane("denoised") };
  #names = new Surface("names", () => this.#drawNames());
  #signal = keepChoice(find("signal", HTMLSelectElement));
  #rowChoice = keepChoice(find("rows", HTMLSelectElement));
  #back = find("back", HTMLInputElement);
  /** @type {Stream | null} */
  #stream = null;
  /** @type {TraceView | null} */
  #view = null;
  /** @type {Mark[]} */
  #marks = [];
  /** @type {Happening[]} */
  #happenings = [];
  /** @type {Record<number, string>} */
  #unwell = {};
  /** @type {number[]} */
  #shown = [];
  #viewKey = "";
  #channel = 0;
  #windowMs = recall("windowMs", WINDOWS_MS, 2000);
  #rowUv = recall("rowUv", ROW_HEIGHTS_UV, 300);

  /** @param {(channel: number) => void} choose */
  constructor(choose) {
    button("longer").onclick = () => this.#zoom(1, 0);
    button("shorter").onclick = () => this.#zoom(-1, 0);
    button("smaller").onclick = () => this.#zoom(0, 1);
    button("larger").onclick = () => this.#zoom(0, -1);
    button("pause").onclick = () => this.#pause(!isPressed(button("pause")));
    this.#signal.onchange = () => this.#showPanes();
    for (const surface of [this.#names, this.#panes.raw.surface, this.#panes.denoised.surface]) {
      surface.canvas.onclick = (click) => {
        const share = surface.locate(click).y / rowsHeight(surface);
        if (this.#view && share < 1) choose(this.#shown[Math.floor(share * this.#view.rows)]);
      };
    }
    this.#showPanes();
    this.#zoom(0, 0);
  }

  /** Which channels have a row. */
  get shown() {
    return this.#shown;
  }

  /** @param {Stream} stream */
  start(stream) {
    this.#stream = stream;
    this.#happenings = [];
    this.#viewKey = "";
    this.#pause(false);
    this.#zoom(0, 0);
  }

  /** @param {number} channel */
  choose(channel) {
    this.#channel = channel;
  }

  /** @param {Record<number, string>} unwell */
  showHealth(unwell) {
    if (Object.keys(unwell).join() !== Object.keys(this.#unwell).join()) this.#names.invalidate();
    this.#unwell = unwell;
  }

  /** @param {Happening[]} happenings */
  addHappenings(happenings) {
    if (this.#view?.paused) return;
    const marked = happenings.filter(({ kind }) => kind === "trial" || kind === "note" || kind === "gap");
    this.#happenings = [...this.#happenings, ...marked].slice(-MAX_HAPPENINGS);
  }

  /** What to ask the server for. Any change gets a new id, and so a whole new picture. */
  view() {
    if (!this.#stream) return null;
    const count = this.#stream.channels.length;
    const rows = Math.min(count, Number(this.#rowChoice.value));
    const place = this.#stream.order.indexOf(this.#channel);
    const firstRow = Math.min(count - rows, place - (place % rows));
    this.#shown = this.#stream.order.slice(firstRow, firstRow + rows);
    const firstChannel = this.#shown[0];
    // The server keeps the past of the rows on show and no others.
    if (firstChannel !== this.#view?.firstChannel || rows !== this.#view.rows) this.#pause(false);

    const [raw, denoised] = [this.#signal.value !== "denoised", this.#signal.value !== "raw"];
    const { width, height } = this.#panes[denoised ? "denoised" : "raw"].surface;
    const [paused, backMs] = [isPressed(button("pause")), -this.#back.valueAsNumber];
    const wanted = { firstChannel, rows, raw, denoised, paused, backMs, windowMs: this.#windowMs, columns: Math.min(MAX_COLUMNS, width) };
    const key = JSON.stringify([wanted, height, this.#rowUv, this.#channel]);
    if (key !== this.#viewKey) {
      this.#viewKey = key;
      this.#view = { ...wanted, id: (this.#view?.id ?? 0) + 1 };
      this.#names.invalidate();
    }
    return this.#view;
  }

  /**
   * @param {Traces} traces
   * @param {Floats} floats
   */
  add(traces, floats) {
    const view = this.#view;
    if (view?.id !== traces.id) return;
    const marks = traces.isWhole ? [] : this.#marks.filter((mark) => mark.column >= traces.endColumn - view.columns).slice(-MAX_MARKS);
    const values = floats(traces.marks);
    for (let i = 0; i < values.length; i += 4) {
      const kind = MARK_KINDS[values[i + 3]];
      marks.push({ column: traces.endColumn + values[i], row: values[i + 1], microvolts: values[i + 2], kind });
    }
    this.#marks = marks;
    const scene = {
      view,
      marks,
      happenings: this.#happenings,
      chosenRow: this.#shown.indexOf(this.#channel),
      rowUv: this.#rowUv,
      isUnwell: this.#shown.map((channel) => channel in this.#unwell),
    };
    if (traces.raw) this.#panes.raw.add(traces, floats(traces.raw), { ...scene, rowUv: RAW_SHRINK * this.#rowUv });
    if (traces.denoised) this.#panes.denoised.add(traces, floats(traces.denoised), scene);
  }

  #showPanes() {
    element("raw-pane").hidden = this.#signal.value === "denoised";
    element("denoised-pane").hidden = this.#signal.value === "raw";
  }

  /** @param {boolean} isPaused */
  #pause(isPaused) {
    setPressed(button("pause"), isPaused);
    this.#back.hidden = !isPaused;
    this.#back.value = "0";
  }

  /**
   * @param {number} timeSteps
   * @param {number} heightSteps
   */
  #zoom(timeSteps, heightSteps) {
    const historyMs = this.#stream?.historyMs ?? Math.max(...WINDOWS_MS);
    const windows = WINDOWS_MS.filter((ms) => ms <= historyMs);
    this.#windowMs = step(windows, Math.min(this.#windowMs, Math.max(...windows)), timeSteps);
    this.#rowUv = step(ROW_HEIGHTS_UV, this.#rowUv, heightSteps);
    remember("windowMs", this.#windowMs);
    remember("rowUv", this.#rowUv);
    // An arrow key moves the picture by a fifth of its width. Steps count from the minimum, and must reach the present.
    const stepMs = this.#windowMs / 5;
    this.#back.min = String(stepMs * Math.ceil((this.#windowMs - historyMs) / stepMs));
    this.#back.step = String(stepMs);
    setText(element("window"), `↔ ${duration(this.#windowMs)}`);
    setText(element("gain"), `↕ ${voltage(this.#rowUv)}`);
  }

  #drawNames() {
    const [surface, view] = [this.#names, this.#view];
    if (!view || !this.#stream) return;
    for (const [row, channel] of this.#shown.entries()) {
      const name = this.#stream.channels[channel];
      const [isChosen, isUnwell] = [channel === this.#channel, channel in this.#unwell];
      surface.text(isUnwell ? `✕${name}` : name, surface.width, ((row + 0.5) * rowsHeight(surface)) / view.rows, {
        align: "right",
        bold: isChosen,
        colour: isUnwell ? ink.warn : isChosen ? ink.text : ink.quiet,
        size: 0.95 * surface.rem,
        maxWidth: surface.width,
      });
    }
  }
}

/**
 * @param {number[]} choices
 * @param {number} present
 * @param {number} by
 */
function step(choices, present, by) {
  return choices[choices.indexOf(present) + by] ?? present;
}
