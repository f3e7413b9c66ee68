// The dialogs that ask for a move or a bar. They offer only what the part's network has.

import { h } from "../dom.js";
import { addDays, amount, count, day, spaced, weekday } from "../format.js";
import { matches, pick } from "../moves.js";
import { dialog, field, select } from "../widgets/basics.js";

const TYPES = {
  reroute: "Divert or expedite a container",
  truck: "Truck",
  milk_run: "Milk run",
  shipment: "Shipment",
};

/** The move as it was filled in, or null if the dialog is dismissed. `given` is one to edit. */
export async function askForMove(instance, given) {
  const form = new MoveForm(instance, given);
  const [title, confirm] = given ? ["Edit the move", "Save"] : ["Add a move", "Add"];
  const answer = await dialog(title, form.draw, confirm);
  return answer && form.move;
}

/**
 * Each choice narrows those below it, so all are drawn again when one changes.
 * `cargo` draws what a truck or a milk run carries, if that is more than one part's units.
 */
export class MoveForm {
  move;
  #redraw;
  #instance;
  #offered;
  #types;
  #cargo;

  constructor(instance, given, cargo = () => this.#units()) {
    this.#cargo = cargo;
    this.#instance = instance;
    this.#offered = instance.warehouse
      ? { shipment: instance.shipping_routes }
      : {
          reroute: openContainers(instance),
          truck: instance.truck_lanes,
          milk_run: instance.milk_runs,
        };
    this.#types = Object.keys(TYPES).filter((type) => this.#offered[type]?.length);
    if (!this.#types.length) {
      throw new Error("There is no lane, milk run or container that can still be rerouted.");
    }
    this.move = given ?? { type: this.#types[0] };
  }

  draw = (redraw) => {
    this.#redraw = redraw;
    const types = this.#types.map((type) => [{ type }, TYPES[type]]);
    const kind = this.#choice("Kind", types);
    if (this.move.type === "shipment") return h("div.form", this.#shipment());
    const isReroute = this.move.type === "reroute";
    const rest = isReroute
      ? [this.#container(), this.#route()]
      : [this.#lane(), this.#day(), this.#cargo(this.move, redraw)];
    return h("div.form", kind, rest);
  };

  /** `options` are [patch of the move, text]. It keeps what the move has if it can, and else takes the first. */
  #choice(label, options) {
    const fitting = options.findIndex(([patch]) => matches(this.move, patch));
    const chosen = Math.max(fitting, 0);
    this.#patch(options[chosen]?.[0]);

    const choose = (at) => {
      this.#patch(options[at][0]);
      this.#redraw();
    };
    const texts = options.map(([, text], at) => [at, text]);
    return select(label, texts, chosen, choose, { required: true });
  }

  #patch(fields) {
    this.move = { ...this.move, ...fields };
  }

  #container() {
    const text = (box) => `${box.id}: ${box.cargo ?? count(box.quantity, "unit")} for ${box.site}`;
    const options = this.#offered.reroute.map((box) => [{ container: box.id }, text(box)]);
    return this.#choice("Container", options);
  }

  #route() {
    const box = this.#offered.reroute.find((each) => each.id === this.move.container);
    const routes = portsOf(this.#instance, box).flatMap((port) => port.routes);
    const others = routes.filter(({ site, mode }) => site !== box.site || mode !== box.mode);

    const text = ({ site, mode, cost, lead_days: days }) =>
      `${site} by ${spaced(mode)}: ${amount(cost)}, ${count(days, "day")}`;
    const options = others.map((route) => [{ to: route.site, mode: route.mode }, text(route)]);
    return this.#choice("New route", options);
  }

  #shipment() {
    const text = (each) =>
      `${each.id}: to ${each.site}, ${amount(each.cost_per_load)} a load, ${count(each.lead_days, "day")}`;
    const choice = this.#choice(
      "Route",
      this.#offered.shipment.map((each) => [{ route: each.id }, text(each)]),
    );

