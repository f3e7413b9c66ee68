// What the page of one upload says besides its plans: how far it has come, and what was refused.

import { remove } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { sharingNotice } from "../views/sharing.js";
import { action, faultTable, warningList } from "../widgets/basics.js";
import { isConflict } from "../widgets/standing.js";

export function batchNotices(batch, refresh) {
  const apart = "The example is kept apart from your own parts, and does not appear on Today.";
  const fileNotes = batch.warnings.filter((warning) => !isConflict(warning));
  return [
    batch.is_example && h("p.notice", apart),
    sharingNotice(batch),
    progress(batch, refresh),
    refusals(batch),
    warningList("Notes on your files", fileNotes),
  ];
}

function progress({ id, counts, items, finished_at: finishedAt }, refresh) {
  if (finishedAt) return null;

  const accepted = counts.total - counts.refused;
  const done = accepted - counts.queued - counts.running;
  const waiting = counts.running === 0 ? ", waiting for a worker" : "";

  const planned = items.some((item) => item.job?.provisional) ? `${counts.planned} planned, ` : "";
  const text = `Solving: ${planned}${done} of ${accepted} done${waiting}`;

  const bar = h("progress", { max: accepted, value: done, "aria-label": "Parts solved" });
  const stop = action("button", {}, "Stop", () => remove(`batches/${id}`).then(refresh));
  return h("div.notice.row", { role: "status" }, text, bar, stop);
}

function faultsOf(error) {
  if (!error) return [];
  return error.errors.length ? error.errors : [{ message: error.detail }];
}

/** A fault in a row that parts share is listed once. */
function refusals({ items, counts }) {
  if (!counts.refused) return null;

  const faults = new Map();
  for (const [index, { label, error }] of items.entries()) {
    for (const fault of faultsOf(error)) {
      const key = JSON.stringify(fault);
      if (!faults.has(key)) faults.set(key, { ...fault, parts: [] });
      faults.get(key).parts.push(label ?? `No. ${index + 1}`);
    }
  }

  const title = `${count(counts.refused, "part")} could not be read. Mend the file and open it again.`;
  return h("div.notice.bad", { role: "alert" }, h("p", h("strong", title)), faultTable([...faults.values()]));
}
