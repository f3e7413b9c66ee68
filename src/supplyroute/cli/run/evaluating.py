"""Prices a plan, here or on a service."""

from contextlib import closing
from pathlib import Path

from supplyroute.cli.run.conflicts import conflict_marks
from supplyroute.cli.run.inputs import Changes, naming, print_refusals, read_inputs
from supplyroute.cli.run.outputs import check_export_path, export
from supplyroute.contracts.kinds import BEAT_PLAN, EVALUATION
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.report.printing import print_result
from supplyroute.report.terminal import FAILED, print_json


def evaluate_file(path: Path, changes: Changes, url: str | None, *, as_json: bool, out: Path | None) -> int:
    """Gives the exit status, which is not 0 if a plan breaks a rule."""
    check_export_path(out, [path])
    with naming(path):
        sources = read_inputs(BEAT_PLAN, path, changes)
    status = print_refusals(sources)
    plans = [source.outcome for source in sources if isinstance(source.outcome, GivenPlan)]
    evaluations = [_here(given) if url is None else _on_service(given, url) for given in plans]
    results = [evaluation.model_dump(mode="json") for evaluation in evaluations]
    marks = conflict_marks(list(zip(plans, results, strict=True)), url)
    for result in results:
        evaluation = PlanEvaluation.model_validate(marks.with_warnings(result))
        if as_json:
            print_json(evaluation.model_dump_json())
        else:
            print_result(evaluation)
    marks.print_summary()
    export(out, EVALUATION, list(map(marks.for_export, results)))
    return status or (FAILED if any(evaluation.violations for evaluation in evaluations) else 0)


def _here(given: GivenPlan) -> PlanEvaluation:
    from supplyroute.solver.routing.review import evaluate_plan

    return evaluate_plan(given)


def _on_service(given: GivenPlan, url: str) -> PlanEvaluation:
    from supplyroute.library.client import Client

    with closing(Client(url)) as client:
        answer = client.call("POST", "/v1/routing/evaluate", ("violations",), content=given.json_text())
    return PlanEvaluation.model_validate(answer)
