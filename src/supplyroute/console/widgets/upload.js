// Takes files from a picker or a drop, and posts them as a batch.

import { download, post } from "../api.js";
import { h } from "../dom.js";
import { hasWorklist } from "../kinds.js";
import { action, dialog, problemBox, toast } from "./basics.js";

const ENDINGS = ".xlsx,.xlsm,.xls,.ods,.html,.htm,.mht,.mhtml,.csv,.tsv,.txt,.zip,.json";

function openBatch(batch) {
  const job = batch.items[0].job;
  const isOneJob = !hasWorklist(batch.kind) && batch.items.length === 1 && job && !batch.warnings.length;
  location.hash = isOneJob ? `#/job/${job.id}` : `#/batch/${batch.id}`;
}

async function submit(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file, file.name);
  toast(`Reading ${files.length === 1 ? files[0].name : `${files.length} files`}…`);
  try {
    openBatch(await post("batches", form));
  } catch (error) {
    dialog("Nothing was solved", problemBox(error), null);
  } finally {
    document.getElementById("toast").replaceChildren();
  }
}

export function uploadButtons(kind) {
  const picker = h("input", { type: "file", multiple: true, accept: ENDINGS, hidden: true });
  picker.addEventListener("change", async () => {
    if (picker.files.length) await submit([...picker.files]);
    picker.value = ""; // so that the same file can be picked again once it is mended
  });
  return h(
    "div.tools",
    picker,
    h("button.primary", { key: "open", onclick: () => picker.click() }, "Open files"),
    action("button", { key: "example" }, "Load the example", async () =>
      openBatch(await post(`batches/example?kind=${kind}`)),
    ),
    action("button", { key: "template" }, "Get the template", () => download(`template?kind=${kind}`)),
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
