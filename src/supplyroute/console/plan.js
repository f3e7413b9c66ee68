// An analyst's working copy of a job's plan. The service prices it; nothing is worked out here.

import { get, post, remove } from "./api.js";
import { identity, isSameDeparture, isSameMove, matches, sizeOf } from "./moves.js";

export class Plan {
  /** Each is {key, move, advice, isTicked, isPinned}. `advice` is the decision as a solve gave it. */
  rows;
  bars;
  evaluation = null;
  error = null;
  isPricing = false;
  /** The job's worklist, in which the service says where the plan stands. */
  #worklist = { worklist: [], parts: [], ledger: [] };
  #priced = [];
  #turn = 0;

  constructor(job, instance, onChange) {
    // An allocation that an earlier release stored has none of these.
    const controls = { pinned: [], barred: [], enacted: [] };
    const options = { use_ledger: true, ...instance.options };
    Object.assign(this, { job, instance: { ...controls, ...instance, options }, onChange });
    Object.assign(this, JSON.parse(sessionStorage.getItem(this.#storageKey)) ?? this.#original());
  }

  /** The kind of job that prices it, and solves it again. */
  get kind() {
    return this.job.kind === "allocation" ? "allocation" : "routing";
  }

  get #advice() {
    const { decisions, shipments, assumed_moves: assumed } = this.job.result;
    return decisions ?? [...shipments, ...assumed];
  }

  /** A region's own move counts in the cost, but is not the analyst's to make. */
  isAssumed = (row) => this.kind === "allocation" && row.move.type !== "shipment";

  /** Edits of a provisional plan do not carry over to the plan that replaces it. */
  get #storageKey() {
    return `supplyroute.plan.${this.job.id}.${this.job.headline.plan_id}`;
  }

  #original() {
    const rows = this.#advice.map((decision) => this.#row(decision));
    this.#showAsEnacted(rows);
    return { rows, bars: this.instance.barred };
  }

