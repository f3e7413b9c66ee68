// Takes files from a picker or a drop, and posts them as a batch.

import { download, exampleOf, post, remove } from "../api.js";
import { h } from "../dom.js";
import { DEFAULT_KIND, hasWorklist, JOINT_KIND } from "../kinds.js";
import { togetherAddress } from "../views/sharing.js";
import { action, dialog, problemBox, toast } from "./basics.js";

const ENDINGS = ".xlsx,.xlsm,.xls,.ods,.html,.htm,.mht,.mhtml,.csv,.tsv,.txt,.zip,.json";

function openBatch(batch) {
  const job = batch.items[0].job;
  const hasNotes = batch.warnings.length > 0 && batch.kind !== JOINT_KIND; // whose view shows them
  const isOneJob = !hasWorklist(batch.kind) && batch.items.length === 1 && job && !hasNotes;
  location.hash = isOneJob ? `#/job/${job.id}` : `#/batch/${batch.id}`;
}

async function submit(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file, file.name);
  toast(`Reading ${files.length === 1 ? files[0].name : `${files.length} files`}…`);
  try {
    const batch = await post("batches", form);
    if (batch.sharing) location.hash = togetherAddress(batch.id);
    else if (isJointFile(batch, files)) await openJointFile(batch, files[0], form);
    else openBatch(batch);
  } catch (error) {
    dialog("Nothing was solved", problemBox(error), null);
  } finally {
    toast(null);
  }
}

const isJointFile = ({ kind, items }, files) =>
  kind === JOINT_KIND && items.length === 1 && /\.json$/i.test(files[0].name);

/** It is posted again so as to be compared with planning part by part, which is also the way on if it is refused. */
async function openJointFile(batch, file, form) {
  const [{ job: first, error }] = batch.items;
  const { parts } = JSON.parse(await file.text());
  if (!Array.isArray(parts)) return openBatch(batch);

  if (error) {
    const problem = problemBox({ problem: error });
    if (!(await dialog("These parts cannot be planned together", problem, "Go on part by part"))) return;
    return openBatch(await post("batches", { name: file.name, instances: parts.filter(Boolean) }));
  }

  const job = await post(`${JOINT_KIND}?compare_part_by_part=true`, form);
  if (job.id !== first.id && !batch.finished_at) await remove(`batches/${batch.id}`);
  location.hash = `#/job/${job.id}`;
}

/** It has no workbook of its own, so it is the API's example, marked as the service marks the others. */
async function openJointExample() {
  const example = await exampleOf(JOINT_KIND);
  for (const { part } of example.parts) part.id += " (example)";
  const job = await post(`${JOINT_KIND}?compare_part_by_part=true`, example);
  location.hash = `#/job/${job.id}`;
}

export function uploadButtons(kind) {
  async function onchange({ target: picker }) {
    if (picker.files.length) await submit([...picker.files]);
    picker.value = ""; // so that the same file can be picked again once it is mended
  }
  return h(
    "div.tools",
    h("input", { type: "file", multiple: true, accept: ENDINGS, hidden: true, onchange }),
    h("button.primary", { onclick: (event) => event.target.previousSibling.click() }, "Open files"),
    action("button", {}, "Load the example", async () =>
      openBatch(await post(`batches/example?kind=${kind}`)),
    ),
    kind === DEFAULT_KIND && action("button", {}, "Load the example with loads", openJointExample),
    action("button", {}, "Get the template", () => download(`template?kind=${kind}`)),
  );
}

export function acceptDrops() {
  const mark = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    mark(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget === null && mark(false));
  addEventListener("drop", async (event) => {
    mark(false);
    const [first] = event.dataTransfer.items;
    if (first?.kind !== "file") return;
    event.preventDefault();
    const entry = first.webkitGetAsEntry();
    submit(entry?.isDirectory ? await filesIn(entry) : [...event.dataTransfer.files]);
  });
}

async function filesIn(folder) {
  const entries = await new Promise((resolve) => folder.createReader().readEntries(resolve));
  return Promise.all(
    entries.filter((each) => each.isFile).map((each) => new Promise((resolve) => each.file(resolve))),
  );
}
