// A part's stock target: the policy, its history, its causes and what would lower it.

import { h } from "../dom.js";
import { amount, count, fullDay, percent } from "../format.js";
import { card, figure, numbers, OneOf, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { barChart, DATE_AXIS, lineChart } from "../widgets/plots.js";
import { points, promiseChart, withMargin } from "../widgets/promises.js";

const DRIVERS = [
  ["par", "Par", "par"],
  ["aggregate", "Buyer: aggregate error", "buyer"],
  ["attach", "Buyer: attach error", "buyer"],
  ["pull", "Buyer: pull error", "buyer"],
  ["lead_time", "Supplier: lead time", "supplier"],
  ["allowance", "Supplier: allowance", "supplier"],
];
const tenths = (value) => (value == null ? "–" : value.toFixed(1).replace("-0.0", "0.0"));

export function showStockTarget({ show }, job) {
  const { result } = job;
  const subtitle = h("p.muted", "Stock target", result.as_of && `, as of ${fullDay(result.as_of)}`);
  const view = (shown, choice) => [
    h("div.title", h("div", h("h1", result.part), subtitle), h("div.tools", choice, exportButton(job))),
    policyFigures(shown),
    warningList("Notes on the data", result.warnings),
    shown.held_back && heldBackCard(shown.held_back),
    driverCard(shown),
    (shown === result ? result.suppliers : [shown]).map(historyCard),
    result.scenarios.length > 0 && scenarioCard(result.scenarios),
  ];
  const items = result.suppliers.length > 1 ? [result, ...result.suppliers] : [result];
  const nameOf = (each) => (each === result ? "All together" : each.id);
  show(h(OneOf, { label: "Supplier", items, nameOf, view }));
}

function policyFigures(policy) {
  const { tested } = policy;
  const level = (label, key) => {
    const isTested = tested && key in tested;
    const shown = isTested ? tested : policy;
    const notes = [
      shown.days_of_supply && `${tenths(shown.days_of_supply[key])} days`,
      isTested && `formula ${amount(policy[key])}`,
    ];
    return figure(label, amount(shown[key]), notes.filter(Boolean).join("; "));
  };
  return h(
    "dl.figures.card",
    figure("Service level", percent(policy.service_level), `z = ${policy.z.toFixed(2)}`),
    level(tested ? "Reorder point, tested" : "Reorder point", "reorder_point"),
    level("Order quantity", "order_quantity"),
    level("Safety stock", "safety_stock"),
    level("Par", "par"),
    level("Average system inventory", "average_system_inventory"),
  );
}

function heldBackCard(test) {
  const line = (each) =>
    h(
      "tr",
      h("th", { scope: "row" }, percent(each.promised), each === test && ", as asked for"),
      numbers([withMargin(each), percent(each.formula_achieved)]),
    );
  const chart = promiseChart([
    { name: "Tested", style: "plan", data: points(test.curve) },
    { name: "By the formula", style: "without", data: points(test.curve, "formula_achieved") },
    { name: "As asked for", style: "own", data: points([test]) },
  ]);
  return card(
    "Would it have held?",
    h("p.muted", `The last ${count(test.days, "day")}, with levels set from the days before`),
    h("div.plots", chart, table(["Promised", "#Tested", "#By the formula"], [test, ...test.curve].map(line))),
  );
}

function driverCard({ breakdown, breakdown_percent: shares, tested }) {
  const bars = (values, text) =>
    DRIVERS.map(([key, name, style]) => ({ name, style, value: values[key], text: text(values[key]) }));
  const charts = [
    barChart(`In units, of ${amount(breakdown.total)}`, bars(breakdown, amount)),
    shares &&
      barChart(
        "In per cent",
        bars(shares, (value) => `${amount(value)}%`),
      ),
  ];
  return card("Why the stock is held", tested && h("p.muted", "By the formula"), h("div.plots", charts));
}

function historyCard({ id, days, orders, tested, service_level: level, implied_service_level: implied }) {
  const series = (name, style, key) => ({
    name,
    style,
    data: days.map((day) => [Date.parse(day.date), day[key]]),
  });
  const stocks = (ending) => [
    series("Actual", "actual", `actual${ending}`),
    series("Recommended", "plan", `${tested ? "tested_" : ""}recommended${ending}`),
    ...(tested ? [series("By the formula", "without", `recommended${ending}`)] : []),
  ];
  const overTime = { x: DATE_AXIS, width: 420 };
  const service = [
    {
      name: "Implied by an order",
      style: "dots",
      data: orders.map((order) => [Date.parse(order.date), 100 * order.service_level]),
    },
    {
      name: "Recommended",
      style: "plan",
      data: [days[0], days.at(-1)].map((day) => [Date.parse(day.date), 100 * level]),
    },
  ];
  return card(
    id ? `History of ${id}` : "History",
    implied != null &&
      h("p.muted", `Past orders imply ${percent(implied)}, against ${percent(level)} recommended`),
    h(
      "div.plots",
      lineChart("At the hub and in transit, in units", stocks(""), overTime),
      lineChart("In days of supply", stocks("_days"), overTime),
      lineChart("Service level", service, { ...overTime, y: { tickFormat: (tick) => `${tick}%` } }),
    ),
  );
}

function scenarioCard(scenarios) {
  const line = (each) =>
    h(
      "tr",
      h("th", { scope: "row" }, each.name),
      numbers([
        amount(each.stock_saved),
        tenths(each.days_saved),
        amount(each.yearly_saving),
        amount(each.net_present_value),
      ]),
    );
  const headings = ["Improvement", "#Units", "#Days of supply", "#Money a year", "#Present value"];
  return card(
    "What each improvement would save, over all suppliers",
    null,
    table(headings, scenarios.map(line)),
  );
}
