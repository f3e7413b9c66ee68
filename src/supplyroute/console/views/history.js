// Fits to history, and backtests.

import { h } from "../dom.js";
import { amount, count, fullDay, percent } from "../format.js";
import { card, figure, numbers, OneOf, table, warningList } from "../widgets/basics.js";
import { exportButton } from "../widgets/exports.js";
import { DAYS_AXIS, lineChart, MONEY_AXIS } from "../widgets/plots.js";
import { promiseChart } from "../widgets/promises.js";

function rate(value, otherwise = "–") {
  if (value == null) return otherwise;
  return value >= 1000 ? amount(value) : String(Number(value.toPrecision(3)));
}

function rateRange(rates) {
  if (rates?.lowest == null) return "–";
  if (!rates.is_matched) return `leaps past at ${rate(rates.lowest)}`;
  return `${rate(rates.lowest)} to ${rate(rates.highest, "any")}`;
}

export const row = (name, figures) => h("tr", h("th", { scope: "row" }, name), numbers(figures));

export function fitPage(job, subtitle, figures, ...body) {
  const { label, result } = job;
  return [
    h("div.title", h("div", h("h1", label), h("p.muted", subtitle)), exportButton(job)),
    figures && h("dl.figures.card", figures),
    warningList("Notes on the data", result.warnings),
    body,
  ];
}

export function showForecastFit({ show }, job) {
  const { fits } = job.result;
  const nameOf = (fit) => [fit.site, fit.part].filter(Boolean).join(", ");
  const view = (fit, choice) => [
    card(nameOf(fit), choice, siteFit(fit)),
    fit.horizons.length > 0 && bandCard(fit),
  ];
  show(
    fitPage(
      job,
      "The error of cumulative demand",
      null,
      h(OneOf, { label: "Site", items: fits, nameOf, view }),
    ),
  );
}

function siteFit({ horizons, forecast_error: error }) {
  if (!error) return h("p.pad.muted", "There are too few samples for a fit.");
  const line = (each) =>
    row(each.day, [
      each.cv.toFixed(3),
      each.bias.toFixed(3),
      amount(each.samples),
      amount(each.held_back),
      percent(each.inside_80),
      percent(each.inside_95),
    ]);
  const series = [
    ["cv", "plan"],
    ["bias", "without"],
  ].map(([name, style]) => ({ name, style, data: horizons.map((each) => [each.day, 100 * each[name]]) }));
  return [
    h(
      "div.plots",
      horizons.length > 1 && lineChart("Per cent, by day of the horizon", series, { x: DAYS_AXIS }),
      h(
        "div.capped",
        table(["Day", "#cv", "#bias", "#Samples", "#Held back", "#In 80%", "#In 95%"], horizons.map(line)),
      ),
    ),
    h("p.pad", "To paste: ", h("code", `"forecast_error": ${JSON.stringify(error).replaceAll(",", ", ")}`)),
  ];
}

function bandCard(fit) {
  const shares = (prefix) =>
    [80, 95].map((band) => [band / 100, fit[`${prefix}inside_${band}`]]).filter(([, share]) => share != null);
  const chart = promiseChart([
    { name: "Tested bands", style: "plan", data: shares("tested_") },
    { name: "Normal bands", style: "without", data: shares("") },
    { style: "dots", data: [...shares("tested_"), ...shares("")] },
  ]);
  const range = (band, level) => `${band[`low_${level}`].toFixed(2)} to ${band[`high_${level}`].toFixed(2)}`;
  const lines = fit.horizons.flatMap(({ day, bands = [] }) =>
    bands.map((band) => row(day, [amount(band.from_forecast), range(band, 80), range(band, 95)])),
  );
  const bands = table(["Day", "#Forecasts from", "#80% band", "#95% band"], lines);
  return (
    (fit.held_back > 0 || lines.length > 0) &&
    card(
      "Would the bands have held?",
      h("p.muted", "Tested bands are in multiples of the cumulative forecast"),
      h("div.plots", fit.held_back > 0 && chart, lines.length > 0 && h("div.capped", bands)),
    )
  );
}

