// The reader's word: choosing a row, changing it, and listing all.

import { ask, byId, element, say } from "./shared.js";
import { colourOf, editable, kindOf, nameOf, spanOf, wordOn } from "./rows.js";
import { exact, length, moment, parse } from "./times.js";

const MOST_LISTED = 300;
const LISTS = {
  all: "Everything", seizure: "Alarms", discharge: "Discharges", marker: "Markers",
  miss: "Nearest misses", reader: "The reader's word", gap: "Gaps", fault: "Technical alarms",
};
const belongs = (row, list) => list === "all" || (list === "reader" ? row.entry : kindOf(row) === list);

export class Word {
  state = { rows: [] };
  #key = null;
  #draft = null;
  #noted = { key: null, note: "" }; // what the note's box was last filled from
  #typing = null;
  #queue = Promise.resolve();
  #anchors; #on;

  /** `on` has `state` for what the server answers, `chosen`, `visit` and `fail`. */
  constructor(anchors, on) {
    [this.#anchors, this.#on] = [anchors, on];
    byId("confirm").onclick = () => this.judge("seizure");
    byId("reject").onclick = () => this.judge("not_seizure");
    byId("remove").onclick = () => this.remove();
    byId("undo").onclick = () => this.undo();
    byId("read").onchange = ({ target: { checked } }) => this.#send("read", () => ({ read: checked }));
    byId("note").onblur = () => this.saveNote();
    byId("note").oninput = () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.saveNote(), 700);
    };
    for (const end of ["onset", "end"]) {
      byId(end).onchange = ({ target }) => {
        try {
          this.move(end, parse(target.value));
        } catch (error) {
          on.fail(error);
        }
      };
    }
    byId("shown").append(...Object.keys(LISTS).map((value) => element("option", { value })));
    byId("shown").onchange = ({ target }) => (this.#list(), target.blur());
  }

  get chosen() {
    return this.#row(this.#key) ?? this.#draft;
  }

