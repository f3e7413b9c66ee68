// From a batch whose parts share containers, lanes or milk runs to one plan for them all.

import { get, post, remove } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { loading, problemBox } from "../widgets/basics.js";
import { isConflict } from "../widgets/standing.js";

const notesKey = (jobId) => `supplyroute.notes.${jobId}`;

/** What was said of a joint job's files, if this tab uploaded them, and the job does not say it itself. */
export function fileNotesOf(job) {
  const notes = JSON.parse(sessionStorage.getItem(notesKey(job.id))) ?? [];
  return notes.filter((note) => !job.reading_warnings.some((each) => each.message === note.message));
}

export const togetherAddress = (batchId) => `#/together/${batchId}`;

function sharedThings({ containers, lanes, milk_runs: runs }) {
  const counts = [
    containers && count(containers, "container"),
    lanes && count(lanes, "lane"),
    runs && count(runs, "milk run"),
  ];
  return new Intl.ListFormat("en-GB").format(counts.filter(Boolean));
}

/** For a batch that is planned part by part. */
export function sharingNotice({ id, sharing }) {
  if (!sharing) return null;
  const link = h("a", { href: togetherAddress(id) }, "Plan them together");
  return h("p.notice", `These parts share ${sharedThings(sharing)}, and each is planned alone here. `, link);
}

/** Posts the joint job and goes on to it, or says why the parts cannot be planned together. */
export async function planTogether({ show, signal }, batchId) {
  const path = `batches/${encodeURIComponent(batchId)}`;
  const batch = await get(path, signal);
  const shared = batch.sharing ? `These parts share ${sharedThings(batch.sharing)}. ` : "";
  show(loading(`${shared}Planning them together…`));

  let job;
  try {
    job = await post(`${path}/together`, undefined, signal);
  } catch (error) {
    if (error.problem?.status !== 422) throw error;
    return show(refusal(batch, shared, error));
  }

  const fileNotes = batch.warnings.filter((warning) => !isConflict(warning));
  sessionStorage.setItem(notesKey(job.id), JSON.stringify(fileNotes));
  if (!batch.finished_at && (await coversAll(job, batch, signal))) await remove(path);
  signal.throwIfAborted();
  location.replace(`#/job/${job.id}`);
}

/** The batch's own solves are stopped to free the workers, unless some part can only be planned alone. */
async function coversAll(job, { counts }, signal) {
  const { parts } = await get(`jobs/${job.id}/input`, signal);
  return parts.filter(Boolean).length === counts.total - counts.refused;
}

function refusal(batch, shared, error) {
  const link = h("a", { href: `#/batch/${batch.id}` }, "Go on part by part");
  return [
    h("div.title", h("h1", "These parts cannot be planned together")),
    problemBox(error),
    h("p.notice", `${shared}Mend the file and open it again, or plan each as if it were alone. `, link),
  ];
}
