// Joins the feed to the panels.
import { Alarms } from "./alarms.js";
import { AnswerPanels } from "./answers.js";
import { ChannelMap } from "./channel-map.js";
import { ChosenChannel } from "./chosen-channel.js";
import { LoopPanel } from "./closed-loop.js";
import { Connection } from "./connection.js";
import { Controls } from "./controls.js";
import { Log } from "./log.js";
import { RasterPlot } from "./raster.js";
import { RestoreOffer } from "./restore.js";
import { addShortcuts } from "./shortcuts.js";
import { Speaker } from "./speaker.js";
import { showStatus, showUnknownStatus } from "./status-line.js";
import { TraceDisplay } from "./traces.js";
import { addTrials, clearTrials } from "./trial-list.js";
import { addUnitControls } from "./unit-controls.js";
import { UnitPanel } from "./units.js";

/** @import { Floats, Frame, Hello, Profile, Status, Stream } from "./protocol.js" */

/** @type {Hello | null} */
let hello = null;
/** @type {Stream | null} */
let stream = null;
let channel = 0;
/** @type {Profile | null} */
let profile = null;

const alarms = new Alarms();
const traces = new TraceDisplay(choose);
const map = new ChannelMap(choose);
const chosen = new ChosenChannel();
const speaker = new Speaker();
const raster = new RasterPlot();
const answers = new AnswerPanels();
const units = new UnitPanel(choose);
const log = new Log();
const connection = new Connection({
  request: () => ({
    channel,
    listen: speaker.isOn,
    condition: answers.condition,
    traces: document.hidden || units.isOpen ? null : traces.view(),
    units: document.hidden || !units.isOpen ? null : units.chosen,
  }),
  onFrame,
  onLost: (reason) => lose({ ...reason, isSevere: true }),
  onNeedsToken(wasWrong) {
    lose({ title: "Token needed", text: "Nothing is shown until a token is entered.", isSevere: hello !== null });
    controls.askForToken(wasWrong ? "That token was refused. Enter the read or control token." : "Enter the read or control token.");
  },
});
const controls = new Controls(connection, alarms);
const loop = new LoopPanel((command) => controls.send(command));
const restore = new RestoreOffer((command) => controls.send(command));
addUnitControls(connection, () => units.chosen);

addShortcuts((rows, pages) => {
  const order = stream?.order ?? [channel];
  choose(order[Math.max(0, Math.min(order.indexOf(channel) + rows + pages * traces.shown.length, order.length - 1))]);
});
document.addEventListener("visibilitychange", keepScreenOn);
keepScreenOn();
// Browsers do not put a tab to sleep while it holds a lock, and a sleeping page raises no alarm.
navigator.locks?.request("awake", { mode: "shared" }, () => new Promise(() => {}));

/** @param {number} next */
function choose(next) {
  if (!stream || next < 0 || next >= stream.channels.length) return;
  channel = next;
  for (const panel of [traces, map, controls]) panel.choose(channel);
  chosen.choose(channel, stream);
}

/**
 * @param {Frame} frame
 * @param {Floats} floats
 */
function onFrame(frame, floats) {
  if (frame.hello) greet(frame.hello);
  if (frame.stream) start(frame.stream);
  if (frame.status) report(frame.status);
  if (frame.events) {
    log.add(frame.events, stream?.sampleRateHz ?? 1);
    traces.addHappenings(frame.events);
  }
  if (frame.waveforms) chosen.add(frame.waveforms, floats);
  if (frame.channels && profile) {
    const { rateHz, noiseUv, thresholdUv, unwell } = frame.channels;
    const readings = { rateHz: floats(rateHz), noiseUv: floats(noiseUv), thresholdUv: floats(thresholdUv), unwell };
    map.show(readings, traces.shown);
    chosen.show(readings, profile);
    traces.showHealth(unwell);
    speaker.noiseUv = readings.noiseUv[channel];
  }
  if (frame.traces) traces.add(frame.traces, floats);
  if (frame.unitWaveforms) units.addWaveforms(frame.unitWaveforms, floats);
  if (frame.units) units.show(frame.units, floats);
  if (frame.audio) speaker.play(floats(frame.audio));
  if (frame.trials) addTrials(frame.trials);
  if (frame.raster) raster.add(frame.raster, floats, stream?.channels[frame.raster.channel] ?? "");
  if (frame.answers) {
    answers.show(frame.answers, floats);
    log.remark("answers", [...frame.answers.notes, ...(frame.answers.ffr?.result?.warnings ?? [])]);
  }
}

/** @param {Hello} next */
function greet(next) {
  if (hello && next.build !== hello.build) location.reload();
  clearTrials();
  if (hello && next.run !== hello.run) log.restart();
  else if (hello) log.say("Reconnected");
  hello = next;
  stream = null;
  controls.greet(next);
  loop.greet(next);
}

/** @param {Stream} next */
function start(next) {
  stream = next;
  speaker.sampleRateHz = next.sampleRateHz;
  traces.start(next);
  map.start(next);
  units.start(next);
  choose(channel < next.channels.length ? channel : 0);
}

/** @param {Status} status */
function report(status) {
  profile = status.profile;
  showStatus(status, stream);
  alarms.show(status);
  controls.show(status);
  units.showSummary(status.sorting);
  loop.show(status.loop);
  if (hello && stream) restore.show(hello, stream, status.profile);
  log.remark("denoiser", status.notes);
  const isSilent = status.faults.some(({ kind }) => kind === "source_silent" || kind === "denoiser_failed");
  document.body.classList.toggle("stale", isSilent || status.state === "connecting" || status.state === "failed");
}

/** @param {import("./alarms.js").Alarm} alarm */
function lose(alarm) {
  showUnknownStatus();
  alarms.showLost(alarm);
  controls.show(null);
  loop.showUnknown();
  document.body.classList.add("stale");
}

/** Browsers allow it only over TLS or on localhost, and may refuse to save a battery. */
function keepScreenOn() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}
