// Each site's risk of running out, and the late arrivals that would cause it.

import { h } from "../dom.js";
import { amount, chance, dayAndMonth, prose } from "../format.js";
import { card, numbers, table } from "./basics.js";

const MIN_CHANCE_SHOWN = 0.01;
const MAX_LATE_ARRIVALS = 8;
const CAVEAT = "Each chance is that of one working day. The chance of being short at some time is no lower.";

const date = (value) => (value ? dayAndMonth(value) : "–");

/** A result stored by an earlier release has no `risks`. */
export const riskCards = ({ risks = [] }) => [chanceCard(risks), lateCard(risks)];

function chanceCard(risks) {
  const shown = risks.filter(
    (risk) => Math.max(risk.plan.peak_chance, risk.do_nothing.peak_chance) >= MIN_CHANCE_SHOWN,
  );
  if (!shown.length) return null;
  shown.sort((one, other) => other.plan.peak_chance - one.plan.peak_chance);

  const compared = (risk, text) => [
    text(risk.plan),
    h("small.block", `${text(risk.do_nothing)} without plan`),
  ];
  const since = ({ at_risk_from: from }) => (from ? dayAndMonth(from) : "Never");
  const line = (risk) =>
    h(
      "tr",
      h("th", { scope: "row" }, risk.site),
      h("td.nowrap", compared(risk, since)),
      h(
        "td.number",
        compared(risk, (each) => chance(each.peak_chance)),
      ),
      h("td.nowrap", date(risk.plan.peak_date)),
      h(
        "td.number",
        compared(risk, (each) => each.expected_days_short.toFixed(1)),
      ),
      risk.plan_on_time && h("td.number", chance(risk.plan_on_time.peak_chance)),
    );
  const headings = ["Site", "10% or more from", "#Highest chance", "On", "#Expected days short"];
  if (shown[0].plan_on_time) headings.push("#Highest if all is on time");
  const list = h("div.capped.risks", table(headings, shown.map(line)));
  return card("Risk of running out", null, list, h("p.legend", CAVEAT));
}

function lateCard(risks) {
  const every = risks.flatMap((risk) => risk.late_arrivals.map((late) => [risk, late]));
  if (!every.length) return null;
  every.sort(([, one], [, other]) => other.cost - one.cost);

  const line = ([risk, late]) =>
    h(
      "tr",
      h("th", { scope: "row" }, risk.site),
      h("td.nowrap", dayAndMonth(late.arrive)),
      h("td", { title: late.containers.join(", ") }, prose(late.message)),
      numbers([amount(late.quantity), amount(late.unit_days), amount(late.cost)]),
    );
  const list = table(
    ["Site", "Due", "What", "#Units", "#Unit-days", "#Cost"],
    every.slice(0, MAX_LATE_ARRIVALS).map(line),
  );
  const meaning =
    "Unit-days and cost are the expected shortage that would go if that one alone were on time.";
  return card("Late arrivals", null, h("div.risks", list), h("p.legend", meaning));
}
