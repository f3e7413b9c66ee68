// The decisions of many parts, with filters.

import { download, post, remove } from "../api.js";
import { h, useState } from "../dom.js";
import { amount, count, deadline, moveDetails, moveTitle, sum } from "../format.js";
import { stepsOf, swapTitle } from "../swaps.js";
import { action, badge, card, table, toast, warningBadge } from "../widgets/basics.js";
import { filterBar, fits, useMoveFilters } from "../widgets/filters.js";
import { conflictBadges, expectedBadge } from "../widgets/standing.js";

const PAGE = 100;

export const exportAllButtons = (path) =>
  ["xlsx", "csv"].map((format) =>
    action("button", {}, `Export all ${format.toUpperCase()}`, () => download(`${path}&format=${format}`)),
  );

export function Worklist({ entries, jobs, tools, refresh }) {
  const [filters, change] = useMoveFilters("7");
  const [maxSteps, setMaxSteps] = useState(PAGE);

  const headlines = new Map(jobs.map((job) => [job.id, job.headline]));
  const rows = entries.map((row) => ({
    ...row,
    move: shownMove(row),
    warningCount: headlines.get(row.job_id)?.warning_count,
  }));
  const fitting = ({ part, move, days_left: daysLeft }) =>
    daysLeft <= Number(filters.due) && fits(filters, move, [part, moveTitle(move)]);
  const found = stepsOf(rows, (row) => row.decision.reason?.swap).filter((step) => step.rows.some(fitting));
  const hidden = rows.length - sum(found, (step) => step.rows.length);

  const lines = found.slice(0, maxSteps).map((step) => line(step, refresh));
  const more = h("button", { onclick: () => setMaxSteps(maxSteps + PAGE) }, "Show more");
  return card(
    "Decisions",
    h("div.tools", tools),
    filterBar(
      filters,
      change,
      rows.map((row) => row.move),
    ),
    found.length > 0 && table(["Act by", "Part", "Move", "Details", "#Cost", "(Enact)"], lines),
    found.length > maxSteps && h("p.pad", more),
    hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "decision")}.`),
    !rows.length && h("p.pad.muted", "No move is recommended so far."),
  );
}

function line(step, refresh) {
  const { swap, rows } = step;
  const first = rows.find((row) => !row.enacted) ?? rows[0];
  const { part, job_id: jobId, decision } = first;
  const isAsAdvised = !rows.some((row) => row.edited);
  const title = swap ? swapTitle(swap, isAsAdvised) : moveTitle(first.move);
  const isHalfDone = rows.some((row) => row.enacted) && !first.enacted;
  const moves = rows.map((row) =>
    h("div", { title: row.move.reason?.message }, moveTitle(row.move), marks(row, isHalfDone)),
  );
  const heading = swap && h("strong.block", title);
  return h(
    swap ? "tr.swap" : "tr",
    { key: `${jobId} ${swap?.id ?? decision.id}` },
    h("td.nowrap", dueDay(first)),
    h(
      "td",
      h("a", { href: `#/job/${jobId}` }, part),
      first.provisional && badge("Provisional", "busy"),
      warningBadge(first.warningCount),
    ),
    h("td", heading, moves),
    h(
      "td.muted",
      swap && h("div", "Make them together"),
      rows.map((row) => h("div", moveDetails(row.move))),
    ),
    h("td.number", amount(isAsAdvised ? sum(rows, (row) => row.move.cost) : null)),
    h("td.number.nowrap", ledgerButton(rows, title, refresh)),
  );
}

function ledgerButton(rows, title, refresh) {
  const jobId = rows[0].job_id;
  const button = (text, done, work) =>
    action("button.small", { key: `enact-${jobId}-${rows[0].decision.id}` }, text, async () => {
      // A refusal often means that the list is out of date.
      await work().finally(refresh);
      toast(`${done}: ${title}`);
    });
  const takeBack = () =>
    Promise.all(rows.map((row) => remove(`ledger/${encodeURIComponent(row.enacted.id)}`)));
  const toMake = rows.filter((row) => !row.enacted);
  if (!toMake.length) return [badge("Enacted", "good"), button("Take back", "Taken back", takeBack)];

  const [{ status, decision, plan_id: planId }] = toMake;
  if (status === "expired") return badge("Expired", "warn");
  if (status === "stale") return h("a", { href: `#/job/${jobId}` }, "Review first");
  const ids = toMake.map((row) => row.decision.id);
  const enact = () => post("ledger", { job_id: jobId, plan_id: planId, decision_ids: ids });
  return decision.type !== "shipment" && [button("Enact", "Enacted", enact)];
}

/** The advice's cost and load are not those of an edited move. */
const shownMove = (row) => (row.edited ? row.enacted : row.decision);

function marks({ decision, enacted, edited, conflicts }, isHalfDone) {
  const clashes = h(
    "span",
    { title: conflicts.map((each) => each.message).join("\n") },
    conflictBadges(conflicts),
  );
  return h(
    "span.marks",
    isHalfDone && enacted && badge("Enacted", "good"),
    edited && badge("Edited", "busy"),
    !enacted && expectedBadge(decision),
    clashes,
  );
}

function dueDay({ decision, move, days_left: daysLeft, enacted }) {
  if (decision.depart && move.depart !== decision.depart) return "–";
  return daysLeft === 0 && !enacted
    ? badge("Today", "due")
    : deadline({ ...decision, days_to_act: daysLeft });
}
