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

export const useMoveFilters = (due) =>
  useFilters({ due, move: "", site: "", carrier: "", show: "", find: "" });

/** By all but the deadline. `words` are what Find looks in. */
export const fits = (filters, move, words) =>
  (!filters.move || moveKind(move) === filters.move) &&
  (!filters.site || sitesOf(move).includes(filters.site)) &&
  (!filters.carrier || move.carrier === filters.carrier) &&
  hasText(filters, words);

export const hasText = (filters, words) =>
  words.join(" ").toLowerCase().includes(filters.find.trim().toLowerCase());

/** It offers what the `moves` have. `shows` are the choices of a further filter, if there is one. */
export function filterBar(filters, change, moves, shows) {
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
    (filters.carrier || moves.some((move) => move.carrier)) &&
      among(
        "Carrier",
        "carrier",
        moves.map((move) => move.carrier),
      ),
    shows && choice("Show", "show", shows),
    search("Part or container", filters.find, (find) => change({ find })),
  );
}
