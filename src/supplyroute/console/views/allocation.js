// A part's shipments from the warehouse. With no what-if and no ledger, they are shown as solved.

import { download, get } from "../api.js";
import { h } from "../dom.js";
import { badge, warningBadge, warningList } from "../widgets/basics.js";
import { stockCharts } from "../widgets/charts.js";
import { exportButtons } from "../widgets/exports.js";
import { Grid } from "../widgets/grid.js";
import { riskCards } from "../widgets/risks.js";
import { staleNotices } from "../widgets/standing.js";
import { costFigures, partHeading, planPage } from "../widgets/summary.js";
import { shipmentPanel } from "./decisions.js";

export const showAllocation = (page, job) => showShipments(page, job, job.result);

/** `plan` is the job's result, or that of one of its parts. */
export async function showShipments({ show, signal }, job, plan) {
  const { parts, as_of: today } = await get(`jobs/${job.id}/worklist?provisional=true`, signal);

  const marks = [badge("Allocation"), warningBadge(plan.warnings.length)];
  const exports = exportButtons((format) => download(`jobs/${job.id}/export?format=${format}`));
  const bar = [partHeading(plan, marks), costFigures(plan, plan, true), h("div.tools", exports)];

  const notices = parts.map((standing) => staleNotices(standing, today));
  const notes = warningList("Notes on the data", plan.warnings);
  const { projection } = plan;
  const outlook = h("div.stack", h(Grid, { projection }), stockCharts(projection), riskCards(plan));

  const panel = h("div.side", shipmentPanel(plan, today ?? plan.as_of));
  show(planPage({ job }, bar, notices, notes, h("div.split", panel, outlook)));
}
