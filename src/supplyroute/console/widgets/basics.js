// Small pieces that every view uses.

import { h, render, useState } from "../dom.js";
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

/** A heading that starts with # is that of a column of numbers. One in brackets is only read aloud. */
export function table(headings, rows) {
  const cell = (heading) => {
    if (typeof heading !== "string") return h("th", { scope: "col" }, heading);
    if (heading[0] === "(") return h("th", { scope: "col" }, h("span.unseen", heading.slice(1, -1)));
    return h(heading[0] === "#" ? "th.number" : "th", { scope: "col" }, heading.replace(/^#/, ""));
  };
  // It can take the focus, so that the keyboard can scroll it.
  return h(
    "div.scroll",
    { tabindex: 0 },
    h("table.list", h("thead", h("tr", headings.map(cell))), h("tbody", rows)),
  );
}

/** `options` are [value, text] pairs. */
export function select(label, options, chosen, choose, attributes = {}) {
  const onchange = (event) => choose(options[event.target.selectedIndex][0]);
  const items = options.map(([value, text]) => h("option", { value }, text));
  return field(label, h("select", { value: chosen, onchange, ...attributes }, items));
}

export function search(placeholder, value, change) {
  const oninput = (event) => change(event.target.value);
  return field("Find", h("input", { type: "search", placeholder, value, oninput, "aria-keyshortcuts": "/" }));
}

/** Shows one of several `items`. `view` is given that one, and the list to choose it from. */
export function OneOf({ label, items, nameOf, view }) {
  const [chosen, choose] = useState(0);
  const options = items.map((item, at) => [at, nameOf(item)]);
  return view(items[chosen], items.length > 1 && select(label, options, chosen, choose));
}

/** [the first page of `items`, a button for the next]. */
export function usePage(items, size, noun, firstSize = size) {
  const [shown, setShown] = useState(firstSize);
  const text = `Show more (${count(items.length - shown, noun)} to go)`;
  const more = h("p.pad", h("button", { onclick: () => setShown(shown + size) }, text));
  return [items.slice(0, shown), items.length > shown && more];
}

export function segments(label, options, chosen, choose) {
  const button = ([value, text]) =>
    h("button", { "aria-pressed": String(value === chosen), onclick: () => choose(value) }, text);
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

/** With no text, it clears the last one. */
export function toast(text) {
  const box = document.getElementById("toast");
  render(text && h("p", text), box);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => render(null, box), TOAST_MS);
}

/** Gives the form's values, or null if it is dismissed. A `body` that changes is a function of `redraw`. */
export function dialog(title, body, confirm) {
  const box = document.body.appendChild(document.createElement("dialog"));
  box.ariaLabel = title;

  return new Promise((resolve) => {
    box.onclose = () => {
      resolve(null);
      render(null, box);
      box.remove();
    };
    const onsubmit = (event) => {
      event.preventDefault();
      resolve(Object.fromEntries(new FormData(event.target)));
      box.close();
    };

    function redraw() {
      const dismiss = h(
        "button",
        { type: "button", onclick: () => box.close() },
        confirm ? "Cancel" : "Close",
      );
      const buttons = h("footer", dismiss, confirm && h("button.primary", confirm));
      const content = typeof body === "function" ? body(redraw) : body;
      render(h("form", { onsubmit }, h("h2", title), content, buttons), box);
    }
    redraw();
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
  const summary = h("summary", `${title} (${items.length})`);
  return items.length > 0 && h("details.notice.warn", { open: items.length <= 3 }, summary, h("ul", items));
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
export function jobNotes({ error, headline }) {
  if (error) return h("small.block", error.detail);
  if (!headline?.warning_count) return null;
  const [first, ...others] = headline.warnings.map(warningText);
  const unlisted = headline.warning_count - headline.warnings.length;
  return h(
    "details.notes",
    h("summary", first),
    others.map((text) => h("p", text)),
    unlisted > 0 && h("p", `And ${unlisted} more on its page.`),
  );
}

export const stateChoices = Object.entries(STATES).map(([state, [text]]) => [state, text]);
