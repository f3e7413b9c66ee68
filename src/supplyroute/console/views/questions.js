// Beat my plan, and the frontier: jobs whose answers are shown beside the plan.

import { finished, post } from "../api.js";
import { h } from "../dom.js";
import { amount, gapText, moveTitle } from "../format.js";
import { action, card, loading } from "../widgets/basics.js";
import { frontierView } from "./frontier.js";

export function beatVerdict({ transport_saving: saving, cost, given, ...result }) {
  const gap = `Gap: ${gapText({ ...result, cost })}.`;
  if (saving < 0.5) return `No cheaper plan was found that leaves as little shortage. ${gap}`;
  return (
    `Transport of ${amount(cost.transport)} instead of ${amount(given.transport)} saves ${amount(saving)}, ` +
    `and leaves ${amount(cost.shortage_unit_days)} unit-days short against your ${amount(given.shortage_unit_days)}. ${gap}`
  );
}

export class Questions {
  #content = null;
  #asking = new AbortController();

  constructor(plan, signal, onChange) {
    Object.assign(this, { plan, onChange });
    signal.addEventListener("abort", () => this.#close());
  }

  get answer() {
    return h("div", { "aria-live": "polite" }, this.#content);
  }

  #show(content) {
    this.#content = content;
    this.onChange();
  }

  beat() {
    return this.#ask("Beat my plan", "beat-plan", this.plan.request, (result, use) =>
      h(
        "div.pad.stack",
        h("p", beatVerdict(result)),
        result.transport_saving >= 0.5 && [
          h(
            "ul.brief",
            result.decisions.map((decision) => h("li", moveTitle(decision))),
          ),
          h(
            "p",
            action("button.primary", {}, "Use this plan", () => use(result.decisions)),
          ),
        ],
      ),
    );
  }

  frontier() {
    const { instance } = this.plan.request;
    // A moment's look at a curve should not take the time of seven full solves.
    const options = {
      ...instance.options,
      time_limit_seconds: Math.min(instance.options.time_limit_seconds, 5),
    };
    const own = this.plan.enacted.size ? null : this.plan.evaluation.cost;
    return this.#ask("Frontier", "frontier", { instance: { ...instance, options } }, (result, use) =>
      frontierView(result, own, use),
    );
  }

  #close() {
    this.#asking.abort();
    this.#show(null);
  }

  async #ask(title, kind, body, view) {
    this.#close();
    this.#asking = new AbortController();
    const { signal } = this.#asking;

    const close = h("button.small", { onclick: () => this.#close() }, "Close");
    const show = (content) => this.#show(card(title, close, content));
    const enacted = this.plan.enacted.size;
    const use = async (decisions) => {
      if (this.plan.enacted.size !== enacted)
        throw new Error("Moves have been enacted or taken back since. Ask again.");
      this.#close();
      await this.plan.adopt(decisions);
    };
    const { reading_warnings } = this.plan.job;
    const { id } = await post(kind, { ...body, reading_warnings }, signal);
    const waiting = ({ progress }) =>
      show(loading(progress ? `Solving: ${progress.done} of ${progress.total} done…` : "Solving…"));
    waiting({});
    scrollTo(0, 0);
    try {
      show(view((await finished(id, signal, waiting)).result, use));
    } catch (error) {
      if (!signal.aborted) this.#close();
      throw error;
    }
  }
}
