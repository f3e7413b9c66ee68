// An analyst's working copy of a joint job's loads. The service prices it; nothing is worked out here.

import { get, post, remove } from "./api.js";
import { given, isSameLoad, loadOfEntries, subjectOf } from "./loads.js";
import { matches, pick } from "./moves.js";

/** What a solve takes of a ledger entry. */
const MOVE_FIELDS = [
  ...["id", "type", "container", "from", "to", "mode", "quantity", "depart", "arrive"],
  ...["reference", "other_transfers", "enacted_for"],
];

export class LoadPlan {
  /** Each is {key, load, isTicked, isPinned}. The key of an advised load is its id. */
  rows;
  bars;
  /** The job's own result, until the plan or the ledger differs from it. */
  evaluation = null;
  error = null;
  isPricing = false;
  /** By row: the ledger's entries, if it has been enacted since the solve. */
  enacted = new Map();
  #worklist = { worklist: [], loads: [], parts: [], ledger: [] };
  #advice;
  #figures = new Map();
  #priced = [];
  #lastQuestion = null;
  #turn = 0;

  constructor(job, instance, onChange) {
    Object.assign(this, { job, instance, onChange });
    this.#advice = new Map(job.result.loads.map((load) => [load.id, load]));
    Object.assign(this, JSON.parse(sessionStorage.getItem(this.#storageKey)) ?? this.#original());
  }

  get #storageKey() {
    return `supplyroute.loads.${this.job.id}`;
  }

  #original() {
    const pins = new Set(this.instance.pinned.map(subjectOf));
    const row = (load) => ({
      key: load.id,
      load: given(load),
      isTicked: true,
      isPinned: pins.has(subjectOf(load)),
    });
    return { rows: this.job.result.loads.map(row), bars: this.instance.barred };
  }

  get isEdited() {
    const done = new Set([...this.enacted.keys()].map((row) => row.key));
    const open = (rows) => rows.filter((row) => !done.has(row.key));
    const original = this.#original();
    const now = [open(this.rows), this.bars];
    return JSON.stringify(now) !== JSON.stringify([open(original.rows), original.bars]);
  }

  /** Whether a pin or a bar has been set or lifted since the solve. */
  get hasNewControls() {
    const original = this.#original();
    const controls = ({ rows, bars }) => JSON.stringify([rows.filter((row) => row.isPinned), bars]);
    return controls(this) !== controls(original);
  }

  /** Whether the job's result, with its bound, is still the price of the plan. */
  get isAsSolved() {
    const chosen = this.chosen;
    const isOvertaken = this.standing.stale_reasons.includes("ledger_changed");
    return !isOvertaken && chosen.length === this.#advice.size && chosen.every(this.isAsAdvised);
  }

  get chosen() {
    return this.rows.filter((row) => row.isTicked || this.enacted.has(row));
  }

  /** A joint plan holds for all its parts, or for none. */
  get holds() {
    return this.#worklist.parts.flatMap((part) => part.holds);
  }

  get standing() {
    return this.#worklist.parts[0] ?? { stale_reasons: [] };
  }

  /** The day that the service counts deadlines from. */
  get today() {
    return this.#worklist.as_of ?? this.job.result.as_of;
  }

  adviceOf = (row) => this.#advice.get(row.key);
  listed = (row) => this.#worklist.loads.find((each) => each.load.id === row.key);
  isAsAdvised = (row) => this.#advice.has(row.key) && isSameLoad(row.load, this.adviceOf(row));

  /** The row with its cost, dates and reasons, as far as they are known. */
  details(row) {
    const priced = this.#priced.includes(row.load) && this.#figures.get(subjectOf(row.load));
    return priced || (this.isAsAdvised(row) ? this.adviceOf(row) : row.load);
  }

  violations(row) {
    const index = this.#priced.indexOf(row.load);
    return (this.evaluation.violations ?? []).filter((each) => each.index === index);
  }

  /** The swap that a row is part of, as long as all its loads are in the plan as they were advised. */
  swapOf(row) {
    const swap = this.adviceOf(row)?.reason?.swap;
    if (!swap) return null;
    const intact = this.chosen.filter(
      (each) => swap.decision_ids.includes(each.key) && this.isAsAdvised(each),
    );
    return intact.length === swap.decision_ids.length ? swap : null;
  }

  async load() {
    this.#worklist = await get(`jobs/${this.job.id}/worklist`);
    this.#matchLedger();
    await this.#price();
  }

  /** A load shows as it was enacted, though that was in another tab or by someone else. */
  #matchLedger() {
    this.enacted = new Map();
    for (const { load, entries } of this.#worklist.loads.filter((each) => each.enacted)) {
      const isSame = (row) => subjectOf(row.load) === subjectOf(entries[0]);
      const advised = this.rows.find((row) => row.key === load.id);
      this.#showAsEnacted(this.rows.find(isSame) ?? advised, entries);
    }

    const matched = new Set([...this.enacted.values()].flat().map((entry) => entry.id));
    const handMade = this.#worklist.parts
      .flatMap((each) => each.other_enacted)
      .filter((entry) => entry.job_id === this.job.id && !matched.has(entry.id));
    for (const [subject, entries] of Map.groupBy(handMade, subjectOf)) {
      const isSame = (row) => subjectOf(row.load) === subject && !this.enacted.has(row);
      this.#showAsEnacted(this.rows.find(isSame), entries);
    }
  }

