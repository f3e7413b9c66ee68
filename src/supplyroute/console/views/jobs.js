// The service's jobs, newest first.

import { get, poll, remove } from "../api.js";
import { h } from "../dom.js";
import { amount, duration, gapText, moment, spaced } from "../format.js";
import { KINDS } from "../kinds.js";
import { action, card, jobNotes, select, stateBadge, stateChoices, table } from "../widgets/basics.js";

const REFRESH_MS = 1500;
const HEADINGS = ["Job", "Kind", "State", "Posted", "#Time", "#Cost", "#Gap", "Stopped by", "(Cancel)"];
const ALL = ["", "All"];

export async function showJobs({ show, signal }) {
  const filters = { state: "", kind: "", children: "false" };
  const cursors = []; // one for each page that has been turned

  function query() {
    const entries = Object.entries({ ...filters, cursor: cursors.at(-1) });
    return String(new URLSearchParams(entries.filter(([, value]) => value)));
  }

  const turn = (text, move) =>
    action("button", {}, text, () => {
      move();
      return refresh();
    });

  function pager(next) {
    const newer = cursors.length > 0 && turn("Newer", () => cursors.pop());
    const older = next && turn("Older", () => cursors.push(next));
    return (newer || older) && h("div.pad.tools", newer, older);
  }

  const choice = (label, name, options) =>
    select(label, options, filters[name], (value) => {
      filters[name] = value;
      cursors.length = 0;
      refresh();
    });

  function draw({ jobs, next_cursor: next }) {
    const tools = h(
      "div.tools",
      choice("State", "state", [ALL, ...stateChoices]),
      choice("Kind", "kind", [ALL, ...Object.keys(KINDS).map((kind) => [kind, kind])]),
      choice("Steps of jobs", "children", Object.entries({ false: "Hidden", true: "Shown" })),
    );
    const rows = jobs.map((job) => line(job, refresh));
    const isFiltered = filters.state || filters.kind;
    const none = isFiltered ? "No job fits the filters." : "No jobs yet. Open a file on Today.";
    const list = rows.length ? h("div.jobs", table(HEADINGS, rows)) : h("p.pad.muted", none);
    show(h("div.title", h("h1", "Jobs")), card("Newest first", tools, list, pager(next)));
  }

  async function refresh() {
    const asked = query();
    const page = await get(`jobs?${asked}`, signal);
    if (asked === query()) draw(page);
    return REFRESH_MS;
  }
  await poll(signal, refresh);
}

/** A short table, for jobs that have no plan to sum up. */
export function jobLinks(jobs) {
  const row = (job) =>
    h(
      "tr",
      { key: job.id },
      h("th", { scope: "row" }, h("a", { href: `#/job/${job.id}` }, job.label)),
      h("td.muted", moment(job.created_at)),
      h("td", stateBadge(job), jobNotes(job)),
    );
  return h("div.capped", table(["Job", "Posted", "State"], jobs.map(row)));
}

/** A daily plan has no gap to reach, so its fixed amount of work is its usual end. */
const stoppedBy = ({ replan, stop_reason: reason }) =>
  replan && reason === "work_limit" ? "search ended" : spaced(reason ?? "");

function line(job, refresh) {
  const end = job.finished_at ? Date.parse(job.finished_at) : Date.now();
  const seconds = job.started_at ? Math.max(end - Date.parse(job.started_at), 0) / 1000 : null;
  const cancel = action("button.small", {}, "Cancel", () => remove(`jobs/${job.id}`).then(refresh));
  return h(
    "tr",
    { key: job.id },
    h("th", { scope: "row" }, h("a", { href: `#/job/${job.id}` }, job.label)),
    h("td", job.kind, !job.posted && h("span.muted", " (a step)")),
    h(
      "td",
      stateBadge(job),
      job.progress && !job.finished_at && `${job.progress.done} of ${job.progress.total}`,
      !job.error && jobNotes(job),
    ),
    h("td.muted.nowrap", moment(job.created_at)),
    h("td.number", job.cached ? "cached" : duration(seconds)),
    h("td.number", amount(job.headline?.cost?.total)),
    h("td.number", gapText(job.headline ?? {})),
    h("td.muted", job.error?.detail ?? stoppedBy(job.headline ?? {})),
    h("td.number", !job.finished_at && cancel),
  );
}
