// Buttons that save a result as a file.

import { download } from "../api.js";
import { action } from "./basics.js";

export const exportButton = (job) =>
  action("button", {}, "Export XLSX", () => download(`jobs/${job.id}/export`));

/** A short button for each format. `save` takes the format. */
export function exportButtons(save) {
  return ["xlsx", "csv"].map((format) => {
    const name = format.toUpperCase();
    const attributes = { "aria-label": `Export ${name}`, title: "Export" };
    return action("button", attributes, `↓ ${name}`, () => save(format));
  });
}