  #showAsEnacted(known, entries) {
    const load = loadOfEntries(entries);
    const row = known ?? this.#addRow(load);
    if (!isSameLoad(row.load, load)) row.load = load;
    this.enacted.set(row, entries);
  }

  #addRow(load) {
    const row = { key: `own-${Date.now()}-${this.rows.length}`, load, isTicked: true, isPinned: false };
    this.rows.push(row);
    return row;
  }

  /** The entries that stand for the plan's loads. A load may have them for only some of its parts. */
  get #ownEntries() {
    return this.chosen.flatMap((row) => this.enacted.get(row) ?? this.listed(row)?.entries ?? []);
  }

  /** The entries that the plan comes on top of, each with the part that it applies to. */
  get otherEntries() {
    const inLedger = new Set(this.#worklist.ledger.map((entry) => entry.id));
    const own = new Set(this.#ownEntries.map((entry) => entry.id));
    const of = (part, entries) => entries.map((entry) => ({ ...entry, part }));
    const entries = [
      ...this.instance.parts.filter(Boolean).flatMap((each) => of(each.part.id, each.enacted)),
      ...this.#worklist.parts.flatMap((each) => of(each.part, each.other_enacted)),
      ...this.#worklist.worklist.flatMap((each) => of(each.part, each.enacted ? [each.enacted] : [])),
    ].filter((entry) => inLedger.has(entry.id) && !own.has(entry.id));
    return [...new Map(entries.map((entry) => [`${entry.id} ${entry.part}`, entry])).values()];
  }

  /** For pricing: a row stays a load once enacted, so that enacting it changes no figure. */
  get question() {
    const instance = { ...withoutLedger(this.instance), pinned: [], start: [], barred: this.bars };
    if (instance.options.use_ledger && this.#ownEntries.length) {
      const byPart = Map.groupBy(this.otherEntries, (entry) => entry.part);
      const movesOf = (part) => (byPart.get(part) ?? []).map((entry) => pick(entry, MOVE_FIELDS));
      instance.parts = instance.parts.map((each) => each && { ...each, enacted: movesOf(each.part.id) });
      instance.options = { ...instance.options, use_ledger: false };
    }
    return { instance, loads: this.chosen.map((row) => row.load) };
  }

  /** For a solve: the service adds its ledger, and enacted rows with it. */
  get request() {
    const open = this.rows.filter((row) => row.isTicked && !this.enacted.has(row));
    return {
      ...withoutLedger(this.instance),
      pinned: open.filter((row) => row.isPinned).map((row) => row.load),
      barred: this.bars,
      start: open.map((row) => row.load),
      reading_warnings: this.job.reading_warnings,
    };
  }

  /** Before acting: the page may have been open for hours, and others use the same ledger. */
  async checkIsCurrent() {
    const seen = JSON.stringify(this.#worklist.ledger);
    await this.load();
    if (this.standing.stale_reasons.includes("newer_data"))
      throw new Error("Some of these parts have a plan from newer data. Open that one.");
    if (JSON.stringify(this.#worklist.ledger) !== seen)
      throw new Error("Someone has changed these parts' ledger. The page now shows it; look again first.");
  }

  #change(edit) {
    edit();
    sessionStorage.setItem(this.#storageKey, JSON.stringify({ rows: this.rows, bars: this.bars }));
    return this.#price();
  }

  update = (row, fields) => this.#change(() => Object.assign(row, fields));

  /** Puts a load in the place of `row`, or in a new one. It joins any that has its container or departure. */
  put(load, row = null) {
    const twin = this.rows.find((each) => each !== row && subjectOf(each.load) === subjectOf(load));
    if (this.enacted.has(twin)) {
      throw new Error("Such a load has been enacted. Take it back to change it, or re-solve to fill it up.");
    }

    return this.#change(() => {
      const target = twin ?? row ?? this.#addRow(load);
      target.load = twin?.isTicked ? joined(twin.load, load) : load;
      target.isTicked = true;
      if (twin && row) this.#leaveOut(row);
    });
  }

  #leaveOut(row) {
    if (this.adviceOf(row)) Object.assign(row, { isTicked: false, isPinned: false });
    else this.rows = this.rows.filter((each) => each !== row);
  }

  drop = (row) => this.#change(() => this.#leaveOut(row));

  bar(pattern) {
    return this.#change(() => {
      this.bars = [...this.bars, pattern];
      for (const row of this.rows.filter((each) => matches(this.details(each), pattern))) {
        Object.assign(row, { isTicked: false, isPinned: false });
      }
    });
  }

  lift(barNumber) {
    return this.#change(() => {
      this.bars = this.bars.toSpliced(barNumber, 1);
    });
  }

  reset = () =>
    this.#change(() => {
      Object.assign(this, this.#original());
      this.#matchLedger();
    });

  async enact(rows) {
    await this.checkIsCurrent();

    const ownLoad = (row) => ({ ...row.load, replaces: this.adviceOf(row)?.id });
    const request = {
      job_id: this.job.id,
      decision_ids: rows.filter(this.isAsAdvised).map((row) => row.key),
      loads: rows.filter((row) => !this.isAsAdvised(row)).map(ownLoad),
    };
    await this.#writeLedger(() => post("ledger", request));
  }

  takeBack = (rows) => this.#writeLedger(() => takeBackLoads(rows.flatMap((row) => this.enacted.get(row))));

  /** A load that the solve came on top of. Its moves do not name their load, but the ledger does. */
  takeBackEarlier(moves) {
    return this.#writeLedger(async () => {
      const [{ id, part, enacted_for: owner }] = moves;
      const { entries } = await get(`ledger?${new URLSearchParams({ part: owner ?? part, limit: 500 })}`);
      const loadId = entries.find((entry) => entry.id === id)?.load_id;
      await takeBackLoads(moves.map((move) => ({ id: move.id, load_id: loadId })));
    });
  }

  /** A refusal often means that someone else has written, so the ledger is read again either way. */
  async #writeLedger(write) {
    try {
      await write();
    } finally {
      await this.load();
    }
  }

  /** The question is as large as the job, so it is not asked if the answer is at hand. */
  async #price() {
    this.#turn += 1;
    const turn = this.#turn;
    const question = this.question;
    const text = JSON.stringify([question, this.#worklist.ledger, this.standing]);
    if (this.isAsSolved) return this.#settle(this.job.result, question.loads, null);
    if (text === this.#lastQuestion) return this.#settle(this.evaluation, question.loads, text);

    this.isPricing = true;
    this.onChange();
    const { evaluation, error } = await post("joint-routing/evaluate", question).then(
      (answer) => ({ evaluation: answer }),
      (problem) => ({ error: problem }),
    );
    if (turn !== this.#turn) return; // a later edit is being priced
    if (evaluation) return this.#settle(evaluation, question.loads, text);

    this.evaluation ??= this.job.result;
    Object.assign(this, { error, isPricing: false });
    this.onChange();
  }

  #settle(evaluation, loads, text) {
    Object.assign(this, { evaluation, error: null, isPricing: false });
    this.#priced = loads;
    this.#lastQuestion = text;
    this.#figures = new Map(evaluation.loads.map((load) => [subjectOf(load), load]));
    this.onChange();
  }
}

/** Takes back each load that these entries are part of. What another job has put on it stays. */
export async function takeBackLoads(entries) {
  const pathOf = ({ id, load_id: loadId, job_id: jobId }) => {
    const query = loadId && jobId ? `?job_id=${encodeURIComponent(jobId)}` : "";
    return `ledger/${encodeURIComponent(loadId ?? id)}${query}`;
  };
  for (const path of new Set(entries.map(pathOf))) await remove(path);
}

/** A job's input as it was posted, before the service laid its ledger over it. */
export function withoutLedger(instance) {
  if (!instance.options.use_ledger) return instance;
  return { ...instance, parts: instance.parts.map((part) => part && { ...part, enacted: [] }) };
}

function joined(first, second) {
  if (second.type === "reroute") return second;

  const units = new Map();
  for (const { part, quantity } of [...first.contents, ...second.contents]) {
    units.set(part, (units.get(part) ?? 0) + quantity);
  }
  return given({ ...first, contents: [...units].map(([part, quantity]) => ({ part, quantity })) });
}