  /** A decision may have been edited and enacted in another tab, or by someone else. */
  #showAsEnacted(rows) {
    for (const { decision, enacted, edited } of this.#worklist.worklist.filter((each) => each.enacted)) {
      const row = rows.find((each) => each.key === decision.id);
      if (row && !rows.some((each) => isSameMove(each.move, enacted)))
        row.move = identity(edited ? enacted : decision);
    }
  }

  get #entries() {
    return this.#worklist.ledger;
  }

  get standing() {
    return this.#worklist.parts[0] ?? { stale_reasons: [], conflicts: [] };
  }

  /** The day that the service counts deadlines from. */
  get today() {
    return this.#worklist.as_of ?? this.instance.as_of;
  }

  /** The service's entry for the decision that a row came from. */
  listed = (row) => this.#worklist.worklist.find((each) => each.decision.id === row.advice?.id);

  #row(advice) {
    const isPinned = this.instance.pinned.some((pin) => isSameMove(advice, pin));
    return { key: advice.id, move: identity(advice), advice, isTicked: true, isPinned };
  }

  #wasKnown = (entry) =>
    this.instance.enacted.some((known) => known.id === entry.id && isSameMove(known, entry));

  /** The ledger entry of each row that has been enacted since the solve. */
  get enacted() {
    const found = new Map();
    for (const entry of this.#entries.filter((each) => !this.#wasKnown(each))) {
      const free = this.rows.filter((each) => !found.has(each));
      const row =
        free.find((each) => isSameMove(each.move, entry)) ??
        free.find((each) => this.listed(each)?.enacted?.id === entry.id);
      if (row) found.set(row, entry);
    }
    return found;
  }

  /** Entries that the plan comes on top of. */
  get otherEntries() {
    const own = new Set(this.enacted.values());
    return this.#entries.filter((entry) => !own.has(entry));
  }

  get isOvertaken() {
    return this.standing.stale_reasons.includes("ledger_changed");
  }

  get isEdited() {
    return JSON.stringify({ rows: this.rows, bars: this.bars }) !== JSON.stringify(this.#original());
  }

  get chosen() {
    const enacted = this.enacted;
    return this.rows.filter((row) => row.isTicked || enacted.has(row));
  }

  /** For a solve: the service adds its ledger, and enacted rows with it. */
  get request() {
    const enacted = this.enacted;
    const open = this.rows.filter((row) => row.isTicked && !enacted.has(row));
    const instance = {
      ...this.instance,
      enacted: this.instance.options.use_ledger ? [] : this.instance.enacted,
      pinned: open.filter((row) => row.isPinned).map((row) => row.move),
      barred: this.bars,
    };
    return { instance, decisions: open.map((row) => row.move) };
  }

  /** For pricing: a row stays a decision once enacted, so that enacting it changes no figure. */
  get question() {
    const { options, enacted } = this.instance;
    const instance = {
      ...this.instance,
      options: { ...options, use_ledger: false },
      enacted: options.use_ledger ? this.otherEntries : enacted,
      pinned: [],
      barred: this.bars,
    };
    return { instance, decisions: this.chosen.map((row) => row.move) };
  }

  /** The row with its cost and dates, as far as they are known. */
  details(row) {
    const priced = this.evaluation?.decisions[this.#priced.indexOf(row.move)];
    return priced ?? (this.isAsAdvised(row) ? row.advice : row.move);
  }

  violations(row) {
    const index = row ? this.#priced.indexOf(row.move) : null;
    return (this.evaluation?.violations ?? [])
      .filter((each) => each.index === index)
      .map((each) => each.message);
  }

  isAsAdvised = (row) => Boolean(row.advice) && isSameMove(row.move, row.advice);

  /** The swap that a row is part of, as long as all its moves are in the plan as they were advised. */
  swapOf(row) {
    const swap = row.advice?.reason?.swap;
    if (!swap) return null;
    const intact = this.chosen.filter(
      (each) => each.advice?.reason?.swap?.id === swap.id && this.isAsAdvised(each),
    );
    return intact.length === swap.decision_ids.length && intact.includes(row) ? swap : null;
  }

  async load() {
    this.#worklist = await get(`jobs/${this.job.id}/worklist?provisional=true`);
    this.#showAsEnacted(this.rows);
    await this.#price();
  }

  /** Before acting: the page may have been open for hours, and others use the same ledger. */
  async checkIsCurrent() {
    const seen = JSON.stringify(this.#entries);
    await this.load();
    if (this.standing.stale_reasons.includes("newer_data"))
      throw new Error("This part has a plan from newer data. Open that one.");
    if (JSON.stringify(this.#entries) !== seen)
      throw new Error("Someone has changed this part's ledger. The page now shows it; look again first.");
  }

  #change(edit) {
    edit();
    sessionStorage.setItem(this.#storageKey, JSON.stringify({ rows: this.rows, bars: this.bars }));
    return this.#price();
  }

  update(row, fields) {
    return this.#change(() => Object.assign(row, fields));
  }

  /** A move that leaves with one already in the plan is added to that one's load. */
  add(move) {
    const enacted = this.enacted;
    const twin = this.chosen.find((row) => !enacted.has(row) && isSameDeparture(row.move, move));
    if (twin) {
      const size = sizeOf(move);
      return this.update(twin, { move: { ...twin.move, [size]: twin.move[size] + move[size] } });
    }

    const row = {
      key: `own-${Date.now()}`,
      move: identity(move),
      advice: null,
      isTicked: true,
      isPinned: false,
    };
    return this.#change(() => this.rows.unshift(row));
  }

  drop(row) {
    return this.#change(() => {
      this.rows = this.rows.filter((each) => each !== row);
    });
  }

  lift(barNumber) {
    return this.#change(() => {
      this.bars = this.bars.toSpliced(barNumber, 1);
    });
  }

  bar(pattern) {
    return this.#change(() => {
      this.bars = [...this.bars, pattern];
      for (const row of this.rows.filter((each) => matches(this.details(each), pattern))) {
        Object.assign(row, { isTicked: false, isPinned: false });
      }
    });
  }

  /** Takes the plan of a later solve, which came on top of the rows enacted by then. */
  adopt(decisions) {
    const kept = [...this.enacted.keys()];
    const rows = decisions.map((decision) => ({
      ...this.#row(decision),
      key: `taken-${Date.now()}-${decision.id}`,
    }));
    for (const row of rows)
      row.isPinned = this.rows.some((old) => old.isPinned && isSameMove(old.move, row.move));
    return this.#change(() => {
      this.rows = [...kept, ...rows];
    });
  }

  reset = () => this.#change(() => Object.assign(this, this.#original()));

  async enact(rows) {
    await this.checkIsCurrent();
    const all = [...rows, ...this.enacted.keys()];
    const hasTwin = (row) => all.some((other) => other !== row && isSameDeparture(other.move, row.move));
    if (rows.some(hasTwin)) {
      throw new Error(
        "Two moves leave on the same lane and day. Make them one, or re-solve before enacting the second.",
      );
    }

    const advised = (row) => this.#advice.find((decision) => isSameMove(decision, row.move));
    const ownMove = (row) => ({
      ...row.move,
      site: this.details(row).site,
      replaces: this.listed(row)?.decision.id,
    });
    const request = {
      job_id: this.job.id,
      plan_id: this.job.headline.plan_id,
      decision_ids: rows.filter(advised).map((row) => advised(row).id),
      decisions: rows.filter((row) => !advised(row)).map(ownMove),
    };
    await this.#writeLedger(() => post("ledger", request));
  }

  takeBack = (...entries) =>
    this.#writeLedger(() =>
      Promise.all(entries.map((entry) => remove(`ledger/${encodeURIComponent(entry.id)}`))),
    );

  /** A refusal often means that someone else has written, so the ledger is read again either way. */
  async #writeLedger(write) {
    try {
      await write();
    } finally {
      await this.load();
    }
  }

  async #price() {
    this.#turn += 1;
    const turn = this.#turn;
    const question = this.question;
    this.isPricing = true;
    this.onChange();
    const outcome = await post(`${this.kind}/evaluate`, question).then(
      (evaluation) => ({ evaluation, error: null }),
      (error) => ({ error }),
    );
    if (turn !== this.#turn) return; // a later edit is being priced

    Object.assign(this, outcome, { isPricing: false });
    if (outcome.evaluation) this.#priced = question.decisions;
    this.onChange();
  }
}
