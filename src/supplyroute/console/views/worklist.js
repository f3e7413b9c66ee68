// The decisions of many parts, with filters.

import { download, post, remove } from "../api.js";
import { fill, h } from "../dom.js";
import { amount, count, deadline, moveDetails, moveKind, moveTitle, sum } from "../format.js";
import { stepsOf, swapTitle } from "../swaps.js";
import { action, badge, card, field, select, table, toast, warningBadge } from "../widgets/basics.js";
import { conflictBadges, expectedBadge } from "../widgets/standing.js";

const PAGE = 100;
const DUE = [
  ["0", "Today"],
  ["3", "Within 3 days"],
  ["7", "Within a week"],
  ["Infinity", "Any time"],
];

export const exportAllButtons = (path) =>
  ["xlsx", "csv"].map((format) =>
    action("button", {}, `Export all ${format.toUpperCase()}`, () => download(`${path}&format=${format}`)),
  );

export class Worklist {
  #filters = { due: "7", kind: "", site: "", text: "" };
  #rows = [];
  #maxSteps = PAGE;
  #choices = h("div.tools");
  #body = h("div");

  constructor(exportPath, refresh) {
    this.refresh = refresh;
    const search = h("input", {
      type: "search",
      placeholder: "Part or container",
      oninput: this.#set("text"),
    });
    const filters = h("div.filters", this.#choices, field("Find", search));
    this.element = card("Decisions", h("div.tools", exportAllButtons(exportPath)), filters, this.#body);
  }

  show(rows, jobs, isWanted) {
    const headlines = new Map(jobs.map((job) => [job.id, job.headline]));
    this.#rows = rows.map((row) => ({
      ...row,
      move: shownMove(row),
      warningCount: headlines.get(row.job_id)?.warning_count,
    }));
    this.element.hidden = !isWanted;
    const among = (values) => [
      ["", "All"],
      ...[...new Set(values.filter(Boolean))].sort().map((each) => [each, each]),
    ];
    const choice = (label, name, options) =>
      field(label, select({ key: name, onchange: this.#set(name) }, options, this.#filters[name]));
    fill(
      this.#choices,
      choice("Due", "due", DUE),
      choice("Move", "kind", among([this.#filters.kind, ...this.#rows.map((row) => moveKind(row.move))])),
      choice("Site", "site", among([this.#filters.site, ...this.#rows.flatMap((row) => sitesOf(row.move))])),
    );
    this.#draw();
  }

  #set = (name) => (event) => {
    this.#filters[name] = event.target.value;
    this.#draw();
  };

  #draw() {
    const { due, kind, site, text } = this.#filters;
    const fits = ({ part, move, days_left: daysLeft }) =>
      daysLeft <= Number(due) &&
      (!kind || moveKind(move) === kind) &&
      (!site || sitesOf(move).includes(site)) &&
      `${part} ${moveTitle(move)}`.toLowerCase().includes(text.trim().toLowerCase());
    const found = stepsOf(this.#rows, (row) => row.decision.reason?.swap).filter((step) =>
      step.rows.some(fits),
    );
    const more = () => {
      this.#maxSteps += PAGE;
      this.#draw();
    };
    const hidden = this.#rows.length - sum(found, (step) => step.rows.length);
    fill(
      this.#body,
      found.length > 0 &&
        table(
          ["Act by", "Part", "Move", "Details", "#Cost", ""],
          found.slice(0, this.#maxSteps).map(this.#line),
        ),
      found.length > this.#maxSteps && h("p.pad", h("button", { key: "more", onclick: more }, "Show more")),
      hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "decision")}.`),
      !this.#rows.length && h("p.pad.muted", "No move is recommended so far."),
    );
  }

  #line = (step) => {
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
      h("td.nowrap", dueDay(first)),
      h(
        "td",
        h("a", { key: `open-${jobId}-${decision.id}`, href: `#/job/${jobId}` }, part),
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
      h("td.number.nowrap", this.#button(rows, title)),
    );
  };

  #button(rows, title) {
    const jobId = rows[0].job_id;
    const button = (text, done, work) =>
      action("button.small", { key: `enact-${jobId}-${rows[0].decision.id}` }, text, async () => {
        // A refusal often means that the list is out of date.
        await work().finally(this.refresh);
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
    return decision.type !== "shipment" && button("Enact", "Enacted", enact);
  }
}

/** The advice's cost and load are not those of an edited move. */
const shownMove = (row) => (row.edited ? row.enacted : row.decision);
const sitesOf = (move) => [move.from, move.to, move.site];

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
