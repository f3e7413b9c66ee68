// What was enacted, by whom, and whether tracking has caught up with it.

import { useFilters } from "../address.js";
import { get, remove } from "../api.js";
import { h } from "../dom.js";
import { count, moment, moveDetails, moveTitle, prose } from "../format.js";
import { action, badge, card, dialog, empty, search, select, table, toast } from "../widgets/basics.js";

const HEADINGS = ["Part and move", "Entered", "Reference and note", "Tracking", "(Take back)"];
const STATES = {
  differs: ["Differs", "bad"],
  waiting: ["Not shown yet", "warn"],
  shown: ["Shown", "good"],
  arrived: ["Arrived", "plain"],
  unknown: ["No data", "plain"],
};
const PAGE = 200;

export async function showLedger({ show, signal }) {
  const part = new URLSearchParams(location.hash.split("?")[1]).get("part");
  let rows = [];
  let next = null;

  async function readOn() {
    const query = new URLSearchParams({ limit: PAGE, ...(part && { part }), ...(next && { cursor: next }) });
    const page = await get(`ledger?${query}`, signal);
    rows = [...rows, ...page.entries.map((entry) => ({ entry, tracking: page.tracking[entry.id] }))];
    next = page.next_cursor;
    draw();
  }

  async function takeBack(entry) {
    const effect = "Plans will no longer count on it. This does not tell the carrier.";
    const shared =
      entry.type === "reroute" && " A container is taken back for all the parts that it was booked for.";
    if (!(await dialog(`Take back: ${moveTitle(entry)}?`, h("p", effect, shared), "Take back"))) return;

    const removed = await remove(`ledger/${encodeURIComponent(entry.id)}`);
    const ids = (removed.entries ?? [removed]).map((each) => each.id);
    rows = rows.filter((row) => !ids.includes(row.entry.id));
    draw();
    toast(`Taken back: ${moveTitle(entry)}`);
  }

  function draw() {
    const about = h("p.muted", part ? `The moves enacted for ${part}.` : "The moves that have been enacted.");
    const older = next && h("p.pad", action("button", {}, "Show those that arrive earlier", readOn));
    show(
      h("div.title", h("div", h("h1", "Ledger"), about), part && h("a", { href: "#/ledger" }, "All parts")),
      rows.length || next
        ? h(Entries, { rows, older, takeBack })
        : empty("Nothing has been enacted", h("p", "Enact a move on Today, and it is listed here.")),
    );
  }
  await readOn();
}

function Entries({ rows, older, takeBack }) {
  const [{ state, q }, change] = useFilters({ state: "", q: "" });
  const text = q.trim().toLowerCase();
  const found = rows.filter(
    ({ entry, tracking }) => (!state || tracking.state === state) && wordsOf(entry).includes(text),
  );

  const numberIn = (name) => rows.filter((row) => row.tracking.state === name).length;
  const states = Object.entries(STATES).map(([name, [words]]) => [name, `${words} (${numberIn(name)})`]);
  const tools = h(
    "div.tools",
    select("Tracking", [["", "All"], ...states], state, (chosen) => change({ state: chosen })),
    search("Part, box or reference", q, (typed) => change({ q: typed })),
  );
  const hidden = rows.length - found.length;
  return card(
    "The last to arrive first",
    tools,
    found.length > 0 &&
      h(
        "div.ledger",
        table(
          HEADINGS,
          found.map((row) => line(row, takeBack)),
        ),
      ),
    hidden > 0 && h("p.pad.muted", `The filters hide ${count(hidden, "move")}.`),
    older,
  );
}

function wordsOf(entry) {
  const { part, booking_reference: booking, reference, note, enacted_by: by } = entry;
  return [part, moveTitle(entry), booking, reference, note, by].join(" ").toLowerCase();
}

function line({ entry, tracking }, takeBack) {
  const part = tracking.job_id ? h("a", { href: `#/job/${tracking.job_id}` }, entry.part) : entry.part;
  const references = [entry.booking_reference, entry.reference].filter(Boolean).join(" · ");
  const label = `Take back: ${entry.part}, ${moveTitle(entry)}`;
  return h(
    "tr",
    { key: entry.id },
    h("td", h("strong.block", part), moveTitle(entry), h("small.block", moveDetails(entry))),
    h("td", moment(entry.enacted_at), entry.enacted_by && h("small.block", `by ${entry.enacted_by}`)),
    h("td", references, entry.note && h("small.block", entry.note)),
    h("td", badge(...STATES[tracking.state]), h("small.block", prose(tracking.message))),
    h(
      "td.number",
      action("button.small", { "aria-label": label }, "Take back", () => takeBack(entry)),
    ),
  );
}
