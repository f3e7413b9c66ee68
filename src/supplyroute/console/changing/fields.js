// The fields that the forms for what-ifs and corrections share.

import { h } from "../dom.js";
import { day } from "../format.js";
import { field, select } from "../widgets/basics.js";

export const same = (names) => names.map((name) => [name, name]);

/** `change` is given the text as it is typed. */
export function input(label, value, change, attributes = {}) {
  const oninput = (event) => change(event.target.value);
  return field(label, h("input", { value, oninput, required: true, ...attributes }));
}

/** A list of a thousand parts is typed into, and not scrolled through. */
export function partInput(parts, value, change, attributes) {
  const options = parts.map(({ part, description }) => h("option", { value: part }, description));
  return [
    input("Part", value, change, { list: "part-numbers", autocomplete: "off", ...attributes }),
    h("datalist", { id: "part-numbers" }, options),
  ];
}

/** The fields of a change that name one of the network's calls. */
export const callOf = ({ vessel, port, port_eta: portEta }) => ({ vessel, port, port_eta: portEta });

/** Those that have yet to dock, the soonest first. */
export const vesselsAtSea = (network) =>
  network.vessels
    .filter((call) => call.port_eta >= network.as_of && (call.vessel || call.port))
    .toSorted((one, other) => one.port_eta.localeCompare(other.port_eta));

export function vesselFields(vessels, { call, days }, change) {
  if (!vessels.length) return h("p.muted", "No container is at sea.");
  const name = ({ vessel, port, port_eta: portEta }) =>
    [vessel, port && `at ${port}`, `on ${day(portEta)}`].filter(Boolean).join(" ");
  const options = vessels.map((each, at) => [at, each.vessel ? name(each) : `Docking ${name(each)}`]);
  return [
    select("Vessel", options, call, (chosen) => change({ call: chosen })),
    input("Days late", days, (text) => change({ days: text }), { type: "number" }),
  ];
}
