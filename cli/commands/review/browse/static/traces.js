// One page of EEG, as SVG. Negative is up.

import { byId, clock } from "./shared.js";
import { colourOf, editable, kindOf, nameOf, spanOf, wordOn } from "./rows.js";
import { date, length, timeOfDay } from "./times.js";

export const PX_PER_MM = 96 / 25.4;
const LEFT = 92, RIGHT = 62, TOP = 66, BOTTOM = 8, LEAST_ROW = 22;
const LANES = { seizure: 33, discharge: 33, miss: 33, other: 50 };
const BEYOND = 2000; // a huge value leaves the page, and is not drawn flat along its edge
const FINE = 100; // a path is in whole parts of a pixel, which are quick to write and to parse
const MOST_MARKS = 200;
const SCALES = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000];

const svg = byId("traces");
const [under, marks, over] = [node("g"), node("g"), node("g", { "clip-path": "url(#below)" })];
const below = node("clipPath", { id: "below" }, node("rect", { y: TOP, width: "100%", height: "100%" }));
svg.append(below, under, marks, over);
let frame = null;

function node(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const xOf = (t) => LEFT + ((t - frame.start) / frame.seconds) * frame.width;
const within = (x) => Math.min(Math.max(x, LEFT), LEFT + frame.width);
const short = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const upright = (x, y1, style) => node("line", { x1: x, x2: x, y1, y2: frame.bottom, class: style });

function box(from, to, y, height, style) {
  const x = within(xOf(from));
  return node("rect", { x, y, width: Math.max(within(xOf(to)) - x, 2), height, class: style });
}

export const rowHeight = (rows) =>
  Math.max(LEAST_ROW, Math.floor((byId("paper").clientHeight - TOP - BOTTOM) / rows));

/** The time under a pointer, and how many seconds a pixel is. */
export function pointedAt(event) {
  if (!frame) return null;
  const x = within(event.clientX - svg.getBoundingClientRect().left) - LEFT;
  const pixel = frame.seconds / frame.width;
  return { t: frame.start + x * pixel, pixel };
}

/** `gain` is in µV a millimetre. */
export function drawPage(page, gain, anchors) {
  const row = rowHeight(page.traces.length);
  const bottom = TOP + row * page.traces.length;
  if (bottom !== frame?.bottom) svg.setAttribute("height", bottom + BOTTOM); // may add a scroll bar
  const width = byId("paper").clientWidth - LEFT - RIGHT;
  svg.setAttribute("width", LEFT + width + RIGHT);
  frame = { start: page.start, seconds: page.seconds, width, bottom };
  under.replaceChildren(...page.blanks.flatMap(blank), ...grid(anchors));
  over.replaceChildren(
    ...page.traces.flatMap((each, i) => trace(page, each, TOP + row * (i + 0.5), row, gain)),
    ...scaleBar(gain),
  );
  svg.dataset.start = page.start;
}

function blank({ start, stop, why }) {
  const shape = box(start, stop, TOP, frame.bottom - TOP, "blank");
  if (xOf(stop) - xOf(start) < 60) return [shape];
  return [shape, node("text", { x: xOf((start + stop) / 2), y: TOP + 20, class: "hole" }, why)];
}

function grid(anchors) {
  const second = frame.width / frame.seconds;
  const every = [1, 2, 5, 10, 30].find((n) => n * second >= 68) ?? 60;
  const parts = [node("text", { x: 4, y: 13, class: "muted" }, date(anchors, frame.start))];
  const last = (frame.start + frame.seconds) * 5;
  for (let fifth = Math.ceil(frame.start * 5); fifth <= last; fifth++) {
    const t = fifth / 5, x = xOf(t);
    if (fifth % 5 === 0) parts.push(upright(x, TOP, "second"));
    else if (second >= 60) parts.push(upright(x, TOP, "fifth"));
    if (t % every) continue;
    parts.push(node("text", { x, y: 27, class: "time" }, clock(t)));
    if (x > LEFT + 10) parts.push(node("text", { x, y: 13, class: "time" }, timeOfDay(anchors, t)));
  }
  return parts;
}

/** Centred on its median. One that is no voltage fills its row. */
function trace(page, { name, voltage, values }, middle, row, gain) {
  const sorted = values.filter(Number.isFinite).sort();
  const [low, high] = [sorted[0], sorted.at(-1)];
  const centre = voltage ? sorted[sorted.length >> 1] : (low + high) / 2;
  const scale = voltage ? PX_PER_MM / gain : (0.8 * row) / (high - low || 1);
  const [first, step] = [xOf(page.first), (page.step / frame.seconds) * frame.width];
  let path = "", pen = "M";
  values.forEach((value, i) => {
    const known = Number.isFinite(value);
    const y = Math.min(Math.max(middle + (value - centre) * scale, -BEYOND), frame.bottom + BEYOND);
    if (known) path += `${pen}${Math.round(FINE * (first + i * step))} ${Math.round(FINE * y)}`;
    pen = known ? "L" : "M";
  });
  const title = node("title", {}, voltage ? name : `${name}: not in µV, and scaled to fit`);
  return [
    node("path", { d: path, class: "trace", transform: `scale(${1 / FINE})`, "stroke-width": 0.9 * FINE, "data-name": name }),
    node("text", { x: LEFT - 6, y: middle, class: "label" }, short(name, 11) + (voltage ? "" : "*"), title),
  ];
}

function scaleBar(gain) {
  const microvolts = SCALES.findLast((each) => (each * PX_PER_MM) / gain <= 70) ?? SCALES[0];
  const [x, y, size] = [LEFT + frame.width + 10, TOP + 24, (microvolts * PX_PER_MM) / gain];
  return [
    node("line", { id: "scale", x1: x, x2: x, y1: y, y2: y + size, class: "scale" }),
    node("text", { id: "scale-size", x: x - 6, y: y - 7 }, `${microvolts} µV`),
    node("text", { x: x + 6, y: y + 10 }, "−"),
    node("text", { x: x + 5, y: y + size }, "+"),
  ];
}

/** The detector's findings in the upper lane, and the reader's word and markers in the lower. */
export function drawMarks(rows, chosen) {
  if (!frame) return;
  const shows = ({ onset, duration }) => onset < frame.start + frame.seconds && onset + duration >= frame.start;
  const parts = [], free = {};
  const band = ({ onset, duration }, y, style, text) => {
    const x = within(xOf(onset)) + 4;
    parts.push(box(onset, onset + duration, y + 12, 3, `band ${style}`));
    if (x < (free[y] ?? 0)) return;
    parts.push(node("text", { x, y: y + 9 }, short(text, 60)));
    free[y] = x + 6.5 * Math.min(text.length, 60);
  };
  const others = rows.filter((row) => row.key !== chosen?.key && kindOf(row) !== "gap");
  const seen = [...(chosen ? [chosen] : []), ...others].filter((r) => shows(spanOf(r)) || (r.item && shows(r.item)));
  for (const row of seen.slice(0, MOST_MARKS).sort((a, b) => spanOf(a).onset - spanOf(b).onset)) {
    const span = spanOf(row), style = colourOf(row), kind = kindOf(row);
    if (row.item && shows(row.item)) {
      band(row.item, LANES[kind] ?? LANES.other, kind, kind in LANES ? `Detector: ${nameOf(row)}` : nameOf(row));
    }
    if (!shows(span)) continue;
    if (row.entry) {
      const said = row.item ? wordOn(row) : nameOf(row);
      band(span, LANES.other, style, `Reader: ${[said, row.entry.note].filter(Boolean).join(" · ")}`);
    } else if (!row.item) band(span, LANES.other, style, length(span.duration));
    if (editable(row)) parts.push(box(span.onset, span.end, TOP, frame.bottom - TOP, `shade ${style}`));
    for (const x of [xOf(span.onset), xOf(span.end)].filter((x) => x === within(x))) {
      parts.push(upright(x, TOP, `edge ${style} ${row === chosen ? "chosen" : ""}`));
    }
  }
  marks.replaceChildren(...parts);
}
