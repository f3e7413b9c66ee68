// One job: waits for it, then shows the view of its kind.

import { finished, remove } from "../api.js";
import { h } from "../dom.js";
import { amount, gapText } from "../format.js";
import { viewOf } from "../kinds.js";
import { action, empty, loading } from "../widgets/basics.js";
import { uploadButtons } from "../widgets/upload.js";

export async function showJob(page, id, partNumber) {
  const showWait = (running) => page.show(waiting(running));
  const job = await finished(id, page.signal, showWait, { provisional: true });
  document.title = `${job.label} · supplyroute`;

  const view = viewOf(job.kind);
  if (!view) throw new Error("This job is one step of another, and has no view of its own.");
  await view(page, job, { partNumber, uploadButtons: uploadButtons(job.kind) });
}

function waiting(job) {
  const { state, headline, progress } = job;
  const best =
    headline?.cost && h("p", `Best plan so far: ${amount(headline.cost.total)}. Gap: ${gapText(headline)}.`);
  return empty(
    job.label,
    loading(state === "queued" ? "Waiting for a worker…" : "Solving…"),
    progress && h("p", `${progress.done} of ${progress.total} solves so far are done.`),
    best,
    action("button", {}, best ? "Stop and keep this plan" : "Cancel", () => remove(`jobs/${job.id}`)),
  );
}
