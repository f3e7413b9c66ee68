// Charts, drawn by Observable Plot. A mark's colours are those of its class in the style sheet.

import { h, useLayoutEffect, useRef } from "../dom.js";
import { compact, dayAndMonth } from "../format.js";
import * as Plot from "../vendor/plot.js";

const RADII = { dots: 2.2, own: 3.5 };

export const DATE_AXIS = { type: "utc", ticks: 4, tickFormat: dayAndMonth };
export const DAYS_AXIS = { tickFormat: (days) => (Number.isInteger(days) ? String(days) : "") };
export const MONEY_AXIS = { zero: true, tickFormat: compact };

/** `options` are Plot's. Drawing is slow, so it is done again only for other `data`. */
export function Chart({ label, data, options: { x, y, marks, ...options } }) {
  const frame = useRef();
  useLayoutEffect(() => {
    const chart = Plot.plot({
      className: "chart",
      width: 400,
      height: 152,
      marginTop: 10,
      marginBottom: 22,
      x: { label: null, tickSize: 0, tickPadding: 6, ticks: 6, ...x },
      y: { label: null, tickSize: 0, ticks: 4, zero: true, grid: true, tickFormat: compact, ...y },
      marks: [y?.zero !== false && Plot.ruleY([0], { className: "zero" }), marks].filter(Boolean),
      ...options,
    });
    // The page's policy allows no inline styles, and the label speaks for all the marks.
    chart.querySelector("style").remove();
    for (const mark of chart.querySelectorAll("[aria-label]")) mark.removeAttribute("aria-label");
    Object.assign(chart, { role: "img", ariaLabel: label });
    frame.current.replaceChildren(chart);
  }, [data]);
  return h("div", { ref: frame });
}

/** `keys` are [class, text] pairs. */
export const chartLegend = (keys) =>
  h(
    "p.legend",
    keys.map(([style, text]) => h("span", h(`span.key.${style}`), text)),
  );

/** `series` are {name, style, data: [x, y][]}; a y of null breaks the line, and a style in RADII has no line. */
export function lineChart(title, series, options) {
  const mark = ({ style, data }) =>
    style in RADII
      ? Plot.dot(data, { className: style, r: RADII[style] })
      : Plot.line(data, { className: style });
  const keys = series.filter(({ name }) => name).map(({ name, style }) => [style, name]);
  return h(
    "figure",
    h("figcaption", title),
    chartLegend(keys),
    h(Chart, {
      label: title,
      data: series,
      options: { width: 600, height: 190, marks: series.map(mark), ...options },
    }),
  );
}

/** `bars` are {name, style, value, text}. A negative value has its figure but no bar. */
export function barChart(title, bars) {
  const most = Math.max(...bars.map(({ value }) => value)) || 1;
  const line = ({ name, style, value, text }) =>
    h(
      "tr",
      h("th", { scope: "row" }, name),
      h("td.number", text),
      h("td", h(`div.${style}`, { style: { width: `${(100 * Math.max(value, 0)) / most}%` } })),
    );
  return h("figure", h("figcaption", title), h("table.bars", h("tbody", bars.map(line))));
}
