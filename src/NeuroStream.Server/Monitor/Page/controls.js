// The controls that change the service. They show what the service says, never what was merely asked for.
import { ask, toast } from "./dialogs.js";
import { button, find, isPressed, onSubmit, setOptions, setPressed, setText } from "./dom.js";
import { clock, folderName } from "./format.js";

/** @import { Alarms } from "./alarms.js" */
/** @import { Command, Connection } from "./connection.js" */
/** @import { Hello, Status } from "./protocol.js" */

export class Controls {
  /** @type {Hello | null} */
  #hello = null;
  /** @type {Status | null} */
  #status = null;
  #channel = 0;
  #threshold = find("threshold", HTMLInputElement);
  #profile = find("profile", HTMLSelectElement);
  #connection;
  #alarms;

  /**
   * @param {Connection} connection
   * @param {Alarms} alarms
   */
  constructor(connection, alarms) {
    this.#connection = connection;
    this.#alarms = alarms;
    button("sign-in").onclick = () => this.askForToken("Enter the control token, or the read token to watch only.");
    button("acquire").onclick = () => this.send({ action: "startAcquisition" });
    button("record").onclick = () => (this.#status?.recording ? this.#stopRecording() : this.#startRecording());
    button("freeze").onclick = () => this.send({ action: "freeze", frozen: !isPressed(button("freeze")) });
    button("reset").onclick = () => this.#resetAnswers();
    for (const overrule of ["bad", "good"]) {
      const toggle = button(`mark-${overrule}`);
      toggle.onclick = () =>
        this.send({ action: "overrule", channel: this.#channel, overrule: isPressed(toggle) ? "automatic" : overrule });
    }

    const note = find("note", HTMLInputElement);
    onSubmit("threshold-form", () => this.send({ action: "threshold", sigma: this.#threshold.valueAsNumber }));
    onSubmit("profile-form", async () => {
      await this.send({ action: "profile", text: this.#profile.value });
      this.#profile.value = this.#status?.profile.name ?? "";
    });
    onSubmit("note-form", async () => {
      const text = note.value;
      if (text.trim() && (await this.send({ action: "note", text })) && note.value === text) note.value = "";
    });
  }

  /** @param {Hello} hello */
  greet(hello) {
    this.#hello = hello;
    button("sign-in").hidden = hello.canControl;
  }

  /** @param {number} channel */
  choose(channel) {
    this.#channel = channel;
    this.show(this.#status);
  }

  /** @param {Status | null} status Null when the server is lost. */
  show(status) {
    const before = this.#status?.profile;
    this.#status = status;
    const isReady = status?.state === "running" || status?.state === "stopped";
    for (const control of document.querySelectorAll("[data-control]")) {
      // Fields stay open through an outage, so that a note being typed keeps the keyboard.
      const mustWait = control instanceof HTMLButtonElement && (!isReady || (control.id === "record" && !status?.canRecord));
      control.toggleAttribute("disabled", !this.#hello?.canControl || mustWait);
    }
    if (!status) return;

    const { profile } = status;
    button("acquire").hidden = status.state !== "stopped";
    setText(button("record"), status.recording ? "Stop recording" : "Start recording");
    setText(button("freeze"), profile.frozen ? "Frozen" : "Freeze");
    setPressed(button("freeze"), profile.frozen);
    setPressed(button("mark-bad"), profile.bad.includes(this.#channel));
    setPressed(button("mark-good"), profile.good.includes(this.#channel));
    setOptions(this.#profile, [...new Set([...(this.#hello?.profiles ?? []), profile.name])]);
    follow(this.#threshold, String(profile.thresholdSigma), before?.thresholdSigma !== profile.thresholdSigma);
    follow(this.#profile, profile.name, before?.name !== profile.name);
  }

  /** @param {string} text */
  async askForToken(text) {
    button("sign-in").hidden = false;
    const token = await ask({ title: "Token", text, yes: "Connect", inputType: "password" });
    if (token) this.#connection.useToken(token);
  }

  async #startRecording() {
    const text = "Name its folder, or leave this empty to name it by the date and time.";
    const submit = (/** @type {string} */ name) => this.#connection.send({ action: "startRecording", text: name });
    if ((await ask({ title: "Start recording", text, yes: "Start", inputType: "text", submit })) !== null) this.#alarms.forgetStop();
  }

  async #stopRecording() {
    const recording = this.#status?.recording;
    if (!recording) return;
    const text = `${folderName(recording.folder)} has run for ${clock(recording.lengthS)}. Once stopped it cannot be continued.`;
    if ((await ask({ title: "Stop recording?", text, yes: "Stop" })) === null) return;
    this.#alarms.expectStop(recording.folder);
    if (!(await this.send({ action: "stopRecording", text: recording.folder }))) this.#alarms.expectStop("");
  }

  async #resetAnswers() {
    const text = "The PSTHs by level, the averages and the thresholds start again, for every client. The recording keeps all trials.";
    if ((await ask({ title: "Clear the averages?", text, yes: "Clear" })) !== null) await this.send({ action: "resetAnswers" });
  }

  /** @param {Command} command */
  async send(command) {
    const reply = await this.#connection.send(command);
    toast(reply);
    return reply.ok;
  }
}

/**
 * An edit stays while it is being made, and is flagged until the service has it.
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @param {string} value
 * @param {boolean} hasChanged
 */
function follow(field, value, hasChanged) {
  if (hasChanged || !field.form?.matches(":focus-within, :hover")) field.value = value;
  field.classList.toggle("flagged", field.value !== value);
}
