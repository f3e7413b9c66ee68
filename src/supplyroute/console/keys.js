// Shortcuts. A key presses the control whose `aria-keyshortcuts` names it: that of the row in focus, if it
// is a row's. A row is an element with the attributes of `rowKeys`.

import { h } from "./dom.js";
import { dialog } from "./widgets/basics.js";

const ARE_OFF = "supplyroute.keys-off";
const STEPS = { j: 1, k: -1 };
const HELP = [
  ["j, k", "Go to the next decision, or the one before"],
  ["e", "Enact it"],
  ["u", "Take it back"],
  ["x", "Tick it, or untick it"],
  ["o", "Open its part"],
  ["s", "Snooze it"],
  ["b", "Bar it"],
  ["d", "Choose all that are due today"],
  ["a", "Choose all that the filters show, or none"],
  ["Shift+E", "Enact those that are chosen; on a part's page, those that are due"],
  ["c", "Get the carrier's sheet"],
  ["/", "Find. Enter then goes to the first decision"],
  ["t", "Go back to Today, as you left it"],
  ["?", "Show this list"],
];

/** The row that last had the focus, and where it stood. */
let last = null;

export const shortcut = (key) => ({ "aria-keyshortcuts": key });
export const rowKeys = (key) => ({ key, "data-row": key, tabindex: -1 });

export function showKeys() {
  const onchange = ({ target }) => localStorage.setItem(ARE_OFF, target.checked ? "" : "true");
  const toggle = h("input", { type: "checkbox", defaultChecked: !localStorage.getItem(ARE_OFF), onchange });
  const lines = HELP.map(([keys, effect]) => [h("dt", h("kbd", keys)), h("dd", effect)]);
  dialog("Keys", [h("dl.keys", lines), h("label.option", toggle, "Use these keys")], null);
}

export function acceptKeys() {
  addEventListener("focusin", () => {
    const row = focusedRow();
    if (row) last = { row, list: row.parentElement, place: allRows().indexOf(row) };
  });

  addEventListener("keydown", (event) => {
    const { key, target } = event;
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (hasModifier || localStorage.getItem(ARE_OFF) || document.querySelector("dialog")) return;

    if (key === "Enter" && target.type === "search") step(1);
    if (target.matches("select, textarea, input:not([type=checkbox])")) return;

    // Caps Lock is not Shift.
    const letter = key.toLowerCase();
    const name = event.shiftKey && /^[a-z]$/.test(letter) ? `Shift+${key.toUpperCase()}` : letter;
    if (Object.hasOwn(STEPS, name)) step(STEPS[name]);
    else if (!event.repeat && press(name)) event.preventDefault();
  });
}

const allRows = () => [...document.querySelectorAll("[data-row]")];
const focusedRow = () => document.activeElement.closest("[data-row]");

/** From a row that has left the list, as a snoozed one does, it goes on to the row that took its place. */
function step(by) {
  const rows = allRows();
  let place = 0;
  if (focusedRow()) place = rows.indexOf(focusedRow()) + by;
  else if (last && !last.row.isConnected && last.list.isConnected) place = last.place + Math.min(by, 0);

  const next = rows[focusedRow() ? place : Math.max(Math.min(place, rows.length - 1), 0)];
  next?.focus({ preventScroll: true });
  next?.scrollIntoView({ block: "nearest" });
}

/** Whether any control has that key. */
function press(name) {
  const controls = [...document.querySelectorAll(`[aria-keyshortcuts="${CSS.escape(name)}"]`)];
  const control = controls.find((each) => [null, focusedRow()].includes(each.closest("[data-row]")));
  if (control?.type === "search") control.select();
  else control?.click();
  return Boolean(control);
}
