// Loads as a carrier is told of them, listed by deadline.

import { h } from "../dom.js";
import { amount, count, day, prose, sum } from "../format.js";
import { rowKeys } from "../keys.js";
import { loadDetails, loadTitle } from "../loads.js";
import { swapTitle } from "../swaps.js";
import { badge, card, numbers, table, usePage } from "./basics.js";
import { filterBar, fits, useMoveFilters } from "./filters.js";

const PAGE = 60;
const MAX_PARTS_NAMED = 6;
const MIN_LOSS_MARKED = 0.5; // less would be shown as 0

export const loses = (content) => content.saving <= -MIN_LOSS_MARKED;
export const partAddress = (jobId, part) => `#/job/${jobId}/${encodeURIComponent(part)}`;

/** Its room is counted in its largest pallets, so smaller ones and those already booked make it "places". */
export function fillBar({ places, places_taken: taken, pallets }) {
  if (!places) return h("div.fill.muted", pallets != null && count(pallets, "pallet"));

  const unit = taken === pallets ? "pallet" : "place";
  const text = `${amount(Math.ceil(taken - 1e-9))} of ${count(places, unit)}`;
  const bar = h("meter", { value: taken, max: places, "aria-hidden": "true" });
  return h(
    taken > places ? "div.fill.over" : "div.fill",
    bar,
    h("span", text, unit === "place" && pallets != null && h("small", ` (${count(pallets, "pallet")})`)),
  );
}

/** `tick` is a checkbox, `marks` are badges, `notes` are paragraphs and `tools` are buttons. */
export function loadItem(load, { jobId, key, tick, marks, notes, tools, isOff, isInSwap }) {
  const title = h("strong", loadTitle(load));
  const net = h("small.block", worthText(load.reason), onTimeText(load.reason));
  return h(
    isOff ? "li.load.off" : "li.load",
    { ...(isInSwap ? { key } : rowKeys(key)), "aria-label": loadTitle(load) },
    h("div.what", tick ? h("label", tick, title) : title, h("span.muted", loadDetails(load))),
    fillBar(load),
    h("div.number", { title: "Its cost, and what it saves after that" }, amount(load.cost), net),
    h("div.tools", marks, tools),
    load.contents && contents(load, jobId),
    notes,
  );
}

/** A load of a swap is judged by the swap, and one that feeds others has no worth of its own. */
function worthText(reason) {
  if (!reason || reason.swap) return null;
  const worth = reason.cost_if_left_out;
  if (worth == null) return `feeds ${count(reason.needed_by.length, "load")}`;
  return `${worth < 0 ? "loses" : "saves"} ${amount(Math.abs(worth))}`;
}

/** Where delays are much of a load's worth. */
function onTimeText(reason) {
  const { cost_if_left_out: worth, cost_if_left_out_on_time: onTime, swap } = reason ?? {};
  if (swap || !(worth > 0 && onTime <= worth / 2)) return null;
  return h("span.block", onTime > 0 ? `${amount(onTime)} if on time` : "none if on time");
}

function contents(load, jobId) {
  const losers = load.contents.filter(loses);
  const names = load.contents.slice(0, MAX_PARTS_NAMED).map((content) => content.part);
  const unnamed = load.contents.length - names.length;
  const summary = h(
    "summary",
    `${count(load.contents.length, "part")}: `,
    h("span.muted", names.join(", "), unnamed > 0 && ` and ${unnamed} more`),
    losers.length > 0 &&
      badge(losers.length === 1 ? `${losers[0].part} loses` : `${losers.length} lose`, "bad"),
  );

  const line = (content) =>
    h(
      "tr",
      h("th.nowrap", { scope: "row" }, h("a", { href: partAddress(jobId, content.part) }, content.part)),
      numbers([content.quantity, content.pallets, content.cost, content.saving].map(amount)),
      h("td.why", loses(content) && badge("Loses", "bad"), prose(content.message ?? "")),
    );
  const headings = ["Part", "#Units", "#Pallets", "#Cost", "#Shortage saved", "Why"];
  return h(
    "details",
    summary,
    load.reason && h("p.reason", prose(load.reason.message)),
    table(headings, load.contents.map(line)),
  );
}

export const loadSwapTitle = (swap) => swapTitle(swap, true, "load");

export function swapItem(swap, items, tools, tick) {
  const words = h(
    "div",
    h(tick ? "label" : "span", tick, h("strong", loadSwapTitle(swap))),
    h("p.reason", prose(swap.message)),
  );
  return h("li.swap", rowKeys(swap.id), h("div.row", words, h("div.tools", tools)), h("ul.loads", items));
}

function dayHeading({ actBy, daysLeft }) {
  if (!actBy) return "Without a deadline";
  if (daysLeft < 0) return `Was due ${day(actBy)}`;
  return daysLeft === 0 ? `Book today, ${day(actBy)}` : `Book by ${day(actBy)}`;
}

/** Each step is {loads, actBy, daysLeft, draw}: one load, or those of a swap. `mustShow` beats the filters. */
export function LoadList({ steps, tools }) {
  const [filters, change] = useMoveFilters("Infinity");
  const fitting = (load) => fits(filters, load, loadWords(load));
  const found = steps.filter(
    (step) => step.mustShow || (!(step.daysLeft > Number(filters.due)) && step.loads.some(fitting)),
  );

  const loads = steps.flatMap((step) => step.loads);
  const hidden = loads.length - sum(found, (step) => step.loads.length);
  return card(
    "Loads",
    h("div.tools", tools),
    filterBar(filters, change, loads),
    h(LoadsByDay, { steps: found, hidden }),
  );
}

export const loadWords = (load) => [loadTitle(load), ...(load.contents ?? []).map((each) => each.part)];

/** `hidden` is how many loads the filters leave out. */
export function LoadsByDay({ steps, hidden }) {
  const byDeadline = (one, other) => (one.actBy ?? "").localeCompare(other.actBy ?? "");
  const [page, more] = usePage(steps.filter((step) => !step.mustShow).sort(byDeadline), PAGE, "load");
  const shown = [...steps.filter((step) => step.mustShow), ...page].sort(byDeadline);

  const section = ([heading, members]) =>
    h(
      "div",
      { key: heading },
      h(members[0].daysLeft === 0 ? "h3.day.today" : "h3.day", heading),
      h(
        "ul.loads",
        members.map((step) => step.draw()),
      ),
    );
  return [
    [...Map.groupBy(shown, dayHeading)].map(section),
    more,
    hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "load")}.`),
    !steps.length && !hidden && h("p.pad.muted", "No load is recommended."),
  ];
}
