"""What is kept beside a joint job, so that saying where it stands reads neither its input nor its result."""

from datetime import date

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.joint.booked import BookedRoom, Carriage, carriages_of
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.routing.footprint import Footprint, part_footprint
from supplyroute.contracts.routing.result import Decision


class JointFootprint(Output):
    """What a joint plan rests on that others can change."""

    as_of: date
    uses_ledger: bool
    parts: dict[str, Footprint]  # those that are planned, by part number
    carriages: list[Carriage]
    booked: list[BookedRoom]  # from the ledger


class PartAdvice(Output):
    decisions: list[Decision]
    warnings: list[InputWarning]


class JointAdvice(Output):
    """What someone must act on."""

    loads: list[Load]
    parts: dict[str, PartAdvice]


def joint_footprint(job: JointRoutingInput) -> JointFootprint:
    parts = list(job.planned().values())
    footprints = {part.label: part_footprint(part) for part in parts}
    if not job.options.use_ledger:
        footprints = {
            label: own.model_copy(update={"uses_ledger": False}) for label, own in footprints.items()
        }
    return JointFootprint(
        as_of=parts[0].as_of,
        uses_ledger=job.options.use_ledger,
        parts=footprints,
        carriages=list(carriages_of(parts)),
        booked=[room for room in job.booked if room.entry_id],
    )
