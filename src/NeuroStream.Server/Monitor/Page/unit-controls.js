// The buttons that learn, edit, save and load the units. What cannot be undone is asked about first.
import { ask, toast } from "./dialogs.js";
import { button, find, make, onSubmit } from "./dom.js";

/** @import { Command, Connection } from "./connection.js" */

const ROUTE = "units";

/**
 * @param {Connection} connection
 * @param {() => number[]} chosen The numbers of the units that are ticked.
 */
export function addUnitControls(connection, chosen) {
  const send = async (/** @type {Command} */ command) => toast(await connection.send(command, ROUTE));

  /**
   * @param {{ title: string, text: string, yes: string }} question
   * @param {Command} command
   */
  async function confirm(question, command) {
    if ((await ask(question)) !== null) await send(command);
  }

  onSubmit("learn-form", () => send({ action: "learn", seconds: find("learn-seconds", HTMLInputElement).valueAsNumber }));
  button("cancel-learning").onclick = () => send({ action: "cancel" });
  button("save-units").onclick = () => save(connection);

  button("merge-units").onclick = () => {
    const units = chosen();
    if (units.length < 2) return toast({ ok: false, text: "Tick at least two units to merge." });
    const text = `From now on their spikes are all unit ${Math.min(...units)}'s, for every client.`;
    confirm({ title: `Merge ${named(units)}?`, text, yes: "Merge" }, { action: "merge", units });
  };

  button("drop-units").onclick = () => {
    const units = chosen();
    if (units.length === 0) return toast({ ok: false, text: "Tick the units to drop." });
    const text = "From now on no spike is sorted into them, for every client. Their numbers are not used again.";
    confirm({ title: `Drop ${named(units)}?`, text, yes: "Drop" }, { action: "drop", units });
  };

  button("stop-sorting").onclick = () => {
    const text = "Spikes go on, with no units. Save the units first if you may want them back.";
    confirm({ title: "Stop sorting?", text, yes: "Stop" }, { action: "stop" });
  };

  const picker = find("units-file", HTMLInputElement);
  button("load-units").onclick = () => picker.click();
  picker.onchange = async () => {
    const file = picker.files?.[0];
    if (!file) return;
    const command = { action: "load", name: file.name, text: await file.text() };
    picker.value = "";
    confirm({ title: "Load units?", text: `The units of ${file.name} replace any in use, for every client.`, yes: "Load" }, command);
  };
}

/** @param {number[]} units */
function named(units) {
  return `${units.length === 1 ? "unit" : "units"} ${[...units].sort((a, b) => a - b).join(", ")}`;
}

/** @param {Connection} connection */
async function save(connection) {
  const reply = await connection.get(ROUTE);
  if (!reply.ok) return toast(reply);
  const link = make("a");
  link.href = URL.createObjectURL(new Blob([reply.text, "\n"], { type: "application/json" }));
  link.download = "units.json";
  link.click();
  URL.revokeObjectURL(link.href);
}
