// What was changed while the service ran is kept in this browser, and offered back after a restart. It is never applied unasked,
// since the next animal has other bad channels.
import { button, element, setText } from "./dom.js";
import { remember } from "./preferences.js";

/** @import { Command } from "./connection.js" */
/** @import { Hello, Profile, Stream } from "./protocol.js" */
/** @typedef {"bad" | "good" | "automatic"} Overrule */
/** @typedef {{ marks: Record<Overrule, number[]>, profile: string | null, sigma: number | null }} Changes */
/** @typedef {{ run: string, channels: string, at: number, changes: Changes }} Saved */

const OVERRULES = /** @type {const} */ (["bad", "good", "automatic"]);
const WORDS = { bad: "marked bad", good: "kept in", automatic: "unmarked" };
const MAX_NAMED = 12;

export class RestoreOffer {
  /** @type {Command[]} */
  #commands = [];

  /** @param {(command: Command) => Promise<boolean>} send */
  constructor(send) {
    button("restore-no").onclick = () => close();
    button("restore-yes").onclick = async () => {
      for (const command of this.#commands) if (!(await send(command))) return;
      close();
    };
  }

  /**
   * @param {Hello} hello
   * @param {Stream} stream
   * @param {Profile} profile
   */
  show(hello, stream, profile) {
    const channels = stream.channels.join();
    const last = load("choices");
    if (last && last.run !== hello.run && !isEmpty(last.changes)) remember("offer", JSON.stringify(last));
    const changes = changesFrom(stream.startedWith, profile, hello.profiles);
    const saved = { run: hello.run, channels, at: Date.now(), changes };
    if (last?.run !== hello.run || JSON.stringify(last.changes) !== JSON.stringify(changes)) remember("choices", JSON.stringify(saved));

    const offer = load("offer");
    const missing = offer?.channels === channels ? missingFrom(profile, offer.changes) : null;
    if (missing && isEmpty(missing)) close();
    element("restore").hidden = !missing || isEmpty(missing);
    if (!offer || !missing) return;
    this.#commands = commandsFor(missing);
    setText(element("restore-text"), `Set in an earlier run (${new Date(offer.at).toLocaleString()}): ${describe(missing, stream)}.`);
  }
}

function close() {
  localStorage.removeItem("offer");
  element("restore").hidden = true;
}

/**
 * @param {string} name
 * @returns {Saved | null} Null too for what another version stored.
 */
function load(name) {
  try {
    const saved = JSON.parse(localStorage.getItem(name) ?? "null");
    return OVERRULES.every((overrule) => Array.isArray(saved?.changes?.marks?.[overrule])) ? saved : null;
  } catch {
    return null;
  }
}

/**
 * @param {Profile} profile
 * @param {number} channel
 * @returns {Overrule}
 */
function overruleOf(profile, channel) {
  if (profile.bad.includes(channel)) return "bad";
  return profile.good.includes(channel) ? "good" : "automatic";
}

/** @param {Changes} changes */
function isEmpty({ marks, profile, sigma }) {
  return profile === null && sigma === null && OVERRULES.every((overrule) => marks[overrule].length === 0);
}

/**
 * Only these are offered, so that what has since been put in the rig file stays.
 * @param {Profile} started
 * @param {Profile} now
 * @param {string[]} builtIn
 * @returns {Changes}
 */
function changesFrom(started, now, builtIn) {
  /** @type {Changes["marks"]} */
  const marks = { bad: [], good: [], automatic: [] };
  for (const channel of new Set([...now.bad, ...now.good, ...started.bad, ...started.good])) {
    if (overruleOf(now, channel) !== overruleOf(started, channel)) marks[overruleOf(now, channel)].push(channel);
  }
  // A threshold means something only under its own profile.
  const profile = now.name !== started.name && builtIn.includes(now.name) ? now.name : null;
  return { marks, profile, sigma: profile !== null || now.thresholdSigma !== started.thresholdSigma ? now.thresholdSigma : null };
}

/**
 * @param {Profile} now
 * @param {Changes} changes
 * @returns {Changes}
 */
function missingFrom(now, { marks, profile, sigma }) {
  const lacking = (/** @type {Overrule} */ overrule) => marks[overrule].filter((channel) => overruleOf(now, channel) !== overrule);
  const mustSwitch = profile !== null && profile !== now.name;
  return {
    marks: { bad: lacking("bad"), good: lacking("good"), automatic: lacking("automatic") },
    profile: mustSwitch ? profile : null,
    sigma: mustSwitch || sigma !== now.thresholdSigma ? sigma : null,
  };
}

/** @param {Changes} changes */
function commandsFor({ marks, profile, sigma }) {
  /** @type {Command[]} */
  const commands = profile === null ? [] : [{ action: "profile", text: profile }];
  for (const overrule of OVERRULES) if (marks[overrule].length) commands.push({ action: "overrule", channels: marks[overrule], overrule });
  if (sigma !== null) commands.push({ action: "threshold", sigma });
  return commands;
}

/**
 * @param {Changes} changes
 * @param {Stream} stream
 */
function describe({ marks, profile, sigma }, stream) {
  const parts = OVERRULES.filter((overrule) => marks[overrule].length > 0).map((overrule) => {
    const names = marks[overrule].slice(0, MAX_NAMED).map((channel) => stream.channels[channel]);
    const more = marks[overrule].length - names.length;
    return `${names.join(", ")}${more > 0 ? ` and ${more} more` : ""} ${WORDS[overrule]}`;
  });
  if (profile !== null) parts.push(`profile ${profile}`);
  if (sigma !== null) parts.push(`threshold ${sigma} σ`);
  return parts.join("; ");
}
