// One part's shipments in a prioritization. They share capacity with other parts', so they are shown as solved.

import { download } from "../api.js";
import { h } from "../dom.js";
import { badge, warningBadge, warningList } from "../widgets/basics.js";
import { stockCharts } from "../widgets/charts.js";
import { exportButtons } from "../widgets/exports.js";
import { Grid } from "../widgets/grid.js";
import { riskCards } from "../widgets/risks.js";
import { costFigures, partHeading, planPage } from "../widgets/summary.js";
import { shipmentPanel } from "./decisions.js";

export function showShipments({ show }, job, plan) {
  const marks = [badge("Allocation"), warningBadge(plan.warnings.length)];
  const exports = exportButtons((format) => download(`jobs/${job.id}/export?format=${format}`));
  const bar = [partHeading(plan, marks), costFigures(plan, plan, true), h("div.tools", exports)];

  const notes = warningList("Notes on the data", plan.warnings);
  const { projection } = plan;
  const outlook = h("div.stack", h(Grid, { projection }), stockCharts(projection), riskCards(plan));

  const panel = h("div.side", shipmentPanel(plan, plan.as_of));
  show(planPage({ job }, bar, notes, h("div.split", panel, outlook)));
}
