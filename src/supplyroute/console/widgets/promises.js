// Promised against achieved, for a result that was tested on its history's last periods.

import { percent } from "../format.js";
import { lineChart } from "./plots.js";

const LOWEST_SHOWN = 0.75;

export const withMargin = ({ achieved, margin }) => `${percent(achieved)} ± ${(100 * margin).toFixed(1)}`;
export const points = (tests, key = "achieved") => tests.map((each) => [each.promised, each[key]]);

/** `series` are those of a line chart. A point on the diagonal is a promise kept. */
export function promiseChart(series) {
  const shown = series.filter(({ data }) => data.length > 0);
  const all = shown.flatMap(({ data }) => data);
  const lowest = (at) => Math.min(LOWEST_SHOWN, ...all.map((point) => point[at] ?? 1));
  const axis = (low) => ({
    domain: [low, 1],
    zero: false,
    tickFormat: (share) => `${Math.round(100 * share)}%`,
  });
  const diagonal = { name: "As promised", style: "actual", data: [lowest(0), 1].map((end) => [end, end]) };
  return lineChart("Achieved, against promised", [diagonal, ...shown], {
    x: axis(lowest(0)),
    y: axis(Math.min(lowest(0), lowest(1))),
    marginRight: 24,
  });
}
