// General charts: lines over a shared axis, and labelled bars.

import { h, svg } from "../dom.js";
import { compact } from "../format.js";
import { gridLines, points, scale } from "./charts.js";

const RADII = { dots: 2.2, own: 3.5 };

/**
 * `series` are {name, style, data: [x, y][]}; a y of null breaks the line, and a style in RADII has no line.
 * `xTicks` are [x, text] pairs.
 */
export function lineChart(title, series, xTicks, { width = 420, yText } = {}) {
  const [left, right, top, bottom] = [44, width - 22, 8, 170];
  const known = series.flatMap(({ data }) => data).filter(([, y]) => y != null);
  const xs = [...known, ...xTicks].map(([x]) => x);
  const first = xs.reduce((a, b) => Math.min(a, b), Infinity);
  const last = xs.reduce((a, b) => Math.max(a, b), -Infinity);
  const x = (value) => left + ((value - first) / (last - first || 1)) * (right - left);
  const y = scale(
    known.map(([, value]) => value),
    bottom,
    top,
  );
  const draw = ({ style, data }) =>
    style in RADII
      ? data.map(([at, value]) => svg(`circle.${style}`, { cx: x(at), cy: y(value), r: RADII[style] }))
      : unbroken(data).map((run) =>
          svg(`polyline.${style}`, { points: points(run.map(([at, value]) => [x(at), y(value)])) }),
        );
  const sample = (style) =>
    style in RADII
      ? svg(`circle.${style}`, { cx: 11, cy: 5, r: RADII[style] })
      : svg(`polyline.${style}`, { points: "0,5 22,5" });
  const key = ({ name, style }) =>
    h("span", svg("svg.chart.key", { viewBox: "0 0 22 10", "aria-hidden": "true" }, sample(style)), name);
  return h(
    "figure",
    h("figcaption", title),
    h("p.legend", series.filter(({ name }) => name).map(key)),
    svg(
      "svg.chart",
      { viewBox: `0 0 ${width} 190`, role: "img", "aria-label": title },
      gridLines(y, left, right, yText),
      xTicks.map(([at, text]) => svg("text", { x: x(at), y: 185, "text-anchor": "middle" }, text)),
      series.map(draw),
    ),
  );
}

export const moneyTicks = (most) => scale([0, most], 0, 1).ticks.map((tick) => [tick, compact(tick)]);

function unbroken(data) {
  const runs = [[]];
  for (const point of data) {
    if (point[1] == null) runs.push([]);
    else runs.at(-1).push(point);
  }
  return runs.filter((run) => run.length);
}

/** `bars` are {name, style, value, text}. A negative value has its figure but no bar. */
export function barChart(title, bars) {
  const most = Math.max(...bars.map(({ value }) => value)) || 1;
  const line = ({ name, style, value, text }) =>
    h(
      "tr",
      h("th", { scope: "row" }, name),
      h("td.number", text),
      h(
        "td",
        svg(
          "svg",
          { width: "100%", height: 14, "aria-hidden": "true" },
          svg(`rect.${style}`, { width: `${(100 * Math.max(value, 0)) / most}%`, height: 14 }),
        ),
      ),
    );
  return h("figure", h("figcaption", title), h("table.bars", h("tbody", bars.map(line))));
}
