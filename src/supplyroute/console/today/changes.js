// What has changed since yesterday's plans, and why.

import { h } from "../dom.js";
import { amount, count, day, prose } from "../format.js";
import { badge, card, loading, problemBox, table, usePage } from "../widgets/basics.js";
import { changeBadge } from "./controls.js";

const FIRST_PAGE = 5;
const PAGE = 25;
const MAX_SHARED_CAUSES = 3;
const STATES = { new: ["New part", "busy"], missing: ["Not posted today", "warn"] };

/** By decision. */
export const changedMoves = (changes) =>
  new Map((changes?.parts ?? []).flatMap((part) => part.moves.map((move) => [move.id, move])));

export function changesCard({ changes, changesError, isComparing }) {
  if (changesError) return problemBox(changesError, " What has changed since yesterday is not shown.");
  if (!changes) return isComparing && h("div.card", loading("Comparing with yesterday…"));
  return changes.since && h(Changes, { changes });
}

function Changes({ changes: { since, counts, causes, parts } }) {
  const [page, more] = usePage(parts, PAGE, "part", FIRST_PAGE);
  const tally = [
    `Moves: ${amount(counts.new)} new, ${amount(counts.changed)} changed, ${amount(counts.gone)} gone and ${amount(counts.unchanged)} as they were.`,
    counts.redirected > 0 && h("span.marks", badge(count(counts.redirected, "new destination"), "bad")),
  ];
  const shared = (cause) =>
    h("li", h("strong", prose(cause.message)), ` It touches ${count(cause.parts.length, "part")}.`);
  return card(
    `Since ${day(since)}`,
    h("p.muted", tally),
    causes.length > 0 && h("div.causes", folded(causes.map(shared), MAX_SHARED_CAUSES)),
    parts.length > 0 && h("div.changes", table(["Part", "The advice", "Why"], page.map(line))),
    more,
  );
}

function line({ part, description, job_id: jobId, state, moves, causes }) {
  const why = causes.map((cause) => h("li", prose(cause.message)));
  const link = h("a", { href: `#/job/${jobId}` }, part);
  return h(
    "tr",
    { key: part },
    h("th", { scope: "row" }, link, STATES[state] && badge(...STATES[state]), h("small.block", description)),
    h("td", moves.length ? advice(moves) : state === "changed" && h("span.muted", "As it was")),
    h("td", folded(why, 1)),
  );
}

/** A box that goes somewhere else is what must not be missed, so it comes first. */
function advice(moves) {
  const byWeight = moves.toSorted((one, other) => other.redirected - one.redirected);
  const items = byWeight.map((move) => h("li", changeBadge(move), prose(move.message)));
  if (items.length === 1) return h("ul", items);

  const groups = Map.groupBy(byWeight, (move) => (move.redirected ? "redirected" : move.change));
  const tally = ([change, { length }]) =>
    change === "redirected"
      ? badge(count(length, "new destination"), "bad")
      : badge(`${length} ${change}`, "busy");
  return h("details", h("summary", [...groups].map(tally)), h("ul", items));
}

function folded(items, limit) {
  const rest = items.slice(limit);
  const summary = h("summary", `${amount(rest.length)} more`);
  return [h("ul", items.slice(0, limit)), rest.length > 0 && h("details", summary, h("ul", rest))];
}
