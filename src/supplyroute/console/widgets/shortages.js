// The shortage that a part's plan leaves, and why.

import { h } from "../dom.js";
import { amount, dayAndMonth, moveTitle, prose } from "../format.js";
import { action, card, table } from "./basics.js";

/** `tryMove` puts a cure in the plan. */
export function shortageCard(spells, tryMove) {
  if (!spells.length) return null;

  const tryButton = ({ decision }) =>
    action("button.small", { title: moveTitle(decision) }, "Try it", () => tryMove(decision));
  const line = ({ site, first, last, cost, message, cure }) =>
    h(
      "tr",
      h("th", { scope: "row" }, site),
      h("td.nowrap", first === last ? dayAndMonth(first) : `${dayAndMonth(first)} to ${dayAndMonth(last)}`),
      h("td.number", amount(cost)),
      h("td", prose(message)),
      h("td.number", cure && tryButton(cure)),
    );
  return card(
    "Shortage that remains",
    null,
    table(["Site", "When", "#Cost", "Why", "(Cure)"], spells.map(line)),
  );
}
