// How full each site's floor gets, by day.

import { h } from "../dom.js";
import { amount, count, day } from "../format.js";
import * as Plot from "../vendor/plot.js";
import { badge, card, numbers, table } from "./basics.js";
import { Chart, chartLegend, DATE_AXIS } from "./plots.js";

const KEYS = [
  ["plan", "With plan"],
  ["without", "Without"],
  ["limit", "The most it holds"],
  ["overflow", "Overflow"],
];
const MIN_OVERFLOW_SHOWN = 0.5; // pallets

const overflows = (each) => each.overflow >= MIN_OVERFLOW_SHOWN;

export function floorCharts(floors) {
  if (!floors.length) return null;

  const worstFirst = floors.toSorted((one, other) => other.cost - one.cost);
  return card("Floor space, in pallets", chartLegend(KEYS), h("div.charts", worstFirst.map(floorChart)));
}

function floorChart({ site, max_pallets: limit, cost, days }) {
  const x = (each) => new Date(each.date);
  const highest = (name) => amount(Math.max(...days.map((each) => each[name])));
  const title = (each) => `${day(each.date)}\n${amount(each.pallets)} pallets, ${amount(each.overflow)} over`;
  const marks = [
    Plot.areaY(days, { className: "overflow", x, y1: limit, y2: (each) => Math.max(each.pallets, limit) }),
    Plot.ruleY([limit], { className: "limit" }),
    Plot.line(days, { className: "without", x, y: "do_nothing_pallets" }),
    Plot.line(days, { className: "plan", x, y: "pallets" }),
    Plot.tip(days, Plot.pointerX({ x, y: "pallets", title })),
  ];

  const over = days.filter(overflows);
  const verdict = over.length
    ? badge(`Overflows on ${count(over.length, "day")}, for ${amount(cost)}`, "bad")
    : badge("Fits", "good");
  const peaks = `up to ${highest("pallets")} pallets with the plan, ${highest("do_nothing_pallets")} without`;
  return h(
    "figure",
    h("figcaption", site, h("span.marks", verdict), h("small.nowrap", `holds ${amount(limit)}`)),
    h(Chart, {
      label: `${site} holds ${amount(limit)}: ${peaks}`,
      data: days,
      options: { x: DATE_AXIS, marks },
    }),
    over.length > 0 && overflowDays(over),
  );
}

function overflowDays(days) {
  const line = (each) =>
    h(
      "tr",
      h("th.nowrap", { scope: "row" }, day(each.date)),
      numbers([each.pallets, each.overflow, each.cost].map(amount)),
    );
  return h(
    "details.days",
    h("summary", "Overflow by day"),
    table(["Day", "#Pallets", "#Over", "#Cost"], days.map(line)),
  );
}
