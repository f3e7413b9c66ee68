// The decisions of one part, and what an analyst can do with each.

import { h } from "../dom.js";
import { amount, count, daysBetween, deadline, moveDetails, moveTitle, prose } from "../format.js";
import { identity } from "../moves.js";
import { stepsOf, swapTitle } from "../swaps.js";
import { action, badge, card, toast } from "../widgets/basics.js";
import { conflictLines } from "../widgets/standing.js";
import { askForBar, askForMove, barText } from "./forms.js";

const small = (key, text, work, attributes) => action("button.small", { key, ...attributes }, text, work);
const group = (title, items) => items.length > 0 && [h("h3", title), h("ul.moves", items)];

function due(move, today) {
  if (!move.act_by) return null;
  const days = daysBetween(today, move.act_by);
  if (days < 0) return badge("Expired", "warn");
  return days === 0 ? badge("Act today", "due") : badge(`By ${deadline({ ...move, days_to_act: days })}`);
}

export function decisionPanel(plan) {
  const enacted = plan.enacted;
  const steps = stepsOf(plan.rows, (row) => plan.swapOf(row));
  const dueToday = steps
    .map((step) => step.rows.filter((row) => row.isTicked && !enacted.has(row)))
    .filter((rows) => firstDue(plan, rows)?.act_by === plan.today)
    .flat();
  async function add() {
    const move = await askForMove(plan.instance, null);
    if (move) await plan.add(move);
  }
  const tools = h(
    "div.tools",
    small("add", "Add a move", add),
    dueToday.length > 0 && small("enact-due", `Enact ${dueToday.length} due`, () => enact(plan, dueToday)),
  );
  const barred = plan.bars.map((bar, at) =>
    h(
      "li.row",
      h("span", barText(bar)),
      small(`unbar-${at}`, "Lift", () => plan.change(() => (plan.bars = plan.bars.toSpliced(at, 1)))),
    ),
  );
  const earlier = plan.otherEntries
    .filter((entry) => entry.arrive >= plan.instance.as_of)
    .map((entry) =>
      h(
        "li.row",
        h("span", moveTitle(entry), h("small.block", moveDetails(entry))),
        takeBack(plan, entry, entry.id),
      ),
    );
  const items = steps.map(({ swap, rows }) =>
    swap ? swapItem(plan, swap, rows, enacted) : item(plan, rows[0], enacted.get(rows[0])),
  );
  const body = [
    group("Barred", barred),
    items.length ? h("ul.moves", items) : h("p.pad.muted", "No move is recommended."),
    group("Already enacted", earlier),
  ];
  return card("Decisions", tools, h("div.panel", { key: "panel" }, body));
}

const firstDue = (plan, rows) =>
  rows
    .map(plan.details, plan)
    .filter((move) => move.act_by)
    .sort((one, other) => one.act_by.localeCompare(other.act_by))[0];

async function enact(plan, rows) {
  const broken = rows.flatMap((row) => plan.violations(row));
  if (broken.length) throw new Error(`Mend the move first. ${broken[0]}`);
  await plan.enact(rows);
  toast(`Enacted: ${rows.length === 1 ? moveTitle(plan.details(rows[0])) : count(rows.length, "move")}`);
}

const takeBack = (plan, entry, key) =>
  small(`enact-${key}`, "Take back", async () => {
    await plan.takeBack(entry);
    toast(`Taken back: ${moveTitle(entry)}`);
  });

