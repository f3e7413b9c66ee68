// What each store should hold, and what more or less service would cost.

import { h, useState } from "../dom.js";
import { amount, count, percent } from "../format.js";
import { card, figure, numbers, OneOf, search, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { lineChart } from "../widgets/plots.js";

const MAX_ROWS = 200;

export function showServiceParts({ show }, job) {
  const { label, result } = job;
  const view = (store, choice) => [h("div.tools", choice), storeView(store)];
  show(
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
    h(OneOf, { label: "Store", items: result.stores, nameOf: (store) => store.id, view }),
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
    h(StockCard, { parts: store.parts }),
  ];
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
  return card(
    "Stock",
    search("Part", text, setText),
    table(headings, found.slice(0, MAX_ROWS).map(line)),
    rest > 0 && h("p.pad.muted", `And ${amount(rest)} more. The export has them all.`),
  );
}
