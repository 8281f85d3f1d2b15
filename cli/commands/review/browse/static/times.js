// Times in words: since the start, and by the clock.

import { clock } from "./shared.js";

/** The wall clock at second `t`, as a Date to be read in UTC, or null if it is unknown. */
function wall(anchors, t) {
  if (!anchors.length) return null;
  const [at, seconds] = anchors.findLast(([at]) => at <= t) ?? anchors[0];
  return new Date(Math.round((seconds + t - at) * 1000));
}

export const timeOfDay = (anchors, t) => wall(anchors, t)?.toISOString().slice(11, 19) ?? "";
export const date = (anchors, t) => wall(anchors, t)?.toISOString().slice(0, 10) ?? "";

export function moment(anchors, t) {
  return anchors.length ? `${clock(t)} (clock ${timeOfDay(anchors, t)})` : clock(t);
}

/** As `1:04:05.25`. */
export function exact(t) {
  const hundredths = Math.round(t * 100);
  return `${clock(hundredths / 100)}.${String(hundredths % 100).padStart(2, "0")}`;
}

/** Seconds from `245`, `4:05` or `1:04:05.25`. */
export function parse(text) {
  const typed = text.normalize("NFKC").trim().replace(",", ".");
  if (!/^(\d+:){0,2}\d+(\.\d*)?$/.test(typed)) {
    throw new Error(`"${text}" is no time. Give the time since the start, such as 1:04:05.`);
  }
  return typed.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
}

export function length(seconds) {
  if (seconds < 60) return `${Number(seconds.toFixed(seconds < 1 ? 2 : 1))} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
