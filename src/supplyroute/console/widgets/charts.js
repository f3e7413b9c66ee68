// Stock over time at each site, and the axes that charts share.

import { h, svg } from "../dom.js";
import { amount, compact, dayAndMonth } from "../format.js";
import { card } from "./basics.js";
import { bySite } from "./grid.js";

const Z_80 = 1.2816; // 80% of a normal distribution lies within so many standard deviations

/** Maps a range that takes in zero and all the values onto pixels, with round ticks. */
export function scale(values, from, to) {
  const least = Math.min(0, ...values);
  const most = Math.max(1, ...values);

  const power = 10 ** Math.floor(Math.log10((most - least) / 4));
  const step = power * [1, 2, 5, 10].find((times) => (most - least) / (power * times) <= 5);
  const first = Math.ceil(least / step);
  const ticks = Array.from({ length: Math.floor(most / step) - first + 1 }, (_, at) => (first + at) * step);
  return Object.assign((value) => from + ((value - least) / (most - least)) * (to - from), { ticks });
}

export const gridLines = (y, left, right, text = compact) =>
  y.ticks.map((tick) => [
    svg(tick === 0 ? "line.zero" : "line.rule", { x1: left, x2: right, y1: y(tick), y2: y(tick) }),
    svg("text", { x: left - 5, y: y(tick) + 3, "text-anchor": "end" }, text(tick)),
  ]);

export const points = (pairs) => pairs.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

export function stockCharts(projection) {
  const key = (shape, text) =>
    h("span", svg("svg.chart.key", { viewBox: "0 0 22 10", "aria-hidden": "true" }, shape), text);
  const legend = h(
    "p.legend",
    key(svg("polyline.plan", { points: "0,5 22,5" }), "With plan"),
    key(svg("rect.band", { width: 22, height: 10 }), "80% of outcomes"),
    key(svg("polyline.without", { points: "0,5 22,5" }), "Without"),
  );
  return card(
    "Closing stock, in units",
    legend,
    h(
      "div.charts",
      bySite(projection).map(([site, rows]) => stockChart(site, rows)),
    ),
  );
}

function stockChart(site, rows) {
  const [left, right, top, bottom] = [36, 384, 8, 132];
  // Stock is normal unless delays skew it, and then the result gives its percentiles.
  const low = rows.map((row) => row.closing_p10 ?? row.plan.closing - Z_80 * row.closing_sd);
  const high = rows.map((row) => row.closing_p90 ?? row.plan.closing + Z_80 * row.closing_sd);
  const planned = rows.map((row) => row.plan.closing);
  const idle = rows.map((row) => row.do_nothing.closing);

  const y = scale([...high, ...low, ...planned, ...idle], bottom, top);
  const x = (at) => left + (at / Math.max(rows.length - 1, 1)) * (right - left);
  const line = (values) => values.map((value, at) => [x(at), y(value)]);
  const every = 7 * Math.ceil(rows.length / 42);
  const label = `${site}: lowest stock ${amount(Math.min(...planned))} with the plan, ${amount(Math.min(...idle))} without`;
  return h(
    "figure",
    h("figcaption", site),
    svg(
      "svg.chart",
      { viewBox: "0 0 400 152", role: "img", "aria-label": label },
      svg("rect.short", { x: left, y: y(0), width: right - left, height: bottom - y(0) }),
      gridLines(y, left, right),
      rows.map(
        (row, at) =>
          at % every === 0 &&
          svg("text", { x: x(at), y: 147, "text-anchor": "middle" }, dayAndMonth(row.date)),
      ),
      svg("polygon.band", { points: points([...line(high), ...line(low).reverse()]) }),
      svg("polyline.without", { points: points(line(idle)) }),
      svg("polyline.plan", { points: points(line(planned)) }),
    ),
  );
}
