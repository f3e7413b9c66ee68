// Parts that are planned together: their loads and floors, and a page for each part.

import { download, get, post } from "../api.js";
import { h } from "../dom.js";
import { amount, chance, count, dayAndMonth, fullDay, percent } from "../format.js";
import { LoadPlan, withoutLedger } from "../load_plan.js";
import { given } from "../loads.js";
import {
  action,
  badge,
  card,
  faultTable,
  figure,
  numbers,
  problemBox,
  table,
  warningBadge,
  warningList,
} from "../widgets/basics.js";
import { stockCharts } from "../widgets/charts.js";
import { exportButtons } from "../widgets/exports.js";
import { floorCharts } from "../widgets/floors.js";
import { Grid } from "../widgets/grid.js";
import { loses, partAddress } from "../widgets/loads.js";
import { riskCards } from "../widgets/risks.js";
import { shortageCard } from "../widgets/shortages.js";
import { staleNotices } from "../widgets/standing.js";
import { costFigures, planPage } from "../widgets/summary.js";
import { barText } from "./forms.js";
import { holdList } from "./holds.js";
import { earlierLoads, loadPanel } from "./loads.js";
import { fileNotesOf } from "./sharing.js";

export async function showTogether({ show, signal }, job, { partNumber }) {
  const instance = await get(`jobs/${job.id}/input`, signal);
  const plan = new LoadPlan(job, instance, draw);
  const view = partNumber ? onePart(plan, decodeURIComponent(partNumber)) : allParts(plan);

  function draw() {
    if (plan.evaluation) show(planPage(plan, [view.summary(), tools(plan)], view.body()));
  }
  await plan.load();
}

function allParts(plan) {
  const { job } = plan;

  // A part that was left out has a notice of its own.
  const warnings = () => warningsOf(plan, plan.evaluation).filter(({ code }) => code !== "part_left_out");

  function summary() {
    const name = h("h1", `${job.label}, planned together`, marks(plan, warnings()));
    return [
      h("div.name", name, h("p.muted.tools", fullDay(job.result.as_of), undoButton(plan))),
      costFigures(plan.evaluation, job.result, plan.isAsSolved),
    ];
  }

  function body() {
    const { evaluation } = plan;
    return [
      planNotices(plan),
      comparison(plan),
      leftOut(evaluation.failures),
      warningList("Notes on your files", fileNotesOf(job)),
      warningList(
        "Notes on the data",
        warnings().map((warning) => withPart(warning, evaluation.plans)),
      ),
      loadPanel(plan),
      floorCharts(evaluation.storage),
      earlierLoads(plan),
      partCard(plan),
    ];
  }
  return { summary, body };
}

function onePart(plan, name) {
  const { job } = plan;
  const index = job.result.plans.findIndex((each) => each?.part === name);
  if (index < 0) throw new Error("This job has no plan for that part.");
  document.title = `${name} · supplyroute`;

  const tryMove = (move) => plan.put(given({ ...move, contents: [{ part: name, quantity: move.quantity }] }));

  function summary() {
    const own = plan.evaluation.plans[index];
    const { cost, do_nothing: idle } = own;
    const back = h("a", { href: `#/job/${job.id}` }, `One of ${job.label}, planned together`);
    return [
      h(
        "div.name",
        h("h1", name, marks(plan, warningsOf(plan, own))),
        h("p.muted.tools", back, undoButton(plan)),
      ),
      h(
        "dl.figures",
        { "aria-live": "polite" },
        figure("This part's cost", amount(cost.total), `of ${amount(plan.evaluation.cost.total)} for all`),
        figure("Transport", amount(cost.transport), "its share of the loads"),
        figure("Shortage", amount(cost.shortage), `${amount(cost.shortage_unit_days)} unit-days`),
        figure("Saving", amount(idle.total - cost.total), `of ${amount(idle.total)}`),
      ),
    ];
  }

  function body() {
    const own = plan.evaluation.plans[index];
    return [
      planNotices(plan),
      warningList("Notes on the data", warningsOf(plan, own)),
      loadPanel(plan, name),
      h(Grid, { projection: own.projection }),
      stockCharts(own.projection),
      riskCards(own),
      shortageCard(own.shortages ?? [], tryMove),
    ];
  }
  return { summary, body };
}

/** Those of the whole or of one part. Pricing knows nothing of the sheets that the job was read from. */
const warningsOf = ({ job, evaluation }, { warnings }) =>
  evaluation === job.result ? warnings : [...job.reading_warnings, ...warnings];

const marks = (plan, warnings) => [
  plan.isEdited && badge("Edited", "busy"),
  plan.evaluation.violations?.length > 0 && badge("Breaks a rule", "bad"),
  warningBadge(warnings.length),
];

const undoButton = (plan) => plan.isEdited && action("button.small", {}, "Undo edits", plan.reset);

function tools(plan) {
  async function solveAgain() {
    await plan.checkIsCurrent();
    const job = await post("joint-routing", plan.request);
    if (job.id === plan.job.id) return plan.reset();
    location.hash = `#/job/${job.id}`;
  }

  const save = (format) =>
    download(`joint-routing/evaluate/export?format=${format}&job_id=${plan.job.id}`, plan.question);
  const hint = "Solve around the pins and bars, starting from these loads";
  return h(
    "div.tools",
    action("button.primary", { title: hint }, "Re-solve", solveAgain),
    exportButtons(save),
  );
}

