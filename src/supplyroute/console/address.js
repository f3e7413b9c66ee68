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
  }
  return [{ ...defaults, ...Object.fromEntries(given) }, change];
}
