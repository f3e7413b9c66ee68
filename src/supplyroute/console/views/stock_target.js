// A part's stock target: the policy, its history, its causes and what would lower it.

import { h } from "../dom.js";
import { amount, fullDay, percent } from "../format.js";
import { card, figure, numbers, OneOf, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { barChart, DATE_AXIS, lineChart } from "../widgets/plots.js";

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
    driverCard(shown),
    (shown === result ? result.suppliers : [shown]).map(historyCard),
    result.scenarios.length > 0 && scenarioCard(result.scenarios),
  ];
  const items = result.suppliers.length > 1 ? [result, ...result.suppliers] : [result];
  const nameOf = (each) => (each === result ? "All together" : each.id);
  show(h(OneOf, { label: "Supplier", items, nameOf, view }));
}

function policyFigures(policy) {
  const level = (label, key) =>
    figure(label, amount(policy[key]), policy.days_of_supply && `${tenths(policy.days_of_supply[key])} days`);
  return h(
    "dl.figures.card",
    figure("Service level", percent(policy.service_level), `z = ${policy.z.toFixed(2)}`),
    level("Reorder point", "reorder_point"),
    level("Order quantity", "order_quantity"),
    level("Safety stock", "safety_stock"),
    level("Par", "par"),
    level("Average system inventory", "average_system_inventory"),
  );
}

function driverCard({ breakdown, breakdown_percent: shares }) {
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
  return card("Why the stock is held", null, h("div.plots", charts));
}

function historyCard({ id, days, orders, service_level: level, implied_service_level: implied }) {
  const series = (name, style, key) => ({
    name,
    style,
    data: days.map((day) => [Date.parse(day.date), day[key]]),
  });
  const pair = (ending) => [
    series("Actual", "actual", `actual${ending}`),
    series("Recommended", "plan", `recommended${ending}`),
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
      lineChart("At the hub and in transit, in units", pair(""), overTime),
      lineChart("In days of supply", pair("_days"), overTime),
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
