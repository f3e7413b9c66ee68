// Picks the view that the address names.

import { pathOf, pointLinksHere, rememberPlace, returnToPlace } from "./address.js";
import { askForKey, showKeyButton } from "./api.js";
import { showCorrection } from "./changing/correction.js";
import { showWhatIf } from "./changing/what_if.js";
import { h, render } from "./dom.js";
import { acceptKeys, showKeys } from "./keys.js";
import { KINDS, todayKinds } from "./kinds.js";
import { showNetwork } from "./today/network.js";
import { showToday } from "./today/today.js";
import { showJob } from "./views/job.js";
import { showJobs } from "./views/jobs.js";
import { showLatest, showLatestPrioritization } from "./views/latest.js";
import { showLedger } from "./views/ledger.js";
import { planTogether } from "./views/sharing.js";
import { loading, problemBox } from "./widgets/basics.js";
import { acceptDrops } from "./widgets/upload.js";

const todayTab = (kind) => [KINDS[kind].today.route, ["Today", (page) => showToday(page, { kind })]];
const latestJobs = (title) => [title, (page) => showLatest(page, title)];

/** [title, view], by the first part of the address. */
const VIEWS = {
  ...Object.fromEntries(todayKinds().map(todayTab)),
  batch: ["Today", (page, batchId) => showToday(page, { batchId })],
  together: ["Today", planTogether],
  network: ["Network", showNetwork],
  job: [null, showJob],
  prioritization: ["Prioritization", showLatestPrioritization],
  stock: latestJobs("Stock levels"),
  history: latestJobs("History"),
  "what-if": ["What if", showWhatIf],
  correct: ["What if", showCorrection],
  ledger: ["Ledger", showLedger],
  jobs: ["Jobs", showJobs],
};
const main = document.getElementById("view");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const [name = "", ...rest] = pathOf(location.hash).split("/").slice(1);
  const [title, view] = Object.hasOwn(VIEWS, name) ? VIEWS[name] : VIEWS[""];
  for (const link of document.querySelectorAll("nav a"))
    link.ariaCurrent = link.textContent === title ? "page" : null;
  pointLinksHere();
  document.title = `${title ?? "Job"} · supplyroute`;

  // A late answer must not draw over the next view.
  const { signal } = leaving;
  let hasDrawn = false;
  function show(...content) {
    if (signal.aborted) return;
    render(h("div.page", ...content), main);
    if (!hasDrawn) returnToPlace();
    hasDrawn = true;
  }

  render(loading(), main);
  try {
    await view({ show, signal }, ...rest);
  } catch (error) {
    if (error.name === "AbortError") return;
    show(problemBox(error, " ", h("button", { onclick: route }, "Try again")));
  }
}

addEventListener("hashchange", ({ oldURL }) => {
  rememberPlace(new URL(oldURL).hash);
  route();
  main.focus({ preventScroll: true });
});
document.getElementById("change-key").addEventListener("click", async () => {
  if (await askForKey("It is kept in this tab only.")) route();
});
document.getElementById("show-keys").addEventListener("click", showKeys);
showKeyButton();
acceptDrops();
acceptKeys();
route();
