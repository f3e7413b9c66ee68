// Calls the public API, and asks for a key when the service wants one.

import { h } from "./dom.js";
import { dialog, field } from "./widgets/basics.js";

const KEY = "supplyroute.key";
const RETRY_MS = 2000;
let asking = null;

export class ApiError extends Error {
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

export function showKeyButton() {
  document.getElementById("change-key").hidden = !sessionStorage.getItem(KEY);
}

/** Whether a key was given. Requests that are refused together share one question. */
export function askForKey(reason) {
  const input = h("input", {
    name: "key",
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
  });
  asking ??= dialog("API key", [h("p", reason), field("Key", input)], "Continue").then((answer) => {
    asking = null;
    if (answer) sessionStorage.setItem(KEY, answer.key.trim());
    showKeyButton();
    return answer !== null;
  });
  return asking;
}

async function send(method, path, body, signal) {
  const key = sessionStorage.getItem(KEY);
  const isJson = body !== undefined && !(body instanceof FormData);
  const headers = {
    ...(key && { Authorization: `Bearer ${key}` }),
    ...(isJson && { "Content-Type": "application/json" }),
  };
  let response;
  try {
    response = await fetch(`v1/${path}`, {
      method,
      headers,
      signal,
      body: isJson ? JSON.stringify(body) : body,
    });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError({ status: 503, detail: "The service cannot be reached.", errors: [] });
  }
  if (response.ok) return response;
  if (response.status === 401) {
    const reason = key
      ? "The service does not know that key."
      : "This service needs a key. It is kept in this tab only.";
    if (sessionStorage.getItem(KEY) !== key || (await askForKey(reason)))
      return send(method, path, body, signal);
    throw new ApiError({ status: 401, detail: "This service needs a key.", errors: [] });
  }
  const problem = await response.json().catch(() => ({}));
  throw new ApiError({
    status: response.status,
    detail: `The service answered ${response.status}.`,
    errors: [],
    ...problem,
  });
}

export const get = async (path, signal) => (await send("GET", path, undefined, signal)).json();
export const post = async (path, body, signal) => (await send("POST", path, body, signal)).json();
export const remove = async (path) => (await send("DELETE", path)).json();

/** The input that the API's description gives for a kind. */
export async function exampleOf(kind) {
  const { paths } = await (await fetch("openapi.json")).json();
  return paths[`/v1/${kind}`].post.requestBody.content["application/json"].example;
}

async function fetchFile(path, body) {
  const response = await send(body ? "POST" : "GET", path, body);
  return new File([await response.blob()], response.headers.get("Content-Disposition").split('"')[1]);
}

export async function download(path, body) {
  const file = await fetchFile(path, body);
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: file.name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Repeats `step` until it gives no pause in ms. Once it has worked, it outlasts an outage, as jobs do. */
export async function poll(signal, step) {
  for (let hasWorked = false; ; hasWorked = true) {
    let pause = RETRY_MS;
    try {
      pause = await step();
      document.body.classList.remove("offline");
    } catch (error) {
      if (!hasWorked || !(error.problem?.status >= 500)) throw error;
      document.body.classList.add("offline");
    }
    if (pause == null) return;
    await new Promise((resolve) => setTimeout(resolve, pause));
    signal.throwIfAborted();
  }
}

/** The job once it has ended, or has a provisional plan if that will do. `watch` sees it meanwhile. */
export async function finished(id, signal, watch, { provisional = false } = {}) {
  let job;
  await poll(signal, async () => {
    job = await get(`jobs/${encodeURIComponent(id)}?wait=${job ? 1 : 0}`, signal);
    if (job.finished_at || (provisional && job.provisional)) return null;
    watch(job);
    return 0;
  });
  if (job.error) throw new ApiError(job.error);
  if (!job.result) throw new Error("The job was cancelled before it had a plan.");
  return job;
}
