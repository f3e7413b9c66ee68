// The loads of every joint plan on Today.

import { h } from "../dom.js";
import { addDays } from "../format.js";
import { badge, card } from "../widgets/basics.js";
import { LoadsByDay, loadItem, swapItem } from "../widgets/loads.js";
import { conflictLines } from "../widgets/standing.js";
import { changeBadge, ledgerButton } from "./controls.js";

export function loadCard({ steps, hidden, today, tools, choice, feed }) {
  const item = (row, options) =>
    loadItem(row.move, {
      jobId: row.job_id,
      key: `${row.job_id} ${row.advice.id}`,
      marks: [
        row.edited && badge("Edited", "busy"),
        row.enacted ? badge("Enacted", "good") : changeBadge(row.change),
      ],
      notes: conflictLines(row.conflicts),
      ...options,
    });

  function draw(step) {
    const button = ledgerButton(step, feed);
    if (!step.swap) return item(step.first, { tick: choice.tick(step), tools: button });
    const items = step.rows.map((row) => item(row, { isInSwap: true }));
    return swapItem(step.swap, items, button, choice.tick(step));
  }

  const dated = steps.map((step) => ({
    ...step,
    actBy: addDays(today, step.daysLeft),
    draw: () => draw(step),
  }));
  return h("div.due-loads", card("Loads", tools, h(LoadsByDay, { steps: dated, hidden })));
}
