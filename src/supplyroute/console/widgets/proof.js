// Follows the proof of a provisional plan. The plan on the page stays, since the analyst may be at work on it.

import { get, poll } from "../api.js";
import { h, useEffect, useState } from "../dom.js";
import { gapText } from "../format.js";
import { report } from "./basics.js";

const WAIT_SECONDS = 3;

export const proofNotice = (job) => job.provisional && h(ProofNotice, { shown: job });

function ProofNotice({ shown }) {
  const [{ headline, finished_at: finishedAt, error }, setJob] = useState(shown);
  useEffect(() => {
    const leaving = new AbortController();
    poll(leaving.signal, async () => {
      const job = await get(`jobs/${shown.id}?wait=${WAIT_SECONDS}`, leaving.signal);
      setJob(job);
      return job.finished_at ? null : 0;
    }).catch(report);
    return () => leaving.abort();
  }, [shown.id]);

  const notice = (selector, ...words) => h(selector, { role: "status" }, words);
  if (error) return notice("p.notice.warn", `The proof of this plan has failed. ${error.detail}`);
  if (headline?.plan_id !== shown.headline.plan_id) {
    const reload = h("button.small", { onclick: () => location.reload() }, "Show it");
    return notice("p.notice.warn", "The proof has found another plan. ", reload);
  }
  if (finishedAt) return notice("p.notice", `This plan is now final. Gap: ${gapText(headline)}.`);
  return notice(
    "p.notice",
    "This plan is provisional. You can enact it, but its proof may yet find a cheaper one.",
  );
}
