// Stock over time at each site.

import { h } from "../dom.js";
import { amount, day } from "../format.js";
import * as Plot from "../vendor/plot.js";
import { card } from "./basics.js";
import { bySite } from "./grid.js";
import { Chart, chartLegend, DATE_AXIS } from "./plots.js";

const Z_80 = 1.2816; // 80% of a normal distribution lies within so many standard deviations
const KEYS = [
  ["plan", "With plan"],
  ["band", "80% of outcomes"],
  ["without", "Without"],
];

// Stock is normal unless delays skew it, and then the result gives its percentiles.
const low = (row) => row.closing_p10 ?? row.plan.closing - Z_80 * row.closing_sd;
const high = (row) => row.closing_p90 ?? row.plan.closing + Z_80 * row.closing_sd;
const planned = (row) => row.plan.closing;
const idle = (row) => row.do_nothing.closing;
const x = (row) => new Date(row.date);

export function stockCharts(projection) {
  const charts = bySite(projection).map(([site, rows]) => stockChart(site, rows, projection));
  return card("Closing stock, in units", chartLegend(KEYS), h("div.charts", charts));
}

function stockChart(site, rows, projection) {
  const lowest = (value) => Math.min(...rows.map(value));
  const title = (row) =>
    `${day(row.date)}\n${amount(planned(row))} with the plan\n${amount(idle(row))} without`;
  const marks = [
    Plot.areaY(rows, { className: "short", x, y: Math.min(0, ...[low, planned, idle].map(lowest)) }),
    Plot.areaY(rows, { className: "band", x, y1: low, y2: high }),
    Plot.line(rows, { className: "without", x, y: idle }),
    Plot.line(rows, { className: "plan", x, y: planned }),
    Plot.tip(rows, Plot.pointerX({ x, y: planned, title })),
  ];
  const label = `${site}: lowest stock ${amount(lowest(planned))} with the plan, ${amount(lowest(idle))} without`;
  return h(
    "figure",
    h("figcaption", site),
    h(Chart, { label, data: projection, options: { x: DATE_AXIS, marks } }),
  );
}
