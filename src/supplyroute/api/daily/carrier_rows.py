"""Gathers what a carrier needs to know of each move."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, fault, problem
from supplyroute.contracts.daily.choice import MoveChoice, made_move
from supplyroute.contracts.daily.profile import PartProfile
from supplyroute.contracts.routing.ledger import LedgerEntry
from supplyroute.contracts.service.worklist import Worklist, WorklistEntry
from supplyroute.store.jobs import Jobs

TO_TELL = ("open", "enacted")
MOVE_FIELDS = ("type", "mode", "container", "bol", "cutoff", "route", "depart", "arrive", "loads", "quantity")


def carrier_rows(listing: Worklist, choice: MoveChoice, jobs: Jobs) -> list[dict[str, Any]]:
    # A swap comes whole, but its other half may be another carrier's business.
    chosen = list(filter(choice.fits_haulier, choice.among(listing.worklist, listing.loads)))
    if choice.id:
        _refuse_unbookable(chosen)
    chosen = [row for row in chosen if row.status in TO_TELL]

    profiles = cache(jobs.profiles)
    # A load's trucks are on one of its rows, so that the column adds up.
    trucks = {each.load.id: each.load.trucks for each in listing.loads if not each.edited}

    rows = []
    for row in chosen:
        cells = _cells(row.part, made_move(row), row.enacted, profiles(row.job_id).get(row.part))
        cells["trucks"] = trucks.pop(row.load_id, None) if row.load_id else _own_trucks(row)
        rows.append(cells | {"carrier": row.carrier, "status": _status(row)})
    for job_id, entry in _added_to_loads(listing, chosen):
        profile = profiles(job_id).get(entry.part)
        cells = _cells(entry.part, vars(entry), entry, profile)
        rows.append(cells | {"carrier": profile and profile.carrier_of(entry), "status": "confirmed"})
    return rows


def _refuse_unbookable(chosen: Sequence[WorklistEntry]) -> None:
    """To leave a chosen move out in silence would be to let someone think that it had been sent."""
    faults = [
        fault(["id"], row.decision.id, f"is a move of part {row.part} that is {row.status}")
        for row in chosen
        if row.status not in TO_TELL
    ]
    if faults:
        detail = "A carrier's sheet takes only open and enacted moves. Choose again without the others."
        raise ProblemError(problem("not-for-carrier", 409, detail, faults))


def _status(row: WorklistEntry) -> str:
    if row.enacted:
        return "confirmed"
    is_unsettled = row.conflicts or getattr(row.decision, "timing", None) == "expected"
    return "do not book yet" if is_unsettled else "requested"


def _own_trucks(row: WorklistEntry) -> int | None:
    entry = row.enacted
    if not (row.edited and entry):
        return getattr(row.decision, "trucks", None)
    if entry.type == "truck" and entry.pallets and entry.pallets_per_truck:
        return -(-entry.pallets // entry.pallets_per_truck)
    return None


def _added_to_loads(listing: Worklist, chosen: Sequence[WorklistEntry]) -> Iterator[tuple[str, LedgerEntry]]:
    """Parts that an edit put on a chosen load have no row of the worklist, but the carrier takes them too."""
    load_ids = {row.enacted.load_id for row in chosen if row.load_id and row.enacted}
    for standing in listing.parts:
        for entry in standing.other_enacted:
            if entry.load_id in load_ids and entry.job_id == standing.job_id and not entry.enacted_for:
                yield standing.job_id, entry


def _cells(
    part: str, move: dict[str, Any], entry: LedgerEntry | None, profile: PartProfile | None
) -> dict[str, Any]:
    cells = {key: move.get(key) for key in MOVE_FIELDS}
    cells |= {"part": part, "from": move.get("origin"), "to": move.get("to") or move.get("site")}
    if entry:
        cells |= {"booking_reference": entry.booking_reference, "reference": entry.reference}
    if profile:
        cells["description"] = profile.description
        if profile.units_per_pallet and cells["quantity"]:
            cells["pallets"] = -(-cells["quantity"] // profile.units_per_pallet)
        if cells["container"] and (box := profile.box(cells["container"])):
            cells |= {"bol": box.bol, "vessel": box.vessel, "port": box.port, "port_eta": box.port_eta}
    return {key: value.isoformat() if isinstance(value, date) else value for key, value in cells.items()}
