// What each store should hold, and what more or less service would cost.

import { fill, h } from "../dom.js";
import { amount, count, percent } from "../format.js";
import { card, field, figure, numbers, select, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { lineChart } from "../widgets/plots.js";

const MAX_ROWS = 200;

export function showServiceParts({ root }, job) {
  const { label, result } = job;
  const body = h("div.stack");
  const draw = (at) => fill(body, storeView(result.stores[at]));
  const stores = result.stores.map((store, at) => [at, store.id]);
  draw(0);
  fill(
    root,
    h(
      "div.title",
      h(
        "div",
        h("h1", label),
        h(
          "p.muted",
          `Service parts, with ${result.distribution === "poisson" ? "Poisson" : "negative binomial"} demand`,
        ),
      ),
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
    stores.length > 1 &&
      h("div.tools", field("Store", select({ onchange: (event) => draw(event.target.value) }, stores))),
    body,
  );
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
    stockCard(store.parts),
  ];
}

function curve(curvePoints) {
  const data = (key) => curvePoints.map((point) => [point.target, point[key]]);
  const span = curvePoints.at(-1)?.target - curvePoints[0]?.target;
  const ticks = [];
  for (const { target } of curvePoints.toReversed()) {
    if (!ticks.length || ticks.at(-1)[0] - target > span / 14)
      ticks.push([target, `${Number((100 * target).toFixed(2))}%`]);
  }
  const series = [
    { name: "Least found", style: "plan", data: data("investment") },
    { name: "Marginal analysis", style: "without", data: data("greedy_investment") },
    { style: "dots", data: data("investment") },
  ];
  return (
    curvePoints.length > 0 &&
    lineChart("Investment, if every class had one target", series, ticks, { width: 600 })
  );
}

function stockCard(parts) {
  const body = h("div");
  const ranked = parts.toSorted((one, other) => other.investment - one.investment);
  const line = (each) =>
    h(
      "tr",
      h("th", { scope: "row" }, each.part),
      numbers([
        amount(each.stock),
        amount(each.investment),
        percent(each.fill_rate),
        each.demand_per_day.toFixed(3),
        each.variance_to_mean.toFixed(1),
        amount(each.lead_days),
      ]),
    );
  function draw(text) {
    const found = ranked.filter((each) => each.part.toLowerCase().includes(text.trim().toLowerCase()));
    const headings = [
      "Part",
      "#Stock",
      "#Investment",
      "#Fill rate",
      "#Demand a day",
      "#Variance over mean",
      "#Lead days",
    ];
    const rest = found.length - MAX_ROWS;
    fill(
      body,
      table(headings, found.slice(0, MAX_ROWS).map(line)),
      rest > 0 && h("p.pad.muted", `And ${amount(rest)} more. The export has them all.`),
    );
  }
  draw("");
  return card(
    "Stock",
    field(
      "Find",
      h("input", { type: "search", placeholder: "Part", oninput: (event) => draw(event.target.value) }),
    ),
    body,
  );
}
