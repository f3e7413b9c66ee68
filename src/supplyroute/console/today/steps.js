// What there is to do, a step at a time. A step is a decision or a load, or all those of a swap.

import { remove } from "../api.js";
import { moveTitle } from "../format.js";
import { takeBackLoads } from "../load_plan.js";
import { loadOfEntries, loadTitle } from "../loads.js";
import { stepsOf, swapTitle } from "../swaps.js";
import { loadSwapTitle, loadWords } from "../widgets/loads.js";

/** A share of a load is acted on only as that load. */
export const ownDecisions = (data) => data.worklist.filter((row) => !row.load_id);

/** `changes` are those since yesterday, by decision. */
export function decisionSteps(data, changes) {
  const rows = ownDecisions(data).map((row) => {
    // The advice's cost and load are not those of an edited move.
    const move = { ...(row.edited ? row.enacted : row.decision), carrier: row.carrier };
    const words = [row.part, row.description, moveTitle(move), move.bol];
    return { ...row, advice: row.decision, move, words, change: changes.get(row.decision.id) };
  });

  return steps(rows).map((step) => ({
    ...step,
    title: step.swap ? swapTitle(step.swap, step.isAsAdvised) : moveTitle(step.first.move),
    takeBack: () =>
      Promise.all(step.rows.map((row) => remove(`ledger/${encodeURIComponent(row.enacted.id)}`))),
  }));
}

export function loadSteps(data, changes) {
  const rows = (data.loads ?? []).map((row) => {
    const move = { ...shownLoad(row), carrier: row.carrier };
    const change = row.load.contents.map((share) => changes.get(share.decision_id)).find(Boolean);
    return { ...row, advice: row.load, move, words: loadWords(move), change };
  });

  return steps(rows).map((step) => ({
    ...step,
    title: step.swap ? loadSwapTitle(step.swap) : loadTitle(step.first.move),
    takeBack: () => takeBackLoads(step.rows.flatMap((row) => row.entries)),
  }));
}

function steps(listed) {
  return stepsOf(listed, (row) => row.advice.reason?.swap).map(({ swap, rows }) => {
    const toMake = rows.filter((row) => !row.enacted);
    const first = toMake[0] ?? rows[0];
    return {
      // A proof may give a decision another quantity, and it is then no longer the one that was chosen.
      key: [first.job_id, first.plan_id, swap?.id ?? first.advice.id].join(" "),
      swap,
      rows,
      toMake,
      first,
      status: first.status,
      daysLeft: first.days_left,
      isAsAdvised: !rows.some((row) => row.edited),
    };
  });
}

/** The advice's cost and fill are not those of an edited load. */
function shownLoad({ load, edited, entries }) {
  if (!edited) return load;
  const contents = entries.map(({ part, quantity, pallets }) => ({ part, quantity, pallets }));
  return { ...loadOfEntries(entries), from: entries[0].from, arrive: entries[0].arrive, contents };
}