function planNotices(plan) {
  const retry = action("button", {}, "Try again", () => plan.load());
  const caveat = " The figures are those of the last plan that was priced. ";
  const barLine = (bar, at) =>
    h(
      "div.notice.row",
      h("span", h("strong", "Barred: "), barText(bar)),
      action("button.small", {}, "Lift", () => plan.lift(at)),
    );
  return [
    plan.error && problemBox(plan.error, caveat, retry),
    staleNotices(plan.standing, plan.today, "A part of this plan"),
    holdList(plan.holds, (job) => (job ? location.assign(`#/job/${job.id}`) : plan.load())),
    plan.bars.map(barLine),
    plan.hasNewControls && h("p.notice", "Re-solve to plan the other loads around your pins and bars."),
  ];
}

/** The solved plan against the part-by-part one, and the way to have that instead. */
function comparison(plan) {
  async function planApart() {
    await plan.checkIsCurrent();
    const { reading_warnings } = plan.job;
    const parts = withoutLedger(plan.instance).parts.filter(Boolean);
    const instances = parts.map((part) => ({ ...part, reading_warnings }));
    location.hash = `#/batch/${(await post("batches", { instances })).id}`;
  }

  const hint = "Plan each part as if it had the network to itself. Those become the parts' latest plans";
  const button = action("button.small", { title: hint }, "Plan part by part", planApart);
  const caveat =
    !plan.isAsSolved && plan.job.result.part_by_part && " That is for the plan as it was solved.";
  return h("div.notice.row", h("p", savingText(plan.job.result), caveat || null), button);
}

function savingText({ cost, part_by_part: apart }) {
  if (!apart) return "These parts share their containers, trucks and milk runs.";

  const saving = apart.total - cost.total;
  const alone = `Part by part, the cost would be ${amount(apart.total)}.`;
  if (saving <= -0.5) return `${alone} This plan costs ${amount(-saving)} more.`;
  if (saving < 0.5) return "Planning together saves nothing here: part by part, the cost is the same.";
  return [
    h("strong", `Planning together saves ${amount(saving)} (${percent(saving / apart.total)}). `),
    alone,
  ];
}

function leftOut(failures) {
  if (!failures.length) return null;

  const faults = failures.flatMap(({ index, part, error }) => {
    const own = error.errors.length ? error.errors : [{ message: error.detail }];
    return own.map((fault) => ({ ...fault, parts: [part ?? `No. ${index + 1}`] }));
  });
  const title = `${count(failures.length, "part")} ${failures.length === 1 ? "was" : "were"} left out.`;
  const effect = " Any container that holds one is left alone. Mend the file and open it again.";
  return h("div.notice.bad", { role: "alert" }, h("p", h("strong", title), effect), faultTable(faults));
}

/** A part's own warning does not name the part. */
function withPart(warning, plans) {
  const part = plans[warning.path.match(/^parts\[(\d+)\]/)?.[1]];
  const isOwn = part?.warnings.some((each) => each.message === warning.message);
  return isOwn ? { ...warning, message: `${part.part}: ${warning.message}` } : warning;
}

/** On any one day, at any of the part's sites. */
function highestChance({ risks = [] }) {
  const [worst] = risks.toSorted((one, other) => other.plan.peak_chance - one.plan.peak_chance);
  if (!worst) return null;
  const { peak_chance: peak, peak_date: date } = worst.plan;
  return [date && h("small", `${worst.site}, ${dayAndMonth(date)}: `), chance(peak)];
}

function partCard({ job, evaluation }) {
  const atRisk = (each) => each.do_nothing.shortage;
  const ranked = evaluation.plans.filter(Boolean).sort((one, other) => atRisk(other) - atRisk(one));
  const losses = Map.groupBy(
    evaluation.loads.flatMap((load) => load.contents).filter(loses),
    (each) => each.part,
  );

  const line = (each) => {
    const { part, cost, do_nothing: idle, decisions, warnings } = each;
    return h(
      "tr",
      h("th", { scope: "row" }, h("a", { href: partAddress(job.id, part) }, part)),
      h("td.number", amount(atRisk(each))),
      h("td", h("meter", { value: atRisk(each), max: atRisk(ranked[0]) || 1, "aria-hidden": "true" })),
      numbers([cost.transport, cost.shortage, idle.total - cost.total, decisions.length].map(amount)),
      h("td.number", highestChance(each)),
      h(
        "td",
        losses.has(part) && badge(`Loses by ${count(losses.get(part).length, "load")}`, "bad"),
        warningBadge(warnings.length),
      ),
    );
  };
  const headings = [
    "Part",
    "#Money at risk",
    "(Share)",
    "#Transport",
    "#Shortage left",
    "#Saving",
    "#Loads",
    "#Highest chance short",
    "(Notes)",
  ];
  return card("Parts", null, h("div.capped", table(headings, ranked.map(line))));
}
