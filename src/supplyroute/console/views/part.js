// A part: its cost, its balance, and the decisions that make them.

import { download, get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { Plan } from "../plan.js";
import { action, badge, problemBox, warningBadge, warningList } from "../widgets/basics.js";
import { stockCharts } from "../widgets/charts.js";
import { exportButtons } from "../widgets/exports.js";
import { Grid } from "../widgets/grid.js";
import { riskCards } from "../widgets/risks.js";
import { shortageCard } from "../widgets/shortages.js";
import { conflictList, staleNotices } from "../widgets/standing.js";
import { costFigures, partHeading } from "../widgets/summary.js";
import { decisionPanel } from "./decisions.js";
import { beatVerdict, Questions } from "./questions.js";

export async function showRouting(page, job) {
  const instance = await get(`jobs/${job.id}/input`, page.signal);
  await showPart(page, job, instance);
}

export async function showBeatenPlan(page, job) {
  const { instance } = await get(`jobs/${job.id}/input`, page.signal);
  await showPart(page, job, instance, beatVerdict(job.result));
}

async function showPart({ root, signal }, job, instance, verdict) {
  const bar = h("div.bar");
  const notices = h("div.stack");
  const charts = h("div.stack");
  const remaining = h("div.stack");
  const panel = h("aside");
  const grid = new Grid();

  const plan = new Plan(job, instance, draw);
  const questions = new Questions(plan, signal);
  let charted = null;

  function draw() {
    const { evaluation } = plan;
    if (!evaluation) return;
    root.ariaBusy = String(plan.isPricing);
    root.classList.toggle("unpriced", Boolean(plan.error));

    const isAsSolved = !plan.isEdited && !plan.isOvertaken;
    // Some warnings are of the solve itself or of its sheets, which pricing knows nothing of.
    const warnings = isAsSolved ? job.result.warnings : [...job.reading_warnings, ...evaluation.warnings];

    fill(
      bar,
      heading(plan, warnings),
      costFigures(evaluation, job.result, isAsSolved),
      tools(plan, questions),
    );
    fill(notices, planNotices(plan, warnings), verdict && h("p.notice", verdict));
    fill(panel, decisionPanel(plan));
    fill(remaining, isAsSolved && shortageCard(job.result.shortages, (move) => plan.add(move)));

    if (charted !== evaluation) {
      grid.show(evaluation.projection);
      fill(charts, stockCharts(evaluation.projection), riskCards(evaluation));
      charted = evaluation;
    }
  }

  await plan.load();
  if (plan.error) throw plan.error;

  const body = h("div.stack", notices, questions.element, grid.element, charts, remaining);
  fill(root, bar, h("div.split", body, panel));
}

function heading(plan, warnings) {
  const marks = [
    plan.isEdited && badge("Edited", "busy"),
    plan.evaluation.violations.length > 0 && badge("Breaks a rule", "bad"),
    warningBadge(warnings.length),
  ];
  const undo = plan.isEdited && action("button.small", { key: "reset" }, "Undo edits", plan.reset);
  return partHeading(plan.evaluation, marks, undo);
}

function planNotices(plan, warnings) {
  const retry = action("button", {}, "Try again", () => plan.load());
  const caveat = " The figures are those of the last plan that was priced. ";
  return [
    plan.error && problemBox(plan.error, caveat, retry),
    staleNotices(plan.standing, plan.today),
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
    const job = await post("routing", { ...instance, start: decisions, reading_warnings });
    if (job.id === plan.job.id) return plan.reset();
    location.hash = `#/job/${job.id}`;
  }

  const ask = (key, text, title, work) => action("button", { key, title }, text, work);
  const save = (format) =>
    download(`routing/evaluate/export?format=${format}&job_id=${plan.job.id}`, plan.question);
  return h(
    "div.tools",
    action(
      "button.primary",
      { key: "solve", title: "Solve around the pins and bars" },
      "Re-solve",
      solveAgain,
    ),
    ask("beat", "Beat my plan", "Look for a cheaper plan that leaves no more shortage", () =>
      questions.beat(),
    ),
    ask("frontier", "Frontier", "Transport cost against shortage", () => questions.frontier()),
    exportButtons(save),
  );
}
