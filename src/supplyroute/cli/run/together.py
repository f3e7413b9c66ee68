"""Reads the files of a joint job, with the changes that flags ask for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from supplyroute.cli.run.inputs import Changes, Check, NamedInput, check_chosen, prepared, read_drafts
from supplyroute.contracts.base.cross_checks import Row, names
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.joint.instance import GivenLoads, JointOptions, JointRoutingInput
from supplyroute.contracts.kinds import JOINT_EVALUATION, JOINT_ROUTING, ROUTING
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.service.batches import Draft, Refusal, label_of
from supplyroute.library.documents import set_options
from supplyroute.library.files import naming
from supplyroute.library.load_file import loads_in
from supplyroute.sheets.together import GatheredParts, merged, priced_loads
from supplyroute.sheets.uploads import checked

PART_OPTIONS = ("use_ledger", "replace_forecast")


def read_joint_inputs(paths: Sequence[Path], changes: Changes, check: Check | None) -> list[NamedInput]:
    """A joint input in JSON is a job by itself. The parts in all the other files make one job."""
    jobs = []
    loose: list[tuple[Path, GatheredParts]] = []
    for path in paths:
        with naming(path):
            batch = read_drafts(path, JOINT_ROUTING, changes.reading.settings or ())
        for draft in batch.drafts:
            if isinstance(draft, GatheredParts):
                loose.append((path, draft))
            else:
                jobs.append((str(path), draft))

    if loose:
        name = ", ".join(str(path) for path, _ in loose)
        jobs.append((name, merged([draft for _, draft in loose])))
    return [joint_input(name, draft, changes, check) for name, draft in jobs]


def joint_input(name: str, draft: Draft, changes: Changes, check: Check | None = None) -> NamedInput:
    """With a `plan` among the changes, it is the loads to price."""
    if isinstance(draft.document, dict):
        _change(draft.document, changes)

    kind = JOINT_ROUTING
    if changes.plan is not None:
        kind = JOINT_EVALUATION
        draft = priced_loads(draft, loads_in(changes.plan, draft.document))
    return NamedInput(name, checked(kind, draft, lambda job: prepared(job, changes, check)), draft.warnings)


def left_out_parts(inputs: Iterable[NamedInput]) -> list[NamedInput]:
    """As refusals, to be told before the solve."""
    refusals = []
    for each in inputs:
        job = each.outcome.instance if isinstance(each.outcome, GivenLoads) else each.outcome
        for part in job.left_out if isinstance(job, JointRoutingInput) else ():
            name = f"{each.name}: {part.part or f'parts[{part.index}]'}"
            refusals.append(NamedInput(name, Refusal(part.part, part.error)))
    return refusals


def shared_box_note(jobs: Iterable[JobInput]) -> str | None:
    """For parts that were routed one by one."""
    aboard = defaultdict(set)
    for job in jobs:
        if isinstance(job, RoutingInstance):
            for number in filter(None, (container.id for container in job.containers)):
                aboard[container_key(number), job.as_of].add(job.label)

    count = sum(len(parts) > 1 for parts in aboard.values())
    if not count:
        return None
    shared = "1 container holds" if count == 1 else f"{count} containers hold"
    return f"note: {shared} several of these parts. `supplyroute route-together` plans them as one."


def _change(job: dict[str, Any], changes: Changes) -> None:
    if changes.reading.parts:
        _keep_only(job, changes.reading.parts)

    options = changes.options
    set_options(JOINT_ROUTING, job, {key: options.get(key) for key in JointOptions.model_fields})
    for part in Row(job).items("parts"):
        set_options(ROUTING, part, {key: options.get(key) for key in PART_OPTIONS})

    _add(job, "pinned", loads_in(changes.pins, job))
    _add(job, "barred", changes.bars)
    if changes.start:
        job["start"] = loads_in(changes.start, job)


def _keep_only(job: dict[str, Any], chosen: Sequence[str]) -> None:
    """The others become null, as faulty parts do, and the boxes that they are in are left alone too."""
    parts = Row(job).items("parts")
    check_chosen([label_of(part) or "" for part in parts], chosen)
    kept: set[str] = set()
    dropped: set[str] = set()
    for part in Row(job).rows("parts"):
        boxes = kept if label_of(part.fields) in chosen else dropped
        boxes.update(map(container_key, names(part.rows("containers"))))

    job["parts"] = [part if label_of(part) in chosen else None for part in parts]
    _add(job, "barred", [{"container": key} for key in sorted(kept & dropped)])


def _add(job: dict[str, Any], key: str, rows: list[Any]) -> None:
    if rows and isinstance(job.setdefault(key, []), list):
        job[key] += rows