  #row(key) {
    return this.state.rows.find((row) => row.key === key);
  }

  choose(row) {
    this.saveNote();
    [this.#key, this.#draft] = [row?.key ?? null, row && kindOf(row) === "draft" ? row : null];
    this.show();
    byId("list").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }

  /** Choose a stretch, which is saved once something is said of it. */
  draft(from, to) {
    const key = `reader@${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;
    this.choose({ key, onset: Math.min(from, to), duration: Math.abs(to - from) });
  }

  /** A rejection is of all of the alarm, as long as it is now. */
  judge(verdict) {
    const row = this.chosen, whole = verdict === "not_seizure" && row?.entry && kindOf(row) === "seizure";
    this.#change(row, { verdict, ...(whole && { onset: row.item.onset, duration: row.item.duration }) });
  }

  move(which, t) {
    const row = this.chosen;
    if (!row || !editable(row)) return;
    const { onset, end } = { ...spanOf(row), [which]: t };
    const span = { onset: Math.min(onset, end), duration: Math.abs(end - onset) };
    if (row === this.#draft) this.choose({ ...row, ...span });
    else this.#change(row, span);
  }

  remove() {
    const row = this.chosen;
    if (row?.entry) this.#send("remove", () => ({ key: row.key, was: this.#row(row.key)?.entry ?? null }));
    if (!row?.item) this.choose(null);
  }

  undo() {
    this.#send("undo", () => ({ id: this.state.undo }));
  }

  get unsaved() {
    return this.#noted.row !== undefined && byId("note").value !== this.#noted.note;
  }

  /** Whether closing the page would lose some of the reader's text. */
  get atRisk() {
    return this.unsaved || Boolean(this.#noted.saving) || byId("refused").childElementCount > 0;
  }

  /** A refused note stays in its box, after what another page wrote, or else at the page's top. */
  saveNote() {
    if (!this.unsaved) return;
    const noted = this.#noted, [was, note] = [noted.note, byId("note").value];
    Object.assign(noted, { note, saving: (noted.saving ?? 0) + 1 });
    this.#change(noted.row, { note }, { note: was }).then((saved) => {
      noted.saving -= 1;
      noted.refused?.remove();
      if (saved) return;
      if (noted !== this.#noted) return this.#keepRefused(noted, note);
      noted.note = this.#row(noted.row.key)?.entry?.note ?? "";
      const theirs = !byId("note").value.startsWith(noted.note);
      if (theirs && noted.note !== was) byId("note").value = `${noted.note}\n${byId("note").value}`;
    });
  }

  #keepRefused(noted, note) {
    const dismiss = element("button", { onclick: () => noted.refused.remove() }, "Dismiss");
    noted.refused = element("p", { className: "problem" }, `NOT saved, at ${this.#when(spanOf(noted.row))}: ${note} `, dismiss);
    byId("refused").append(noted.refused);
  }

  /** The server refuses it if another page has changed these fields since this one saw them. */
  async #change(row, fields, was) {
    if (!row || !editable(row)) return false;
    return this.#send("change", () => {
      const entry = this.#row(row.key)?.entry, { onset, duration } = spanOf(row);
      const seen = Object.fromEntries(Object.keys(fields).map((name) => [name, entry?.[name]]));
      return { key: row.key, span: { onset, duration }, set: fields, was: was ?? (entry ? seen : null) };
    });
  }

  /** In order, each after the answer to the one before. */
  #send(route, body) {
    say("saved", "Saving…");
    return (this.#queue = this.#queue.then(async () => {
      try {
        this.#on.state(await (await ask(route, body())).json(), true);
        say("saved", "Saved");
        return true;
      } catch (error) {
        say("saved", "NOT saved");
        await this.#on.fail(error);
        byId("read").checked = this.state.read;
        return false;
      }
    }));
  }

  show() {
    if (this.#row(this.#key)) this.#draft = null;
    this.#editor(this.chosen);
    this.#list();
    byId("undo").disabled = !this.state.undo;
    byId("read").checked = this.state.read;
    say("labels", this.state.labels ?? "");
    this.#on.chosen();
  }

  #editor(row) {
    const open = Boolean(row && editable(row));
    byId("word").hidden = !open;
    say("chosen", row ? [nameOf(row), wordOn(row)].filter(Boolean).join(", ") : "Nothing is chosen");
    const hint = "Click an event, or drag across the traces to add a seizure or a note.";
    const found = row?.item && [this.#when(row.item), row.item.detail].filter(Boolean).join("; ");
    say("chosen-detail", row ? found || this.#when(spanOf(row)) : hint);
    const note = row?.entry?.note ?? "", same = this.#noted.row?.key === row?.key;
    const typing = this.unsaved || this.#noted.saving;
    if (!same || !typing) {
      if (byId("note").value !== note) byId("note").value = note;
      this.#noted = { row: open ? row : undefined, note };
    }
    if (!open) return;
    byId("confirm").ariaPressed = row.verdict === "seizure";
    byId("reject").ariaPressed = row.verdict === "not_seizure";
    byId("remove").disabled = !row.entry;
    for (const end of ["onset", "end"]) {
      if (!same || document.activeElement !== byId(end)) byId(end).value = exact(spanOf(row)[end]);
    }
  }

  #when({ onset, duration }) {
    return moment(this.#anchors, onset) + (duration ? `, ${length(duration)}` : "");
  }

  /** Of a long list, the part around the chosen row. */
  #list() {
    const { rows } = this.state;
    for (const option of byId("shown").options) {
      const text = `${LISTS[option.value]} (${rows.filter((row) => belongs(row, option.value)).length})`;
      if (option.text !== text) option.text = text;
    }
    const listed = rows.filter((row) => belongs(row, byId("shown").value));
    const first = Math.max(0, listed.findIndex((row) => row.key === this.#key) - MOST_LISTED / 2);
    const items = listed.slice(first, first + MOST_LISTED).map((row) => {
      const what = [nameOf(row), wordOn(row), row.entry?.note].filter(Boolean).join(" · ");
      const properties = { className: colourOf(row), ariaCurrent: row.key === this.#key };
      const when = element("span", { className: "muted" }, this.#when(spanOf(row)));
      const button = element("button", properties, element("span", {}, what), when);
      button.onclick = () => this.#on.visit(this.#row(row.key) ?? row);
      return element("li", {}, button);
    });
    const rest = listed.length - items.length;
    if (rest) items.push(element("li", { className: "muted" }, `${rest} more. Choose a row to list those near it.`));
    // Left alone if it is the same, so that a click or the focus in it is not lost.
    const fresh = element("ol", {}, ...items);
    if (fresh.innerHTML !== byId("list").innerHTML) byId("list").replaceChildren(...items);
  }
}
