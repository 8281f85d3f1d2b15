// The reader: ties the map, the traces and the reader's word to the keys and the server.

import { ask, byId, element, say } from "./shared.js";
import { drawMap, markPage, shareAt } from "./map.js";
import { editable, kindOf, spanOf } from "./rows.js";
import { parse } from "./times.js";
import { drawMarks, drawPage, pointedAt } from "./traces.js";
import { View } from "./view.js";
import { Word } from "./word.js";

const POLL_MS = 1000;
const GRIP_PX = 6;
const ONCE = ["c", "x", "u", "z", "delete"]; // however long they are held: there is no redo
const STEPPED = { a: "seizure", d: "discharge", m: "marker", n: "miss" };

const recording = await (await ask("recording")).json();
let page = null, pointer = null, drag = null, answers = 0;

const word = new Word(recording.anchors, { state: take, chosen: overlay, visit, fail });
const view = new View(recording, showPage, fail);
document.title = `${recording.name} · trieeg`;
say("name", recording.name);
say("about", recording.about);

function showPage(fresh) {
  page = fresh;
  drawPage(page, view.gain, recording.anchors);
  markPage(recording, page);
  overlay();
}

function overlay() {
  drawMarks(word.state.rows, word.chosen);
}

function take(state, saved = false) {
  if (saved) answers += 1;
  if (saved) byId("problem").hidden = true;
  word.state = state;
  byId("progress").hidden = !state.analysing;
  if (state.map) byId("progress").value = state.map.analysed_s / recording.duration;
  say("analysis", state.analysis);
  byId("warnings").replaceChildren(...state.warnings.map((text) => element("li", {}, text)));
  drawMap(recording, state.map, state.rows);
  word.show();
}

async function fail(error) {
  say("problem", error.message);
  byId("problem").hidden = error instanceof TypeError; // no answer: `refresh` says so
  await refresh("state");
}

async function refresh(route = `state?have=${word.state.revision ?? ""}`) {
  const before = answers;
  try {
    const state = await (await ask(route)).json();
    if (state && before === answers) take(state);
    if (!byId("lost").hidden) view.load();
    byId("lost").hidden = true;
  } catch {
    byId("lost").hidden = false;
  }
}

/** Choose a row, and show its start with some of what came before. */
function visit(row) {
  word.choose(row);
  const before = kindOf(row) === "marker" ? 0.5 : 0.2;
  view.go(spanOf(row).onset - before * view.seconds);
}

/** From the chosen row if it is on this page, and else from the page. */
function stepTo(kind, by) {
  const rows = word.state.rows.filter((row) => kindOf(row) === kind);
  const place = rows.indexOf(word.chosen), onset = (row) => spanOf(row).onset;
  const here = place >= 0 && Math.abs(onset(word.chosen) - view.start) <= view.seconds;
  const ahead = rows.find((row) => onset(row) >= view.start);
  const behind = rows.findLast((row) => onset(row) < view.start);
  const next = here ? rows[place + by] : by > 0 ? ahead : behind;
  if (next) visit(next);
  else say("saved", `No ${by > 0 ? "later" : "earlier"} one${word.state.analysing ? " yet" : ""}`);
}

const KEYS = {
  arrowright: (shift) => (shift ? view.go(view.start + 1) : view.turn(1)),
  arrowleft: (shift) => (shift ? view.go(view.start - 1) : view.turn(-1)),
  pagedown: () => view.turn(1),
  pageup: () => view.turn(-1),
  home: () => view.go(0),
  end: () => view.go(Math.ceil(recording.duration - view.seconds)),
  arrowup: () => view.step("gain", -1),
  arrowdown: () => view.step("gain", 1),
  "+": () => view.step("seconds", -1),
  "=": () => view.step("seconds", -1),
  "-": () => view.step("seconds", 1),
  v: () => view.step("montage", 1, true),
  c: () => word.judge("seizure"),
  x: () => word.judge("not_seizure"),
  t: () => byId("note").focus(),
  "[": () => pointer && word.move("onset", timeAt(pointer)),
  "]": () => pointer && word.move("end", timeAt(pointer)),
  delete: () => word.remove(),
  u: () => word.undo(),
  escape: () => word.choose(null),
  "?": () => byId("help").showModal(),
};
for (const [key, kind] of Object.entries(STEPPED)) KEYS[key] = (shift) => stepTo(kind, shift ? -1 : 1);

