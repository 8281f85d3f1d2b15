// The whole recording on one strip: its spectrogram, the detector's score, and what happened.

import { byId, clock, colour, element, surface } from "./shared.js";
import { colourOf, spanOf } from "./rows.js";
import { timeOfDay } from "./times.js";

const LEFT = 92, RIGHT = 14;
const SPECTRUM = [2, 66], SCORE = [72, 30], EVENTS = [106, 16], AXIS = 137; // top and height
const STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200];
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const NOTHING = 255;

const canvas = byId("map");
const pictures = new WeakMap();

export function bytes(base64) {
  const text = atob(base64), found = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) found[i] = text.charCodeAt(i);
  return found;
}

/** The share of the recording that lies left of a pointer. */
export function shareAt(event) {
  const { left, width } = canvas.getBoundingClientRect();
  return Math.min(Math.max((event.clientX - left - LEFT) / (width - LEFT - RIGHT), 0), 1);
}

function picture(map) {
  if (pictures.has(map)) return pictures.get(map);
  const [levels, width] = [bytes(map.spectrogram), map.score.length];
  const image = new ImageData(width, levels.length / width);
  levels.forEach((level, i) => {
    if (level === NOTHING) return;
    const place = (level / NOTHING) * (VIRIDIS.length - 1);
    const [from, to] = VIRIDIS.slice(Math.floor(place));
    image.data.set([...from.map((value, k) => value + (to[k] - value) * (place % 1)), 255], 4 * i);
  });
  const made = element("canvas", { width, height: image.height });
  made.getContext("2d").putImageData(image, 0, 0);
  pictures.set(map, made);
  return made;
}

export function drawMap({ duration, anchors }, map, rows) {
  const { pen, width } = surface(canvas);
  const xOf = (t) => LEFT + (Math.min(Math.max(t, 0), duration) / duration) * (width - LEFT - RIGHT);
  const bar = (from, to, top, height, least = 0) =>
    pen.fillRect(xOf(from), top, Math.max(xOf(to) - xOf(from), least), height);
  pen.fillStyle = colour("panel");
  for (const lane of [SPECTRUM, SCORE, EVENTS]) bar(0, duration, ...lane);

  if (map) {
    const columns = Math.min(map.score.length, duration / map.column_s);
    const image = picture(map);
    pen.imageSmoothingEnabled = false;
    const across = xOf(columns * map.column_s) - LEFT;
    pen.drawImage(image, 0, 0, columns, image.height, LEFT, SPECTRUM[0], across, SPECTRUM[1]);
    const [ink, unseen] = [colour("trace"), "#c3c9d1"];
    map.score.forEach((score, i) => {
      const [from, to] = [i * map.column_s, (i + 1) * map.column_s];
      if (from >= map.analysed_s) return;
      pen.fillStyle = unseen;
      bar(from, to, SCORE[0], SCORE[1] * (1 - map.watched[i]), 1);
      pen.fillStyle = score >= 1 ? colour("seizure") : ink;
      bar(from, to, SCORE[0] + SCORE[1] * (1 - score), SCORE[1] * score, 1);
    });
  }
  const colours = {};
  for (const row of rows.toSorted((a, b) => (a.item?.kind === "seizure") - (b.item?.kind === "seizure"))) {
    const { onset, end } = spanOf(row), name = colourOf(row).replace("rejected", "gap");
    const whole = name === "reader" || row.item?.kind === "seizure";
    const [top, height] = whole ? EVENTS : [EVENTS[0] + (name === "marker" ? 0 : 8), 8];
    pen.fillStyle = colours[name] ??= colour(name);
    bar(onset, end, top, height, 3);
  }

  pen.font = "11px system-ui, sans-serif";
  pen.fillStyle = colour("muted");
  pen.textAlign = "right";
  const labels = { "30 Hz": 11, Spectrum: 39, "1 Hz": 67, Score: 85, "grey: unwatched": 98, Events: 118 };
  for (const [text, y] of Object.entries(labels)) pen.fillText(text, LEFT - 5, y, LEFT - 8);
  pen.fillText(anchors.length ? "Clock" : "Since start", LEFT - 26, AXIS);
  pen.textAlign = "center";
  const least = (duration * 90) / width;
  const step = STEPS_S.find((each) => each >= least) ?? Math.ceil(least / 86400) * 86400;
  const round = anchors.length ? (step - ((anchors[0][1] - anchors[0][0]) % step)) % step : 0;
  for (let t = round; xOf(t) < width - 24 && t <= duration; t += step) {
    pen.fillRect(xOf(t), AXIS - 15, 1, 4);
    pen.fillText(timeOfDay(anchors, t + 1e-3).slice(0, step < 60 ? 8 : 5) || clock(t), xOf(t), AXIS);
  }
}

/** Frame the page that is shown. */
export function markPage({ duration }, { start, seconds }) {
  const across = (t) => `(100% - ${LEFT + RIGHT}px) * ${Math.min(t, duration) / duration}`;
  byId("here").style.left = `calc(${LEFT - 2}px + ${across(start)})`;
  byId("here").style.width = `calc(4px + ${across(start + seconds)} - ${across(start)})`;
}
