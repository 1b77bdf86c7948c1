// The link to the server. Each frame is asked for once the last is drawn, so nothing piles up while the page is slow or frozen.
import { decode } from "./protocol.js";

/** @import { FeedRequest, Floats, Frame } from "./protocol.js" */
/** @typedef {{ title: string, text: string }} Reason */
/** @typedef {{ action: string } & Record<string, unknown>} Command */

/**
 * @typedef {object} Listener
 * @property {() => FeedRequest} request
 * @property {(frame: Frame, floats: Floats) => void} onFrame
 * @property {(reason: Reason) => void} onLost
 * @property {(wasWrong: boolean) => void} onNeedsToken
 */

const NEEDS_TOKEN = 4401;
const FULL = 4429;
const TICK_MS = 1000;
/** Silence is counted in ticks and not by the clock, so that waking from a freeze is no alarm. */
const LOST_AFTER_TICKS = 3;
const GIVE_UP_AFTER_TICKS = 10;
const COMMAND_PATIENCE_MS = 90_000;
const NO_ANSWER = {
  title: "Server lost",
  text: "The service does not answer, so a recording may have stopped. Trying again every second.",
};

export class Connection {
  /** @type {WebSocket | null} */
  #socket = null;
  /** Kept for this tab alone, and never put in an address. */
  #token = sessionStorage.getItem("token") ?? "";
  #isRefused = false;
  #silentTicks = 0;
  #timer = 0;
  #reason = NO_ANSWER;
  #listener;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    this.#wait();
    this.#open();
  }

  /** @param {string} token */
  useToken(token) {
    this.#token = token;
    sessionStorage.setItem("token", token);
    this.#isRefused = false;
    this.#open();
  }

  /** @param {Command} command */
  send(command, route = "control") {
    return this.#fetch(route, { method: "POST", body: JSON.stringify(command) });
  }

  /** @param {string} route */
  get(route) {
    return this.#fetch(route, {});
  }

  /**
   * @param {string} route
   * @param {RequestInit} request
   * @returns {Promise<{ ok: boolean, text: string }>}
   */
  async #fetch(route, request) {
    try {
      const response = await fetch(`monitor/${route}`, {
        ...request,
        headers: { "Content-Type": "application/json", ...(this.#token ? { Authorization: `Bearer ${this.#token}` } : {}) },
        signal: AbortSignal.timeout(COMMAND_PATIENCE_MS),
      });
      return { ok: response.ok, text: (await response.text()).trim() || `The service answered with error ${response.status}.` };
    } catch {
      return { ok: false, text: "The service did not answer, so this may not have happened; check the status line." };
    }
  }

  /** In a hidden tab, browsers slow a repeating timer to once a minute, but not one that the socket has just set. */
  #wait() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#tick(), TICK_MS);
  }

  #tick() {
    this.#wait();
    if (this.#isRefused) return;
    this.#silentTicks++;
    if (this.#silentTicks >= LOST_AFTER_TICKS) this.#listener.onLost(this.#reason);
    if (!this.#socket || this.#silentTicks % GIVE_UP_AFTER_TICKS === 0) this.#open();
  }

  #open() {
    this.#socket?.close();
    const socket = new WebSocket(new URL("monitor/feed", location.href).href.replace(/^http/, "ws"));
    this.#socket = socket;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => socket.send(JSON.stringify({ ...this.#listener.request(), token: this.#token }));
    socket.onmessage = (message) => {
      if (socket !== this.#socket) return;
      this.#silentTicks = 0;
      this.#wait();
      this.#reason = NO_ANSWER;
      const { frame, floats } = decode(message.data);
      try {
        this.#listener.onFrame(frame, floats);
      } finally {
        if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(this.#listener.request()));
      }
    };
    socket.onclose = (closed) => {
      if (socket !== this.#socket) return;
      this.#socket = null;
      this.#wait();
      this.#reason = closed.code === FULL ? { title: "Too many clients", text: closed.reason } : NO_ANSWER;
      this.#isRefused = closed.code === NEEDS_TOKEN;
      if (this.#isRefused) this.#listener.onNeedsToken(this.#token !== "");
    };
  }
}
