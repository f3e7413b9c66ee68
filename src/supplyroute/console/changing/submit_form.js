// A form that stays as it was typed if the service refuses it.

import { h, useState } from "../dom.js";
import { problemBox } from "../widgets/basics.js";

export function SubmitForm({ text, work, extra, children }) {
  const [error, setError] = useState(null);
  const [isBusy, setBusy] = useState(false);

  async function onsubmit(event) {
    event.preventDefault();
    if (isBusy) return;
    setBusy(true);
    setError(await work().catch((refusal) => refusal));
    setBusy(false);
  }
  return h(
    "form.form.pad",
    { onsubmit, oninput: () => setError(null) },
    children,
    error && problemBox(error),
    h("div.tools", h("button.primary", { "aria-busy": String(isBusy) }, text), extra),
  );
}
