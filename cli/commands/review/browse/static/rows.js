// A row is something on the time axis: the detector's `item`, the reader's `entry`, or both.

export const JUDGED = ["seizure", "discharge", "miss"];

export const kindOf = (row) => row.item?.kind ?? (row.entry ? "reader" : "draft");

/** Where it lies: by the reader's word, if there is one. */
export function spanOf(row) {
  const { onset, duration } = row.entry ?? row.item ?? row;
  return { onset, duration, end: onset + duration };
}

export const editable = (row) => !row.item || JUDGED.includes(row.item.kind);

export function nameOf(row) {
  if (row.item) return row.item.name;
  if (!row.entry) return "Chosen stretch";
  return { seizure: "Seizure", not_seizure: "Not a seizure" }[row.verdict] ?? "Note";
}

/** What the reader said of it. */
export function wordOn(row) {
  if (!row.item) return row.entry ? "by the reader" : "";
  const said = { seizure: "confirmed", not_seizure: "rejected" }[row.verdict];
  return said ?? (row.item.kind === "seizure" ? "not reviewed" : "");
}

export function colourOf(row) {
  return { seizure: "reader", not_seizure: "rejected" }[row.verdict] ?? kindOf(row);
}