    const route = this.#offered.shipment.find((each) => each.id === this.move.route);
    const isDaily = !route.days && !route.dates;
    const leavesOn = (date) =>
      isDaily || route.days?.includes(weekday(date).toLowerCase()) || route.dates?.includes(date);
    return [
      choice,
      this.#departure(this.#horizon().slice(route.notice_days).filter(leavesOn)),
      this.#size("Loads", "loads", 1),
      h("p.muted", `A load holds ${amount(route.units_per_load)}.`),
    ];
  }

  #lane() {
    const { type } = this.move;
    const lanes = new Map(); // several milk runs may serve one lane
    for (const leg of this.#offered[type]) {
      const patch = pick(leg, ["from", "to", "mode"]);
      lanes.set(JSON.stringify(patch), [patch, laneText(type, leg)]);
    }
    return this.#choice("Lane", [...lanes.values()]);
  }

  #horizon() {
    const { as_of: today, horizon_days: length } = this.#instance;
    return Array.from({ length }, (_, at) => addDays(today, at));
  }

  #departure(dates) {
    return this.#choice(
      "Leaves",
      dates.map((date) => [{ depart: date }, day(date)]),
    );
  }

  #day() {
    const weekdays = this.#weekdays();
    return this.#departure(this.#horizon().filter((date) => weekdays.includes(weekday(date).toLowerCase())));
  }

  #weekdays() {
    const { type, from, to } = this.move;
    if (type === "truck") return this.#instance.sites.find((site) => site.id === from).working_days;

    const runs = this.#offered.milk_run.filter((run) => run.from === from && run.to === to);
    return runs.flatMap((run) => run.days);
  }

  #units() {
    const { units_per_pallet: pallet, pallets_per_truck: pallets } = this.#instance.part;
    const truck = pallet * pallets;
    const truckHint = pallets ? `, and a truck ${amount(truck)}` : "";
    return [
      this.#size("Units", "quantity", this.move.type === "milk_run" ? pallet : truck),
      h("p.muted", `A pallet holds ${amount(pallet)}${truckHint}.`),
    ];
  }

  #size(label, name, usual) {
    this.move = { [name]: usual, ...this.move };
    const oninput = (event) => this.#patch({ [name]: event.target.valueAsNumber });
    const limits = { required: true, min: 1, max: 1e9 };
    return field(label, h("input", { type: "number", ...limits, defaultValue: this.move[name], oninput }));
  }
}

function laneText(type, leg) {
  const lane = `${leg.from} to ${leg.to}`;
  if (type === "milk_run") return `${lane}: ${amount(leg.cost_per_pallet)} a pallet`;
  return `${lane} by ${spaced(leg.mode)}: ${amount(leg.cost)} a truck`;
}

/** The container's port, or if it names none, each that serves its site. */
function portsOf({ ports }, box) {
  if (box.port) return ports.filter((port) => port.id === box.port);
  return ports.filter((port) => port.routes.some((route) => route.site === box.site));
}

function openContainers(instance) {
  const isBeforeCutoff = (box, port) =>
    !box.port_eta || addDays(box.port_eta, -port.cutoff_days) >= instance.as_of;
  const isOpen = (box) => portsOf(instance, box).some((port) => isBeforeCutoff(box, port));
  return instance.containers.filter((box) => box.id && box.site && isOpen(box));
}

export function barText({ type, container, bol, route, from, to, site, mode, depart }) {
  const words = [
    { reroute: "Reroutes", truck: "Trucks", milk_run: "Milk runs", shipment: "Shipments" }[type] ??
      "Any move",
    container && `of ${container}`,
    bol && `on bill ${bol}`,
    route && `on ${route}`,
    from && `from ${from}`,
    (to ?? site) && `to ${to ?? site}`,
    mode && `by ${spaced(mode)}`,
    depart && `leaving ${day(depart)}`,
  ];
  return words.filter(Boolean).join(" ");
}

/** What a bar may cover: this move, its like, or all of its mode. */
export function patternsOf(move) {
  const itsMode = move.mode ? ["mode"] : ["type"];
  const scopes = {
    reroute: [["container", "to", "mode"], ["container"], itsMode],
    shipment: [
      ["type", "route", "depart"],
      ["type", "route"],
      ["type", "mode"],
    ],
  };
  const ofLane = [["type", "from", "to", "mode", "depart"], ["type", "from", "to"], itsMode];
  return (scopes[move.type] ?? ofLane).map((keys) => pick(move, keys));
}

/** The form gets the chosen one's place as `scope`. */
export function scopeChoices(texts) {
  const radio = (at) => h("input", { type: "radio", name: "scope", value: at, defaultChecked: at === 0 });
  return texts.map((text, at) => h("label.option", radio(at), text));
}

export async function askForBar(move) {
  const patterns = patternsOf(move);
  const answer = await dialog("What should be barred?", scopeChoices(patterns.map(barText)), "Bar");
  return answer && patterns[answer.scope];
}
