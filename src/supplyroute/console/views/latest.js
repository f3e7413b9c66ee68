// The latest jobs of some kinds, and the way to start one.

import { get, poll } from "../api.js";
import { fill, h, whenChanged } from "../dom.js";
import { KINDS } from "../kinds.js";
import { card, empty } from "../widgets/basics.js";
import { uploadButtons } from "../widgets/upload.js";
import { jobLinks } from "./jobs.js";

const REFRESH_MS = 3000;

/** A card for each kind whose row names the page with this heading. */
export async function showLatest({ root, signal }, heading) {
  const kinds = Object.keys(KINDS).filter((kind) => KINDS[kind].card?.page === heading);
  const sections = kinds.map((kind) => section(kind, signal));
  const title = h("div.title", h("h1", heading));
  const cards = sections.map(({ element }) => element);

  await poll(signal, async () => {
    await Promise.all(sections.map(({ refresh }) => refresh()));
    if (!title.isConnected) fill(root, title, cards);
    return REFRESH_MS;
  });
}

function section(kind, signal) {
  const { title, question } = KINDS[kind].card;
  const body = h("div");

  const draw = whenChanged((jobs) => {
    const isLatest = (job) => jobs.find((each) => each.label === job.label) === job;
    const hint = h("p.pad.muted", `${question} Open a workbook, or load the example.`);
    fill(body, jobs.length ? jobLinks(jobs.filter(isLatest)) : hint);
  });

  async function refresh() {
    const { jobs } = await get(`jobs?kind=${kind}&children=false&limit=500`, signal);
    draw(jobs);
  }
  return { element: card(title, uploadButtons(kind), body), refresh };
}

/** Goes straight to the latest job, and to an example only if there is no other. */
export async function showLatestPrioritization({ root, signal }) {
  const { jobs } = await get("jobs?kind=prioritization&children=false", signal);
  const usable = jobs.filter((job) => job.headline || !job.finished_at);
  const latest = usable.find((job) => !job.label.endsWith(" (example)")) ?? usable[0];
  if (latest) return location.replace(`#/job/${latest.id}`);

  const hint = h("p", "Drop a workbook with a capacities sheet, or a JSON file, anywhere on this page.");
  const nothing = empty("Nothing has been prioritized yet", hint, uploadButtons("prioritization"));
  fill(root, h("div.title", h("h1", "Prioritization")), nothing);
}
