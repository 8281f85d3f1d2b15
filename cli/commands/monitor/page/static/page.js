import { Diary, timeOfDay } from "./diary.js";
import { Link, stopwatch } from "./link.js";
import { ask, byId, clock, element, say } from "./shared.js";
import { Siren } from "./siren.js";
import { drawTraces } from "./traces.js";

const DOUBT_S = 2; // of silence, after which the page no longer says that all is well
const LOST_S = 6;
const SEEN_S = 0.5; // an alarm newer than this was not what the finger was answering
const ANSWER_MS = 4000;

const siren = new Siren();
const diary = new Diary();
const link = new Link(take);
let frame = null;
let shownFor = new Map(); // a stopwatch for each id on show
let hushed = null; // a stopwatch, from when the loss of the monitor was acknowledged
let absences = []; // what was missed, in words, until acknowledged
let awake = null;
let answering = 0;

const stopped = () => frame?.online === false;
const lost = () => stopped() || link.silence() >= LOST_S;
const current = () => frame !== null && !lost() && link.silence() < DOUBT_S;
const named = (alarm) =>
  frame.titles[alarm.kind] + (alarm.cut_off ? ", end not seen" : alarm.over ? ", now over" : "");

function take(next) {
  const [before, awayS] = [frame, link.silence()];
  const restarted = before && before.run !== next.run;
  const away = before !== null && (restarted || awayS >= LOST_S);
  const fresh = diary.read(next, away);
  if (away) noteAbsence(before, restarted, awayS, fresh);
  else if (before && fresh.some((event) => event.test)) siren.once();
  frame = next;
  link.heard();
  hushed = null;
  const open = [...frame.alarms.filter((alarm) => !alarm.acknowledged), ...frame.unseen];
  shownFor = new Map(open.map(({ id }) => [id, shownFor.get(id) ?? stopwatch()]));
  siren.load(frame.repeat_s);
  show();
}

function noteAbsence(before, restarted, seconds, fresh) {
  const when = timeOfDay(Date.now() - 1000 * seconds);
  const missed = [...new Set(fresh.filter((event) => event.priority).map((e) => e.headline))];
  const open = before.alarms.filter((alarm) => alarm.sounding).map(named);
  const text = [
    `Out of touch from ${when}, for ${clock(seconds)}.`,
    restarted && "The monitor was restarted, so part of that time was not watched.",
    restarted && open.length && `Unanswered before that: ${open.join("; ")}.`,
    missed.length ? `Missed: ${missed.join(", ")}.` : !restarted && "No alarm began meanwhile.",
  ];
  absences = [...absences.slice(-4), text.filter(Boolean).join(" ")];
}

/** The one large state. */
function state() {
  const top = frame?.alarms[0];
  if (lost()) {
    const ringing = !hushed || hushed() >= (frame?.reminder_s ?? 600);
    const why = stopped() ? "Nothing is being watched." : "This page cannot see the person.";
    return {
      look: "high",
      ringing,
      title: stopped() ? "Monitor stopped" : "Monitor lost",
      timer: clock(link.silence()),
      detail: `${why} ${link.refusal || "Go and check."}`,
      status: top ? `Last known: ${named(top)}` : "",
    };
  }
  if (top && (top.sounding || top.priority !== "low")) {
    return {
      look: top.priority,
      ringing: top.sounding,
      title: named(top),
      timer: clock(top.seconds + (top.over || current() ? 0 : link.silence())),
      detail: top.acknowledged ? `Acknowledged. ${top.message}` : top.message,
      status: current() ? frame.message : "Reconnecting",
      alarm: top,
    };
  }
  if (!current()) {
    return { look: "unsure", title: frame ? "Reconnecting" : "Connecting", detail: "No word yet" };
  }
  const title = frame.watching ? "Watching" : "Not watching";
  return { look: frame.watching ? "calm" : "unsure", title, detail: frame.message };
}

