"""The body of `evaluate`."""

from pathlib import Path

import supplyroute
from supplyroute.cli.commands.flags import OutputFlags
from supplyroute.cli.run.inputs import Changes, NamedInput, inputs_of, print_refusals, read_drafts
from supplyroute.cli.run.outputs import check_output_paths, print_and_save
from supplyroute.cli.run.service import service_at
from supplyroute.cli.run.together import joint_input, left_out_parts
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, ROUTING
from supplyroute.library.evaluating import is_allocation, kind_of_plan, pricing_of
from supplyroute.library.files import naming
from supplyroute.library.results import as_read
from supplyroute.report.terminal import FAILED
from supplyroute.sheets.together import is_joint


def evaluate_file(path: Path, changes: Changes, url: str | None, output: OutputFlags) -> int:
    """Gives the exit status, which is not 0 if a plan breaks a rule."""
    check_output_paths(output, [path])
    with naming(path):
        inputs = _read_plans(path, changes)
    status = print_refusals([*inputs, *left_out_parts(inputs)])

    with service_at(url) as service:
        priced: list[tuple[JobInput, Result]] = []
        for each in inputs:
            plan = each.outcome
            if isinstance(plan, supplyroute.GivenPlan | supplyroute.GivenShipments):
                evaluation = supplyroute.evaluate(plan.instance, plan.decisions, service=service)
                priced.append((plan, as_read(evaluation, each.warnings)))
            elif isinstance(plan, supplyroute.GivenLoads):
                loads = supplyroute.evaluate(plan.instance, plan.loads, service=service)
                priced.append((plan, as_read(loads, each.warnings)))
        results = supplyroute.Results(priced, service)

    print_and_save(results, output)
    return status or (FAILED if any(result.violations for result in results) else 0)


def _read_plans(path: Path, changes: Changes) -> list[NamedInput]:
    """The parts are priced together if either the input or the plan is a joint one."""
    kind = kind_of_plan(changes.plan) if changes.plan else ROUTING
    batch = read_drafts(path, kind, changes.reading.settings or ())
    if kind is JOINT_ROUTING or is_joint(batch.drafts[0].document):
        return [joint_input(str(path), draft, changes) for draft in batch.drafts]
    kind = ALLOCATION if is_allocation(batch.drafts[0].document) else kind
    return inputs_of(pricing_of(kind), batch, path, changes)
