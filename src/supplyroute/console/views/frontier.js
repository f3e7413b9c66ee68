// Transport cost against shortage.

import { fill, h, svg } from "../dom.js";
import { amount, compact, percent } from "../format.js";
import { action, card, numbers, table, warningList } from "../widgets/basics.js";
import { gridLines, points, scale } from "../widgets/charts.js";

export function showFrontier({ root }, { label, result }) {
  const notes = warningList("Notes on the data", result.warnings);
  fill(root, h("div.title", h("h1", label)), notes, card("Frontier", null, frontierView(result)));
}

/** `own` is the cost of the analyst's plan, and `use` takes a point's decisions. Both may be left out. */
export function frontierView(result, own, use) {
  const line = ({ shortage_cost: rate, cost, gap, decisions }) =>
    h(
      "tr",
      h("td.number", Number(rate.toPrecision(3))),
      numbers([cost.transport, cost.shortage_unit_days].map(amount)),
      h("td.number.muted", percent(gap)),
      use &&
        h(
          "td.number",
          action("button.small", {}, "Use", () => use(decisions)),
        ),
    );
  const headings = ["#Shortage rate", "#Transport", "#Unit-days short", "#Gap", ...(use ? [""] : [])];
  return h(
    "div.halves",
    chart(
      result.points.map((point) => point.cost),
      own,
    ),
    table(headings, result.points.map(line)),
  );
}

function chart(costs, own) {
  const [left, right, top, bottom] = [44, 385, 24, 220];
  const all = own ? [...costs, own] : costs;
  const x = scale(
    all.map((cost) => cost.transport),
    left,
    right,
  );
  const y = scale(
    all.map((cost) => cost.shortage_unit_days),
    bottom,
    top,
  );
  const at = (cost) => [x(cost.transport), y(cost.shortage_unit_days)];
  const dot = (selector, cost, r) => svg(selector, { cx: at(cost)[0], cy: at(cost)[1], r });
  const isRight = own && at(own)[0] > 300;
  return svg(
    "svg.chart",
    {
      viewBox: "0 0 400 256",
      role: "img",
      "aria-label": "Expected shortage against transport cost; the table has the figures",
    },
    gridLines(y, left, right),
    x.ticks.map((tick) =>
      svg("text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, compact(tick)),
    ),
    svg("text", { x: 4, y: 11 }, "Unit-days short"),
    svg("text", { x: right, y: 252, "text-anchor": "end" }, "Transport cost"),
    svg("polyline.plan", { points: points(costs.map(at)) }),
    costs.map((cost) => dot("circle.point", cost, 3.5)),
    own && [
      dot("circle.own", own, 7),
      svg(
        "text.strong",
        { x: at(own)[0] + (isRight ? -9 : 9), y: at(own)[1] - 9, "text-anchor": isRight ? "end" : "start" },
        "Your plan",
      ),
    ],
  );
}
