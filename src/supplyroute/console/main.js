// Picks the view that the address names.

import { askForKey, showKeyButton } from "./api.js";
import { fill, h } from "./dom.js";
import { showJob } from "./views/job.js";
import { showJobs } from "./views/jobs.js";
import { showHistory, showStockLevels } from "./views/latest.js";
import { showLatestPrioritization } from "./views/prioritization.js";
import { showToday } from "./views/today.js";
import { loading, problemBox } from "./widgets/basics.js";
import { acceptDrops } from "./widgets/upload.js";

const VIEWS = {
  "": ["Today", (page) => showToday(page, { kind: "routing" })],
  allocation: ["Today", (page) => showToday(page, { kind: "allocation" })],
  batch: ["Today", (page, batchId) => showToday(page, { batchId })],
  job: [null, showJob],
  prioritization: ["Prioritization", showLatestPrioritization],
  stock: ["Stock levels", showStockLevels],
  history: ["History", showHistory],
  jobs: ["Jobs", showJobs],
};
const main = document.getElementById("view");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const [name = "", ...rest] = location.hash.split("/").slice(1);
  const [title, show] = Object.hasOwn(VIEWS, name) ? VIEWS[name] : VIEWS[""];
  for (const link of document.querySelectorAll("nav a"))
    link.ariaCurrent = link.textContent === title ? "page" : null;
  document.title = `${title ?? "Job"} · supplyroute`;
  // Each visit has a root of its own, so a late answer cannot draw over the next view.
  const page = { root: h("div.page", loading()), signal: leaving.signal };
  fill(main, page.root);
  try {
    await show(page, ...rest);
  } catch (error) {
    if (error.name === "AbortError") return;
    fill(page.root, problemBox(error, " ", h("button", { onclick: route }, "Try again")));
  }
}

addEventListener("hashchange", () => {
  route();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
document.getElementById("change-key").addEventListener("click", async () => {
  if (await askForKey("It is kept in this tab only.")) route();
});
showKeyButton();
acceptDrops();
route();
