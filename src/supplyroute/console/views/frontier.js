// Transport cost against shortage.

import { h } from "../dom.js";
import { amount, percent } from "../format.js";
import * as Plot from "../vendor/plot.js";
import { action, card, numbers, table, warningList } from "../widgets/basics.js";
import { Chart, MONEY_AXIS } from "../widgets/plots.js";

export function showFrontier({ show }, { label, result }) {
  const notes = warningList("Notes on the data", result.warnings);
  show(h("div.title", h("h1", label)), notes, card("Frontier", null, frontierView(result)));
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
  const headings = ["#Shortage rate", "#Transport", "#Unit-days short", "#Gap", ...(use ? ["(Use)"] : [])];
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
  const at = { x: "transport", y: "shortage_unit_days" };
  const marks = [
    Plot.line(costs, { ...at, className: "plan" }),
    Plot.dot(costs, { ...at, className: "point", r: 3.5 }),
    own && Plot.dot([own], { ...at, className: "own", r: 7 }),
    own && Plot.text([own], { ...at, className: "strong", text: ["Your plan"], dy: -14 }),
  ];
  const x = { ...MONEY_AXIS, label: "Transport cost" };
  const size = { height: 256, marginTop: 34, marginRight: 30, marginBottom: 36 };
  return h(Chart, {
    label: "Expected shortage against transport cost; the table has the figures",
    data: costs,
    options: { ...size, x, y: { label: "Unit-days short" }, marks },
  });
}
