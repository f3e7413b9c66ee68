// The latest jobs of some kinds, and the way to start one.

import { get, poll } from "../api.js";
import { fill, h, whenChanged } from "../dom.js";
import { card } from "../widgets/basics.js";
import { uploadButtons } from "../widgets/upload.js";
import { jobLinks } from "./jobs.js";

const REFRESH_MS = 3000;
const STOCK_KINDS = [
  ["stock-target", "Supplier hub targets", "How much should a supplier hold for you, and why?"],
  ["service-parts", "Service parts", "What is the least stock that keeps each service promise?"],
];
const HISTORY_KINDS = [
  ["fit-forecast-error", "Forecast error", "How far off are your forecasts?"],
  ["fit-shortage-cost", "Shortage cost", "What does your spending say that a shortage costs?"],
  ["backtest", "Backtests", "What would the optimiser have saved?"],
];

export const showStockLevels = (page) => showLatest(page, "Stock levels", STOCK_KINDS);
export const showHistory = (page) => showLatest(page, "History", HISTORY_KINDS);

async function showLatest({ root, signal }, heading, kinds) {
  const sections = kinds.map(([kind, title, question]) => {
    const body = h("div");
    const draw = whenChanged((jobs) => {
      const latest = jobs.filter((job) => jobs.find((each) => each.label === job.label) === job);
      fill(
        body,
        latest.length
          ? jobLinks(latest)
          : h("p.pad.muted", `${question} Open a workbook, or load the example.`),
      );
    });
    const refresh = async () => draw((await get(`jobs?kind=${kind}&children=false&limit=500`, signal)).jobs);
    return { element: card(title, uploadButtons(kind), body), refresh };
  });
  await poll(signal, async () => {
    await Promise.all(sections.map(({ refresh }) => refresh()));
    if (!sections[0].element.isConnected)
      fill(
        root,
        h("div.title", h("h1", heading)),
        sections.map(({ element }) => element),
      );
    return REFRESH_MS;
  });
}
