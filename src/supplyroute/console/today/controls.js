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

export function ledgerButton({ status, first, toMake, title, takeBack }, refresh) {
  // Take back has the key that Enact had, and so keeps the focus.
  const button = (key, text, done, work) =>
    action("button.small", { key: "ledger", ...shortcut(key) }, text, async () => {
      // A refusal often means that the list is out of date.
      await work().finally(refresh);
      toast(`${done}: ${title}`);
    });

  const { job_id: jobId, plan_id: planId } = first;
  if (status === "enacted") return button("u", "Take back", "Taken back", takeBack);
  if (status === "expired") return badge("Expired", "warn");
  if (status === "snoozed") return badge("Snoozed");
  if (status === "stale") return h("a", { href: `#/job/${jobId}` }, "Review first");

  const ids = toMake.map((row) => row.advice.id);
  return button("e", "Enact", "Enacted", () =>
    post("ledger", { job_id: jobId, plan_id: planId, decision_ids: ids }),
  );
}
