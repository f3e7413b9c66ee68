// Every part by money at risk, or by when it runs out.

import { useFilters } from "../address.js";
import { h } from "../dom.js";
import { amount, count, gapText } from "../format.js";
import { JOINT_KIND } from "../kinds.js";
import { holdBadges } from "../views/holds.js";
import { action, card, jobNotes, select, stateBadge, table, usePage } from "../widgets/basics.js";
import { hasText } from "../widgets/filters.js";
import { conflictBadges, isOpen, runsOut, staleBadges } from "../widgets/standing.js";
import { ownDecisions } from "./steps.js";

const PAGE = 100;
const NEVER = "9999";
const HEADINGS = [
  "Part",
  "Runs out",
  "With the plan",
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
const ORDERS = [
  ["", "Money at risk"],
  ["runs_out", "Running out"],
  ["runs_out_with_plan", "Running out with the plan"],
];

export const isJoint = (job) => job.kind === JOINT_KIND;
export const partsOf = (job, data) => data.parts.filter((each) => each.job_id === job.id);
export const thingsToDo = (data) => [...ownDecisions(data), ...(data.loads ?? [])];

const atRisk = (job) => job.headline?.do_nothing?.shortage;

/** A joint job has one row for all its parts. */
export function Parts({ data, jobs, filters, tools, takeOff }) {
  const [{ order }, change] = useFilters({ order: "" });
  const standings = Map.groupBy(data.parts, (standing) => standing.job_id);
  const rows = Map.groupBy(thingsToDo(data), (row) => row.job_id);

  const own = (job) => standings.get(job.id) ?? [];
  const earliest = (job, name) =>
    own(job)
      .map((each) => each[name])
      .filter((each) => each?.date)
      .sort((one, other) => one.date.localeCompare(other.date))[0];
  const words = (job) => [job.label, ...own(job).flatMap((each) => [each.part, each.description])];

  const ranked = jobs.toSorted((one, other) => (atRisk(other) ?? -1) - (atRisk(one) ?? -1));
  const found = ranked.filter((job) => hasText(filters, words(job)));
  const dateOf = (job) => earliest(job, order)?.date ?? NEVER;
  if (order) found.sort((one, other) => dateOf(one).localeCompare(dateOf(other)));
  const [page, more] = usePage(found, PAGE, "part");

  function line(job) {
    const { cost, do_nothing: idle, as_of: asOf } = job.headline ?? {};
    const due = (rows.get(job.id) ?? []).filter((row) => isOpen(row) && row.days_left === 0);
    const standing = own(job).at(-1);
    const names = isJoint(job) ? own(job).map((each) => each.part) : [job.label];
    const link = h("a", { href: `#/job/${job.id}` }, job.label);
    const off = action("button.small", {}, "Take off", () => takeOff(job.label, names));
    const needsNothing = standing && !rows.has(job.id) && !standing.stale_reasons.length;
    return h(
      "tr",
      { key: job.id },
      h(
        "th",
        { scope: "row" },
        link,
        h("small.block", isJoint(job) ? togetherNote(job) : standing?.description),
      ),
      h("td", runsOut(earliest(job, "runs_out"))),
      h("td", runsOut(earliest(job, "runs_out_with_plan"))),
      h("td.number", amount(atRisk(job))),
      h("td", h("meter", { max: atRisk(ranked[0]) || 1, value: atRisk(job) ?? 0, "aria-hidden": "true" })),
      [cost?.transport, cost?.shortage, cost && idle.total - cost.total].map((money) =>
        h("td.number", amount(money)),
      ),
      h("td.number", due.length || "–"),
      h("td.number.muted", gapText(job.headline ?? {})),
      h(
        "td",
        stateBadge(job),
        standing && [
          staleBadges(standing, asOf),
          conflictBadges(standing.conflicts),
          holdBadges(own(job).flatMap((each) => each.holds)),
        ],
        needsNothing && h("small.nowrap", "No move"),
        jobNotes(job),
      ),
      h("td.number", takeOff && names.length > 0 && off),
    );
  }

  const hidden = jobs.length - found.length;
  return card(
    "Parts",
    h(
      "div.tools",
      select("First by", ORDERS, order, (value) => change({ order: value })),
      tools,
    ),
    found.length > 0 && h("div.capped.parts", table(HEADINGS, page.map(line))),
    more,
    hidden > 0 && h("p.pad.muted", `The search hides ${count(hidden, "part")}.`),
  );
}

function togetherNote({ headline }) {
  const saving = headline?.part_by_part && headline.part_by_part.total - headline.cost.total;
  return ["Planned together", saving >= 0.5 && `, which saves ${amount(saving)}`];
}
