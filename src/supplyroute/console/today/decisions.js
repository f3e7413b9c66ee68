// The decisions of many parts, the most urgent first.

import { h } from "../dom.js";
import { amount, count, deadline, moveDetails, moveTitle, prose, sum } from "../format.js";
import { rowKeys, shortcut } from "../keys.js";
import { bar, snooze } from "../views/holds.js";
import { action, badge, card, table, usePage, warningBadge } from "../widgets/basics.js";
import { conflictBadges, expectedBadge, runsOut } from "../widgets/standing.js";
import { changeBadge, ledgerButton } from "./controls.js";

const PAGE = 100;
const HEADINGS = ["(Choose)", "Act by", "Part", "Runs out", "Move", "#Cost", "(Enact)"];

/** `hidden` is how many decisions the filters leave out. */
export function Decisions({ steps, hidden, jobs, today, tools, choice, feed }) {
  const [page, more] = usePage(steps, PAGE, "decision");
  const headlines = new Map(jobs.map((job) => [job.id, job.headline]));

  function line(step) {
    const { swap, rows, first, isAsAdvised } = step;
    const link = h("a", { href: `#/job/${first.job_id}`, ...shortcut("o") }, first.part);
    return h(
      swap ? "tr.swap" : "tr",
      rowKeys(step.key),
      h("td", choice.tick(step)),
      h("td.nowrap", dueDay(first)),
      h(
        "td",
        link,
        first.provisional && badge("Provisional", "busy"),
        warningBadge(headlines.get(first.job_id)?.warning_count),
        h("small.block", first.description),
      ),
      h("td", runsOut(first.runs_out)),
      h(
        "td",
        swap && h("div", h("strong", step.title), h("span.muted", " Make them together.")),
        rows.map((row) => moveLines(row, step)),
      ),
      h("td.number", amount(isAsAdvised ? sum(rows, (row) => row.move.cost) : null)),
      h(
        "td",
        h(
          "div.tools",
          step.status === "enacted" && badge("Enacted", "good"),
          holdButtons(step, today, feed),
          ledgerButton(step, feed),
        ),
      ),
    );
  }

  return card(
    "Decisions",
    tools,
    steps.length > 0 && h("div.decisions", table(HEADINGS, page.map(line))),
    more,
    hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "decision")}.`),
    !steps.length && !hidden && h("p.pad.muted", "No move is recommended so far."),
  );
}

/** A swap is barred on its part's page, a move at a time. */
function holdButtons({ status, swap, first, toMake }, today, feed) {
  if (status !== "open" || first.advice.type === "shipment") return null;
  const button = (key, text, work) =>
    action("button.small", shortcut(key), text, () => work().then(feed.refresh));
  return [
    button("s", "Snooze", () =>
      snooze(
        first.part,
        toMake.map((row) => row.advice),
        today,
      ),
    ),
    !swap && button("b", "Bar", () => bar(first.part, first.advice, today)),
  ];
}

function moveLines({ move, advice, enacted, edited, conflicts, change }, step) {
  const clashes = { title: conflicts.map((each) => each.message).join("\n") };
  const marks = h(
    "span.marks",
    enacted && step.status !== "enacted" && badge("Enacted", "good"),
    edited && badge("Edited", "busy"),
    !enacted && [changeBadge(change), expectedBadge(advice)],
    h("span", clashes, conflictBadges(conflicts)),
  );
  const details = [moveDetails(move), move.carrier, enacted?.booking_reference].filter(Boolean).join(" · ");
  return h(
    "div",
    { title: prose(move.reason?.message ?? "") },
    moveTitle(move),
    marks,
    h("small.block", details),
  );
}

function dueDay({ advice, move, days_left: daysLeft, enacted }) {
  if (advice.depart && move.depart !== advice.depart) return "–";
  return daysLeft === 0 && !enacted ? badge("Today", "due") : deadline({ ...advice, days_to_act: daysLeft });
}
