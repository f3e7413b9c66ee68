// Loads as a carrier is told of them, listed by deadline.

import { fill, h } from "../dom.js";
import { amount, count, day, moveKind, prose, sum } from "../format.js";
import { loadDetails, loadTitle } from "../loads.js";
import { swapTitle } from "../swaps.js";
import { badge, card, field, numbers, select, table } from "./basics.js";

const PAGE = 60;
const MAX_PARTS_NAMED = 6;
const MIN_LOSS_MARKED = 0.5; // less would be shown as 0
const DUE = [
  ["0", "Today"],
  ["3", "Within 3 days"],
  ["7", "Within a week"],
  ["Infinity", "Any time"],
];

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
export function loadItem(load, { jobId, key, tick, marks, notes, tools, isOff }) {
  const title = h("strong", loadTitle(load));
  const net = h("small.block", worthText(load.reason), onTimeText(load.reason));
  return h(
    isOff ? "li.load.off" : "li.load",
    { "aria-label": loadTitle(load) },
    h("div.what", tick ? h("label", tick, title) : title, h("span.muted", loadDetails(load))),
    fillBar(load),
    h("div.number", { title: "Its cost, and what it saves after that" }, amount(load.cost), net),
    h("div.tools", marks, tools),
    load.contents && contents(load, jobId, key),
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

function contents(load, jobId, key) {
  const losers = load.contents.filter(loses);
  const names = load.contents.slice(0, MAX_PARTS_NAMED).map((content) => content.part);
  const unnamed = load.contents.length - names.length;
  const summary = h(
    "summary",
    { key: `contents-${key} summary` },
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
    { key: `contents-${key}` },
    summary,
    load.reason && h("p.reason", prose(load.reason.message)),
    table(headings, load.contents.map(line)),
  );
}

export const loadSwapTitle = (swap) => swapTitle(swap, true, "load");

export function swapItem(swap, items, tools) {
  const words = h("div", h("strong", loadSwapTitle(swap)), h("p.reason", prose(swap.message)));
  return h("li.swap", h("div.row", words, h("div.tools", tools)), h("ul.loads", items));
}

function dayHeading({ actBy, daysLeft }) {
  if (!actBy) return "Without a deadline";
  if (daysLeft < 0) return `Was due ${day(actBy)}`;
  return daysLeft === 0 ? `Book today, ${day(actBy)}` : `Book by ${day(actBy)}`;
}

/** Each step is {loads, actBy, daysLeft, draw}: one load, or those of a swap. `mustShow` beats the filters. */
export class LoadList {
  tools = h("div.tools");
  #filters;
  #steps = [];
  #maxSteps = PAGE;
  #choices = h("div.tools");
  #body = h("div");

  constructor(due) {
    this.#filters = { due, kind: "", site: "", text: "" };
    const search = h("input", {
      type: "search",
      placeholder: "Part or container",
      oninput: this.#set("text"),
    });
    const filters = h("div.filters", this.#choices, field("Find", search));
    this.element = card("Loads", this.tools, filters, this.#body);
  }

  show(steps) {
    this.#steps = steps.toSorted((one, other) => (one.actBy ?? "").localeCompare(other.actBy ?? ""));

    const loads = steps.flatMap((step) => step.loads);
    const choice = (label, name, options) =>
      field(label, select({ key: name, onchange: this.#set(name) }, options, this.#filters[name]));
    const among = (name, values) => {
      const known = new Set([this.#filters[name], ...values].filter(Boolean));
      return [["", "All"], ...[...known].sort().map((each) => [each, each])];
    };
    fill(
      this.#choices,
      choice("Due", "due", DUE),
      choice("Load", "kind", among("kind", loads.map(moveKind))),
      choice("Site", "site", among("site", loads.flatMap(sitesOf))),
    );
    this.#draw();
  }

  #set = (name) => (event) => {
    this.#filters[name] = event.target.value;
    this.#draw();
  };

  #fits = (step) => {
    const { due, kind, site, text } = this.#filters;
    const words = (load) => [loadTitle(load), ...(load.contents ?? []).map((each) => each.part)].join(" ");
    const fits = (load) =>
      (!kind || moveKind(load) === kind) &&
      (!site || sitesOf(load).includes(site)) &&
      words(load).toLowerCase().includes(text.trim().toLowerCase());
    return step.mustShow || (!(step.daysLeft > Number(due)) && step.loads.some(fits));
  };

  #draw() {
    const found = this.#steps.filter(this.#fits);
    const shown = found.filter((step, at) => at < this.#maxSteps || step.mustShow);
    const loadCount = (steps) => sum(steps, (step) => step.loads.length);
    const hidden = loadCount(this.#steps) - loadCount(found);

    const section = ([heading, steps]) => [
      h(steps[0].daysLeft === 0 ? "h3.day.today" : "h3.day", heading),
      h(
        "ul.loads",
        steps.map((step) => step.draw()),
      ),
    ];
    const more = () => {
      this.#maxSteps += PAGE;
      this.#draw();
    };
    const moreText = `Show more (${amount(loadCount(found) - loadCount(shown))} to go)`;
    fill(
      this.#body,
      [...Map.groupBy(shown, dayHeading)].map(section),
      found.length > shown.length && h("p.pad", h("button", { key: "more", onclick: more }, moreText)),
      hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "load")}.`),
      !this.#steps.length && h("p.pad.muted", "No load is recommended."),
    );
  }
}

const sitesOf = (load) => [load.from, load.to];
