// Who gets the space on each vessel or flight.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { amount, count, day, fullDay, gapText, sum } from "../format.js";
import {
  badge,
  card,
  empty,
  field,
  figure,
  select,
  table,
  warningBadge,
  warningList,
} from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { showShipments } from "./allocation.js";

const load = (value) => Number(value.toFixed(2)).toLocaleString("en");

/** With a `partNumber`, the plan of that part alone. */
export async function showPrioritization(page, job, { partNumber, uploadButtons }) {
  const plan = job.result.plans[partNumber];
  if (plan) return showShipments(page, job, plan);

  const input = await get(`jobs/${job.id}/input`, page.signal);
  showRanking(page, job, input, uploadButtons);
}

function showRanking({ root }, job, input, uploadButtons) {
  const { result } = job;
  const departures = departuresOf(result, input);
  const filters = { pool: "", which: departures.some((each) => each.isOver) ? "over" : "all" };
  const list = h("div.stack");
  function draw() {
    const shown = departures.filter(
      (each) => (!filters.pool || each.pool === filters.pool) && (filters.which === "all" || each.isOver),
    );
    fill(
      list,
      shown.length ? shown.map((each) => departureCard(each, job)) : empty("No departure fits the filters"),
    );
  }
  const choice = (label, name, options) => {
    const onchange = (event) => {
      filters[name] = event.target.value;
      draw();
    };
    return field(label, select({ onchange }, options, filters[name]));
  };
  const pools = [...new Set(departures.map((each) => each.pool))].map((pool) => [pool, pool]);
  const partLinks = result.plans.map(
    (plan, at) =>
      plan &&
      h("span", h("a", { href: `#/job/${job.id}/${at}` }, plan.part), warningBadge(plan.warnings.length)),
  );
  document.querySelector("nav a[href='#/prioritization']").ariaCurrent = "page";
  draw();
  fill(
    root,
    h(
      "div.title",
      h(
        "div",
        h("h1", "Prioritization"),
        h("p.muted", `${count(result.plans.length, "part")}, as of ${fullDay(result.as_of)}.`),
      ),
      uploadButtons,
    ),
    result.failures.map(({ part, error }) =>
      h("p.notice.bad", `${part} could not be solved: ${error.detail}`),
    ),
    h(
      "dl.figures.card",
      figure("Cost of the joint plan", amount(result.cost.total), `gap ${gapText(result)}`),
      figure(
        "Cost by ranking alone",
        amount(result.ranked_cost.total),
        "if loads below the line are dropped",
      ),
      figure("Cost of doing nothing", amount(result.do_nothing.total)),
      figure(
        "Over capacity",
        amount(departures.filter((each) => each.isOver).length),
        `of ${count(departures.length, "departure")}`,
      ),
    ),
    warningList("Notes on the data", result.warnings),
    h(
      "div.title",
      h(
        "div.tools",
        choice("Pool", "pool", [["", "All"], ...pools]),
        choice("Show", "which", [
          ["over", "Over capacity"],
          ["all", "Every departure"],
        ]),
      ),
      exportButton(job),
    ),
    list,
    card("Each part's plan", null, h("p.pad.tools.links", partLinks)),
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
  const line = (row) => {
    const at = job.result.plans.findIndex((plan) => plan?.part === row.part);
    const planned =
      job.result.plans[at]?.shipments.filter((each) => each.route === row.route && each.depart === depart) ??
      [];
    return h(
      row.loads_granted ? "tr" : "tr.muted",
      h("td.number", row.rank),
      h(
        "th",
        { scope: "row" },
        at < 0 ? row.part : h("a", { href: `#/job/${job.id}/${at}` }, row.part),
        warningBadge(job.result.plans[at]?.warnings.length),
      ),
      h("td", row.site),
      [
        row.shortage_reduction_per_load,
        row.net_saving_per_load,
        row.loads,
        row.loads_granted,
        sum(planned, (each) => each.loads),
      ].map((value) => h("td.number", amount(value))),
    );
  };
  const lines = rows.map(line);
  if (capacity !== undefined) {
    const cut = rows.findIndex((row) => row.loads_granted < row.loads);
    const at = cut < 0 ? rows.length : cut + (rows[cut].loads_granted ? 1 : 0);
    lines.splice(at, 0, h("tr.capacity", h("td", { colspan: 8 }, `Capacity: ${load(capacity)}`)));
  }
  const state = badge(
    capacity === undefined ? "No limit" : `${load(wanted)} wanted, room for ${load(capacity)}`,
    isOver ? "warn" : "plain",
  );
  const headings = [
    "#Rank",
    "Part",
    "Site",
    "#Shortage cut per load",
    "#Net saving per load",
    "#Loads wanted",
    "#Granted by rank",
    "#In the joint plan",
  ];
  return card(`${pool}, ${day(depart)}`, state, h("div.ranking", table(headings, lines)));
}
