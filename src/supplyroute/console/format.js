// Numbers, dates and moves in words. A plan's dates are calendar days, so no time zone applies to them.

const DAY_MS = 86_400_000;
const NONE = "–";
const MAX_GAP_IN_PER_CENT = 0.05;
const integer = new Intl.NumberFormat("en", { maximumFractionDigits: 0, signDisplay: "negative" });
const short = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 2,
  signDisplay: "negative",
});
const dateFormat = (options) => {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options });
  return (date) => format.format(new Date(date)).replace(",", "");
};

export const amount = (value) => (value == null ? NONE : integer.format(value));
export const compact = (value) => short.format(value);
export const percent = (value) => (value == null ? NONE : `${(100 * value).toFixed(1)}%`);
export const count = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;
export const day = dateFormat({ weekday: "short", day: "numeric", month: "short" });
export const fullDay = dateFormat({ weekday: "long", day: "numeric", month: "long", year: "numeric" });
export const dayAndMonth = dateFormat({ day: "numeric", month: "short" });
export const weekday = dateFormat({ weekday: "short" });
export const addDays = (date, days) => new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
export const daysBetween = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / DAY_MS);
export const moment = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
export const spaced = (name) => name.replaceAll("_", " ");

/** Never 0% or 100% for what is only near it. */
export function chance(value) {
  if (value > 0 && value < 0.01) return "<1%";
  return value > 0.99 && value < 1 ? ">99%" : `${Math.round(100 * value)}%`;
}

export function duration(seconds) {
  if (seconds == null) return NONE;
  return seconds < 90 ? `${seconds.toFixed(1)} s` : `${Math.round(seconds / 60)} min`;
}

/** Beside a small cost a wide gap means little, so it is then given in money alone. */
export function gapText({ gap, cost, objective, replan, stop_reason: stopReason }) {
  if (replan) return "daily plan";
  if (!cost) return percent(gap);
  if (gap == null) return stopReason ? "no bound" : NONE;

  const money = gap * cost[objective ?? "total"];
  const isSmallEnough = stopReason === "gap_reached" && gap > MAX_GAP_IN_PER_CENT;
  return isSmallEnough || gap > 0.995
    ? `up to ${amount(Math.ceil(money))}`
    : `${percent(gap)} (${amount(money)})`;
}

/** The service's sentences, with dates as the console writes them. */
export const prose = (text) =>
  text.replace(/(?<= )\d{4}-(0\d|1[0-2])-[0-3]\d(?=[ ,.;]|$)/g, (date) =>
    Date.parse(date) ? dayAndMonth(date) : date,
  );

export const deadline = (move) =>
  move.days_to_act === 0 ? "Today" : `${move.days_to_act < 0 ? "Was " : ""}${day(move.act_by)}`;

export function moveKind(move) {
  if (move.type === "reroute") return move.from === move.to ? "Expedite" : "Divert";
  return { truck: "Truck", milk_run: "Milk run", shipment: "Ship", transfer: "Transfer" }[move.type];
}

export function moveTitle(move) {
  const mode = move.mode ? ` by ${spaced(move.mode)}` : "";
  if (move.type === "shipment") {
    const site = move.site ?? move.to;
    return `Ship ${count(move.loads, "load")} ${site ? `to ${site}${mode}` : `on ${move.route}`}`;
  }
  if (move.type === "reroute") {
    const from = move.from && move.from !== move.to ? ` from ${move.from}` : "";
    return `${moveKind(move)} ${move.container}${from} to ${move.to}${mode}`;
  }
  return `Send ${amount(move.quantity)} from ${move.from} to ${move.to}${move.type === "milk_run" ? " by milk run" : mode}`;
}

function loadOf({ trucks, pallets, quantity }) {
  if (trucks) return count(trucks, "truck");
  if (pallets) return count(pallets, "pallet");
  return quantity && count(quantity, "unit");
}

export function moveDetails(move) {
  const details = [
    loadOf(move),
    move.depart && `leaves ${day(move.depart)}`,
    move.arrive && `arrives ${day(move.arrive)}`,
  ];
  return details.filter(Boolean).join(" · ");
}
