// Any result, plainly: for a kind that has no view of its own.

import { h } from "../dom.js";
import { amount, spaced } from "../format.js";
import { card, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";

const MAX_ROWS = 200;

const isRecord = (value) => value?.constructor === Object;
const titleOf = (name) => name.charAt(0).toUpperCase() + spaced(name.slice(1));

export function showGeneral({ show }, job) {
  const { warnings = [], ...result } = job.result;
  const fields = fieldsOf(result);
  const figures = fields.filter(([, value]) => !Array.isArray(value));
  const lists = fields.filter(([, value]) => Array.isArray(value) && value.length > 0);

  const heading = h("div", h("h1", job.label), h("p.muted", job.kind));
  show(
    h("div.title", heading, exportButton(job)),
    warningList("Notes on the data", warnings),
    figures.length > 0 && figureCard(figures),
    lists.map(([name, items]) => listCard(name, items)),
  );
}

/** [name, value] pairs. Those of a nested record carry its name, as in "cost total". */
function fieldsOf(record, prefix = "") {
  return Object.entries(record).flatMap(([key, value]) => {
    const name = prefix + key;
    return isRecord(value) ? fieldsOf(value, `${name} `) : [[name, value]];
  });
}

function figureCard(figures) {
  const row = ([name, value]) =>
    h("tr", h("th", { scope: "row" }, titleOf(name)), h("td.number", text(value)));
  return card("Figures", null, table(["Figure", "#Value"], figures.map(row)));
}

function listCard(title, items) {
  const records = items
    .slice(0, MAX_ROWS)
    .map((item) => new Map(fieldsOf(isRecord(item) ? item : { value: item })));
  const columns = [...new Set(records.flatMap((record) => [...record.keys()]))];
  const numeric = new Set(
    columns.filter((name) => records.some((record) => typeof record.get(name) === "number")),
  );

  const heading = (name) => (numeric.has(name) ? `#${titleOf(name)}` : titleOf(name));
  const cell = (record, name) => h(numeric.has(name) ? "td.number" : "td", text(record.get(name)));
  const row = (record) =>
    h(
      "tr",
      columns.map((name) => cell(record, name)),
    );

  const unlisted = items.length - records.length;
  return card(
    titleOf(title),
    null,
    h("div.capped", table(columns.map(heading), records.map(row))),
    unlisted > 0 && h("p.pad.muted", `And ${amount(unlisted)} more.`),
  );
}

function text(value) {
  if (value == null) return "–";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "number")
    return Math.abs(value) >= 1000 ? amount(value) : String(Number(value.toPrecision(4)));
  if (Array.isArray(value)) return `${amount(value.length)} listed`;
  return String(value);
}
