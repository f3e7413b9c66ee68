// Corrects one figure of a part's live data, or a vessel's date, with no new upload.

import { useFilters } from "../address.js";
import { get, post } from "../api.js";
import { h, useEffect, useState } from "../dom.js";
import { count, day } from "../format.js";
import { card, empty, loading, problemBox, select, toast } from "../widgets/basics.js";
import { callOf, input, partInput, same, vesselFields, vesselsAtSea } from "./fields.js";
import { SubmitForm } from "./submit_form.js";

/** By what they are of: the input's list, and each figure's label. */
const FIGURES = {
  site: [
    "sites",
    { on_hand: "Stock", backlog: "Backlog", forecast: "Forecast", shortage_cost: "Shortage cost" },
  ],
  container: [
    "containers",
    { quantity: "Units", port_eta: "Date at the port", site_eta: "Date at the site" },
  ],
  transfer: ["transfers", { quantity: "Units", depart: "Departure", arrive: "Arrival" }],
};
const OWNERS = { site: "Site", container: "Container", transfer: "Transfer" };
const DATES = ["port_eta", "site_eta", "depart", "arrive"];

export async function showCorrection({ show, signal }) {
  const [network, { parts }] = await Promise.all(
    ["worklist/network", "worklist"].map((path) => get(`${path}?provisional=true`, signal)),
  );
  const about = "The part is planned again at once. A correction lasts until the part is next posted.";
  const vessels = vesselsAtSea(network);
  show(
    h("div.title", h("div", h("h1", "Correct the live data"), h("p.muted", about))),
    parts.length
      ? card("A figure of one part", null, h(PartCorrection, { parts }))
      : empty("No parts have been planned yet"),
    vessels.length > 0 && card("A vessel, for every part aboard", null, h(VesselCorrection, { vessels })),
  );
}

async function correct(request) {
  const { corrected, jobs } = await post("corrections", { ...request, note: request.note.trim() || null });
  location.hash = jobs.length === 1 ? `#/job/${jobs[0].id}` : "#/";
  toast(`Corrected: ${count(corrected.length, "part")}`);
}

const noteInput = (note, setNote) => input("Note", note, setNote, { required: false, maxlength: 2000 });

function VesselCorrection({ vessels }) {
  const [draft, setDraft] = useState({ call: 0, days: "", note: "" });
  const change = (fields) => setDraft((old) => ({ ...old, ...fields }));
  const late = { type: "vessel_late", ...callOf(vessels[draft.call]), days: Number(draft.days) };
  return h(
    SubmitForm,
    { text: "Correct the vessel", work: () => correct({ changes: [late], note: draft.note }) },
    h(
      "div.change",
      vesselFields(vessels, draft, change),
      noteInput(draft.note, (note) => change({ note })),
    ),
  );
}

function PartCorrection({ parts }) {
  const [{ part }, setFilters] = useFilters({ part: "" });
  const jobId = parts.find((each) => each.part === part)?.job_id;
  return [
    h(
      "div.change.pad",
      partInput(parts, part, (typed) => setFilters({ part: typed })),
    ),
    jobId
      ? h(LiveData, { key: part, part, jobId })
      : h("p.pad.muted", part ? "No part on Today has that number." : "Choose a part, to see its figures."),
  ];
}

function LiveData({ part, jobId }) {
  const [{ data, error }, setRead] = useState({});
  useEffect(() => {
    get(`jobs/${jobId}/input`).then(
      (whole) => setRead({ data: whole.parts?.find((each) => each?.part.id === part) ?? whole }),
      (refusal) => setRead({ error: refusal }),
    );
  }, [part, jobId]);

  if (error) return problemBox(error);
  return data ? h(FigureForm, { part, data }) : loading();
}

/** What was chosen, for as long as it is among the `names`. */
const among = (names, chosen) => (names.includes(chosen) ? chosen : names[0]);

function FigureForm({ part, data }) {
  const [draft, setDraft] = useState({ owner: "site", value: "", note: "" });
  const choose = (name) => (chosen) => setDraft((old) => ({ ...old, value: "", [name]: chosen }));
  const type = (name) => (text) => setDraft((old) => ({ ...old, [name]: text }));

  const namesOf = (kind) => [...new Set(data[FIGURES[kind][0]].map((each) => each.id).filter(Boolean))];
  const { owner } = draft;
  const [list, labels] = FIGURES[owner];
  const name = among(namesOf(owner), draft.name);
  const row = data[list].find((each) => each.id === name);
  const field = among(Object.keys(labels), draft.field);

  const forecast = field === "forecast" ? (row.weekly_forecast ?? row.forecast) : null;
  const dates = Object.keys(forecast ?? {}).sort();
  const date = forecast && among(dates, draft.date);
  const present = forecast ? forecast[date] : row[field];

  const isDate = DATES.includes(field);
  const value = isDate ? draft.value : Number(draft.value);
  const figure = { type: "figure", [owner]: name, field, date, value };
  // A container's date is the same for all the parts in it.
  const request = {
    parts: owner === "container" && isDate ? null : [part],
    changes: [figure],
    note: draft.note,
  };

  const owners = Object.entries(OWNERS).filter(([kind]) => namesOf(kind).length > 0);
  const dayOptions = dates.map((each) => [each, day(each)]);
  const kind = isDate ? { type: "date" } : { type: "number", min: 0, step: field === "quantity" ? 1 : "any" };
  return h(
    SubmitForm,
    { text: "Correct it", work: () => correct(request) },
    h(
      "div.change",
      select("Of a", owners, owner, choose("owner")),
      select(OWNERS[owner], same(namesOf(owner)), name, choose("name")),
      select("Figure", Object.entries(labels), field, choose("field")),
      forecast && select(row.weekly_forecast ? "Week of" : "Day", dayOptions, date, choose("date")),
    ),
    h(
      "div.change",
      h("p", "It is now ", h("strong", shown(present, isDate)), "."),
      input("It should be", draft.value, type("value"), kind),
      noteInput(draft.note, type("note")),
    ),
  );
}

function shown(value, isDate) {
  if (value == null) return "blank";
  return isDate ? day(value) : value.toLocaleString("en");
}
