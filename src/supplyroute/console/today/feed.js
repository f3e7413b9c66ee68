// Keeps a worklist or a batch up to date, without making the analyst wait for a long one.

import { get } from "../api.js";
import { report } from "../widgets/basics.js";

const CHANGES_PATIENCE_MS = 500; // a short list is drawn with its changes, and a long one before them

/** A worklist has its jobs. A batch has items, of which some were refused and some share a job. */
export function jobsOf(data) {
  if (data.jobs) return data.jobs;

  const jobs = data.items.map((item) => item.job).filter(Boolean);
  const byId = new Map(jobs.map((job) => [job.id, job]));
  return [...byId.values()];
}

export class Feed {
  data = null;
  changes = null;
  changesError = null;
  isComparing = false;
  /** The plans that `changes` were read for. They stay put while the analyst works on those. */
  #plans = null;
  #reading = Promise.resolve();
  #next = null;
  #enactments = 0;

  /** `changesPath` is null for a batch. */
  constructor(path, changesPath, signal, onChange) {
    Object.assign(this, { path, changesPath, signal, onChange });
  }

  /** Ends with a reading that began after the call. Calls that come during one share the next. */
  refresh = () => {
    this.#next ??= this.#reading.then(() => {
      this.#next = null;
      const reading = this.#read();
      this.#reading = reading.catch(() => null);
      return reading;
    });
    return this.#next;
  };

  /** Shows the ledger's answer for these rows at once. What else follows from it comes with the next reading. */
  showEnacted(rows, entries) {
    const entryOf = new Map(rows.map((row, at) => [`${row.job_id} ${row.advice.id}`, entries[at]]));
    const marked = (row) => {
      const enacted = entryOf.get(`${row.job_id} ${row.decision.id}`);
      return enacted ? { ...row, enacted, status: "enacted" } : row;
    };
    this.#enactments += 1;
    this.data = { ...this.data, worklist: this.data.worklist.map(marked) };
    this.onChange();
    this.refresh().catch(report);
  }

  async #read() {
    const enactments = this.#enactments;
    const data = await get(this.path, this.signal);

    const plans = jobsOf(data)
      .map((job) => job.id + job.headline?.plan_id)
      .join();
    if (this.changesPath && plans !== this.#plans && !this.isComparing) {
      const patience = new Promise((resolve) => setTimeout(resolve, CHANGES_PATIENCE_MS));
      await Promise.race([this.#readChanges(plans), patience]);
    }

    if (enactments !== this.#enactments) return; // it would undo what was shown meanwhile
    this.data = data;
    this.onChange();
  }

  /** The list can be worked through without them, so a failure is only noted, and tried again. */
  async #readChanges(plans) {
    this.isComparing = true;
    try {
      this.changes = await get(this.changesPath, this.signal);
      this.changesError = null;
      this.#plans = plans;
    } catch (error) {
      this.changesError = error;
    }
    this.isComparing = false;
    if (this.data) this.onChange();
  }
}
