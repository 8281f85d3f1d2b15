// The events that this page knows of, and which of them happened while it was out of touch.

import { clock } from "./shared.js";

const KEPT = 200;

export const timeOfDay = (ms) => new Date(ms).toLocaleTimeString([], { hourCycle: "h23" });

export class Diary {
  entries = [];
  known = new Set();

  /** Take a frame's events, and return those that are new, oldest first. */
  read(frame, missed) {
    const key = (event) => `${frame.run} ${event.t} ${event.text}`;
    const fresh = frame.events.filter((event) => !this.known.has(key(event)));
    this.known = new Set(frame.events.map(key));
    const when = (t) => (frame.device ? timeOfDay(Date.now() - 1000 * (frame.t - t)) : clock(t));
    this.add(...fresh.map((event) => ({ ...event, when: when(event.t), missed })));
    return fresh.reverse();
  }

  add(...entries) {
    this.entries = [...entries, ...this.entries].slice(0, KEPT);
  }
}
