// The decisions of one part, and what an analyst can do with each.

import { h } from "../dom.js";
import { amount, count, daysBetween, deadline, moveDetails, moveTitle, prose } from "../format.js";
import { rowKeys, shortcut } from "../keys.js";
import { identity } from "../moves.js";
import { stepsOf, swapTitle } from "../swaps.js";
import { action, badge, card, toast } from "../widgets/basics.js";
import { conflictLines, expectedBadge } from "../widgets/standing.js";
import { askForBar, askForMove, barText } from "./forms.js";
import * as holds from "./holds.js";

const ASSUMED = "What the regions are expected to do";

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
  const steps = stepsOf(
    plan.rows.filter((row) => !plan.isAssumed(row)),
    (row) => plan.swapOf(row),
  );
  const assumed = plan.rows.filter(plan.isAssumed).map((row) => assumedItem(plan, row));

  const stepItem = ({ swap, rows }) =>
    swap ? swapItem(plan, swap, rows, enacted) : item(plan, rows[0], enacted.get(rows[0]));
  const advice = steps.length
    ? h("ul.moves", steps.map(stepItem))
    : h("p.pad.muted", "No move is recommended.");
  const barred = plan.bars.map((bar, at) => barItem(plan, bar, at));
  const underWay = plan.otherEntries.filter((entry) => entry.arrive >= plan.instance.as_of);
  const earlier = underWay.map((entry) => entryItem(plan, entry));

  const body = h(
    "div.panel",
    group("Barred", barred),
    advice,
    group("Already enacted", earlier),
    group(ASSUMED, assumed),
  );
  return card("Decisions", panelTools(plan, steps, enacted), body);
}

function panelTools(plan, steps, enacted) {
  async function add() {
    const move = await askForMove(plan.instance, null);
    if (move) await plan.add(move);
  }

  // A swap is due, whole, when its first move is.
  const toMake = steps.map((step) => step.rows.filter((row) => row.isTicked && !enacted.has(row)));
  const dueToday = toMake.filter((rows) => firstDue(plan, rows)?.act_by === plan.today).flat();
  const enactDue = small(
    "enact-due",
    `Enact ${dueToday.length} due`,
    () => enact(plan, dueToday),
    shortcut("Shift+E"),
  );
  return h("div.tools", small("add", "Add a move", add), dueToday.length > 0 && enactDue);
}

function barItem(plan, bar, at) {
  const lift = small(`unbar-${at}`, "Lift", () => plan.lift(at));
  return h("li.row", h("span", barText(bar)), lift);
}

function entryItem(plan, entry) {
  const shared = entry.enacted_for && h("small.block", `For ${entry.enacted_for}, in the same container`);
  const text = h("span", moveTitle(entry), h("small.block", moveDetails(entry)), shared);
  return h("li.row", text, takeBack(plan, entry, entry.id));
}

function firstDue(plan, rows) {
  const dated = rows.map((row) => plan.details(row)).filter((move) => move.act_by);
  return dated.sort((one, other) => one.act_by.localeCompare(other.act_by))[0];
}

async function enact(plan, rows) {
  const broken = rows.flatMap((row) => plan.violations(row));
  if (broken.length) throw new Error(`Mend the move first. ${broken[0]}`);
  await plan.enact(rows);
  toast(`Enacted: ${rows.length === 1 ? moveTitle(plan.details(rows[0])) : count(rows.length, "move")}`);
}

const takeBack = (plan, entry, key, isRow = false) =>
  small(
    `enact-${key}`,
    "Take back",
    async () => {
      await plan.takeBack(entry);
      toast(`Taken back: ${moveTitle(entry)}`);
    },
    isRow && shortcut("u"),
  );

function swapItem(plan, swap, rows, enacted) {
  const toMake = rows.filter((row) => !enacted.has(row));
  const entries = rows.flatMap((row) => enacted.get(row) ?? []);

  async function takeAllBack() {
    await plan.takeBack(...entries);
    toast(`Taken back: ${swapTitle(swap, false)}`);
  }

  // Once all is enacted, Take back has the key that Enact had, and so keeps the focus.
  const enactKey = `enact-${swap.id}`;
  const takeBackKey = toMake.length ? `undo-${swap.id}` : enactKey;
  const hint = { title: "Record that all its moves have been made", ...shortcut("e") };
  const tools = h(
    "div.tools",
    entries.length > 0 && small(takeBackKey, "Take back", takeAllBack, shortcut("u")),
    toMake.length > 0 && small(enactKey, "Enact", () => enact(plan, toMake), hint),
  );

  const moves = rows.map((row) => item(plan, row, enacted.get(row), true));
  const dueBadge = due(firstDue(plan, toMake) ?? {}, plan.today);
  return h(
    "li.swap",
    rowKeys(swap.id),
    h("strong", swapTitle(swap)),
    h("p.reason", prose(swap.message)),
    h("ul.moves", moves),
    h("div.row", h("span", dueBadge, expectedBadge(toMake[0]?.advice)), tools),
  );
}

