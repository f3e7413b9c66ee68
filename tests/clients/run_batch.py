"""Runs a batch through the generated client, as an ERP would, and prints what it got."""

import io
import json
import pkgutil
import sys
from importlib import import_module

from generated import Client, models
from generated.api.batches import get_batch, submit_batch, validate_batch
from generated.api.jobs import get_job
from generated.api.ledger import enact
from generated.api.spreadsheets import export_batch, get_template
from generated.types import File

for module in pkgutil.walk_packages(["generated"], "generated."):
    import_module(module.name)

given = json.load(sys.stdin)
client = Client(given["url"], timeout=None, httpx_args={"trust_env": False})

instances = [models.RoutingInstance.from_dict(each) for each in given["instances"]]
posted = submit_batch.sync(client=client, body=models.RoutingBatchInput(instances=instances))
batch = get_batch.sync(posted.id, client=client, wait=60)
jobs = [get_job.sync(item.job.id, client=client) for item in batch.items]

entry = batch.worklist[0]
change = enact.sync(
    client=client, body=models.LoadEnactment(job_id=entry.job_id, decision_ids=[entry.decision.id])
)
template = get_template.sync(client=client).payload.read()
upload = validate_batch.sync(client=client, body=File(io.BytesIO(template)))

outcome = {
    "id": batch.id,
    "totals": [job.result.cost.total for job in jobs],
    "added": change.added,
    "workbook": list(export_batch.sync(batch.id, client=client).payload.read()),
    "template_is_sound": all(item.validation for item in upload.items),
    "problem": get_job.sync("none", client=client).status,
    "result_types": [type(get_job.sync(each, client=client).result).__name__ for each in given["job_ids"]],
    "examples": {
        name: getattr(models, name).from_dict(each).to_dict() for name, each in given["examples"].items()
    },
}
print(json.dumps(outcome))
