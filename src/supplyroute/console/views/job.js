// One job: waits for it, then shows the view of its kind.

import { finished, get, remove } from "../api.js";
import { fill, h } from "../dom.js";
import { amount, gapText } from "../format.js";
import { action, card, empty, loading, warningList } from "../widgets/basics.js";
import { frontierView } from "./frontier.js";
import { showBacktest, showForecastFit, showShortageFit } from "./history.js";
import { showAllocation, showPart } from "./part.js";
import { showPrioritization } from "./prioritization.js";
import { showServiceParts } from "./service_parts.js";
import { showStockTarget } from "./stock_target.js";

const VIEWS = {
  "stock-target": showStockTarget,
  "service-parts": showServiceParts,
  "fit-forecast-error": showForecastFit,
  "fit-shortage-cost": showShortageFit,
  backtest: showBacktest,
};

export async function showJob(page, id, partNumber) {
  const job = await finished(id, page.signal, (running) => fill(page.root, waiting(running)));
  document.title = `${job.label} · supplyroute`;
  if (job.kind in VIEWS) return VIEWS[job.kind](page, job);
  const input = await get(`jobs/${job.id}/input`, page.signal);
  const part = job.result.plans?.[partNumber];
  if (part || job.kind === "allocation") return showAllocation(page, job, part ?? job.result);
  if (job.kind === "prioritization") return showPrioritization(page, job, input);
  if (job.result.decisions) return showPart(page, job, input.instance ?? input);
  if (job.kind !== "frontier")
    throw new Error("This job is one step of another, and has no view of its own.");
  const notes = warningList("Notes on the data", job.result.warnings);
  return fill(
    page.root,
    h("div.title", h("h1", job.label)),
    notes,
    card("Frontier", null, frontierView(job.result)),
  );
}

function waiting(job) {
  const { state, headline, progress } = job;
  const best =
    headline?.cost && h("p", `Best plan so far: ${amount(headline.cost.total)}. Gap: ${gapText(headline)}.`);
  return empty(
    job.label,
    loading(state === "queued" ? "Waiting for a worker…" : "Solving…"),
    progress && h("p", `${progress.done} of ${progress.total} solves so far are done.`),
    best,
    action("button", { key: "stop" }, best ? "Stop and keep this plan" : "Cancel", () =>
      remove(`jobs/${job.id}`),
    ),
  );
}
