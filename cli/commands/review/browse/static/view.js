// Which page is shown and how, and fetching it.

import { ask, byId, element } from "./shared.js";
import { bytes } from "./map.js";
import { PX_PER_MM, rowHeight } from "./traces.js";

const GAINS = [0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500, 1000, 5000];
const ROW_UV = 150;
const VIEWS = { recorded: "Referential, as recorded", bipolar: "Bipolar", average: "Average reference", analysed: "Analysed channels" };
const hertz = (hz) => (hz ? `${hz} Hz` : "Off");
const NAMES = {
  seconds: (seconds) => `${seconds} s`,
  gain: (gain) => `${gain} µV/mm`,
  montage: (name) => VIEWS[name],
  highpass: hertz,
  lowpass: hertz,
  mains: (mains) => ({ off: "Off", both: "50 and 60 Hz" })[mains] ?? `${mains} Hz`,
};

export class View {
  #recording; #choices; #show; #fail;
  #busy = false;
  #stale = false;
  #keeping = null;

  /** `show` is given each page as it comes. The address keeps the view across a reload. */
  constructor(recording, show, fail) {
    [this.#recording, this.#show, this.#fail] = [recording, show, fail];
    this.#choices = { ...recording.choices, gain: GAINS };
    if (!recording.choices.montage.includes("bipolar")) VIEWS.recorded = "As recorded";
    const fitting = (ROW_UV * PX_PER_MM) / rowHeight(recording.channels);
    const usual = { ...recording.usual, gain: GAINS.find((gain) => gain >= Math.max(7, fitting)) };
    const kept = new URLSearchParams(location.hash.slice(1));
    for (const [name, choices] of Object.entries(this.#choices)) {
      this[name] = choices.find((choice) => String(choice) === kept.get(name)) ?? usual[name];
      const select = byId(name);
      select.append(...choices.map((value) => element("option", { value }, NAMES[name](value))));
      select.value = this[name];
      select.onchange = () => {
        this.#choose(name, choices[select.selectedIndex]);
        select.blur();
      };
    }
    this.go(Number(kept.get("start")) || 0);
  }

  #choose(name, value) {
    byId(name).value = this[name] = value;
    this.go(this.start);
  }

  /** Take a neighbouring choice. */
  step(name, by, around = false) {
    const choices = this.#choices[name], place = choices.indexOf(this[name]) + by;
    this.#choose(name, choices[around ? place % choices.length : place] ?? this[name]);
  }

  turn(pages) {
    const start = this.start + pages * this.seconds;
    if (start < this.#recording.duration) this.go(start);
  }

  go(start) {
    this.start = Math.max(0, Math.min(Math.floor(start), Math.ceil(this.#recording.duration) - 1));
    this.load();
  }

  /** One request at a time, so that a held key queues nothing. */
  async load() {
    this.#stale = true;
    if (this.#busy) return;
    this.#busy = true;
    byId("traces").ariaBusy = true;
    while (this.#stale) {
      this.#stale = false;
      const query = new URLSearchParams(["start", ...Object.keys(NAMES)].map((name) => [name, this[name]]));
      try {
        const page = await (await ask(`page?${query}`)).json();
        for (const trace of page.traces) trace.values = new Float32Array(bytes(trace.values).buffer);
        this.#show(page);
        clearTimeout(this.#keeping);
        this.#keeping = setTimeout(() => history.replaceState(null, "", `#${query}`), 300);
      } catch (error) {
        this.#fail(error);
      }
    }
    byId("traces").ariaBusy = this.#busy = false;
  }
}
