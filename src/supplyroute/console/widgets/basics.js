// Small pieces that every view uses.

import { fill, h } from "../dom.js";
import { count } from "../format.js";

const TOAST_MS = 5000;
const MAX_FAULTS = 200;
let toastTimer;

export const loading = (text = "Loading…") => h("p.loading", { role: "status" }, text);
export const empty = (title, ...rest) => h("div.empty", h("h2", title), rest);
export const badge = (text, tone = "plain") => h(`span.badge.${tone}`, text);
export const field = (label, control) => h("label.field", h("span", label), control);

export const numbers = (texts) => texts.map((text) => h("td.number", text));

export const figure = (label, value, note) =>
  h("div.figure", h("dt", label), h("dd", value, note && h("small", note)));

export const card = (title, tools, ...body) =>
  h("section.card", { "aria-label": title }, h("header", h("h2", title), tools), body);

/** A heading that starts with # is that of a column of numbers. */
export function table(headings, rows) {
  const cells = headings.map((text) =>
    h(text[0] === "#" ? "th.number" : "th", { scope: "col" }, text.replace("#", "")),
  );
  return h("div.scroll", h("table.list", h("thead", h("tr", cells)), h("tbody", rows)));
}

/** `options` are [value, text] pairs. */
export function select(attributes, options, chosen) {
  return h(
    "select",
    attributes,
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

export function segments(label, options, chosen, choose) {
  const button = ([value, text]) =>
    h(
      "button",
      { key: `${label}-${value}`, "aria-pressed": String(value === chosen), onclick: () => choose(value) },
      text,
    );
  return h("div.segments", { role: "group", "aria-label": label }, options.map(button));
}

/** A button that waits for its work, and shows why if that fails. */
export function action(selector, attributes, text, work) {
  async function onclick({ currentTarget: button }) {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      report(error);
    } finally {
      button.ariaBusy = "false";
    }
  }
  return h(selector, { type: "button", ...attributes, onclick }, text);
}

export function report(error) {
  if (error.name !== "AbortError") dialog("That did not work", problemBox(error), null);
}

export function toast(text) {
  const box = document.getElementById("toast");
  fill(box, h("p", text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(box), TOAST_MS);
}

/** Gives the form's values, or null if it is dismissed. */
export function dialog(title, body, confirm) {
  return new Promise((resolve) => {
    const dismiss = h("button", { type: "button", onclick: () => box.close() }, confirm ? "Cancel" : "Close");
    const buttons = h("footer", dismiss, confirm && h("button.primary", confirm));
    const onsubmit = (event) => {
      event.preventDefault();
      resolve(Object.fromEntries(new FormData(event.target)));
      box.close();
    };
    const onclose = () => {
      resolve(null);
      box.remove();
    };
    const box = h(
      "dialog",
      { "aria-label": title, onclose },
      h("form", { onsubmit }, h("h2", title), body, buttons),
    );
    document.body.append(box);
    box.showModal();
  });
}

export function problemBox(error, ...extra) {
  const { detail, errors } = error.problem ?? { detail: error.message, errors: [] };
  return h(
    "div.notice.bad",
    { role: "alert" },
    h("p", h("strong", detail), extra),
    errors.length > 0 && faultTable(errors),
  );
}

/** A fault may carry `parts`, those that it keeps from being solved. */
export function faultTable(faults) {
  const hasParts = faults.some((fault) => fault.parts);
  const row = ({ cell, path, value, message, parts }) =>
    h(
      "tr",
      hasParts && h("td", parts.length > 3 ? count(parts.length, "part") : parts.join(", ")),
      h("td", cell ? cellName(cell) : h("code", path || "The input")),
      h("td", value != null && h("code", String(value))),
      h(
        "td",
        (message[0].toUpperCase() + message.slice(1))
          .split("`")
          .map((text, at) => (at % 2 ? h("code", text) : text)),
      ),
    );
  return [
    table(
      [...(hasParts ? ["Part"] : []), "Where", "Found", "What is wrong"],
      faults.slice(0, MAX_FAULTS).map(row),
    ),
    faults.length > MAX_FAULTS && h("p", `And ${faults.length - MAX_FAULTS} more.`),
  ];
}

function cellName({ sheet, row, column, heading }) {
  let place = "";
  if (column) place = `, cell ${column}${row}`;
  else if (row) place = `, row ${row}`;
  return [h("strong", sheet), place, heading && h("span.muted", ` (${heading})`)];
}

const warningText = (warning) => warning.message.replaceAll("`", "");

export function warningList(title, warnings) {
  const items = warnings.map((warning) => h("li", warningText(warning)));
  const summary = h("summary", { key: `${title} summary` }, `${title} (${items.length})`);
  return (
    items.length > 0 &&
    h("details.notice.warn", { key: title, open: items.length <= 3 }, summary, h("ul", items))
  );
}

const STATES = {
  queued: ["Queued", "plain"],
  running: ["Solving", "busy"],
  succeeded: ["Solved", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "warn"],
};
export const warningBadge = (number) => number > 0 && badge(count(number, "warning"), "warn");

/** A result that has warnings is never green. */
export function stateBadge({ state, provisional, headline }) {
  const [text, tone] = provisional
    ? [state === "running" ? "Proving" : "Provisional", "busy"]
    : STATES[state];
  const warnings = warningBadge(headline?.warning_count);
  return [badge(text, warnings && tone === "good" ? "plain" : tone), warnings];
}

/** For a job's row in a list: why it failed, or the warnings in its headline. */
export function jobNotes({ id, error, headline }) {
  if (error) return h("small.block", error.detail);
  if (!headline?.warning_count) return null;
  const [first, ...others] = headline.warnings.map(warningText);
  const unlisted = headline.warning_count - headline.warnings.length;
  if (!others.length) return h("small.block.notes", first);
  return h(
    "details.notes",
    { key: `notes-${id}` },
    h("summary", { key: `notes-${id} summary` }, first),
    others.map((text) => h("p", text)),
    unlisted > 0 && h("p", `And ${unlisted} more on its page.`),
  );
}

export const stateChoices = Object.entries(STATES).map(([state, [text]]) => [state, text]);
