// Asks what would happen if the data changed, and lists what has been asked.

import { useFilters } from "../address.js";
import { get, post } from "../api.js";
import { h, useState } from "../dom.js";
import { addDays, fullDay, moment, prose } from "../format.js";
import { badge, card, empty, select, table } from "../widgets/basics.js";
import { callOf, input, partInput, same, vesselFields, vesselsAtSea } from "./fields.js";
import { SubmitForm } from "./submit_form.js";

const TYPES = {
  vessel_late: "A vessel is late",
  site_closed: "A site is closed",
  lane_closed: "A lane is closed",
  demand: "Demand changes",
};
const WEEK = 7;

export async function showWhatIfForm({ show, signal }) {
  const [network, { parts }, { what_ifs: asked }] = await Promise.all(
    ["worklist/network?provisional=true", "worklist?provisional=true", "what-ifs"].map((path) =>
      get(path, signal),
    ),
  );
  const about =
    network.as_of && h("p.muted", `As of ${fullDay(network.as_of)}. The live plans stay as they are.`);
  show(
    h(
      "div.title",
      h("div", h("h1", "What if"), about),
      h("a", { href: "#/correct" }, "Correct the live data"),
    ),
    parts.length
      ? card("Change the data", null, h(Question, { network, parts }))
      : empty("No parts have been planned yet", h("p", "A what-if starts from the plans on Today.")),
    asked.length > 0 && card("Asked before", null, table(["Question", "For", "Asked"], asked.map(earlier))),
  );
}

function earlier({
  id,
  name,
  messages,
  parts,
  created_at: createdAt,
  created_by: by,
  finished_at: finishedAt,
}) {
  return h(
    "tr",
    { key: id },
    h(
      "th",
      { scope: "row" },
      h("a", { href: `#/what-if/${id}` }, name ?? prose(messages.join(" "))),
      !finishedAt && badge("Solving", "busy"),
    ),
    h("td", parts?.join(", ") ?? "All parts"),
    h("td.muted", moment(createdAt), by && ` by ${by}`),
  );
}

/** A link may name the vessel or the site to begin with. */
function firstDraft(network, vessels, linked) {
  const sites = network.sites.map(({ site }) => site);
  const isLinked = (call) =>
    ["vessel", "port", "port_eta"].every((key) => !linked[key] || linked[key] === call[key]);
  return {
    type: linked.site || !vessels.length ? "site_closed" : "vessel_late",
    call: Math.max(vessels.findIndex(isLinked), 0),
    days: "4",
    site: sites.includes(linked.site) ? linked.site : sites[0],
    demandAt: "",
    from: sites.at(-1),
    to: sites[0],
    first: network.as_of,
    last: addDays(network.as_of, WEEK - 1),
    percent: "20",
  };
}

function asChange({ type, call, days, site, demandAt, from, to, first, last, percent }, vessels) {
  if (type === "vessel_late") return { type, ...callOf(vessels[call] ?? {}), days: Number(days) };
  if (type === "site_closed") return { type, site, first, last };
  if (type === "lane_closed") return { type, from, to, first, last };
  return { type, site: demandAt || null, percent: Number(percent), first, last };
}

function Question({ network, parts }) {
  const [linked, setLinked] = useFilters({ part: "", vessel: "", port: "", port_eta: "", site: "" });
  const vessels = vesselsAtSea(network);
  const [drafts, setDrafts] = useState(() => [firstDraft(network, vessels, linked)]);

  async function ask() {
    const changes = drafts.map((draft) => asChange(draft, vessels));
    const { id } = await post("what-ifs", { parts: linked.part ? [linked.part] : null, changes });
    location.hash = `#/what-if/${id}`;
  }

  function row(draft, at) {
    const change = (fields) => setDrafts((all) => all.with(at, { ...all[at], ...fields }));
    const drop = () => setDrafts(drafts.toSpliced(at, 1));
    return h(
      "div.change",
      { role: "group", "aria-label": `Change ${at + 1}` },
      select(at ? "And" : "If", Object.entries(TYPES), draft.type, (type) => change({ type })),
      draft.type === "vessel_late"
        ? vesselFields(vessels, draft, change)
        : placeFields(network, draft, change),
      drafts.length > 1 && h("button", { type: "button", onclick: drop }, "Remove"),
    );
  }

  const add = () => setDrafts([...drafts, firstDraft(network, vessels, {})]);
  const optional = { required: false, placeholder: "All parts" };
  return h(
    SubmitForm,
    { text: "Price it", work: ask, extra: h("button", { type: "button", onclick: add }, "Add a change") },
    h(
      "div.change",
      partInput(parts, linked.part, (part) => setLinked({ part }), optional),
    ),
    drafts.map(row),
  );
}

function placeFields(network, draft, change) {
  const sites = same(network.sites.map(({ site }) => site).sort());
  const ports = same([...new Set(network.vessels.map(({ port }) => port).filter(Boolean))].sort());
  const choice = (label, name, options) =>
    select(label, options, draft[name], (value) => change({ [name]: value }));
  const typed = (label, name, attributes) =>
    input(label, draft[name], (value) => change({ [name]: value }), attributes);

  const subjects = {
    site_closed: () => choice("Site", "site", sites),
    lane_closed: () => [choice("From", "from", [...sites, ...ports]), choice("To", "to", sites)],
    demand: () => [
      choice("Site", "demandAt", [["", "All sites"], ...sites]),
      typed("Per cent more", "percent", { type: "number", min: -100, step: "any" }),
    ],
  };
  return [
    subjects[draft.type](),
    typed("First day", "first", { type: "date" }),
    typed("Last day", "last", { type: "date", min: draft.first }),
  ];
}
