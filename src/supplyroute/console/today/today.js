// Every part by money at risk, and the decisions that are due.

import { poll, remove } from "../api.js";
import { h } from "../dom.js";
import { amount, count, fullDay, moment, sum } from "../format.js";
import { DEFAULT_KIND, hasWorklist, KINDS, todayAddress, todayKinds } from "../kinds.js";
import { holdList } from "../views/holds.js";
import { jobLinks } from "../views/jobs.js";
import { card, dialog, empty, figure, segments, toast } from "../widgets/basics.js";
import { conflictList, isConflict, isOpen } from "../widgets/standing.js";
import { uploadButtons } from "../widgets/upload.js";
import { batchNotices } from "./batch.js";
import { changedMoves, changesCard } from "./changes.js";
import { Feed, jobsOf } from "./feed.js";
import { Lists } from "./lists.js";
import { isJoint, partsOf, thingsToDo } from "./parts.js";
import { decisionSteps, loadSteps } from "./steps.js";

const BUSY_MS = 700;
const PROVING_MS = 2500;
const IDLE_MS = 10_000;
const PAUSE_PER_FETCH = 3; // so that watching a long list leaves the service time to solve it

export async function showToday({ show, signal }, { kind, batchId }) {
  const source = batchId ? `batches/${encodeURIComponent(batchId)}` : "worklist";
  const query = batchId ? "provisional=true" : `kind=${kind}&provisional=true`;
  const feed = new Feed(`${source}?${query}`, batchId ? null : `worklist/changes?${query}`, signal, draw);
  const { refresh } = feed;

  function draw() {
    const { data } = feed;
    const jobs = jobsOf(data);
    if (!batchId && !jobs.length) return show(nothingYet(kind));

    const title = batchId ? (data.name ?? "Batch") : "Today";
    const arePlans = !batchId || hasWorklist(data.kind);
    show(
      h(
        "div.title",
        h("div", h("h1", title), subtitle(data, batchId)),
        uploadButtons(kind ?? templateKind(data.kind)),
      ),
      batchId && batchNotices(data, refresh),
      provisionalNotice(data),
      conflictList(data.warnings.filter(isConflict)),
      totals(jobs, data),
      changesCard(feed),
      holdList(
        data.parts.flatMap((part) => part.holds),
        refresh,
      ),
      jobs.length > 0 && (arePlans ? lists(jobs, data) : card("Results", null, jobLinks(jobs))),
    );
  }

  function lists(jobs, data) {
    const moves = changedMoves(feed.changes);
    return h(Lists, {
      data,
      jobs,
      decisions: decisionSteps(data, moves),
      loads: loadSteps(data, moves),
      exportPath: `${source}/export?${query}`,
      feed,
      partControls: batchId ? {} : { tools: kindSwitch(kind), takeOff },
    });
  }

  async function takeOff(label, names) {
    const effect = h("p", "It comes back when it is next posted. Its jobs and its enacted moves are kept.");
    if (!(await dialog(`Take ${label} off Today?`, effect, "Take off"))) return;
    for (const part of names) await remove(`worklist?${new URLSearchParams({ kind, part })}`);
    await refresh();
    toast(`Taken off Today: ${label}`);
  }

  await poll(signal, async () => {
    const began = performance.now();
    await refresh();
    return Math.max(pauseFor(jobsOf(feed.data)), PAUSE_PER_FETCH * (performance.now() - began));
  });
}

function pauseFor(jobs) {
  const unfinished = jobs.filter((job) => !job.finished_at);
  if (!unfinished.length) return IDLE_MS;
  return unfinished.every((job) => job.provisional) ? PROVING_MS : BUSY_MS;
}

const templateKind = (kind) => (KINDS[kind].hasTemplate ? kind : DEFAULT_KIND);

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
  const areCounted = planned.every((job) => !isJoint(job) || partsOf(job, data).length > 0);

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
