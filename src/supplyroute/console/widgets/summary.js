// What heads the page of a part: its name and its costs.

import { h } from "../dom.js";
import { amount, fullDay, gapText } from "../format.js";
import { figure } from "./basics.js";
import { proofNotice } from "./proof.js";

/** The frame of a plan's page. Figures that could not be priced again are greyed. */
export const planPage = ({ job, error, isPricing }, bar, ...body) =>
  h(
    error ? "div.stack.unpriced" : "div.stack",
    { "aria-busy": isPricing },
    h("div.bar", bar),
    proofNotice(job),
    body,
  );

export const partHeading = (result, marks, undo) =>
  h(
    "div.name",
    h("h1", result.part, marks),
    h("p.muted.tools", [result.description, fullDay(result.as_of)].filter(Boolean).join(" · "), undo),
  );

/** The costs of a plan: with the gap if it is the solved one, and else with how it differs from that. */
export function costFigures({ cost, do_nothing: idle }, solved, isAsSolved) {
  const change = cost.total - solved.cost.total;
  const difference = `${amount(Math.abs(change))} ${change < 0 ? "under" : "over"} the solved plan`;
  const unproved = solved.replan ? "daily plan, no bound" : "no bound";
  const proof = solved.gap == null ? unproved : `gap ${gapText(solved)}`;
  return h(
    "dl.figures",
    { "aria-live": "polite" },
    figure("Total cost", amount(cost.total), isAsSolved ? proof : difference),
    figure("Transport", amount(cost.transport)),
    figure("Shortage", amount(cost.shortage), `${amount(cost.shortage_unit_days)} unit-days`),
    (cost.storage > 0 || idle.storage > 0) && figure("Overflow", amount(cost.storage)),
    figure("Saving", amount(idle.total - cost.total), `of ${amount(idle.total)}`),
  );
}
