// Moves that make up for each other are shown, and enacted, as one.

import { amount, count } from "./format.js";

/** Each step is {swap, rows}: one row, or all those of a swap, where the first of them stands. */
export function stepsOf(rows, swapOf) {
  const steps = new Map();
  for (const row of rows) {
    const swap = swapOf(row);
    // Two plans of one part may have the same swap.
    const key = swap ? `${row.job_id} ${swap.id}` : row;
    if (!steps.has(key)) steps.set(key, { swap, rows: [] });
    steps.get(key).rows.push(row);
  }
  return [...steps.values()];
}

export function swapTitle({ decision_ids: ids, cost_if_left_out: worth }, isAsAdvised = true, noun = "move") {
  const title = `Swap of ${count(ids.length, noun)}`;
  if (worth == null || !isAsAdvised) return title;
  return `${title}, which ${worth < 0 ? "loses" : "saves"} ${amount(Math.abs(worth))}`;
}
