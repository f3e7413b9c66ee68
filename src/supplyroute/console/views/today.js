// Every part by money at risk, and the decisions that are due.

import { get, poll, remove } from "../api.js";
import { h } from "../dom.js";
import { amount, count, fullDay, gapText, moment, sum } from "../format.js";
import { DEFAULT_KIND, hasWorklist, JOINT_KIND, KINDS, todayAddress, todayKinds } from "../kinds.js";
import {
  action,
  card,
  dialog,
  empty,
  faultTable,
  figure,
  jobNotes,
  numbers,
  segments,
  stateBadge,
  table,
  toast,
  warningList,
} from "../widgets/basics.js";
import { conflictBadges, conflictList, isConflict, isOpen, staleBadges } from "../widgets/standing.js";
import { uploadButtons } from "../widgets/upload.js";
import { dueLoads } from "./due_loads.js";
import { jobLinks } from "./jobs.js";
import { sharingNotice } from "./sharing.js";
import { exportAllButtons, Worklist } from "./worklist.js";

const BUSY_MS = 700;
const PROVING_MS = 2500;
const IDLE_MS = 10_000;

export async function showToday({ show, signal }, { kind, batchId }) {
  const source = batchId ? `batches/${encodeURIComponent(batchId)}` : "worklist";
  const query = batchId ? "provisional=true" : `kind=${kind}&provisional=true`;

  function draw(data) {
    const jobs = jobsOf(data);
    if (!batchId && !jobs.length) return show(nothingYet(kind));

    const title = batchId ? (data.name ?? "Batch") : "Today";
    const arePlans = !batchId || hasWorklist(data.kind);
    const tools = exportAllButtons(`${source}/export?${query}`);
    show(
      h(
        "div.title",
        h("div", h("h1", title), subtitle(data, batchId)),
        uploadButtons(kind ?? templateKind(data.kind)),
      ),
      notices(data),
      totals(jobs, data),
      jobs.length > 0 && (arePlans ? planList(jobs, data) : card("Results", null, jobLinks(jobs))),
      arePlans &&
        jobs.some((job) => isJoint(job) && hasPlan(job, data)) &&
        dueLoads(data.loads, data.as_of, tools, refresh),
      arePlans && !jobs.every(isJoint) && h(Worklist, { entries: ownDecisions(data), jobs, tools, refresh }),
    );
  }

  function notices(data) {
    const apart = "The example is kept apart from your own parts, and does not appear on Today.";
    const fileNotes = data.warnings.filter((warning) => !isConflict(warning));
    return [
      data.is_example && h("p.notice", apart),
      batchId && sharingNotice(data),
      provisionalNotice(data),
      batchId && [progress(data, refresh), refusals(data), warningList("Notes on your files", fileNotes)],
      conflictList(data.warnings.filter(isConflict)),
    ];
  }

  function planList(jobs, data) {
    const controls = batchId ? {} : { tools: kindSwitch(kind), takeOff };
    return partCard(jobs, data, controls);
  }

  async function takeOff(label, names) {
    const effect = h("p", "It comes back when it is next posted. Its jobs and its enacted moves are kept.");
    if (!(await dialog(`Take ${label} off Today?`, effect, "Take off"))) return;
    for (const part of names) await remove(`worklist?${new URLSearchParams({ kind, part })}`);
    await refresh();
    toast(`Taken off Today: ${label}`);
  }

  async function refresh() {
    const data = await get(`${source}?${query}`, signal);
    draw(data);
    const unfinished = jobsOf(data).filter((job) => !job.finished_at);
    if (!unfinished.length) return IDLE_MS;
    return unfinished.every((job) => job.provisional) ? PROVING_MS : BUSY_MS;
  }
  await poll(signal, refresh);
}

/** A worklist has its jobs. A batch has items, of which some were refused and some share a job. */
function jobsOf(data) {
  if (data.jobs) return data.jobs;

  const jobs = data.items.map((item) => item.job).filter(Boolean);
  const byId = new Map(jobs.map((job) => [job.id, job]));
  return [...byId.values()];
}

const isJoint = (job) => job.kind === JOINT_KIND;

/** A share of a load is acted on only as that load. */
const ownDecisions = (data) => data.worklist.filter((row) => !row.load_id);
const thingsToDo = (data) => [...ownDecisions(data), ...(data.loads ?? [])];
const partsOf = (job, data) => data.parts.filter((each) => each.job_id === job.id).map((each) => each.part);
const hasPlan = (job, data) => partsOf(job, data).length > 0;

const templateKind = (kind) => (KINDS[kind].hasTemplate ? kind : DEFAULT_KIND);
const atRisk = (job) => job.headline?.do_nothing?.shortage;

function kindSwitch(kind) {
  const tabs = todayKinds().map((each) => [each, KINDS[each].today.label]);
  return segments("Model", tabs, kind, (chosen) => {
    location.hash = todayAddress(chosen);
  });
}

