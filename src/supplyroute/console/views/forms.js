// The dialogs that ask for a move or a bar. They offer only what the part's network has.

import { fill, h } from "../dom.js";
import { addDays, amount, count, day, spaced, weekday } from "../format.js";
import { isBarredBy, pick } from "../moves.js";
import { dialog, field, select } from "../widgets/basics.js";

const TYPES = { reroute: "Divert or expedite a container", truck: "Truck", milk_run: "Milk run" };

export async function askForMove(instance, given) {
  const offered = {
    reroute: openContainers(instance),
    truck: instance.truck_lanes,
    milk_run: instance.milk_runs,
  };
  const types = Object.entries(TYPES).filter(([type]) => offered[type].length);
  if (!types.length)
    throw new Error("This part has no lane, milk run or container that can still be rerouted.");
  let move = given ?? { type: types[0][0] };
  const body = h("div.form");

  /** A choice among patches of the move. It keeps what the move has if it can, and else takes the first. */
  function choice(label, options) {
    const at = Math.max(
      options.findIndex(([patch]) => isBarredBy(move, patch)),
      0,
    );
    move = { ...move, ...options[at]?.[0] };
    const onchange = (event) => {
      move = { ...move, ...options[event.target.value][0] };
      draw();
    };
    return field(
      label,
      select(
        { key: label, required: true, onchange },
        options.map(([, text], index) => [index, text]),
        at,
      ),
    );
  }

  function reroute() {
    const boxes = offered.reroute.map((box) => [
      { container: box.id },
      `${box.id}: ${amount(box.quantity)} units for ${box.site}`,
    ]);
    const first = choice("Container", boxes);
    const box = offered.reroute.find((each) => each.id === move.container);
    const routes = portsOf(instance, box)
      .flatMap((port) => port.routes)
      .filter(({ site, mode }) => site !== box.site || mode !== box.mode);
    const text = (route) =>
      `${route.site} by ${spaced(route.mode)}: ${amount(route.cost)}, ${count(route.lead_days, "day")}`;
    return [
      first,
      choice(
        "New route",
        routes.map((route) => [{ to: route.site, mode: route.mode }, text(route)]),
      ),
    ];
  }

  function transfer() {
    const isRun = move.type === "milk_run";
    const legs = new Map(
      offered[move.type].map((leg) => [JSON.stringify(pick(leg, ["from", "to", "mode"])), leg]),
    );
    const price = (leg) =>
      isRun
        ? `: ${amount(leg.cost_per_pallet)} a pallet`
        : ` by ${spaced(leg.mode)}: ${amount(leg.cost)} a truck`;
    const lane = choice(
      "Lane",
      [...legs].map(([key, leg]) => [JSON.parse(key), `${leg.from} to ${leg.to}${price(leg)}`]),
    );
    const runs = offered.milk_run.filter((run) => run.from === move.from && run.to === move.to);
    const days = isRun
      ? runs.flatMap((run) => run.days)
      : instance.sites.find((site) => site.id === move.from).working_days;
    const dates = Array.from({ length: instance.horizon_days }, (_, at) => addDays(instance.as_of, at));
    const leaves = choice(
      "Leaves",
      dates
        .filter((date) => days.includes(weekday(date).toLowerCase()))
        .map((date) => [{ depart: date }, day(date)]),
    );
    const { units_per_pallet: pallet, pallets_per_truck: pallets } = instance.part;
    move = { quantity: isRun ? pallet : pallet * pallets, ...move };
    const oninput = (event) => (move = { ...move, quantity: event.target.valueAsNumber });
    const units = h("input", {
      key: "units",
      type: "number",
      required: true,
      min: 1,
      max: 1e9,
      value: move.quantity,
      oninput,
    });
    return [
      lane,
      leaves,
      field("Units", units),
      h(
        "p.muted",
        `A pallet holds ${amount(pallet)}${pallets ? `, and a truck ${amount(pallet * pallets)}` : ""}.`,
      ),
    ];
  }

  function draw() {
    fill(
      body,
      choice(
        "Kind",
        types.map(([type, text]) => [{ type }, text]),
      ),
      move.type === "reroute" ? reroute() : transfer(),
    );
  }
  draw();
  return (await dialog(given ? "Edit the move" : "Add a move", body, given ? "Save" : "Add")) && move;
}

const portsOf = (instance, box) =>
  instance.ports.filter((port) =>
    box.port ? port.id === box.port : port.routes.some((route) => route.site === box.site),
  );

function openContainers(instance) {
  const isOpen = (box) =>
    portsOf(instance, box).some(
      (port) => !box.port_eta || addDays(box.port_eta, -port.cutoff_days) >= instance.as_of,
    );
  return instance.containers.filter((box) => box.id && box.site && isOpen(box));
}

export function barText({ type, container, bol, from, to, mode, depart }) {
  const words = [
    { reroute: "Reroutes", truck: "Trucks", milk_run: "Milk runs" }[type] ?? "Any move",
    container && `of ${container}`,
    bol && `on bill ${bol}`,
    from && `from ${from}`,
    to && `to ${to}`,
    mode && `by ${spaced(mode)}`,
    depart && `leaving ${day(depart)}`,
  ];
  return words.filter(Boolean).join(" ");
}

export async function askForBar(move) {
  const scopes =
    move.type === "reroute"
      ? [["container", "to", "mode"], ["container"]]
      : [
          ["type", "from", "to", "mode", "depart"],
          ["type", "from", "to"],
        ];
  const patterns = [...scopes, [move.mode ? "mode" : "type"]].map((keys) => pick(move, keys));
  const option = (pattern, at) =>
    h(
      "label.option",
      h("input", { type: "radio", name: "scope", value: at, checked: at === 0 }),
      barText(pattern),
    );
  const answer = await dialog("What should be barred?", patterns.map(option), "Bar");
  return answer && patterns[answer.scope];
}
