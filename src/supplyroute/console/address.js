// Filters live in the address, after the view's path, so that a link, Back and a reload all keep them.

import { useState } from "./dom.js";

export const pathOf = (hash) => hash.split("?")[0];
const query = () => new URLSearchParams(location.hash.slice(pathOf(location.hash).length));

/** [filters, change]. A filter that has its default is left out of the address. */
export function useFilters(defaults) {
  const [, setAddress] = useState();
  const given = [...query()].filter(([name]) => Object.hasOwn(defaults, name));

  function change(changes) {
    const next = query();
    for (const [name, value] of Object.entries(changes)) {
      if (value === defaults[name]) next.delete(name);
      else next.set(name, value);
    }
    const address = (pathOf(location.hash) || "#/") + (next.size ? `?${next}` : "");
    history.replaceState(history.state, "", address);
    setAddress(address);
    pointLinksHere();
  }
  return [{ ...defaults, ...Object.fromEntries(given) }, change];
}

/** The header's link to a view leads back to it with its filters. */
export function pointLinksHere() {
  const address = location.hash || "#/";
  for (const link of document.querySelectorAll("nav a")) {
    if (pathOf(link.hash) === pathOf(address)) link.href = address;
  }
}

/** By path: how far each view was scrolled when it was left, and which row was in focus. */
const places = new Map();

export function rememberPlace(address) {
  const row = document.activeElement.closest("[data-row]")?.dataset.row;
  places.set(pathOf(address) || "#/", { top: scrollY, row });
}

export function returnToPlace() {
  const { top = 0, row } = places.get(pathOf(location.hash) || "#/") ?? {};
  scrollTo(0, top);
  if (row) document.querySelector(`[data-row="${CSS.escape(row)}"]`)?.focus();
}
