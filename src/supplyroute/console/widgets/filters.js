// The filters of a list of moves or loads.

import { useFilters } from "../address.js";
import { h } from "../dom.js";
import { moveKind } from "../format.js";
import { search, select } from "./basics.js";

const DUE = [
  ["0", "Today"],
  ["3", "Within 3 days"],
  ["7", "Within a week"],
  ["Infinity", "Any time"],
];

const sitesOf = (move) => [move.from, move.to, move.site];

export const useMoveFilters = (due) => useFilters({ due, move: "", site: "", find: "" });

/** By all but the deadline. `words` are what Find looks in. */
export const fits = (filters, move, words) =>
  (!filters.move || moveKind(move) === filters.move) &&
  (!filters.site || sitesOf(move).includes(filters.site)) &&
  words.join(" ").toLowerCase().includes(filters.find.trim().toLowerCase());

/** It offers what the `moves` have. */
export function filterBar(filters, change, moves) {
  const choice = (label, name, options) =>
    select(label, options, filters[name], (value) => change({ [name]: value }));
  const among = (label, name, values) => {
    const known = [...new Set([filters[name], ...values].filter(Boolean))].sort();
    return choice(label, name, [["", "All"], ...known.map((each) => [each, each])]);
  };
  return h(
    "div.filters",
    choice("Due", "due", DUE),
    among("Move", "move", moves.map(moveKind)),
    among("Site", "site", moves.flatMap(sitesOf)),
    search("Part or container", filters.find, (find) => change({ find })),
  );
}
