// Who gets the space on each vessel or flight.

import { useFilters } from "../address.js";
import { get } from "../api.js";
import { h } from "../dom.js";
import { amount, count, day, fullDay, gapText, sum } from "../format.js";
import {
  badge,
  card,
  empty,
  figure,
  numbers,
  select,
  table,
  warningBadge,
  warningList,
} from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { showShipments } from "./allocation.js";

const HEADINGS = [
  "#Rank",
  "Part",
  "Site",
  "#Shortage cut per load",
  "#Net saving per load",
  "#Loads wanted",
  "#Granted by rank",
  "#In the joint plan",
  "Grant",
];

const load = (value) => Number(value.toFixed(2)).toLocaleString("en");

/** With a `partNumber`, the plan of that part alone. */
export async function showPrioritization(page, job, { partNumber, uploadButtons }) {
  const plan = job.result.plans[partNumber];
  if (plan) return showShipments(page, job, plan);

  const input = await get(`jobs/${job.id}/input`, page.signal);
  document.querySelector("nav a[href^='#/prioritization']").ariaCurrent = "page";
  page.show(h(Ranking, { job, input, uploadButtons }));
}

function Ranking({ job, input, uploadButtons }) {
  const { result } = job;
  const departures = departuresOf(result, input);
  const [filters, change] = useFilters({
    pool: "",
    which: departures.some((each) => each.isOver) ? "over" : "all",
  });
  const shown = departures.filter(
    (each) => (!filters.pool || each.pool === filters.pool) && (filters.which === "all" || each.isOver),
  );

  const choice = (label, name, options) =>
    select(label, options, filters[name], (value) => change({ [name]: value }));
  const pools = [...new Set(departures.map((each) => each.pool))].map((pool) => [pool, pool]);
  const poolChoice = choice("Pool", "pool", [["", "All"], ...pools]);
  const whichChoice = choice(
    "Show",
    "which",
    Object.entries({ over: "Over capacity", all: "Every departure" }),
  );

  const subtitle = `${count(result.plans.length, "part")}, as of ${fullDay(result.as_of)}.`;
  const failure = ({ part, error }) => h("p.notice.bad", `${part} could not be solved: ${error.detail}`);
  const partLinks = result.plans.map((plan, at) => plan && h("span", partLink(job, at)));

  return [
    h("div.title", h("div", h("h1", "Prioritization"), h("p.muted", subtitle)), uploadButtons),
    result.failures.map(failure),
    figures(result, departures),
    warningList("Notes on the data", result.warnings),
    h("div.title", h("div.tools", poolChoice, whichChoice), exportButton(job)),
    shown.length ? shown.map((each) => departureCard(each, job)) : empty("No departure fits the filters"),
    card("Each part's plan", null, h("p.pad.tools.links", partLinks)),
  ];
}

function partLink(job, at) {
  const { part, warnings } = job.result.plans[at];
  return [h("a", { href: `#/job/${job.id}/${at}` }, part), warningBadge(warnings.length)];
}

function figures(result, departures) {
  const over = departures.filter((each) => each.isOver);
  return h(
    "dl.figures.card",
    figure("Cost of the joint plan", amount(result.cost.total), `gap ${gapText(result)}`),
    figure("Cost by ranking alone", amount(result.ranked_cost.total), "if loads below the line are dropped"),
    figure("Cost of doing nothing", amount(result.do_nothing.total)),
    figure("Over capacity", amount(over.length), `of ${count(departures.length, "departure")}`),
  );
}

function departuresOf({ ranking }, { capacities }) {
  const groups = new Map();
  for (const row of ranking) {
    const key = JSON.stringify([row.depart, row.pool]);
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups.keys()].sort().map((key) => {
    const rows = groups.get(key);
    const { pool, depart } = rows[0];
    const own = capacities.filter((each) => each.pool === pool);
    const capacity = (own.find((each) => each.date === depart) ?? own.find((each) => !each.date))?.loads;
    const wanted = sum(rows, (row) => row.loads * row.capacity_per_load);
    return {
      pool,
      depart,
      rows,
      capacity,
      wanted,
      isOver: rows.some((row) => row.loads_granted < row.loads),
    };
  });
}

function departureCard({ pool, depart, rows, capacity, wanted, isOver }, job) {
  const lines = rows.map((row) => rankLine(row, job));
  let room = "No limit";
  if (capacity !== undefined) {
    const limit = h("tr.capacity", h("td", { colspan: HEADINGS.length }, `Capacity: ${load(capacity)}`));
    lines.splice(rowsAboveLimit(rows), 0, limit);
    room = `${load(wanted)} wanted, room for ${load(capacity)}`;
  }

  const state = badge(room, isOver ? "warn" : "plain");
  return card(`${pool}, ${day(depart)}`, state, h("div.ranking", table(HEADINGS, lines)));
}

/** A row that gets only some of its loads is still above the line. */
function rowsAboveLimit(rows) {
  const cut = rows.findIndex((row) => row.loads_granted < row.loads);
  if (cut < 0) return rows.length;
  return rows[cut].loads_granted ? cut + 1 : cut;
}

function rankLine(row, job) {
  const { plans } = job.result;
  const at = plans.findIndex((plan) => plan?.part === row.part);
  const shipments = plans[at]?.shipments ?? [];
  const planned = shipments.filter((each) => each.route === row.route && each.depart === row.depart);

  const values = [
    row.shortage_reduction_per_load,
    row.net_saving_per_load,
    row.loads,
    row.loads_granted,
    sum(planned, (each) => each.loads),
  ];
  return h(
    row.loads_granted ? "tr" : "tr.muted",
    h("td.number", row.rank),
    h("th", { scope: "row" }, at < 0 ? row.part : partLink(job, at)),
    h("td", row.site),
    numbers(values.map(amount)),
    h("td", certainty(row)),
  );
}

/** A result that an earlier release stored does not say. */
function certainty({ grant_certain, shortage_reduction_low: low, shortage_reduction_high: high }) {
  if (grant_certain) return "Certain";
  if (grant_certain !== false) return null;
  return [badge("Not proved", "warn"), h("small.muted", ` cut of ${amount(low)} to ${amount(high)}`)];
}
