// The line that is read from across the room.
import { element, setText } from "./dom.js";
import { clock, duration, fixed, folderName, short, timeLeft } from "./format.js";

/** @import { Status, Stream } from "./protocol.js" */
/** @typedef {"" | "good" | "warn" | "alarm"} Tone */

/** @type {Record<Status["state"], [string, Tone]>} */
const STATES = {
  connecting: ["Waiting", "warn"],
  running: ["Running", ""],
  stopped: ["Stopped", "warn"],
  ended: ["Ended", "warn"],
  failed: ["Failed", "alarm"],
};

/**
 * @param {Status} status
 * @param {Stream | null} stream
 */
export function showStatus(status, stream) {
  const has = (/** @type {string} */ kind) => status.faults.some((fault) => fault.kind === kind);
  const [state, tone] = has("source_silent") ? ["Stalled", /** @type {Tone} */ ("alarm")] : STATES[status.state];
  const channels = stream?.channels.length === 1 ? "1 channel" : `${stream?.channels.length} channels`;
  const source = stream ? `${stream.name} · ${channels} · ${short(stream.sampleRateHz)} Hz` : "Source";
  show("source", source, stream ? `${state} ${clock(status.timeS)}` : state, tone);

  const { recording } = status;
  if (recording) {
    show("recording", folderName(recording.folder), `● Recording ${clock(recording.lengthS)}`, has("recording_gap") ? "alarm" : "good");
  } else {
    const hint = status.canRecord ? "Nothing is being saved" : "To record, run serve with --record-root DIR";
    show("recording", hint, "Not recording", has("recording_failed") ? "alarm" : "warn");
  }

  show("disk", "Disk left", status.minutesLeft === null ? "–" : timeLeft(status.minutesLeft), status.isDiskLow ? "warn" : "");
  const lostS = status.gapS + (recording?.lostS ?? 0);
  show("gaps", lostS > 0 ? `Gaps · ${duration(1000 * lostS)} lost` : "Gaps", String(status.gaps), lostS > 0 ? "warn" : "");
  show("delay", "Delay", stream ? `${fixed(status.delayMs, 1)} ms` : "–", has("denoiser_behind") ? "warn" : "");
}

/** Without the server, the line must not go on saying that it is recording. */
export function showUnknownStatus() {
  show("source", "Source", "Unknown", "");
  show("recording", "Recording", "Unknown", "");
  show("disk", "Disk left", "–", "");
  show("gaps", "Gaps", "–", "");
  show("delay", "Delay", "–", "");
}

/**
 * @param {string} id
 * @param {string} label
 * @param {string} value
 * @param {Tone} tone
 */
function show(id, label, value, tone) {
  const fact = element(id);
  setText(fact.children[0], label);
  setText(fact.children[1], value);
  if (fact.dataset.tone !== tone) fact.dataset.tone = tone;
}