document.onkeydown = (event) => {
  if (byId("help").open) return;
  const key = event.key.toLowerCase();
  if (event.target.matches("textarea, select, input:not([type=checkbox])")) {
    const done = key === "escape" || (key === "enter" && !event.shiftKey && !event.target.matches("select"));
    if (done && !event.isComposing) (event.preventDefault(), event.target.blur());
    return;
  }
  const held = (event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(key); // AltGr
  const act = held ? key === "z" && !event.shiftKey && KEYS.u : KEYS[key];
  if (!act) return;
  event.preventDefault();
  if (!(event.repeat && ONCE.includes(key))) act(event.shiftKey);
};

const timeAt = (event) => Math.min(pointedAt(event).t, recording.duration);

/** The end of the chosen row that the pointer is on, if any. */
function gripped(event) {
  const row = word.chosen, at = pointedAt(event);
  if (!row || !editable(row)) return undefined;
  return ["end", "onset"].find((end) => Math.abs(spanOf(row)[end] - at.t) <= GRIP_PX * at.pixel);
}

const traces = byId("traces");
traces.onpointerdown = (event) => {
  if (!page || event.button) return;
  const end = gripped(event), other = end === "end" ? "onset" : "end";
  drag = { end, x: event.clientX, from: end ? spanOf(word.chosen)[other] : timeAt(event) };
  traces.setPointerCapture(event.pointerId);
};
traces.onpointermove = (event) => {
  if (!page) return;
  pointer = event;
  if (!drag) return traces.classList.toggle("on-end", Boolean(gripped(event)));
  const t = timeAt(event);
  drawMarks(word.state.rows, { onset: Math.min(t, drag.from), duration: Math.abs(t - drag.from) });
};
traces.onpointerup = (event) => {
  if (!drag) return;
  const { end, x, from } = drag, t = timeAt(event), near = GRIP_PX * pointedAt(event).pixel;
  drag = null;
  if (Math.abs(event.clientX - x) > 2) return end ? word.move(end, t) : word.draft(from, t);
  const under = word.state.rows
    .filter((row) => kindOf(row) !== "fault" && spanOf(row).onset - near <= t && t <= spanOf(row).end + near)
    .sort((a, b) => spanOf(a).duration - spanOf(b).duration);
  if (under.length) word.choose(under[0]);
  else word.draft(t, t);
};
traces.onpointercancel = () => ((drag = null), overlay());
traces.onpointerleave = () => (pointer = null);

byId("map").onpointerdown = byId("map").onpointermove = (event) => {
  if (event.buttons === 1) view.go(shareAt(event) * recording.duration - view.seconds / 2);
};
byId("back").onclick = () => view.turn(-1);
byId("forward").onclick = () => view.turn(1);
byId("goto").onchange = ({ target }) => {
  try {
    view.go(parse(target.value));
    target.value = "";
    byId("problem").hidden = true;
  } catch (error) {
    fail(error);
  }
};
byId("help-button").onclick = KEYS["?"];
byId("help-close").onclick = () => byId("help").close();
byId("problem").onclick = () => (byId("problem").hidden = true);
window.onbeforeunload = (event) => word.atRisk && (word.saveNote(), event.preventDefault());
new ResizeObserver(() => page && showPage(page)).observe(byId("paper"));
new ResizeObserver(() => drawMap(recording, word.state.map, word.state.rows)).observe(byId("map"));

for (;;) {
  await refresh();
  if (page?.unread) view.load();
  await new Promise((resume) => setTimeout(resume, POLL_MS));
}
