"""The body of `evaluate`."""

from pathlib import Path

import supplyroute
from supplyroute.cli.commands.flags import OutputFlags
from supplyroute.cli.run.inputs import Changes, print_refusals, read_inputs
from supplyroute.cli.run.outputs import check_output_paths, print_and_save
from supplyroute.cli.run.service import service_at
from supplyroute.contracts.kinds import BEAT_PLAN
from supplyroute.library.files import naming
from supplyroute.library.results import as_read
from supplyroute.report.terminal import FAILED


def evaluate_file(path: Path, changes: Changes, url: str | None, output: OutputFlags) -> int:
    """Gives the exit status, which is not 0 if a plan breaks a rule."""
    check_output_paths(output, [path])
    with naming(path):
        inputs = read_inputs(BEAT_PLAN, path, changes)
    status = print_refusals(inputs)

    with service_at(url) as service:
        priced = []
        for each in inputs:
            plan = each.outcome
            if isinstance(plan, supplyroute.GivenPlan):
                evaluation = supplyroute.evaluate(plan.instance, plan.decisions, service=service)
                priced.append((plan, as_read(evaluation, each.warnings)))
        results = supplyroute.Results(priced, service)

    print_and_save(results, output)
    return status or (FAILED if any(result.violations for result in results) else 0)