export function showShortageFit({ show }, job) {
  const {
    observations,
    slope,
    shortage_cost_low: low,
    shortage_cost_high: high,
    matching_rate: matching,
  } = job.result;
  const most = Math.max(...observations.map((each) => each.transport_cost));
  const series = [
    {
      name: "Fitted",
      style: "plan",
      data: [
        [0, 0],
        [most, most * slope],
      ],
    },
    {
      name: "Occasions",
      style: "dots",
      data: observations.map((each) => [each.transport_cost, each.shortage_reduction]),
    },
  ];
  const line = (each, at) =>
    row([each.name ?? at + 1, each.as_of].filter(Boolean).join(", "), [
      amount(each.transport_cost),
      amount(each.shortage_reduction),
      rateRange(each.rates),
    ]);
  const figures = [
    figure(
      "Shortage cost",
      rate(job.result.shortage_cost),
      low != null && `${rate(low)} to ${rate(high, "any")}, at 95%`,
    ),
    figure("R squared", job.result.r_squared.toFixed(3), `on ${count(observations.length, "occasion")}`),
    matching != null && figure("Matching rate", rate(matching), "where the model spends the same"),
  ];
  const plots = h(
    "div.plots",
    lineChart("Unit-days removed, against transport cost", series, { x: MONEY_AXIS }),
    h(
      "div.capped",
      table(["Occasion", "#Transport", "#Unit-days removed", "#Matching rates"], observations.map(line)),
    ),
  );
  show(fitPage(job, "Money per unit short per working day", figures, card("Past spending", null, plots)));
}

export function showBacktest({ show }, job) {
  const {
    do_nothing: nothing,
    best_rule: best,
    rule,
    optimiser,
    at_equal_shortage: compared,
    saving,
    hindsight,
    lateness,
  } = job.result;
  const point = ({ cost }) => [cost.transport, cost.shortage_unit_days];
  const spent = [best, ...optimiser].map(({ cost }) => cost.transport);
  const series = [
    { name: "Optimiser, by rate", style: "plan", data: optimiser.map(point) },
    {
      name: "Rules",
      style: "dots",
      data: rule.map(point).filter(([transport]) => transport <= 1.5 * Math.max(...spent)),
    },
    ...(hindsight ? [{ name: "Perfect hindsight", style: "own", data: [point(hindsight)] }] : []),
  ];
  const costs = (name, { cost, moves }) =>
    row(name, [moves, cost.transport, cost.shortage_unit_days, cost.total].map(amount));
  const policies = [
    costs("Do nothing", { cost: nothing, moves: 0 }),
    costs(`Best of ${count(rule.length, "rule")}`, best),
    optimiser.map((each) => costs(`Optimiser at ${rate(each.shortage_cost)}`, each)),
    hindsight && costs("With perfect hindsight", hindsight),
  ];
  const isPadded = rule.some(({ thresholds }) => thresholds.padding_days);
  const settings = ({ padding_days: padding, ...others }) =>
    [...Object.values(others), ...(isPadded ? [padding] : [])].join(", ");
  const equal = (each) =>
    row(settings(each.thresholds), [
      ...[each.shortage_unit_days, each.rule_transport, each.optimiser_transport].map(amount),
      percent(each.saving),
    ]);
  const figures = [
    figure("Saving", percent(saving), "of transport, at the best rule's shortage"),
    figure("Best rule", amount(best.cost.total), "transport and shortage"),
    figure("Do nothing", amount(nothing.total), "shortage"),
    hindsight && figure("Floor", amount(hindsight.lower_bound), "no policy can cost less"),
    lateness &&
      figure(
        "Late containers",
        `${amount(lateness.late)} of ${amount(lateness.containers)}`,
        lateness.late > 0 && `by ${lateness.mean_days_late.toFixed(1)} days on average`,
      ),
  ];
  const plots = h(
    "div.plots",
    lineChart("Unit-days short, against transport cost", series, { x: MONEY_AXIS }),
    table(["Policy", "#Moves", "#Transport", "#Unit-days short", "#Total"], policies),
  );
  const headings = [
    `Trigger, top-up, keep, lookahead, price limit${isPadded ? ", padding" : ""}`,
    "#Unit-days short",
    "#Rule",
    "#Optimiser",
    "#Saving",
  ];
  show(
    fitPage(
      job,
      `${count(job.result.replay_days, "day")} from ${fullDay(job.result.as_of)}, with a shortage half-life of ${job.result.shortage_half_life_days} days`,
      figures,
      card("Realised cost", null, plots),
      compared.length > 0 && card("Transport at equal shortage", null, table(headings, compared.map(equal))),
    ),
  );
}