function swapItem(plan, swap, rows, enacted) {
  const toMake = rows.filter((row) => !enacted.has(row));
  const entries = rows.flatMap((row) => enacted.get(row) ?? []);
  const takeAllBack = async () => {
    await plan.takeBack(...entries);
    toast(`Taken back: ${swapTitle(swap, false)}`);
  };
  const buttons = [
    entries.length > 0 && small(`${toMake.length ? "undo" : "enact"}-${swap.id}`, "Take back", takeAllBack),
    toMake.length > 0 &&
      small(`enact-${swap.id}`, "Enact", () => enact(plan, toMake), {
        title: "Record that all its moves have been made",
      }),
  ];
  return h(
    "li.swap",
    h("strong", swapTitle(swap)),
    h("p.reason", prose(swap.message)),
    h(
      "ul.moves",
      rows.map((row) => item(plan, row, enacted.get(row), true)),
    ),
    h("div.row", h("span", due(firstDue(plan, toMake) ?? {}, plan.today)), h("div.tools", buttons)),
  );
}

function item(plan, row, entry, isInSwap = false) {
  const move = plan.details(row);
  const isOn = row.isTicked || Boolean(entry);
  const onchange = () => plan.change(() => Object.assign(row, { isTicked: !row.isTicked, isPinned: false }));
  const tick = h("input", {
    type: "checkbox",
    key: `tick-${row.key}`,
    checked: isOn,
    disabled: Boolean(entry),
    onchange,
  });
  const isOwn = !plan.isAsAdvised(row);
  return h(
    isOn ? "li" : "li.off",
    h("div.row", h("label", tick, h("strong", moveTitle(move))), h("span.number", amount(move.cost))),
    h("p.muted", moveDetails(move)),
    !isOwn && !isInSwap && reason(row.advice),
    plan.violations(row).map((message) => h("p.broken", { role: "alert" }, message)),
    isOn && conflictLines(plan.listed(row)?.conflicts ?? []),
    h(
      "div.row",
      h(
        "span",
        entry ? badge("Enacted", "good") : !isInSwap && due(move, plan.today),
        isOwn && badge(row.advice ? "Edited" : "Yours", "busy"),
      ),
      h(
        "div.tools",
        entry ? !isInSwap && takeBack(plan, entry, row.key) : buttons(plan, row, move, isInSwap),
      ),
    ),
  );
}

function reason({ reason: why }) {
  if (why?.swap)
    return h(
      "p.broken",
      "It was advised as part of a swap, which has been changed. The total above shows what it is worth now.",
    );
  return why && h("p.reason", prose(why.message));
}

function buttons(plan, row, move, isInSwap) {
  async function edit() {
    const edited = await askForMove(plan.instance, row.move);
    if (edited) await plan.change(() => Object.assign(row, { move: identity(edited), isTicked: true }));
  }
  async function bar() {
    const pattern = await askForBar(move);
    if (pattern) await plan.bar(pattern);
  }
  const pin = () => plan.change(() => Object.assign(row, { isPinned: !row.isPinned, isTicked: true }));
  const drop = () => plan.change(() => (plan.rows = plan.rows.filter((each) => each !== row)));
  return [
    small(`edit-${row.key}`, "Edit", edit),
    small(`pin-${row.key}`, row.isPinned ? "Pinned" : "Pin", pin, {
      "aria-pressed": String(row.isPinned),
      title: "Keep it when re-solving",
    }),
    row.advice
      ? small(`bar-${row.key}`, "Bar", bar, { title: "Rule it out when re-solving" })
      : small(`drop-${row.key}`, "Remove", drop),
    row.isTicked &&
      !isInSwap &&
      small(`enact-${row.key}`, "Enact", () => enact(plan, [row]), { title: "Record that it has been done" }),
  ];
}

export function shipmentPanel({ shipments, assumed_moves: assumed }, today) {
  const line = (move) =>
    h(
      "li",
      h("div.row", h("strong", moveTitle(move)), h("span.number", amount(move.cost))),
      h("p.muted", moveDetails(move)),
      h("div.row", due(move, today)),
    );
  const body = [
    shipments.length ? h("ul.moves", shipments.map(line)) : h("p.pad.muted", "Nothing should be shipped."),
    group("What the regions are expected to do", assumed.map(line)),
  ];
  return card("Shipments", null, h("div.panel", { tabindex: 0 }, body));
}
