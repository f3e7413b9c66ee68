// The loads of every joint plan on Today.

import { post } from "../api.js";
import { h } from "../dom.js";
import { addDays } from "../format.js";
import { takeBackLoads } from "../load_plan.js";
import { loadOfEntries, loadTitle } from "../loads.js";
import { stepsOf } from "../swaps.js";
import { action, badge, toast } from "../widgets/basics.js";
import { LoadList, loadItem, loadSwapTitle, swapItem } from "../widgets/loads.js";
import { conflictLines } from "../widgets/standing.js";

/** `rows` are the worklist's `loads`. */
export const dueLoads = (rows, today, tools, refresh) => new DueLoads(refresh).draw(rows, today, tools);

class DueLoads {
  constructor(refresh) {
    this.refresh = refresh;
  }

  draw(rows, today, tools) {
    const step = ({ swap, rows: members }) => ({
      loads: members.map(shownLoad),
      actBy: addDays(today, members[0].days_left),
      daysLeft: members[0].days_left,
      draw: () => (swap ? this.#swap(swap, members) : this.#item(members[0])),
    });
    const steps = stepsOf(rows, (row) => row.load.reason?.swap).map(step);
    return h("div.due-loads", h(LoadList, { steps, due: "7", tools }));
  }

  #swap(swap, rows) {
    const items = rows.map((row) => this.#item(row, true));
    return swapItem(swap, items, this.#button(rows, loadSwapTitle(swap)));
  }

  #item(row, isInSwap = false) {
    const load = shownLoad(row);
    return loadItem(load, {
      jobId: row.job_id,
      key: `${row.job_id}-${row.load.id}`,
      marks: [row.edited && badge("Edited", "busy"), row.enacted && badge("Enacted", "good")],
      notes: conflictLines(row.conflicts),
      tools: !isInSwap && this.#button([row], loadTitle(load)),
    });
  }

  #button(rows, title) {
    const jobId = rows[0].job_id;
    const button = (text, done, work) =>
      action("button.small", { key: `enact-${jobId}-${rows[0].load.id}` }, text, async () => {
        await work();
        toast(`${done}: ${title}`);
        await this.refresh();
      });

    const toMake = rows.filter((row) => !row.enacted);
    const takeBack = () => takeBackLoads(rows.flatMap((row) => row.entries));
    if (!toMake.length) return button("Take back", "Taken back", takeBack);

    const [{ status }] = toMake;
    if (status === "expired") return badge("Expired", "warn");
    if (status === "stale") return h("a", { href: `#/job/${jobId}` }, "Review first");
    const enact = () => post("ledger", { job_id: jobId, decision_ids: toMake.map((row) => row.load.id) });
    return button("Enact", "Enacted", enact);
  }
}

/** The advice's cost and fill are not those of an edited load. */
function shownLoad({ load, edited, entries }) {
  if (!edited) return load;
  const contents = entries.map(({ part, quantity, pallets }) => ({ part, quantity, pallets }));
  return { ...loadOfEntries(entries), from: entries[0].from, arrive: entries[0].arrive, contents };
}
