// Bars and snoozes that stay with a part until a date.

import { post, remove } from "../api.js";
import { h } from "../dom.js";
import { addDays, day, moveTitle, prose } from "../format.js";
import { action, badge, dialog, field, toast } from "../widgets/basics.js";
import { barText, patternsOf, scopeChoices } from "./forms.js";

const USUAL_BAR_DAYS = 14;

const terms = (today, until, isRequired = true) => [
  field(
    "Until",
    h("input", { type: "date", name: "until", min: today, defaultValue: until, required: isRequired }),
  ),
  field("Note", h("input", { name: "note", autocomplete: "off" })),
];

const setHold = (part, kind, move, { until, note }) =>
  post("holds", { part, kind, move, until, note: note.trim() || undefined });

/** `moves` are those of one step. With none, it is the whole part that is snoozed. */
export async function snooze(part, moves, today) {
  const what = moves.length > 1 ? "This swap" : moves.map(moveTitle);
  const scopes = moves.length > 0 && scopeChoices([what, `All of ${part}`]);
  const effect = h(
    "p.muted",
    "It leaves the list until that day has passed. The plan and its deadlines stay as they are.",
  );
  const answer = await dialog(
    moves.length ? "What should be snoozed?" : `Snooze ${part}`,
    [scopes, terms(today, today), effect],
    "Snooze",
  );
  if (!answer) return;

  const patterns = answer.scope === "0" ? moves.map((move) => patternsOf(move)[0]) : [undefined];
  for (const pattern of patterns) await setHold(part, "snooze", pattern, answer);
  toast(`Snoozed until ${day(answer.until)}`);
}

/** Gives {pattern} for a bar on this plan alone, which needs `mayBeBrief`; {job} for one that lasts; or null. */
export async function bar(part, move, today, { mayBeBrief = false } = {}) {
  const patterns = patternsOf(move);
  const effect = mayBeBrief
    ? "With a date, the bar outlasts new data, and the part is planned again at once, without your other edits. With none, it is for this plan alone."
    : "The part is planned again at once, and the bar holds for new data too.";
  const body = [
    scopeChoices(patterns.map(barText)),
    mayBeBrief ? terms(today, "", false) : terms(today, addDays(today, USUAL_BAR_DAYS)),
    h("p.muted", effect),
  ];
  const answer = await dialog("What should be barred?", body, "Bar");
  if (!answer) return null;
  if (!answer.until) return { pattern: patterns[answer.scope] };

  const { jobs, warnings } = await setHold(part, "bar", patterns[answer.scope], answer);
  toast([`Barred until ${day(answer.until)}.`, ...warnings.map((warning) => warning.message)].join(" "));
  return { job: jobs[0] };
}

export function holdBadges(holds) {
  const kinds = new Set(holds.map((hold) => hold.kind));
  return [kinds.has("bar") && badge("Bar in force", "busy"), kinds.has("snooze") && badge("Snoozed")];
}

/** `lifted` is given the part's new job, if lifting made one. */
export function holdList(holds, lifted) {
  async function lift(hold) {
    const { jobs } = await remove(`holds/${encodeURIComponent(hold.id)}`);
    await lifted(jobs[0]);
  }

  const line = (hold) =>
    h(
      "li.row",
      { key: hold.id },
      h(
        "span",
        h("strong", `${hold.part}: `),
        prose(hold.message),
        hold.note && ` ${hold.note}`,
        hold.created_by && h("small", ` Set by ${hold.created_by}.`),
      ),
      action("button.small", {}, "Lift", () => lift(hold)),
    );
  const summary = h("summary", `Bars and snoozes in force (${holds.length})`);
  return (
    holds.length > 0 &&
    h("details.notice.holds", { open: holds.length <= 3 }, summary, h("ul", holds.map(line)))
  );
}
