// Runs a batch through the generated client, as an ERP would, and prints what it got. It has no casts.

import createClient from "openapi-fetch";
import type { paths } from "./api.js";
import { baseUrl, batchInput } from "./given.js";

const client = createClient<paths>({ baseUrl });

function dataOf<Data>(answer: { data?: Data; error?: { detail: string } }): Data {
  if (answer.data === undefined) throw new Error(answer.error?.detail);
  return answer.data;
}

const posted = dataOf(await client.POST("/v1/batches", { body: batchInput }));
const path = { id: posted.id };
const batch = dataOf(await client.GET("/v1/batches/{id}", { params: { path, query: { wait: 60 } } }));

const totals: number[] = [];
for (const item of batch.items) {
  if (!item.job) throw new Error(item.error?.detail);
  const job = dataOf(await client.GET("/v1/jobs/{id}", { params: { path: { id: item.job.id } } }));
  if (job.kind !== "routing" || !job.result) throw new Error(`${job.kind} job is ${job.state}`);
  totals.push(job.result.cost.total);

  // @ts-expect-error Only an allocation has shipments.
  job.result.shipments;
}

const decision_ids = [batch.worklist[0].decision.id];
const change = dataOf(await client.POST("/v1/ledger", { body: { job_id: batch.worklist[0].job_id, decision_ids } }));
const workbook = dataOf(await client.GET("/v1/batches/{id}/export", { params: { path }, parseAs: "arrayBuffer" }));
console.log(JSON.stringify({ id: batch.id, totals, added: change.added, workbook: [...new Uint8Array(workbook)] }));

export async function refusedByTheCompiler() {
  // @ts-expect-error An instance needs its sites, and more.
  await client.POST("/v1/batches", { body: { instances: [{ horizon_days: 14 }] } });
  // @ts-expect-error These are not allocations.
  await client.POST("/v1/batches", { body: { kind: "allocation", instances: batchInput.instances } });
}