/** `entry` is the row's entry in the ledger, if it has been enacted. */
function item(plan, row, entry, isInSwap = false) {
  const move = plan.details(row);
  const isEnacted = Boolean(entry);
  const isOn = row.isTicked || isEnacted;
  const isOwn = !plan.isAsAdvised(row);

  const onchange = () => plan.update(row, { isTicked: !row.isTicked, isPinned: false });
  const tick = h("input", {
    type: "checkbox",
    checked: isOn,
    disabled: isEnacted,
    ...(!isInSwap && shortcut("x")),
    onchange,
  });

  // A swap has one deadline, one reason and one button for all its moves.
  const status = isEnacted ? badge("Enacted", "good") : !isInSwap && due(move, plan.today);
  const origin = isOwn && badge(row.advice ? "Edited" : "Yours", "busy");
  const expected = !isEnacted && !isOwn && !isInSwap && expectedBadge(row.advice);
  // Take back has the key that Enact had, and so keeps the focus.
  const tools = isEnacted
    ? [!isInSwap && takeBack(plan, entry, row.key, true)]
    : buttons(plan, row, move, isInSwap);
  return h(
    isOn ? "li" : "li.off",
    isInSwap ? { key: row.key } : rowKeys(row.key),
    moveLines(move, tick),
    !isOwn && !isInSwap && reason(row.advice),
    brokenRules(plan, row),
    isOn && conflictLines(plan.listed(row)?.conflicts ?? []),
    h("div.row", h("span", status, expected, origin), h("div.tools", tools)),
  );
}

function assumedItem(plan, row) {
  const move = plan.details(row);
  const onchange = () => plan.update(row, { isTicked: !row.isTicked });
  const tick = h("input", { type: "checkbox", checked: row.isTicked, onchange });
  return h(row.isTicked ? "li" : "li.off", { key: row.key }, moveLines(move, tick), brokenRules(plan, row));
}

const moveLines = (move, tick) => [
  h(
    "div.row",
    h(tick ? "label" : "span", tick, h("strong", moveTitle(move))),
    h("span.number", amount(move.cost)),
  ),
  h("p.muted", moveDetails(move)),
];

const brokenRules = (plan, row) =>
  plan.violations(row).map((message) => h("p.broken", { role: "alert" }, message));

function reason({ reason: why }) {
  if (why?.swap)
    return h(
      "p.broken",
      "It was advised as part of a swap, which has been changed. The total above shows what it is worth now.",
    );
  return why && h("p.reason", prose(why.message));
}

/** Only routing has bars that last. */
async function askHowToBar(plan, move) {
  if (plan.kind !== "routing") return { pattern: await askForBar(move) };
  return holds.bar(plan.instance.part.id, move, plan.today, { mayBeBrief: true });
}

function buttons(plan, row, move, isInSwap) {
  async function edit() {
    const edited = await askForMove(plan.instance, row.move);
    if (edited) await plan.update(row, { move: identity(edited), isTicked: true });
  }

  async function bar() {
    const { pattern, job } = (await askHowToBar(plan, move)) ?? {};
    if (pattern) await plan.bar(pattern);
    else if (job) location.hash = `#/job/${job.id}`;
    else await plan.load();
  }

  const pin = () => plan.update(row, { isPinned: !row.isPinned, isTicked: true });
  const pinAttributes = { "aria-pressed": String(row.isPinned), title: "Keep it when re-solving" };

  const button = (name, ...rest) => small(`${name}-${row.key}`, ...rest);
  const canEnact = row.isTicked && !isInSwap;
  return [
    button("edit", "Edit", edit),
    button("pin", row.isPinned ? "Pinned" : "Pin", pin, pinAttributes),
    row.advice
      ? button("bar", "Bar", bar, { title: "Rule it out when re-solving", ...(!isInSwap && shortcut("b")) })
      : button("drop", "Remove", () => plan.drop(row)),
    canEnact &&
      button("enact", "Enact", () => enact(plan, [row]), {
        title: "Record that it has been done",
        ...shortcut("e"),
      }),
  ];
}

export function shipmentPanel({ shipments, assumed_moves: assumed }, today) {
  const line = (move) => h("li", moveLines(move), reason(move), h("div.row", due(move, today)));
  const body = [
    shipments.length ? h("ul.moves", shipments.map(line)) : h("p.pad.muted", "Nothing should be shipped."),
    group(ASSUMED, assumed.map(line)),
  ];
  return card("Shipments", null, h("div.panel", { tabindex: 0 }, body));
}
