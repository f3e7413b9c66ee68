// What each store should hold, and what more or less service would cost.

import { h, useState } from "../dom.js";
import { amount, count, percent } from "../format.js";
import { card, figure, numbers, OneOf, search, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { lineChart } from "../widgets/plots.js";
import { points, promiseChart, withMargin } from "../widgets/promises.js";

const MAX_ROWS = 200;

export function showServiceParts({ show }, job) {
  const { label, result } = job;
  const view = (store, choice) => [h("div.tools", choice), storeView(store)];
  show(
    h(
      "div.title",
      h("div", h("h1", label), h("p.muted", `Service parts, with ${demandModel(result)}`)),
      exportButton(job),
    ),
    h(
      "dl.figures.card",
      figure("Investment", amount(result.investment), `in ${count(result.stores.length, "store")}`),
      figure("Lower bound", amount(result.lower_bound), `gap ${percent(result.gap)}`),
      figure(
        "Saving",
        amount(result.greedy_investment - result.investment),
        `on ${amount(result.greedy_investment)} by marginal analysis`,
      ),
    ),
    warningList("Notes on the data", result.warnings),
    h(OneOf, { label: "Store", items: result.stores, nameOf: (store) => store.id, view }),
  );
}

function demandModel({ stores, distribution }) {
  if (stores.some((store) => store.learned)) return "demand learned from the history";
  return distribution === "poisson" ? "Poisson demand" : "negative binomial demand";
}

function storeView(store) {
  const served = ([name, rate]) =>
    h("tr", h("th", { scope: "row" }, name), numbers([percent(store.targets[name]), percent(rate)]));
  const classes = h(
    "div.capped",
    table(["Class", "#Target", "#Fill rate"], Object.entries(store.fill_rates).map(served)),
  );
  return [
    card(`${store.id}: ${amount(store.investment)}`, null, h("div.plots", curve(store.curve), classes)),
    store.held_back && heldBackCard(store.held_back),
    h(StockCard, { parts: store.parts }),
  ];
}

function heldBackCard(test) {
  const line = ([name, each]) =>
    h("tr", h("th", { scope: "row" }, name), numbers([percent(each.promised), withMargin(each)]));
  const rows = Object.entries(test.classes);
  if (rows.length > 1) rows.unshift(["All together", test]);
  const chart = promiseChart([
    { name: "If every class had one target", style: "plan", data: points(test.curve) },
    { name: "Each class", style: "own", data: points(Object.values(test.classes)) },
  ]);
  return card(
    "Would it have held?",
    h("p.muted", `The last ${count(test.periods, "period")}, with stock that was set without them`),
    h("div.plots", chart, h("div.capped", table(["Class", "#Promised", "#Achieved"], rows.map(line)))),
  );
}

function curve(curvePoints) {
  const data = (key) => curvePoints.map((point) => [point.target, point[key]]);
  const x = { tickFormat: (target) => `${Number((100 * target).toFixed(2))}%` };
  const series = [
    { name: "Least found", style: "plan", data: data("investment") },
    { name: "Marginal analysis", style: "without", data: data("greedy_investment") },
    { style: "dots", data: data("investment") },
  ];
  return curvePoints.length > 0 && lineChart("Investment, if every class had one target", series, { x });
}

function StockCard({ parts }) {
  const [text, setText] = useState("");
  const ranked = parts.toSorted((one, other) => other.investment - one.investment);
  const hasPatterns = parts.some((each) => each.pattern);
  const line = (each) =>
    h(
      "tr",
      h("th", { scope: "row" }, each.part),
      hasPatterns && h("td", each.pattern ?? "given"),
      numbers([
        amount(each.stock),
        amount(each.investment),
        percent(each.fill_rate),
        each.demand_per_day.toFixed(3),
        each.variance_to_mean.toFixed(1),
        amount(each.lead_days),
      ]),
    );
  const found = ranked.filter((each) => each.part.toLowerCase().includes(text.trim().toLowerCase()));
  const headings = [
    "Part",
    ...(hasPatterns ? ["Demand"] : []),
    "#Stock",
    "#Investment",
    "#Fill rate",
    "#Demand a day",
    "#Variance over mean",
    "#Lead days",
  ];
  const rest = found.length - MAX_ROWS;
  return card(
    "Stock",
    search("Part", text, setText),
    table(headings, found.slice(0, MAX_ROWS).map(line)),
    rest > 0 && h("p.pad.muted", `And ${amount(rest)} more. The export has them all.`),
  );
}
