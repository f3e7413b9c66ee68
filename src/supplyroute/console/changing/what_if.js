// A what-if's costs and new plans, beside the live ones.

import { get, poll, remove } from "../api.js";
import { h, useState } from "../dom.js";
import { amount, count, day, moveDetails, moveTitle, percent, prose } from "../format.js";
import { action, badge, card, figure, numbers, table, warningList } from "../widgets/basics.js";
import { showWhatIfForm } from "./what_if_form.js";

const HEADINGS = ["Part", "#Live", "#Plan kept", "#Planned again", "#Difference", "Runs out", "Moves"];
const CHANGES = { new: ["New", "busy"], changed: ["Changed", "warn"], gone: ["Dropped", "plain"] };
const POLL_SECONDS = 2;

const signed = (money) => (money >= 0.5 ? `+${amount(money)}` : amount(money));

export async function showWhatIf(page, id) {
  if (!id) return showWhatIfForm(page);

  const path = `what-ifs/${encodeURIComponent(id)}`;
  let wait = 0;
  await poll(page.signal, async () => {
    const whatIf = await get(`${path}?wait=${wait}`, page.signal);
    wait = POLL_SECONDS;
    page.show(heading(whatIf), notices(whatIf, path), totals(whatIf), h(Items, { items: whatIf.items }));
    return whatIf.finished_at ? null : 0;
  });
}

function heading({ name, messages, parts }) {
  const subject = parts ? `For ${parts.join(", ")}.` : "For all parts.";
  const about = h("p.muted", prose(messages.join(" ")), " ", subject, " The live plans are as they were.");
  return h(
    "div.title",
    h("div", h("h1", name ?? "What if"), about),
    h("a", { href: "#/what-if" }, "Ask another"),
  );
}

function notices({ items, unplanned, finished_at: finishedAt }, path) {
  const ended = items.filter((item) => !["queued", "running"].includes(item.state));
  const unanswered = ended.filter((item) => !item.result);
  const leftOut = [...unplanned, ...unanswered.map((item) => item.label)];
  return [
    !finishedAt &&
      h(
        "div.notice.row",
        { role: "status" },
        `Solving: ${ended.length} of ${items.length} done`,
        h("progress", { max: items.length, value: ended.length, "aria-label": "Parts solved" }),
        action("button", {}, "Stop", () => remove(path)),
      ),
    leftOut.length > 0 &&
      h("p.notice.warn", `These have no answer, and are not in the totals: ${leftOut.join(", ")}.`),
  ];
}

function totals({ totals: { live, kept, replanned }, items, unaffected }) {
  const answered = items.flatMap((item) => item.result?.parts ?? []);
  const others = unaffected > 0 ? `; ${amount(unaffected)} not touched` : "";
  return (
    answered.length > 0 &&
    h(
      "dl.figures.card",
      figure("Live", amount(live), `for ${count(answered.length, "part")}${others}`),
      figure("If the plans are kept", amount(kept), signed(kept - live)),
      figure("If planned again", amount(replanned), `which saves ${amount(kept - replanned)}`),
      figure("The change costs", signed(replanned - live), "with the new plans"),
    )
  );
}

function Items({ items }) {
  const [chosenId, choose] = useState(null);
  const chosen = items.find((item) => item.live_job_id === chosenId) ?? items.find((item) => item.result);

  const rows = items.map((item) => line(item, item === chosen, () => choose(item.live_job_id)));
  return [card("Parts", null, h("div.capped", table(HEADINGS, rows))), chosen?.result && plans(chosen)];
}

function line({ label, live_job_id: liveId, state, result, error }, isChosen, onclick) {
  const name = h("th", { scope: "row" }, h("a", { href: `#/job/${liveId}` }, label));
  if (!result) {
    const words = { queued: "Waiting", running: "Solving", cancelled: "Stopped before it had a plan" };
    return h("tr", { key: liveId }, name, h("td.muted", { colspan: 6 }, error?.detail ?? words[state]));
  }

  const { live, kept, cost, parts } = result;
  const changed = parts.flatMap((part) => part.moves).length;
  const text = changed ? count(changed, "change") : "No change";
  return h(
    "tr",
    { key: liveId },
    name,
    numbers([...[live, kept, cost].map(({ total }) => amount(total)), signed(cost.total - live.total)]),
    h("td", runsOut(parts)),
    h("td", h("button.small", { "aria-pressed": String(isChosen), onclick }, text)),
  );
}

function runsOut(parts) {
  const first = (key) =>
    parts
      .map((part) => part[key])
      .filter(Boolean)
      .toSorted((one, other) => one.date.localeCompare(other.date))[0];
  const [now, live] = [first("runs_out"), first("live_runs_out")];
  const words = (when) => (when ? `${day(when.date)} at ${when.site}` : "no");
  const differs = words(now) !== words(live);
  return [now ? words(now) : "No", differs && h("small.block", `live: ${words(live)}`)];
}

function plans({ label, result }) {
  const isOfMany = result.parts.length > 1;
  const rows = result.parts.flatMap((part) =>
    pairs(part).map((pair) => pairLine(pair, isOfMany && part.part)),
  );
  const headings = [...(isOfMany ? ["Part"] : []), "Live plan", "With the changes", "(Change)"];
  const warnings = result.warnings.map(({ message }) => ({ message: prose(message) }));
  const proof = result.gap != null && h("span.muted", `Within ${percent(result.gap)} of the best`);
  return card(
    `The plans for ${label}`,
    proof,
    result.warnings.length > 0 && h("div.pad", warningList("What can no longer be done", warnings)),
    rows.length ? table(headings, rows) : h("p.pad.muted", "Neither plan has a move."),
  );
}

/** Each move of either plan, with those that differ first. */
function pairs({ decisions, moves }) {
  const differing = new Set(moves.map((move) => move.decision?.id));
  const alike = decisions.filter(({ id }) => !differing.has(id));
  return [...moves, ...alike.map((decision) => ({ decision, earlier: decision }))];
}

function pairLine({ change, earlier, decision }, part) {
  const cell = (move) =>
    move
      ? h("td", moveTitle(move), h("small.block", `${moveDetails(move)} · costs ${amount(move.cost)}`))
      : h("td.muted", "–");
  return h(
    "tr",
    part && h("td", part),
    cell(earlier),
    cell(decision),
    h("td", change && badge(...CHANGES[change])),
  );
}
