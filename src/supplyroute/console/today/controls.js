// The marks and the buttons of a step, be it of decisions or of loads.

import { post } from "../api.js";
import { h } from "../dom.js";
import { prose } from "../format.js";
import { shortcut } from "../keys.js";
import { action, badge, toast } from "../widgets/basics.js";

/** How a move differs from yesterday's advice. */
export function changeBadge(change) {
  if (!change) return null;
  const title = prose(change.message);
  if (change.redirected) return h("span", { title }, badge("New destination", "bad"));
  return h("span", { title }, badge({ new: "New", changed: "Changed", gone: "Gone" }[change.change], "busy"));
}

export function ledgerButton({ status, first, toMake, title, takeBack }, feed) {
  const { job_id: jobId, plan_id: planId } = first;

  async function enact() {
    const request = { job_id: jobId, plan_id: planId, decision_ids: toMake.map((row) => row.advice.id) };
    const { entries } = await post("ledger", request).catch(async (error) => {
      await feed.refresh(); // a refusal often means that the list is out of date
      throw error;
    });
    // A load has an entry for each of its parts, and only the service knows when it is whole.
    if (first.load) await feed.refresh();
    else feed.showEnacted(toMake, entries);
    toast(`Enacted: ${title}`);
  }

  async function undo() {
    await takeBack().finally(feed.refresh);
    toast(`Taken back: ${title}`);
  }

  // Take back has the key that Enact had, and so keeps the focus.
  const button = (key, text, work) => action("button.small", { key: "ledger", ...shortcut(key) }, text, work);
  if (status === "enacted") return button("u", "Take back", undo);
  if (status === "expired") return badge("Expired", "warn");
  if (status === "snoozed") return badge("Snoozed");
  if (status === "stale") return h("a", { href: `#/job/${jobId}` }, "Review first");
  return button("e", "Enact", enact);
}
