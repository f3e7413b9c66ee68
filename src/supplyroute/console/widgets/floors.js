// How full each site's floor gets, by day.

import { h, svg } from "../dom.js";
import { amount, count, day, dayAndMonth } from "../format.js";
import { badge, card, numbers, table } from "./basics.js";
import { gridLines, points, scale } from "./charts.js";

const MIN_OVERFLOW_SHOWN = 0.5; // pallets

const overflows = (each) => each.overflow >= MIN_OVERFLOW_SHOWN;

export function floorCharts(floors) {
  if (!floors.length) return null;

  const key = (shape, text) =>
    h("span", svg("svg.chart.key", { viewBox: "0 0 22 10", "aria-hidden": "true" }, shape), text);
  const legend = h(
    "p.legend",
    key(svg("polyline.plan", { points: "0,5 22,5" }), "With plan"),
    key(svg("polyline.without", { points: "0,5 22,5" }), "Without"),
    key(svg("polyline.limit", { points: "0,5 22,5" }), "The most it holds"),
    key(svg("rect.overflow", { width: 22, height: 10 }), "Overflow"),
  );
  const worstFirst = floors.toSorted((one, other) => other.cost - one.cost);
  return card("Floor space, in pallets", legend, h("div.charts", worstFirst.map(floorChart)));
}

function floorChart({ site, max_pallets: limit, cost, days }) {
  const [left, right, top, bottom] = [36, 384, 8, 132];
  const planned = days.map((each) => each.pallets);
  const idle = days.map((each) => each.do_nothing_pallets);

  const y = scale([...planned, ...idle, limit * 1.05], bottom, top);
  const step = (right - left) / days.length;
  const x = (at) => left + (at + 0.5) * step;
  const line = (values) => points(values.map((value, at) => [x(at), y(value)]));
  const every = 7 * Math.ceil(days.length / 42);
  const date = (each, at) =>
    at % every === 0 && svg("text", { x: x(at), y: 147, "text-anchor": "middle" }, dayAndMonth(each.date));
  const excess = (each, at) =>
    overflows(each) &&
    svg(
      "rect.overflow",
      { x: x(at) - 0.45 * step, width: 0.9 * step, y: y(each.pallets), height: y(limit) - y(each.pallets) },
      svg("title", `${day(each.date)}: ${amount(each.overflow)} over`),
    );

  const over = days.filter(overflows);
  const verdict = over.length
    ? badge(`Overflows on ${count(over.length, "day")}, for ${amount(cost)}`, "bad")
    : badge("Fits", "good");
  const peaks = `up to ${amount(Math.max(...planned))} pallets with the plan, ${amount(Math.max(...idle))} without`;
  return h(
    "figure",
    h("figcaption", site, h("span.marks", verdict), h("small.nowrap", `holds ${amount(limit)}`)),
    svg(
      "svg.chart",
      { viewBox: "0 0 400 152", role: "img", "aria-label": `${site} holds ${amount(limit)}: ${peaks}` },
      gridLines(y, left, right),
      days.map(date),
      days.map(excess),
      svg("polyline.limit", { points: `${left},${y(limit)} ${right},${y(limit)}` }),
      svg("polyline.without", { points: line(idle) }),
      svg("polyline.plan", { points: line(planned) }),
    ),
    over.length > 0 && overflowDays(site, over),
  );
}

function overflowDays(site, days) {
  const line = (each) =>
    h(
      "tr",
      h("th.nowrap", { scope: "row" }, day(each.date)),
      numbers([each.pallets, each.overflow, each.cost].map(amount)),
    );
  return h(
    "details.days",
    { key: `floor-${site}` },
    h("summary", { key: `floor-${site} summary` }, "Overflow by day"),
    table(["Day", "#Pallets", "#Over", "#Cost"], days.map(line)),
  );
}
