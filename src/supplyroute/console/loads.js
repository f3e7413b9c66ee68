// When two loads are the same one, and loads in words.

import { count, day, moveTitle, spaced } from "./format.js";
import { pick } from "./moves.js";

const IDENTIFIED_BY = {
  reroute: ["type", "container", "to", "mode"],
  truck: ["type", "from", "to", "mode", "depart"],
  milk_run: ["type", "from", "to", "depart"],
};

/** Parts may space and punctuate one ISO number in several ways. Any other name is its own key. */
export function containerKey(name) {
  const bare = name.replace(/[\s\-./_]/g, "").toUpperCase();
  return /^[A-Z]{3}[UJZ]\d{6,7}$/.test(bare) ? bare : name;
}

/** The load as the service takes it. A container goes with all that is in it. */
export function given(load) {
  const fields = pick(load, IDENTIFIED_BY[load.type]);
  if (load.type === "reroute") return fields;

  const contents = load.contents.map(({ part, quantity }) => ({ part, quantity }));
  return { ...fields, contents: contents.sort((one, other) => (one.part < other.part ? -1 : 1)) };
}

/** The same for all loads of one container, or of one lane and day, and for their ledger entries. */
export function subjectOf(load) {
  if (load.type === "reroute") return containerKey(load.container);
  return JSON.stringify(pick(load, IDENTIFIED_BY[load.type]));
}

export const isSameLoad = (one, other) => JSON.stringify(given(one)) === JSON.stringify(given(other));

/** The load that the ledger's entries for one container or one departure make up. */
export const loadOfEntries = (entries) => given({ ...entries[0], contents: entries });

export function loadTitle(load) {
  if (load.type === "reroute") return moveTitle(load);

  const leg = `from ${load.from} to ${load.to}`;
  if (load.type === "milk_run") return `Milk run ${leg}`;
  const mode = load.mode === "truck" ? "" : ` by ${spaced(load.mode)}`;
  return `${load.trucks > 1 ? count(load.trucks, "truck") : "Truck"} ${leg}${mode}`;
}

export function loadDetails(load) {
  const details = [
    load.trucks === 0 && "in room that is already booked",
    load.depart && `leaves ${day(load.depart)}`,
    load.arrive && `arrives ${day(load.arrive)}`,
  ];
  return details.filter(Boolean).join(" · ");
}
