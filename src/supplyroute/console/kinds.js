// The kinds of job. The rest of the console knows them only through this table.

import { showDelayFit } from "./views/delays.js";
import { showFrontier } from "./views/frontier.js";
import { showGeneral } from "./views/general.js";
import { showBacktest, showForecastFit, showShortageFit } from "./views/history.js";
import { showBeatenPlan, showRouting } from "./views/part.js";
import { showPrioritization } from "./views/prioritization.js";
import { showServiceParts } from "./views/service_parts.js";
import { showStockTarget } from "./views/stock_target.js";
import { showTogether } from "./views/together.js";

/**
 * A row for each kind that can be posted. `"my-kind": { view: showGeneral },` is enough for a new one.
 *
 * - view: draws a finished job. It is called with ({ show, signal }, job, { partNumber, uploadButtons }).
 * - hasTemplate: the service has a workbook and an example for it.
 * - today: its plans have a worklist, and a tab on Today with this `label`, at `#/<route>`.
 * - card: its latest jobs are listed on this `page` under this `title`. With none, the `question` shows.
 */
export const KINDS = {
  routing: { view: showRouting, hasTemplate: true, today: { label: "Routing", route: "" } },
  allocation: {
    view: showRouting,
    hasTemplate: true,
    today: { label: "Allocation", route: "allocation" },
  },
  prioritization: { view: showPrioritization, hasTemplate: true },
  "joint-routing": { view: showTogether },
  "beat-plan": { view: showBeatenPlan },
  frontier: { view: showFrontier },
  "stock-target": {
    view: showStockTarget,
    hasTemplate: true,
    card: {
      page: "Stock levels",
      title: "Supplier hub targets",
      question: "How much should a supplier hold for you, and why?",
    },
  },
  "service-parts": {
    view: showServiceParts,
    hasTemplate: true,
    card: {
      page: "Stock levels",
      title: "Service parts",
      question: "What is the least stock that keeps each service promise?",
    },
  },
  "fit-forecast-error": {
    view: showForecastFit,
    hasTemplate: true,
    card: { page: "History", title: "Forecast error", question: "How far off are your forecasts?" },
  },
  "fit-delays": {
    view: showDelayFit,
    hasTemplate: true,
    card: { page: "History", title: "Delays", question: "How late do your vessels and trains run?" },
  },
  "fit-shortage-cost": {
    view: showShortageFit,
    hasTemplate: true,
    card: {
      page: "History",
      title: "Shortage cost",
      question: "What does your spending say that a shortage costs?",
    },
  },
  backtest: {
    view: showBacktest,
    hasTemplate: true,
    card: { page: "History", title: "Backtests", question: "What would the optimiser have saved?" },
  },
};

/** What the service takes an upload for when it is told nothing else. */
export const DEFAULT_KIND = "routing";

/** The kind that plans the default kind's parts together. Its loads are listed on that kind's tab. */
export const JOINT_KIND = "joint-routing";

/** Undefined for a kind that has no row: one that is only ever a step of another job. */
export const viewOf = (kind) => KINDS[kind] && (KINDS[kind].view ?? showGeneral);

export const hasWorklist = (kind) => Boolean(KINDS[kind]?.today);
export const todayKinds = () => Object.keys(KINDS).filter(hasWorklist);
export const todayAddress = (kind) => `#/${KINDS[kind].today.route}`;
