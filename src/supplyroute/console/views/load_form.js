// The dialog that asks for a load: a move on the parts' one network, with its contents by part.

import { h } from "../dom.js";
import { amount, count } from "../format.js";
import { containerKey, given } from "../loads.js";
import { matches, pick } from "../moves.js";
import { dialog, select } from "../widgets/basics.js";
import { MoveForm } from "./forms.js";

/** The load as it was filled in, or null if the dialog is dismissed. `original` is one to edit. */
export async function askForLoad(instance, original) {
  const parts = instance.parts.filter(Boolean);
  const contents = new Contents(parts, original?.contents ?? []);
  const form = new MoveForm(networkOf(parts, original), original, contents.draw);

  const [title, confirm] = original ? ["Edit the load", "Save"] : ["Add a load", "Add"];
  const answer = await dialog(title, form.draw, confirm);
  return answer && given({ ...form.move, contents: contents.rows });
}

/** All that any part has, as if it were one part's. The service says what is not open to them all. */
function networkOf(parts, original) {
  const all = (name) => parts.flatMap((part) => part[name]);
  const groups = (rows, key) => [...Map.groupBy(rows, key).values()];

  const port = (same) => {
    const routes = same.flatMap((each) => each.routes);
    const ways = groups(routes, ({ site, mode }) => JSON.stringify([site, mode]));
    return { ...same[0], routes: ways.map(([first]) => first) };
  };
  const box = (same) => ({
    ...(same.find((each) => each.id === original?.container) ?? same[0]),
    cargo: count(same.length, "part"),
  });
  const numbered = all("containers").filter((each) => each.id);
  return {
    as_of: parts[0].as_of,
    horizon_days: Math.max(...parts.map((part) => part.horizon_days)),
    sites: all("sites"),
    truck_lanes: all("truck_lanes"),
    milk_runs: all("milk_runs"),
    ports: groups(all("ports"), (each) => each.id).map(port),
    containers: groups(numbered, (each) => containerKey(each.id)).map(box),
  };
}

/** What a truck or a milk run carries. */
class Contents {
  #redraw;
  #picked = null;
  #parts;
  #move;

  constructor(parts, rows) {
    this.#parts = new Map(parts.map((each) => [each.part.id, each]));
    this.rows = structuredClone(rows);
  }

  draw = (move, redraw) => {
    this.#move = move;
    this.#redraw = redraw;
    return h("div.form.cargo", this.rows.map(this.#line), this.#adder());
  };

  #palletSize = (name) => this.#parts.get(name).part.units_per_pallet;

  #line = (row) => {
    const size = this.#palletSize(row.part);
    const pallets = h(
      "span.muted",
      `${count(Math.ceil(row.quantity / size) || 0, "pallet")} of ${amount(size)}`,
    );

    const oninput = (event) => {
      row.quantity = event.target.valueAsNumber;
      this.#redraw();
    };
    const input = h("input", {
      "aria-label": `Units of ${row.part}`,
      type: "number",
      required: true,
      min: 1,
      max: 1e9,
      defaultValue: row.quantity,
      oninput,
    });

    const onclick = ({ target }) => {
      target.closest(".cargo").querySelector("select").focus();
      this.rows = this.rows.filter((each) => each !== row);
      this.#redraw();
    };
    const drop = h("button.small", { type: "button", "aria-label": `Drop ${row.part}`, onclick }, "Drop");
    return h("div.content", { key: row.part }, h("span", row.part), input, pallets, drop);
  };

  #adder() {
    const isTruck = this.#move.type === "truck";
    const leg = pick(this.#move, isTruck ? ["from", "to", "mode"] : ["from", "to"]);
    const hasLeg = (part) => (isTruck ? part.truck_lanes : part.milk_runs).some((each) => matches(each, leg));
    const aboard = new Set(this.rows.map((row) => row.part));
    const names = [...this.#parts.keys()].filter(
      (name) => !aboard.has(name) && hasLeg(this.#parts.get(name)),
    );

    // A button adds it, since the arrow keys change a list's choice at each step.
    const part = names.includes(this.#picked) ? this.#picked : names[0];
    const choose = (name) => {
      this.#picked = name;
      this.#redraw();
    };
    const ref = (list) =>
      list?.setCustomValidity(this.rows.length ? "" : "Put at least one part on the load.");
    const picker = select(
      "Part",
      names.map((name) => [name, name]),
      part,
      choose,
      { ref },
    );

    const onclick = ({ target }) => {
      this.rows.push({ part, quantity: this.#palletSize(part) });
      this.#redraw();
      [...target.closest(".cargo").querySelectorAll("input")].at(-1).select();
    };
    const add = h("button", { type: "button", disabled: !names.length, onclick }, "Put on");
    return h("div.adder", picker, add);
  }
}
