// A part's stock target: the policy, its history, its causes and what would lower it.

import { fill, h } from "../dom.js";
import { amount, dayAndMonth, fullDay, percent } from "../format.js";
import { card, field, figure, numbers, select, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { barChart, lineChart } from "../widgets/plots.js";

const DRIVERS = [
  ["par", "Par", "par"],
  ["aggregate", "Buyer: aggregate error", "buyer"],
  ["attach", "Buyer: attach error", "buyer"],
  ["pull", "Buyer: pull error", "buyer"],
  ["lead_time", "Supplier: lead time", "supplier"],
  ["allowance", "Supplier: allowance", "supplier"],
];
const tenths = (value) => (value == null ? "–" : value.toFixed(1).replace("-0.0", "0.0"));

export function showStockTarget({ root }, job) {
  const { result } = job;
  const policy = h("div");
  const history = h("div.stack");
  const drivers = h("div");
  const several = result.suppliers.length > 1;
  function draw(chosen) {
    const shown = result.suppliers[chosen] ?? result;
    fill(policy, policyFigures(shown));
    fill(history, (shown === result ? result.suppliers : [shown]).map(historyCard));
    fill(drivers, driverCard(shown));
  }
  const options = [["", "All together"], ...result.suppliers.map((each, at) => [String(at), each.id])];

  draw("");
  fill(
    root,
    h(
      "div.title",
      h(
        "div",
        h("h1", result.part),
        h("p.muted", "Stock target", result.as_of && `, as of ${fullDay(result.as_of)}`),
      ),
      h(
        "div.tools",
        several && field("Supplier", select({ onchange: (event) => draw(event.target.value) }, options)),
        exportButton(job),
      ),
    ),
    policy,
    warningList("Notes on the data", result.warnings),
    drivers,
    history,
    result.scenarios.length > 0 && scenarioCard(result.scenarios),
  );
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
  const ticks = days
    .filter((_, at) => at % Math.ceil(days.length / 5) === 0)
    .map(({ date }) => [Date.parse(date), dayAndMonth(date)]);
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
      lineChart("At the hub and in transit, in units", pair(""), ticks),
      lineChart("In days of supply", pair("_days"), ticks),
      lineChart("Service level", service, ticks, { yText: (tick) => `${tick}%` }),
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
