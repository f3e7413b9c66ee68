// Choosing many steps, to enact them at once and to tell their carriers.

import { ApiError, download, post } from "../api.js";
import { h, useState } from "../dom.js";
import { amount, count, sum } from "../format.js";
import { shortcut } from "../keys.js";
import { action, dialog, field, toast } from "../widgets/basics.js";

const MAX_AT_ONCE = 1000;

/** The keys of the chosen steps. They outlast a visit to a part. */
const chosenKeys = new Set();

const canBeChosen = (step) => step.status === "open" || step.status === "enacted";
const clashes = (step) => step.toMake.some((row) => row.conflicts.length > 0);
const needsALook = (step) => clashes(step) || step.toMake.some((row) => row.advice.timing === "expected");

/** Among the steps that the filters let through, so that nothing is acted on unseen. */
export function useChoice(steps) {
  const [, redraw] = useState();
  const offered = steps.filter(canBeChosen);

  function choose(keys) {
    chosenKeys.clear();
    for (const key of keys) chosenKeys.add(key);
    redraw({});
  }

  function chooseMany(wanted) {
    const leftOut = wanted.filter(needsALook).length;
    choose(wanted.filter((step) => !needsALook(step)).map((step) => step.key));
    toast(
      leftOut > 0 && `Left out ${amount(leftOut)} that clash or are only expected. Tick those one by one.`,
    );
  }

  function tick(step) {
    const onchange = () => choose(chosenKeys.symmetricDifference(new Set([step.key])));
    const attributes = { type: "checkbox", checked: chosenKeys.has(step.key), onchange, ...shortcut("x") };
    return canBeChosen(step) && h("input", { ...attributes, "aria-label": `Choose: ${step.title}` });
  }
  return { offered, chosen: offered.filter((step) => chosenKeys.has(step.key)), chooseMany, tick };
}

export function choiceTools({ offered, chosen, chooseMany }, carrier, exportPath, refresh) {
  const due = offered.filter((step) => step.status === "open" && step.daysLeft === 0);
  const toEnact = chosen.filter((step) => step.status === "open");
  const forCarrier = chosen.length ? chosen : offered;

  const button = (selector, key, steps, text, work) =>
    action(selector, { disabled: !steps.length, ...(key && shortcut(key)) }, text, work);
  const sheet = (key, format, text) =>
    button("button", key, forCarrier, text, () => {
      const ids = forCarrier.flatMap((step) => step.rows.map((row) => row.advice.id));
      // The other half of a swap may be another carrier's.
      const choice = { id: ids, carrier: carrier ? [carrier] : undefined };
      return download(`${exportPath}&view=carrier&format=${format}`, choice);
    });
  const tally = chosen.length ? `${amount(chosen.length)} chosen` : `${amount(offered.length)} listed`;
  return h(
    "div.title",
    h(
      "div.tools",
      button("button", "d", due, "Choose those due today", () => chooseMany(due)),
      button("button", "a", offered, chosen.length ? "Choose none" : "Choose all", () =>
        chooseMany(chosen.length ? [] : offered),
      ),
      button("button.primary", "Shift+E", toEnact, "Enact the chosen", () => enactAll(toEnact, refresh)),
    ),
    h(
      "div.tools",
      h("span.muted", { "aria-live": "polite" }, tally),
      sheet("c", "xlsx", "Carrier's sheet"),
      sheet(null, "csv", "As CSV"),
    ),
  );
}

async function enactAll(steps, refresh) {
  const rows = steps.flatMap((step) => step.toMake);
  const title = count(rows.length, "move");
  const lots = lotsOf(steps);
  const whole =
    lots.length > 1
      ? `They are entered in ${lots.length} lots. If one is refused, the earlier ones stay entered.`
      : "All are entered in the ledger, or none.";
  const clashing = steps.filter(clashes).length;
  const body = [
    h("p", `Their transport costs ${amount(sum(rows, (row) => row.advice.cost))}. ${whole}`),
    clashing > 0 &&
      h("p.broken", `Of these, ${amount(clashing)} cannot be carried out as well as other parts' plans.`),
    field(
      "Reference",
      h("input", { name: "reference", placeholder: "For the carrier's sheet", autocomplete: "off" }),
    ),
    field("Note", h("input", { name: "note", placeholder: "For the ledger", autocomplete: "off" })),
  ];
  const answer = await dialog(`Enact ${title}`, body, "Enact");
  if (!answer) return;

  const terms = {
    booking_reference: answer.reference.trim() || undefined,
    note: answer.note.trim() || undefined,
  };
  const said = [];
  try {
    for (const lot of lots) said.push(...(await enactLot(lot, terms)));
    toast([`Enacted: ${title}.`, ...said].join(" "));
  } finally {
    await refresh();
  }
}

/** The steps' rows, in as few requests as the service takes. A swap stays whole. */
function lotsOf(steps) {
  const lots = [[]];
  for (const { toMake } of steps) {
    if (lots.at(-1).length + toMake.length > MAX_AT_ONCE) lots.push([]);
    lots.at(-1).push(...toMake);
  }
  return lots;
}

/** Gives the service's warnings. */
async function enactLot(rows, terms) {
  const moves = rows.map((row) => ({ job_id: row.job_id, plan_id: row.plan_id, id: row.advice.id }));
  try {
    const { warnings = [] } = await post("worklist/enact", { moves, ...terms });
    return warnings.map((warning) => warning.message);
  } catch (error) {
    throw error.problem ? withMovesNamed(error.problem, rows) : error;
  }
}

/** The service knows a move by its place in the request, which the analyst has never seen. */
function withMovesNamed(problem, rows) {
  const named = (fault) => {
    const row = rows[fault.path.match(/^moves\[(\d+)\]/)?.[1]];
    return row ? { ...fault, path: row.words.filter(Boolean).join(", "), value: null } : fault;
  };
  return new ApiError({ ...problem, errors: problem.errors.map(named) });
}
