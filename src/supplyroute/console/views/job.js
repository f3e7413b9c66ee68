// One job: waits for it, then shows the view of its kind.

import { finished, get, poll, remove } from "../api.js";
import { fill, h, whenChanged } from "../dom.js";
import { amount, gapText } from "../format.js";
import { viewOf } from "../kinds.js";
import { action, empty, loading } from "../widgets/basics.js";
import { uploadButtons } from "../widgets/upload.js";

const PROOF_WAIT_SECONDS = 3;

export async function showJob(page, id, partNumber) {
  const showWait = (running) => fill(page.root, waiting(running));
  const job = await finished(id, page.signal, showWait, { provisional: true });
  document.title = `${job.label} · supplyroute`;

  const view = viewOf(job.kind);
  if (!view) throw new Error("This job is one step of another, and has no view of its own.");
  await view(page, job, { partNumber, uploadButtons: uploadButtons(job.kind) });
  if (job.provisional) await followProof(page, job);
}

/** The plan on the page stays as it is, since the analyst may be at work on it. */
async function followProof({ root, signal }, shown) {
  const notice = h("p.notice", { role: "status" });
  root.querySelector(".bar").after(notice);

  const draw = whenChanged(({ isReplaced, hasEnded, gap, failure }) => {
    const reload = h("button.small", { onclick: () => location.reload() }, "Show it");
    notice.classList.toggle("warn", isReplaced || Boolean(failure));
    if (failure) fill(notice, `The proof of this plan has failed. ${failure}`);
    else if (isReplaced) fill(notice, "The proof has found another plan. ", reload);
    else if (hasEnded) fill(notice, `This plan is now final. Gap: ${gap}.`);
    else
      fill(notice, "This plan is provisional. You can enact it, but its proof may yet find a cheaper one.");
  });
  const show = ({ headline, finished_at: finishedAt, error }) =>
    draw({
      isReplaced: headline?.plan_id !== shown.headline.plan_id,
      hasEnded: Boolean(finishedAt),
      gap: finishedAt && gapText(headline ?? {}),
      failure: error?.detail,
    });

  show(shown);
  await poll(signal, async () => {
    const job = await get(`jobs/${shown.id}?wait=${PROOF_WAIT_SECONDS}`, signal);
    show(job);
    return job.finished_at ? null : 0;
  });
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
    action("button", { key: "stop" }, best ? "Stop and keep this plan" : "Cancel", () =>
      remove(`jobs/${job.id}`),
    ),
  );
}
