// The balance grid: sites down, days across.

import { fill, h } from "../dom.js";
import { amount, day, dayAndMonth, weekday } from "../format.js";
import { card, segments } from "./basics.js";

const RED_BELOW_DAYS = 2;
const YELLOW_UP_TO_DAYS = 7.5;
const MAX_SITES_COMPARED = 6;
const CASES = { plan: "With plan", do_nothing: "Without" };
const FLOWS = [
  ["Demand", (row) => row.demand],
  ["Arrivals", (row, which) => row[which].arrivals],
  ["Departures", (row, which) => row[which].departures],
  ["Closing stock", (row, which) => row[which].closing],
  ["Expected short", (row, which) => row[which].expected_shortage],
];

export function bySite(projection) {
  const sites = new Map(projection.map((row) => [row.site, []]));
  for (const row of projection) sites.get(row.site).push(row);
  return [...sites];
}

function level({ days_of_supply: days, closing }) {
  if (days === null) return closing < -0.5 ? "red" : "idle";
  if (days < RED_BELOW_DAYS) return "red";
  return days <= YELLOW_UP_TO_DAYS ? "yellow" : "green";
}

/** Rounded away from the nearest threshold, so that a figure never belies its colour. */
function daysText(balance) {
  const days = balance.days_of_supply;
  if (days === null) return "";
  if (days > 99) return "99+";
  if (days >= 9.9 || days < -0.95) return amount(days);
  const round = { red: Math.floor, yellow: Math.round, green: Math.ceil }[level(balance)];
  return (round(days * 10) / 10).toFixed(1);
}

export class Grid {
  element = h("div");
  #sites = [];
  #cases = null;
  #measure = "days";
  #opened = new Set();

  show(projection) {
    this.#sites = bySite(projection);
    this.#cases ??= this.#sites.length <= MAX_SITES_COMPARED ? "both" : "plan";
    this.#draw();
  }

  #draw() {
    const choose = (set) => (value) => {
      set(value);
      this.#draw();
    };
    const tools = h(
      "div.tools",
      segments(
        "Case",
        [...Object.entries(CASES), ["both", "Both"]],
        this.#cases,
        choose((value) => (this.#cases = value)),
      ),
      segments(
        "Measure",
        [
          ["days", "Days of supply"],
          ["units", "Units"],
        ],
        this.#measure,
        choose((value) => (this.#measure = value)),
      ),
    );
    const grid = h(
      "table.grid",
      this.#head(),
      this.#sites.map(([site, rows]) => this.#site(site, rows)),
    );
    const scroller = h(
      "div.scroll.tall",
      { key: "grid", tabindex: 0, role: "group", "aria-label": "Balance by site and day" },
      grid,
    );
    fill(this.element, card("Balance", tools, scroller, legend()));
  }

  #head() {
    const dates = this.#sites[0][1].map((row) => row.date);
    const starts = dates.flatMap((date, at) => (at === 0 || weekday(date) === "Mon" ? [at] : []));
    const spans = starts.map((at, week) => (starts[week + 1] ?? dates.length) - at);
    const isIdle = (at) => this.#sites.every(([, rows]) => rows[at].plan.days_of_supply === null);
    const dayHeading = (date, at) =>
      h(
        isIdle(at) ? "th.off" : "th",
        { scope: "col", "aria-label": day(date) },
        h("small", weekday(date)[0]),
        Number(date.slice(8)),
      );
    return h(
      "thead",
      h(
        "tr.weeks",
        h("td"),
        starts.map((at, week) =>
          h("th", { colspan: spans[week] }, spans[week] > 1 && dayAndMonth(dates[at])),
        ),
      ),
      h("tr", h("th", { scope: "col" }, "Site"), dates.map(dayHeading)),
    );
  }

  #site(site, rows) {
    const [main, ...others] = this.#cases === "both" ? Object.keys(CASES) : [this.#cases];
    const isOpen = this.#opened.has(site);
    const onclick = () => {
      if (!this.#opened.delete(site)) this.#opened.add(site);
      this.#draw();
    };
    const name = h(
      "button.site",
      { key: `site-${site}`, title: site, "aria-expanded": String(isOpen), onclick },
      site,
    );
    const cells = (which) => rows.map((row) => this.#cell(row, which));
    const flow = ([label, value]) =>
      h(
        "tr.flow",
        h("th", { scope: "row" }, label),
        rows.map((row) => h("td", Math.abs(value(row, main)) >= 0.5 && amount(value(row, main)))),
      );
    return h(
      "tbody",
      h("tr", h("th", { scope: "row" }, name), cells(main)),
      others.map((which) =>
        h(
          "tr.without",
          h("th", { scope: "row", "aria-label": `${site} without the plan` }, "without plan"),
          cells(which),
        ),
      ),
      isOpen && FLOWS.map(flow),
    );
  }

  #cell(row, which) {
    const balance = row[which];
    const moves = [
      balance.arrivals > 0 && `${amount(balance.arrivals)} arrive`,
      balance.departures > 0 && `${amount(balance.departures)} leave`,
    ];
    const title = [`${row.site}, ${day(row.date)}: ${amount(balance.closing)} units at close`, ...moves]
      .filter(Boolean)
      .join("; ");
    const text = this.#measure === "days" ? daysText(balance) : amount(balance.closing);
    return h(`td.${level(balance)}${balance.arrivals > 0 ? ".arrival" : ""}`, { title }, text);
  }
}

const legend = () =>
  h(
    "p.legend",
    h("span", h("span.swatch.red"), `Under ${RED_BELOW_DAYS} days`),
    h("span", h("span.swatch.yellow"), `${RED_BELOW_DAYS} to ${YELLOW_UP_TO_DAYS}`),
    h("span", h("span.swatch.green"), `Over ${YELLOW_UP_TO_DAYS}`),
    h("span", h("span.swatch.idle"), "No demand forecast"),
    h("span", h("span.swatch.arrival"), "Stock arrives"),
  );
