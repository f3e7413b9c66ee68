// Today's parts, loads and decisions, under one set of filters.

import { download } from "../api.js";
import { h } from "../dom.js";
import { sum } from "../format.js";
import { action } from "../widgets/basics.js";
import { filterBar, fits, useMoveFilters } from "../widgets/filters.js";
import { choiceTools, useChoice } from "./choice.js";
import { Decisions } from "./decisions.js";
import { loadCard } from "./loads.js";
import { isJoint, Parts, partsOf } from "./parts.js";

/** [text, test of a step], by the value of the filter `show`. */
const SHOWS = {
  "": ["All but snoozed", (step) => step.status !== "snoozed"],
  open: ["Open", (step) => step.status === "open"],
  changed: ["New or changed", (step) => step.rows.some((row) => row.change)],
  stale: ["To review", (step) => step.status === "stale"],
  enacted: ["Enacted", (step) => step.status === "enacted"],
  snoozed: ["Snoozed", (step) => step.status === "snoozed"],
};

/** `decisions` and `loads` are steps. `partControls` are passed on to the list of parts. */
export function Lists({ data, jobs, decisions, loads, exportPath, feed, partControls }) {
  const [filters, change] = useMoveFilters("7");
  const [, isShown] = Object.hasOwn(SHOWS, filters.show) ? SHOWS[filters.show] : SHOWS[""];
  const fitting = (row) => !(row.days_left > Number(filters.due)) && fits(filters, row.move, row.words);

  function filtered(all) {
    const steps = all.filter((step) => isShown(step) && step.rows.some(fitting));
    // What can no longer be done must not stand before what is due.
    steps.sort((one, other) => (one.status === "expired") - (other.status === "expired"));
    const rowCount = (some) => sum(some, (step) => step.rows.length);
    return { steps, hidden: rowCount(all) - rowCount(steps) };
  }
  const [foundLoads, foundDecisions] = [loads, decisions].map(filtered);
  const choice = useChoice([...foundLoads.steps, ...foundDecisions.steps]);

  const moves = [...loads, ...decisions].flatMap((step) => step.rows.map((row) => row.move));
  const shows = Object.entries(SHOWS).map(([value, [text]]) => [value, text]);
  const common = { jobs, choice, feed, today: data.as_of, tools: exportAllButtons(exportPath) };
  const hasLoads = jobs.some((job) => isJoint(job) && partsOf(job, data).length > 0);
  return h(
    "div.stack",
    h(
      "section.card.toolbar",
      { "aria-label": "Filter and choose" },
      filterBar(filters, change, moves, shows),
      choiceTools(choice, filters.carrier, exportPath, feed.refresh),
    ),
    h(Parts, { data, jobs, filters, ...partControls }),
    hasLoads && loadCard({ ...common, ...foundLoads }),
    !jobs.every(isJoint) && h(Decisions, { ...common, ...foundDecisions }),
  );
}

function exportAllButtons(path) {
  const button = (format) =>
    action("button", {}, `Export all ${format.toUpperCase()}`, () => download(`${path}&format=${format}`));
  return h("div.tools", ["xlsx", "csv"].map(button));
}
