// The loads of a joint plan, and what an analyst can do with each.

import { h } from "../dom.js";
import { count, daysBetween, prose } from "../format.js";
import { shortcut } from "../keys.js";
import { loadDetails, loadTitle, subjectOf } from "../loads.js";
import { stepsOf } from "../swaps.js";
import { action, badge, card, toast } from "../widgets/basics.js";
import { LoadList, loadItem, loadSwapTitle, swapItem } from "../widgets/loads.js";
import { conflictLines } from "../widgets/standing.js";
import { askForBar } from "./forms.js";
import { askForLoad } from "./load_form.js";

const small = (key, text, work, attributes) => action("button.small", { key, ...attributes }, text, work);

/** With a `part`, it lists only the loads that carry it. Each is still acted on whole. */
export const loadPanel = (plan, part) => new LoadPanel(plan, part).draw();

class LoadPanel {
  #plan;
  #part;

  constructor(plan, part = null) {
    this.#plan = plan;
    this.#part = part;
  }

  draw() {
    const plan = this.#plan;
    const steps = stepsOf(plan.rows, (row) => plan.swapOf(row))
      .map(this.#step)
      .filter((step) => !this.#part || step.loads.some(this.#concernsPart));
    return h(LoadList, { steps, tools: this.#tools(steps) });
  }

  /** A reroute that could not be priced has no contents, and is listed so that it can be mended. */
  #concernsPart = (load) => load.contents?.some((content) => content.part === this.#part) ?? true;

  /** A swap is due, whole, when its first load is. */
  #step = ({ swap, rows }) => {
    const plan = this.#plan;
    const open = rows.filter((row) => !plan.enacted.has(row));
    const deadline = (row) => plan.details(row).act_by ?? row.load.depart ?? plan.adviceOf(row)?.act_by;
    const [actBy] = (open.length ? open : rows).map(deadline).sort();
    const daysLeft = actBy && daysBetween(plan.today, actBy);
    return {
      loads: rows.map((row) => plan.details(row)),
      actBy,
      daysLeft,
      toMake: open.filter((row) => row.isTicked),
      mustShow: rows.some((row) => plan.violations(row).length > 0 || !plan.adviceOf(row)),
      draw: () => (swap ? this.#swap(swap, rows, daysLeft) : this.#item(rows[0], daysLeft)),
    };
  };

  #tools(steps) {
    const add = async () => {
      const load = await askForLoad(this.#plan.instance, null);
      if (load) await this.#plan.put(load);
    };
    const due = steps.filter((step) => step.daysLeft === 0).flatMap((step) => step.toMake);
    const enactDue = () => this.#enact(due, count(due.length, "load"));
    return [
      small("add", "Add a load", add),
      due.length > 0 && small("enact-due", `Enact ${due.length} due`, enactDue, shortcut("Shift+E")),
    ];
  }

  async #enact(rows, title) {
    const [broken] = rows.flatMap((row) => this.#plan.violations(row));
    if (broken) throw new Error(`Mend the load first. ${ruleText(broken)}`);
    await this.#plan.enact(rows);
    toast(`Enacted: ${title}`);
  }

  /** Once all is enacted, Take back has the key that Enact had, and so keeps the focus. */
  #ledgerButtons(key, rows, title) {
    const plan = this.#plan;
    const done = rows.filter((row) => plan.enacted.has(row));
    const toMake = rows.filter((row) => row.isTicked && !plan.enacted.has(row));
    const takeBack = async () => {
      await plan.takeBack(done);
      toast(`Taken back: ${title}`);
    };
    const hint = { title: "Record that it has been booked, for all its parts", ...shortcut("e") };
    const enact = small(`enact-${key}`, "Enact", () => this.#enact(toMake, title), hint);
    return [
      done.length > 0 &&
        small(`${toMake.length ? "undo" : "enact"}-${key}`, "Take back", takeBack, shortcut("u")),
      toMake.length > 0 && enact,
    ];
  }

  #swap(swap, rows, daysLeft) {
    const items = rows.map((row) => this.#item(row, daysLeft, true));
    return swapItem(swap, items, this.#ledgerButtons(swap.id, rows, loadSwapTitle(swap)));
  }

  #item(row, daysLeft, isInSwap = false) {
    const plan = this.#plan;
    const load = plan.details(row);
    const advice = plan.adviceOf(row);
    const isEnacted = plan.enacted.has(row);
    const isOn = row.isTicked || isEnacted;

    const tick = h("input", {
      type: "checkbox",
      checked: isOn,
      disabled: isEnacted,
      ...(!isInSwap && shortcut("x")),
      onchange: () => plan.update(row, { isTicked: !row.isTicked, isPinned: false }),
    });
    const marks = [
      !plan.isAsAdvised(row) && badge(advice ? "Edited" : "Yours", "busy"),
      isEnacted ? badge("Enacted", "good") : daysLeft < 0 && badge("Expired", "warn"),
      !isEnacted && plan.listed(row)?.entries.length > 0 && badge("Partly enacted", "warn"),
    ];
    const own = load.contents?.find((content) => content.part === this.#part);
    const notes = [
      own &&
        h("p.reason", h("strong", `${count(own.quantity, "unit")} of this part. `), prose(own.message ?? "")),
      plan.violations(row).map((rule) => h("p.broken", { role: "alert" }, ruleText(rule))),
      isOn && conflictLines(plan.listed(row)?.conflicts ?? []),
      isOn && !isInSwap && advice?.reason?.swap && h("p.broken", BROKEN_SWAP),
    ];
    const tools = [
      !isEnacted && this.#editButtons(row, load, isInSwap),
      !isInSwap && this.#ledgerButtons(row.key, [row], loadTitle(load)),
    ];
    return loadItem(load, {
      jobId: plan.job.id,
      key: row.key,
      tick,
      marks,
      notes,
      tools,
      isOff: !isOn,
      isInSwap,
    });
  }

  #editButtons(row, load, isInSwap) {
    const plan = this.#plan;
    const edit = async () => {
      const edited = await askForLoad(plan.instance, row.load);
      if (edited) await plan.put(edited, row);
    };
    const bar = async () => {
      const pattern = await askForBar(load);
      if (pattern) await plan.bar(pattern);
    };
    const pin = () => plan.update(row, { isPinned: !row.isPinned, isTicked: true });
    const pinAttributes = { "aria-pressed": String(row.isPinned), title: "Keep it when re-solving" };

    const button = (name, ...rest) => small(`${name}-${row.key}`, ...rest);
    return [
      button("edit", "Edit", edit),
      button("pin", row.isPinned ? "Pinned" : "Pin", pin, pinAttributes),
      plan.adviceOf(row)
        ? button("bar", "Bar", bar, { title: "Rule it out when re-solving", ...(!isInSwap && shortcut("b")) })
        : button("drop", "Remove", () => plan.drop(row)),
    ];
  }
}

/** The loads under way that the plan comes on top of. */
export function earlierLoads(plan) {
  const underWay = plan.otherEntries.filter((entry) => entry.arrive >= plan.job.result.as_of);
  const line = ([subject, entries]) => {
    const title = loadTitle(entries[0]);
    const takeBack = async () => {
      await plan.takeBackEarlier(entries);
      toast(`Taken back: ${title}`);
    };
    const parts = [...new Set(entries.map((entry) => entry.part))].join(", ");
    const text = h("span", h("strong", title), h("small.block", `${loadDetails(entries[0])} · ${parts}`));
    return h("li.row", text, small(`earlier-${subject}`, "Take back", takeBack));
  };
  const lines = [...Map.groupBy(underWay, subjectOf)].map(line);
  return lines.length > 0 && card("Already enacted", null, h("ul.moves.capped", lines));
}

const BROKEN_SWAP =
  "It was advised as part of a swap, which has been changed. The total above shows what it is worth now.";

const ruleText = ({ part, message }) => (part ? `${part}: ${prose(message)}` : prose(message));
