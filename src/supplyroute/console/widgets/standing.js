// The service's word on a plan, as badges and notices. Nothing is decided here.

import { h } from "../dom.js";
import { day, fullDay, prose } from "../format.js";
import { badge } from "./basics.js";

const CONFLICTS = { container_shared: "Shared container", milk_run_overbooked: "Run overbooked" };

export const isOpen = (row) => row.status === "open";

/** The first day on which a site is expected to be short. */
export const runsOut = (first) =>
  first ? [h("span.nowrap", day(first.date)), h("small.block", first.site)] : "–";

export function staleBadges({ stale_reasons: reasons }, asOf) {
  const texts = {
    newer_data: "Has newer data",
    replaced: "Solved again since",
    earlier_day: `As of ${asOf}`,
    ledger_changed: "Ledger changed: re-solve",
    bars_changed: "Bars changed: re-solve",
  };
  return reasons.map((reason) => badge(texts[reason], "warn"));
}

export function staleNotices(
  { stale_reasons: reasons, newer_job_id: newerId },
  today,
  subject = "This part",
) {
  const newer = (text) => h("a", { href: `#/job/${newerId}` }, text);
  const notices = {
    newer_data: () => h("p.notice.bad", "This plan is out of date. ", newer("Open the one from newer data.")),
    replaced: () =>
      h("p.notice.warn", `${subject} has been solved again since. `, newer("Open its latest plan.")),
    earlier_day: () =>
      h(
        "p.notice.warn",
        `Other parts are planned as of ${fullDay(today)}. Post fresh data for this one before acting.`,
      ),
    ledger_changed: () =>
      h(
        "p.notice.warn",
        "The ledger has changed since this plan was solved. The figures allow for that; re-solve for fresh advice.",
      ),
    bars_changed: () => h("p.notice.warn", "A bar has been set or lifted since this plan was solved."),
  };
  return reasons.map((reason) => notices[reason]());
}

export const isConflict = (warning) => Object.hasOwn(CONFLICTS, warning.code);

export function conflictBadges(conflicts) {
  const codes = new Set(conflicts.map((conflict) => conflict.code));
  return [...codes].map((code) => badge(CONFLICTS[code], "bad"));
}

export const conflictLines = (conflicts) =>
  conflicts.map((conflict) => h("p.broken", prose(conflict.message)));

export function conflictList(conflicts) {
  const summary = h("summary", `Plans that cannot all be carried out (${conflicts.length})`);
  const items = conflicts.map((conflict) => h("li", prose(conflict.message)));
  return items.length > 0 && h("details.notice.bad", { open: items.length <= 3 }, summary, h("ul", items));
}

/** In a plan that is made again each day, a move that a later day's plan decides on. */
export const expectedBadge = (decision) => decision?.timing === "expected" && badge("Only expected");
