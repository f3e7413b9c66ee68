// The latest jobs of some kinds, and the way to start one.

import { get, poll } from "../api.js";
import { h } from "../dom.js";
import { KINDS } from "../kinds.js";
import { card, empty } from "../widgets/basics.js";
import { uploadButtons } from "../widgets/upload.js";
import { jobLinks } from "./jobs.js";

const REFRESH_MS = 3000;

/** A card for each kind whose row names the page with this heading. */
export async function showLatest({ show, signal }, heading) {
  const kinds = Object.keys(KINDS).filter((kind) => KINDS[kind].card?.page === heading);
  await poll(signal, async () => {
    const cards = await Promise.all(kinds.map((kind) => kindCard(kind, signal)));
    show(h("div.title", h("h1", heading)), cards);
    return REFRESH_MS;
  });
}

async function kindCard(kind, signal) {
  const { title, question } = KINDS[kind].card;
  const { jobs } = await get(`jobs?kind=${kind}&children=false&limit=500`, signal);
  const isLatest = (job) => jobs.find((each) => each.label === job.label) === job;
  const hint = h("p.pad.muted", `${question} Open a workbook, or load the example.`);
  return card(title, uploadButtons(kind), jobs.length ? jobLinks(jobs.filter(isLatest)) : hint);
}

/** Goes straight to the latest job, and to an example only if there is no other. */
export async function showLatestPrioritization({ show, signal }) {
  const { jobs } = await get("jobs?kind=prioritization&children=false", signal);
  const usable = jobs.filter((job) => job.headline || !job.finished_at);
  const latest = usable.find((job) => !job.label.endsWith(" (example)")) ?? usable[0];
  if (latest) return location.replace(`#/job/${latest.id}`);

  const hint = h("p", "Drop a workbook with a capacities sheet, or a JSON file, anywhere on this page.");
  const nothing = empty("Nothing has been prioritized yet", hint, uploadButtons("prioritization"));
  show(h("div.title", h("h1", "Prioritization")), nothing);
}
