// The delays that were fitted to a history of shipments.

import { h } from "../dom.js";
import { amount, fullDay, percent } from "../format.js";
import { card, OneOf, table } from "../widgets/basics.js";
import { DAYS_AXIS, lineChart } from "../widgets/plots.js";
import { fitPage, row } from "./history.js";

const STAGES = { vessel: "Vessels", inland: "Inland", shipping: "Shipping routes" };
const WHICH_PROMISE =
  "A plan measures a delay against the date that tracking shows on the day of planning. These fits suit it " +
  "if each promised date is the one shown at about the port's cutoff, not the one at booking.";

const days = (value, digits) => value?.toFixed(digits) ?? "–";

export function showDelayFit({ show }, job) {
  const { fits, tests, as_of: asOf } = job.result;
  const tested = tests.filter((test) => test.held_back);
  show(
    fitPage(
      job,
      `From the shipments due before ${fullDay(asOf)}`,
      null,
      h("p.muted", WHICH_PROMISE),
      fits.length > 0 && [card("Fits", null, fitTable(fits)), chosenFit(fits)],
      tested.length > 0 && card("Error in days on later shipments", null, testTable(tested)),
    ),
  );
}

function fitTable(fits) {
  const line = (fit) =>
    row(fit.name, [
      percent(fit.late_share),
      days(fit.mean_days_late, 1),
      percent(fit.early_share),
      amount(fit.observations),
      amount(fit.under_way),
      fit.borrowed_from ? `${percent(fit.borrowed_share)} from ${fit.borrowed_from}` : "–",
    ]);
  const headings = ["Of", "#Late", "#By days", "#Early", "#Observed", "#Overdue", "#Borrowed"];
  return table(headings, fits.map(line));
}

function testTable(tests) {
  const line = (test) =>
    row(STAGES[test.stage], [
      amount(test.held_back),
      ...["on_time", "pooled", "geometric", "table"].map((name) => days(test[`${name}_error`], 2)),
      test.form,
    ]);
  const headings = [
    "Stage",
    "#Held back",
    "#Always on time",
    "#Pooled",
    "#Geometric",
    "#Table",
    "#Form used",
  ];
  return table(headings, tests.map(line));
}

function chosenFit(fits) {
  const view = (fit, choice) => card("The fit beside the data", choice, curvesAndDelay(fit));
  return h(OneOf, { label: "Fit", items: fits, nameOf: (fit) => fit.name, view });
}

function curvesAndDelay({ later_than: curve, delay, carrier }) {
  const points = (name) =>
    curve.filter((each) => each[name] != null).map((each) => [each.days, 100 * each[name]]);
  const series = [
    { name: "Fitted", style: "plan", data: points("fitted") },
    { name: "Observed", style: "dots", data: points("observed") },
  ];
  const pasted = `"delay": ${JSON.stringify(delay).replace(/[,:]/g, "$& ")}`;
  return [
    h("div.plots", lineChart("Per cent that is more than so many days late", series, { x: DAYS_AXIS })),
    h("p.pad", carrier ? "To paste into its containers: " : "To paste: ", h("code", pasted)),
  ];
}
