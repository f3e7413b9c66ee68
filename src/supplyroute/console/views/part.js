// A part: its cost, its balance, and the decisions that make them.

import { download, get, post } from "../api.js";
import { h } from "../dom.js";
import { Plan } from "../plan.js";
import { action, badge, problemBox, warningBadge, warningList } from "../widgets/basics.js";
import { stockCharts } from "../widgets/charts.js";
import { exportButtons } from "../widgets/exports.js";
import { Grid } from "../widgets/grid.js";
import { riskCards } from "../widgets/risks.js";
import { shortageCard } from "../widgets/shortages.js";
import { conflictList, staleNotices } from "../widgets/standing.js";
import { costFigures, partHeading, planPage } from "../widgets/summary.js";
import { decisionPanel } from "./decisions.js";
import { holdList } from "./holds.js";
import { beatVerdict, Questions } from "./questions.js";

/** For a part that is routed, or allocated. */
export async function showRouting(page, job) {
  const instance = await get(`jobs/${job.id}/input`, page.signal);
  await showPart(page, job, instance);
}

export async function showBeatenPlan(page, job) {
  const { instance } = await get(`jobs/${job.id}/input`, page.signal);
  await showPart(page, job, instance, beatVerdict(job.result));
}

async function showPart({ show, signal }, job, instance, verdict) {
  const plan = new Plan(job, instance, draw);
  const questions = new Questions(plan, signal, draw);

  function draw() {
    const { evaluation } = plan;
    if (!evaluation) return;

    const isAsSolved = !plan.isEdited && !plan.isOvertaken;
    // Some warnings are of the solve itself or of its sheets, which pricing knows nothing of.
    const warnings = isAsSolved ? job.result.warnings : [...job.reading_warnings, ...evaluation.warnings];

    const bar = [
      heading(plan, warnings),
      costFigures(evaluation, job.result, isAsSolved),
      tools(plan, questions),
    ];
    const notices = [planNotices(plan, warnings), verdict && h("p.notice", verdict), questions.answer];
    const outlook = h(
      "div.stack",
      h(Grid, { projection: evaluation.projection }),
      stockCharts(evaluation.projection),
      riskCards(evaluation),
      isAsSolved && shortageCard(job.result.shortages ?? [], (move) => plan.add(move)),
      partLinks(plan),
    );
    show(planPage(plan, bar, notices, h("div.split", h("div.side", decisionPanel(plan)), outlook)));
  }

  await plan.load();
  if (plan.error) throw plan.error;
}

function heading(plan, warnings) {
  const marks = [
    plan.kind === "allocation" && badge("Allocation"),
    plan.isEdited && badge("Edited", "busy"),
    plan.evaluation.violations.length > 0 && badge("Breaks a rule", "bad"),
    warningBadge(warnings.length),
  ];
  const undo = plan.isEdited && action("button.small", {}, "Undo edits", plan.reset);
  return partHeading({ ...plan.evaluation, description: plan.standing.description }, marks, undo);
}

function planNotices(plan, warnings) {
  const retry = action("button", {}, "Try again", () => plan.load());
  const caveat = " The figures are those of the last plan that was priced. ";
  return [
    plan.error && problemBox(plan.error, caveat, retry),
    staleNotices(plan.standing, plan.today),
    holdList(plan.standing.holds ?? [], (job) => (job ? location.assign(`#/job/${job.id}`) : plan.load())),
    conflictList(plan.standing.conflicts),
    warningList("Notes on the data", warnings),
    plan.violations(null).map((message) => h("p.notice.bad", message)),
  ];
}

function tools(plan, questions) {
  async function solveAgain() {
    await plan.checkIsCurrent();
    const { instance, decisions } = plan.request;
    const { reading_warnings } = plan.job;
    const job = await post(plan.kind, { ...instance, start: decisions, reading_warnings });
    if (job.id === plan.job.id) return plan.reset();
    location.hash = `#/job/${job.id}`;
  }

  const ask = (text, title, work) => action("button", { title }, text, work);
  const save = (format) =>
    download(`${plan.kind}/evaluate/export?format=${format}&job_id=${plan.job.id}`, plan.question);
  return h(
    "div.tools",
    action("button.primary", { title: "Solve around the pins and bars" }, "Re-solve", solveAgain),
    plan.kind === "routing" && [
      ask("Beat my plan", "Look for a cheaper plan that leaves no more shortage", () => questions.beat()),
      ask("Frontier", "Transport cost against shortage", () => questions.frontier()),
    ],
    exportButtons(save),
  );
}

function partLinks({ kind, evaluation }) {
  const link = (path, text) =>
    h("a", { href: `#/${path}?${new URLSearchParams({ part: evaluation.part })}` }, text);
  const isOnToday = kind === "routing" && !evaluation.part.endsWith(" (example)");
  return h(
    "div.tools.links",
    isOnToday && [link("what-if", "What if the data changes?"), link("correct", "Correct a figure")],
    link("ledger", "Its enacted moves"),
  );
}
