// The balance grid: sites down, days across.

import { h, useState } from "../dom.js";
import { amount, chance, day, dayAndMonth, weekday } from "../format.js";
import { card, segments } from "./basics.js";

const RED_BELOW_DAYS = 2;
const YELLOW_UP_TO_DAYS = 7.5;
const MAX_SITES_COMPARED = 6;
const LIKELY = 0.5;
const POSSIBLE = 0.1;
const CASES = { plan: "With plan", do_nothing: "Without" };
const ARRIVALS = [["Arrivals", (row, which) => row[which].arrivals]];
// With delays, a box is due on one day and expected in fractions over many.
const LATE_ARRIVALS = [
  ["Due to arrive", (row, which) => row[which].tracked_arrivals],
  ["Expected in", (row, which) => row[which].arrivals],
];
const flows = (hasDelays) => [
  ["Demand", (row) => row.demand],
  ...(hasDelays ? LATE_ARRIVALS : ARRIVALS),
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

function riskLevel({ chance_short: value }) {
  if (value >= POSSIBLE) return value >= LIKELY ? "likely" : "possible";
  return value > 0 ? "green" : "idle";
}

const MEASURES = {
  days: { name: "Days of supply", level, text: daysText },
  units: { name: "Units", level, text: (balance) => amount(balance.closing) },
  chance: {
    name: "Chance short",
    level: riskLevel,
    text: (balance) => (balance.chance_short >= 0.005 ? chance(balance.chance_short) : ""),
  },
};

function arrivalsText({ arrivals, tracked_arrivals: due }) {
  if (due === undefined) return arrivals > 0 && `${amount(arrivals)} arrive`;
  if (due > 0) return `${amount(due)} are due, and ${amount(arrivals)} expected`;
  return arrivals >= 0.5 && `none are due, and ${amount(arrivals)} expected from other days`;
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

export function Grid({ projection }) {
  const sites = bySite(projection);
  const [cases, setCases] = useState(sites.length <= MAX_SITES_COMPARED ? "both" : "plan");
  const [measure, setMeasure] = useState("days");

  const sample = projection[0].plan;
  const hasDelays = "tracked_arrivals" in sample;
  // A result stored by an earlier release has no chances.
  const measures = Object.keys(MEASURES).filter((key) => key !== "chance" || "chance_short" in sample);
  const tools = h(
    "div.tools",
    segments("Case", [...Object.entries(CASES), ["both", "Both"]], cases, setCases),
    segments(
      "Measure",
      measures.map((key) => [key, MEASURES[key].name]),
      measure,
      setMeasure,
    ),
  );

  const shown = { cases, measure: MEASURES[measure], hasDelays };
  const bodies = sites.map(([site, rows]) => h(Site, { key: site, site, rows, ...shown }));
  const scroller = h(
    "div.scroll.tall",
    { tabindex: 0, role: "group", "aria-label": "Balance by site and day" },
    h("table.grid", head(sites), bodies),
  );
  return card("Balance", tools, scroller, legend(measure, hasDelays));
}

function head(sites) {
  const dates = sites[0][1].map((row) => row.date);
  const starts = dates.flatMap((date, at) => (at === 0 || weekday(date) === "Mon" ? [at] : []));
  const spans = starts.map((at, week) => (starts[week + 1] ?? dates.length) - at);
  const isIdle = (at) => sites.every(([, rows]) => rows[at].plan.days_of_supply === null);

  const weekHeading = (at, week) =>
    spans[week] > 1 ? h("th", { colspan: spans[week] }, dayAndMonth(dates[at])) : h("td");
  const dayHeading = (date, at) =>
    h(
      isIdle(at) ? "th.off" : "th",
      { scope: "col", "aria-label": day(date) },
      h("small", weekday(date)[0]),
      Number(date.slice(8)),
    );
  return h(
    "thead",
    h("tr.weeks", h("td"), starts.map(weekHeading)),
    h("tr", h("th", { scope: "col" }, "Site"), dates.map(dayHeading)),
  );
}

function Site({ site, rows, cases, measure, hasDelays }) {
  const [isOpen, setOpen] = useState(false);
  const [main, other] = cases === "both" ? Object.keys(CASES) : [cases];

  const onclick = () => setOpen(!isOpen);
  const name = h("button.site", { title: site, "aria-expanded": isOpen, onclick }, site);
  const cells = (which) => rows.map((row) => cell(row, which, measure));
  const flow = ([label, value]) =>
    h(
      "tr.flow",
      h("th", { scope: "row" }, label),
      rows.map((row) => h("td", Math.abs(value(row, main)) >= 0.5 && amount(value(row, main)))),
    );
  const without = h("th", { scope: "row", "aria-label": `${site} without the plan` }, "without plan");
  return h(
    "tbody",
    h("tr", h("th", { scope: "row" }, name), cells(main)),
    other && h("tr.without", without, cells(other)),
    isOpen && flows(hasDelays).map(flow),
  );
}

function cell(row, which, measure) {
  const balance = row[which];
  const facts = [
    `${row.site}, ${day(row.date)}: ${amount(balance.closing)} units at close`,
    arrivalsText(balance),
    balance.departures > 0 && `${amount(balance.departures)} leave`,
    balance.chance_short >= 0.005 && `${chance(balance.chance_short)} chance of being short`,
  ];
  const title = facts.filter(Boolean).join("; ");
  const isDue = (balance.tracked_arrivals ?? balance.arrivals) > 0;
  return h(`td.${measure.level(balance)}${isDue ? ".arrival" : ""}`, { title }, measure.text(balance));
}

const STOCK_KEYS = [
  ["red", `Under ${RED_BELOW_DAYS} days`],
  ["yellow", `${RED_BELOW_DAYS} to ${YELLOW_UP_TO_DAYS}`],
  ["green", `Over ${YELLOW_UP_TO_DAYS}`],
  ["idle", "No demand forecast"],
];
const CHANCE_KEYS = [
  ["likely", `${chance(LIKELY)} or more`],
  ["possible", `${chance(POSSIBLE)} or more`],
  ["green", "Less"],
  ["idle", "None, or a day off"],
];

function legend(measure, hasDelays) {
  const keys = [
    ...(measure === "chance" ? CHANCE_KEYS : STOCK_KEYS),
    ["arrival", hasDelays ? "Stock is due" : "Stock arrives"],
  ];
  return h(
    "p.legend",
    keys.map(([kind, text]) => h("span", h(`span.swatch.${kind}`), text)),
    hasDelays && measure !== "chance" && h("span", "Each box counts by its chance of having arrived"),
  );
}