function show() {
  if (lost()) siren.disarm(); // before the state is read, so that a disarmed siren is rung
  else siren.arm(Math.max(0, LOST_S - link.silence()));
  const { look, ringing, title, timer = "", detail, status = "", alarm } = state();
  siren.ring(ringing ? look : null);
  byId("allow").hidden = siren.allowed;
  byId("state").dataset.look = look;
  byId("state").className = ringing === undefined ? "" : ringing ? "ringing" : "quiet";
  Object.entries({ title, timer, detail, status }).forEach(([id, text]) => say(id, text));
  if (ringing && document.title !== `${title} · trieeg`) {
    document.querySelector("main").scrollTo(0, 0);
    if (siren.allowed) navigator.vibrate?.([400, 200, 400, 200, 400]);
  }
  document.title = `${title} · trieeg`;
  say("source", frame?.simulated ? "SIMULATED" : frame?.replay ? "REPLAY" : "");
  byId("source").hidden = !byId("source").textContent;
  byId("acknowledge").disabled = lost() ? !ringing : !shownFor.size && !absences.length;
  byId("mark").disabled = !current();
  const screen = awake && !awake.released ? "It keeps the screen on." : "Turn off auto-lock.";
  say(
    "lock",
    `Keep this page in front, and the phone on its charger. ${screen} A locked phone may ` +
      "not sound this page at all: for that, use push (trieeg monitor --notify).",
  );
  if (frame) showDetails(alarm);
}

function showDetails(top) {
  const others = lost() ? [] : frame.alarms.filter((alarm) => alarm !== top);
  fill("others", [
    ...others.map((a) => [a.priority, `${named(a)} (${clock(a.seconds)}): ${a.message}`]),
    ...[...absences, ...frame.unseen.map((one) => one.message)].map((text) => ["medium", text]),
    ...frame.notes.map((text) => [null, text]),
  ], ([look, text]) => item(look, text));
  const channels = current() ? frame.channels : [];
  drawTraces(byId("traces"), channels, frame.points);
  const contact = channels.map(({ name, fault, large }) =>
    fault ? `✗ ${name} ${fault}` : large ? `▲ ${name} large` : `✓ ${name} good`,
  );
  fill("contact", contact, (text) => element("li", { className: text[0] === "✓" ? "" : "fault" }, text));
  fill("events", diary.entries, ({ priority, when, missed, text }) => {
    const words = element("span", {}, missed ? element("b", {}, "Missed: ") : "", text);
    return item(priority, element("time", {}, when), words);
  });
}

function item(look, ...children) {
  const made = element("li", {}, ...children);
  if (look) made.dataset.look = look;
  return made;
}

/** Rebuild a list, but only when what it shows has changed. */
function fill(id, rows, make) {
  const [list, content] = [byId(id), JSON.stringify(rows)];
  if (list.content !== content) list.replaceChildren(...rows.map(make));
  list.content = content;
}

async function press(button, body, done) {
  const answer = (text) => {
    say("answer", text);
    clearTimeout(answering);
    answering = setTimeout(() => say("answer", ""), ANSWER_MS);
  };
  try {
    await ask(button, body);
    answer(done);
  } catch (error) {
    answer(error instanceof TypeError ? "That did not reach the monitor." : error.message);
  }
}

byId("acknowledge").onclick = () => {
  if (lost()) hushed = stopwatch();
  else {
    const ids = [...shownFor].filter(([, age]) => age() >= SEEN_S).map(([id]) => id);
    if (ids.length) press("acknowledge", { ids }, "");
    absences = [];
  }
  show();
};
byId("mark").onclick = () => press("mark", {}, "Marked.");
byId("test").onclick = () => {
  if (current()) press("test", {}, "Test sent. It should sound here and at the bedside.");
  else siren.once();
};

/** Browsers offer this only over https, or on the monitor's own computer. */
async function stayAwake() {
  if (awake && !awake.released) return;
  awake = await navigator.wakeLock?.request("screen").catch(() => null);
}

for (const gesture of ["click", "keydown", "visibilitychange"]) {
  document.addEventListener(gesture, () => {
    siren.allow();
    stayAwake();
  });
}
siren.audio.onstatechange = show;
setInterval(() => current() || show(), 250);
stayAwake();
show();
