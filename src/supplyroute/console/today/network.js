// The network at a glance: sites against weeks, and the vessels that parts are waiting for.

import { get, poll } from "../api.js";
import { h, useState } from "../dom.js";
import { amount, count, day, dayAndMonth, fullDay } from "../format.js";
import { badge, card, empty, numbers, table, usePage } from "../widgets/basics.js";

const REFRESH_MS = 30_000;
const VESSELS_A_PAGE = 15;
const MANY = 0.1; // of a site's parts
const KEYS = [
  ["likely", "A tenth of its parts or more stay short with the plans"],
  ["possible", "Some stay short"],
  ["green", "None does"],
];
const VESSEL_HEADINGS = ["Vessel", "Port", "Docks", "#Containers", "#Parts", "#Parts waiting", "Which"];

export async function showNetwork({ show, signal }) {
  await poll(signal, async () => {
    const { as_of: asOf, weeks, sites, vessels } = await get("worklist/network?provisional=true", signal);
    const subtitle = asOf && h("p.muted", `As of ${fullDay(asOf)}. Over each part's latest routing plan.`);
    show(
      h("div.title", h("div", h("h1", "Network"), subtitle)),
      sites.length ? h(Sites, { weeks, sites }) : empty("No parts have been planned yet"),
      vessels.length > 0 && h(Vessels, { vessels, asOf }),
    );
    return REFRESH_MS;
  });
}

function level({ planned, short_with_plan: short }) {
  if (!short) return "green";
  return short >= MANY * planned ? "likely" : "possible";
}

function Sites({ weeks, sites }) {
  const [opened, open] = useState(null);

  function cell(site, each) {
    if (!each.planned) return h("td.idle");
    const key = JSON.stringify([site, each.week]);
    const label = `${site}, week of ${dayAndMonth(each.week)}: ${each.short_with_plan} short with the plans, ${each.short} without`;
    const attributes = {
      "aria-label": label,
      "aria-expanded": key === opened,
      onclick: () => open(key === opened ? null : key),
    };
    const figures = [amount(each.short_with_plan), h("small", ` (${amount(each.short)})`)];
    return h(`td.${level(each)}`, each.worst.length ? h("button", attributes, figures) : figures);
  }

  function lines({ site, parts, weeks: cells }) {
    const shown = cells.find((each) => JSON.stringify([site, each.week]) === opened);
    const name = h("th", { scope: "row" }, site, h("small", ` ${count(parts, "part")}`));
    const heading = shown && h("strong", `Week of ${dayAndMonth(shown.week)}: `);
    return [
      h(
        "tr",
        name,
        cells.map((each) => cell(site, each)),
      ),
      shown &&
        h("tr.which", h("td", { colspan: weeks.length + 1 }, heading, partLinks(shown.worst, shown.short))),
    ];
  }

  return card(
    "Sites",
    h("p.muted", "Parts expected to be short, with the plans (and without)"),
    h("div.network", table(["Site", ...weeks.map(dayAndMonth)], sites.map(lines))),
    h(
      "p.legend",
      KEYS.map(([style, text]) => h("span", h(`span.swatch.${style}`), text)),
    ),
  );
}

function Vessels({ vessels, asOf }) {
  const [page, more] = usePage(vessels, VESSELS_A_PAGE, "vessel");
  function name(call) {
    const text = call.vessel ?? "Not named";
    const isAtSea = call.port_eta >= asOf && (call.vessel || call.port);
    return isAtSea ? h("a", { href: whatIfLate(call), title: "What if it is late?" }, text) : text;
  }
  const line = (each) =>
    h(
      "tr",
      h("th.nowrap", { scope: "row" }, name(each)),
      h("td", each.port),
      h(
        "td",
        h("span.nowrap", day(each.port_eta)),
        each.days_slipped > 0 && h("span.marks", badge(`${count(each.days_slipped, "day")} later`, "bad")),
      ),
      numbers([each.containers, each.parts, each.parts_waiting].map(amount)),
      h("td", partLinks(each.worst, each.parts_waiting)),
    );
  const meaning =
    "A part is waiting if, with nothing done, its site is short on the day that its container arrives.";
  return card("Vessels", null, table(VESSEL_HEADINGS, page.map(line)), more, h("p.legend", meaning));
}

function whatIfLate(call) {
  const names = ["vessel", "port", "port_eta"].filter((name) => call[name]).map((name) => [name, call[name]]);
  return `#/what-if?${new URLSearchParams(names)}`;
}

/** `total` is how many there are, of which these are the worst. */
function partLinks(parts, total) {
  const link = ({ part, job_id: jobId, with_plan: staysShort }) =>
    h("span.nowrap", h("a", { href: `#/job/${jobId}` }, part), staysShort && badge("Stays short", "bad"));
  return h(
    "div.tools.links",
    parts.map(link),
    total > parts.length && `and ${amount(total - parts.length)} more`,
  );
}
