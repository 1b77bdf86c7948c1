// The units, which take the place of the traces: their list, and which of them are chosen for the plots and for editing.
import { button, element, make, setText } from "./dom.js";
import { fixed } from "./format.js";
import { unitInk } from "./palette.js";
import { UnitPlots } from "./unit-plots.js";

/** @import { Floats, Sorting, Stream, Unit, Units, Waveform } from "./protocol.js" */

const STATES = { being_lost: "⚠ being lost", silent: "⚠ silent" };

export class UnitPanel {
  #plots = new UnitPlots();
  /** @type {Map<number, { row: HTMLTableRowElement, tick: HTMLInputElement }>} */
  #rows = new Map();
  /** @type {number[]} In the order of choosing. */
  #chosen = [];
  /** @type {Stream | null} */
  #stream = null;
  #chooseChannel;

  /** @param {(channel: number) => void} chooseChannel */
  constructor(chooseChannel) {
    this.#chooseChannel = chooseChannel;
    button("show-units").onclick = () => open(true);
    button("hide-units").onclick = () => open(false);
  }

  get isOpen() {
    return !element("units").hidden;
  }

  get chosen() {
    return this.#chosen;
  }

  /** @param {Stream} stream */
  start(stream) {
    this.#stream = stream;
    this.#plots.start(stream);
  }

  /** @param {Sorting} sorting */
  showSummary({ count, beingLost, learning }) {
    const isLearning = learning?.isUnderWay === true;
    const parts = [count > 0 ? `Units · ${count}` : "Units"];
    if (beingLost.length > 0) parts.push(`⚠ ${beingLost.length} being lost`);
    if (isLearning) parts.push("learning");
    setText(button("show-units"), parts.join(" · "));
    button("show-units").dataset.tone = beingLost.length > 0 ? "warn" : "";

    const isCollecting = learning?.stage === "collecting";
    const progress = isCollecting ? `Collected ${Math.floor(learning.collectedS)} of ${learning.wantedS} s` : (learning?.message ?? "");
    setText(element("learning"), progress);
    element("learning").title = progress;
    element("learning").classList.toggle("flagged", learning?.stage === "failed");
    element("learn-form").hidden = isLearning;
    element("cancel-learning").hidden = !isLearning;
    element("no-units").hidden = count > 0;
    for (const id of ["unit-panels", "unit-edits"]) element(id).hidden = count === 0;
  }

  /**
   * @param {Units} units
   * @param {Floats} floats
   */
  show(units, floats) {
    if (units.list.map((unit) => unit.number).join() !== [...this.#rows.keys()].join()) this.#rebuild(units.list);
    for (const unit of units.list) this.#fill(unit);
    this.#plots.show(units, floats, this.#chosen);
  }

  /**
   * @param {Waveform[]} waveforms
   * @param {Floats} floats
   */
  addWaveforms(waveforms, floats) {
    this.#plots.add(waveforms, floats);
  }

  /** @param {Unit[]} list */
  #rebuild(list) {
    this.#rows = new Map(list.map((unit) => [unit.number, this.#makeRow(unit)]));
    element("unit-list").replaceChildren(...[...this.#rows.values()].map(({ row }) => row));
    const kept = this.#chosen.filter((number) => this.#rows.has(number));
    this.#choose(kept.length > 0 ? kept : list.slice(0, 1).map((unit) => unit.number));
  }

  /** @param {Unit} unit */
  #makeRow({ number }) {
    const tick = make("input");
    tick.type = "checkbox";
    tick.onchange = () => this.#choose(tick.checked ? [...this.#chosen, number] : this.#chosen.filter((other) => other !== number));
    const label = make("label", tick, String(number));
    label.style.color = unitInk(number);
    const row = make("tr", make("td", label), ...Array.from({ length: 5 }, () => make("td")));
    row.onclick = (click) => {
      if (click.target instanceof Node && label.contains(click.target)) return;
      this.#choose([number]);
      this.#chooseChannel(Number(row.dataset.channel));
    };
    return { row, tick };
  }

  /** @param {Unit} unit */
  #fill(unit) {
    const row = this.#rows.get(unit.number)?.row;
    if (!row) return;
    const kind = unit.mixtureReason === null ? "single" : "mixture";
    const texts = [
      this.#stream?.channels[unit.channel] ?? "",
      fixed(unit.rateHz, 1),
      fixed(unit.amplitudeUv, 0),
      `${fixed(100 * unit.scale, 0)} %`,
      unit.state === "steady" ? kind : STATES[unit.state],
    ];
    for (const [i, text] of texts.entries()) setText(row.cells[i + 1], text);
    row.dataset.channel = String(unit.channel);
    row.title = `${unit.mixtureReason === null ? "A single unit" : `A mixture: ${unit.mixtureReason}`}\nIsolation ${fixed(unit.isolation, 1)}`;
    row.classList.toggle("flagged", unit.state !== "steady");
  }

  /** @param {number[]} numbers */
  #choose(numbers) {
    this.#chosen = numbers;
    for (const [number, { tick }] of this.#rows) tick.checked = numbers.includes(number);
  }
}

/** @param {boolean} isOpen */
function open(isOpen) {
  element("units").hidden = !isOpen;
  element("traces").hidden = isOpen;
  button(isOpen ? "hide-units" : "show-units").focus();
}