function nothingYet(kind) {
  const hint = "Drop a workbook, a folder of CSV files or a JSON file anywhere on this page.";
  return [
    h("div.title", h("h1", "Today"), kindSwitch(kind)),
    empty("No parts have been planned yet", h("p", hint), uploadButtons(kind)),
  ];
}

function subtitle(data, batchId) {
  const asOf = data.as_of ? `As of ${fullDay(data.as_of)}. ` : "";
  if (!batchId) return h("p.muted", asOf, "Each part's latest plan.");

  const isOnToday = hasWorklist(data.kind) && !data.is_example;
  const link = isOnToday && h("a", { href: todayAddress(data.kind) }, "Each part's latest plan");
  return h("p.muted", asOf, `Posted ${moment(data.created_at)}. `, link);
}

function provisionalNotice({ parts }) {
  const number = parts.filter((part) => part.provisional).length;
  const meaning = "Their costs are exact and you can enact them, but their proofs may yet find cheaper ones.";
  return number > 0 && h("p.notice", h("strong", `Provisional plans: ${amount(number)}. `), meaning);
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

function totals(jobs, data) {
  const planned = jobs.filter((job) => job.headline?.cost);
  const plans = planned.map((job) => job.headline);
  if (!plans.length) return null;

  const shortage = sum(plans, (plan) => plan.do_nothing.shortage);
  const cost = sum(plans, (plan) => plan.cost.total);
  const transport = sum(plans, (plan) => plan.cost.transport);
  const saving = sum(plans, (plan) => plan.do_nothing.total - plan.cost.total);

  const partCount = sum(planned, (job) => (isJoint(job) ? partsOf(job, data).length : 1));
  // A joint job's parts are listed only once it has ended.
  const areCounted = planned.every((job) => !isJoint(job) || hasPlan(job, data));

  const rows = thingsToDo(data);
  const noun = jobs.every(isJoint) ? "open load" : "open decision";
  const open = rows.filter(isOpen);
  const due = open.filter((row) => row.days_left === 0);
  const stale = rows.filter((row) => row.status === "stale");
  const toReview = stale.length > 0 ? `; ${amount(stale.length)} to review first` : "";
  return h(
    "dl.figures.card",
    figure("Money at risk", amount(shortage), "expected shortage if nothing is done"),
    figure("Cost with the plans", amount(cost), `${amount(transport)} of it transport`),
    figure("Expected saving", amount(saving), areCounted && `on ${count(partCount, "part")}`),
    figure("Due today", amount(due.length), `of ${count(open.length, noun)}${toReview}`),
  );
}

/** A joint job has one row for all its parts. */
function togetherNote({ headline }) {
  const saving = headline?.part_by_part && headline.part_by_part.total - headline.cost.total;
  return h("small.block", "Planned together", saving >= 0.5 && `, which saves ${amount(saving)}`);
}

function partCard(jobs, data, { tools, takeOff }) {
  const rows = thingsToDo(data);
  const ranked = jobs.toSorted((one, other) => (atRisk(other) ?? -1) - (atRisk(one) ?? -1));
  const standings = new Map(data.parts.map((standing) => [standing.job_id, standing]));
  const line = (job) => {
    const { cost, do_nothing: idle, as_of: asOf } = job.headline ?? {};
    const due = rows.filter((row) => row.job_id === job.id && isOpen(row) && row.days_left === 0);
    const standing = standings.get(job.id);
    const names = isJoint(job) ? partsOf(job, data) : [job.label];
    const link = h("a", { href: `#/job/${job.id}` }, job.label);
    const off = action("button.small", {}, "Take off", () => takeOff(job.label, names));
    return h(
      "tr",
      { key: job.id },
      h("th", { scope: "row" }, link, isJoint(job) && togetherNote(job)),
      h("td.number", amount(atRisk(job))),
      h("td", h("meter", { value: atRisk(job) ?? 0, max: atRisk(ranked[0]) || 1, "aria-hidden": "true" })),
      numbers([cost?.transport, cost?.shortage, cost && idle.total - cost.total].map(amount)),
      h("td.number", due.length || "–"),
      h("td.number.muted", gapText(job.headline ?? {})),
      h(
        "td",
        stateBadge(job),
        standing && [staleBadges(standing, asOf), conflictBadges(standing.conflicts)],
        jobNotes(job),
      ),
      h("td.number", takeOff && names.length > 0 && off),
    );
  };
  const headings = [
    "Part",
    "#Money at risk",
    "(Share)",
    "#Transport",
    "#Shortage left",
    "#Saving",
    "#Due today",
    "#Gap",
    "State",
    "(Take off)",
  ];
  return card("Parts", tools, h("div.capped", table(headings, ranked.map(line))));
}
