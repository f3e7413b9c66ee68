"""What is new, changed or gone since each part's plan of an earlier day."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.daily.causes import Cause, CauseCode
from supplyroute.contracts.daily.move_changes import MoveChange, move_changes
from supplyroute.contracts.daily.outlook import RunsOut
from supplyroute.contracts.routing.result import MilkRunTransfer, TruckTransfer
from supplyroute.contracts.service.standing import ListedJob
from supplyroute.contracts.service.worklist import DESCRIPTION, RUNS_OUT, Advice

DAY_PASSED = Cause(
    code="day_passed",
    message="No figure changed much. The plan now sees further, and a near tie can fall either way.",
)
SHARED_CODES = ("vessel_slipped", "vessel_early")


class PartChanges(Output):
    """A part whose advice has changed, or that runs out sooner."""

    part: str = Field(description="The part number.")
    description: str | None = Field(description=DESCRIPTION)
    state: Literal["new", "changed", "missing"] = Field(
        description="A `new` part has no earlier day's plan, and a `missing` one has none for today."
    )
    job_id: str = Field(description="Its latest job.")
    earlier_job_id: str | None = Field(description="The last that was posted for an earlier day than that.")
    since: date | None = Field(description="That earlier day; or the day of a missing part's plan.")
    runs_out: RunsOut | None = Field(description=RUNS_OUT)
    earlier_runs_out: RunsOut | None = Field(description="The same in the earlier plan.")
    moves: list[MoveChange] = Field(description="A move that was enacted since is not among them.")
    causes: list[Cause] = Field(description="How its data differs from the earlier day's.")


class ChangeCounts(Output):
    """Moves, over all parts."""

    new: int = Field(0, description="Those that only today's plans have.")
    changed: int = Field(0, description="Those that they make otherwise.")
    gone: int = Field(0, description="Those that they no longer have, and that were not enacted.")
    redirected: int = Field(0, description="Of those changed, containers that are to go to another site.")
    unchanged: int = Field(0, description="The rest of today's.")


class SharedCause(Output):
    """A vessel whose date has changed."""

    code: CauseCode = Field(description="The kind of difference.")
    message: str = Field(description="The same in words.")
    parts: list[str] = Field(description="The parts aboard, whether or not their advice has changed.")


class Changes(Output):
    """Today's plans against those of an earlier day."""

    as_of: date | None = Field(description="The day that counts as today: that of the newest plan.")
    since: date | None = Field(description="The latest earlier day; null if there is none to compare with.")
    counts: ChangeCounts = Field(ChangeCounts(), description="How many moves have changed.")
    parts: list[PartChanges] = Field(
        [], description="Those with a redirected container first, then by deadline."
    )
    causes: list[SharedCause] = Field([], description="First the one that most parts share.")


def changes_of(
    plans: Sequence[ListedJob], earlier: Mapping[str, ListedJob], causes: Mapping[str, list[Cause]]
) -> Changes:
    """`plans` are the latest that can be acted on. The other two are by part."""
    today = max(filter(None, (plan.as_of for plan in plans)), default=None)
    days = (plan.as_of for plan in (*plans, *earlier.values()))
    since = max((day for day in days if day and today and day < today), default=None)
    if today is None or since is None:
        return Changes(as_of=today, since=None)

    current = [plan for plan in plans if plan.as_of == today]
    compared = [_compared(plan, earlier.get(plan.part), causes.get(plan.part, []), today) for plan in current]
    missing = [_part(plan, None, "missing") for plan in plans if plan.as_of != today]

    moves = [move for part in compared for move in part.moves]
    kinds = Counter(str(move.change) for move in moves)
    counts = ChangeCounts(
        **kinds,
        redirected=sum(move.redirected for move in moves),
        unchanged=sum(len(plan.decisions or ()) for plan in current) - kinds["new"] - kinds["changed"],
    )
    parts = sorted([*filter(_is_news, compared), *missing], key=_urgency)
    return Changes(as_of=today, since=since, counts=counts, parts=parts, causes=_shared(compared))


def _compared(plan: ListedJob, earlier: ListedJob | None, causes: list[Cause], today: date) -> PartChanges:
    moves = move_changes(_still_to_make(earlier, plan) if earlier else [], plan.decisions or [], today)
    if earlier:
        moves = _without_those_made_otherwise(moves, earlier, plan)
        if not causes and not all(move.lapsed for move in moves):
            causes = [_day_passed(moves, today)]
    part = _part(plan, earlier, "changed" if earlier else "new")
    return part.model_copy(update={"moves": moves, "causes": causes})


def _still_to_make(earlier: ListedJob, plan: ListedJob) -> list[Advice]:
    """One that was enacted only after today's plan was made is in both plans, and no change."""
    in_both = {entry.id for entry in plan.enacted.by_decision.values()}
    done = {name for name, entry in earlier.enacted.by_decision.items() if entry.id not in in_both}
    return [move for move in earlier.decisions or () if move.id not in done]


def _without_those_made_otherwise(
    moves: Sequence[MoveChange], earlier: ListedJob, plan: ListedJob
) -> list[MoveChange]:
    """A transfer is not gone if today's plan comes on top of one that was enacted on its leg since."""
    counted = {move.id for move in plan.footprint.enacted} if plan.footprint else set()
    left = list(moves)
    for entry in earlier.enacted.others:
        if entry.id in counted and entry.type in ("truck", "milk_run"):
            distances = {
                place: abs(move.earlier.arrive - entry.arrive)
                for place, move in enumerate(left)
                if move.change == "gone"
                and isinstance(move.earlier, TruckTransfer | MilkRunTransfer)
                and (move.earlier.origin, move.earlier.to) == (entry.origin, entry.to)
            }
            if distances:
                del left[min(distances, key=distances.__getitem__)]
    return left


def _day_passed(moves: Sequence[MoveChange], today: date) -> Cause:
    due = min((move.earlier.act_by for move in moves if move.earlier), default=today)
    if due < today:
        return Cause(code="day_passed", message=f"A move that was due on {due} was not enacted.")
    return DAY_PASSED


def _part(
    plan: ListedJob, earlier: ListedJob | None, state: Literal["new", "changed", "missing"]
) -> PartChanges:
    compared_with = plan if state == "missing" else earlier
    return PartChanges(
        part=plan.part,
        description=plan.profile.description if plan.profile else None,
        state=state,
        job_id=plan.job.id,
        earlier_job_id=earlier.job.id if earlier else None,
        since=compared_with.as_of if compared_with else None,
        runs_out=plan.outlook.runs_out() if plan.outlook else None,
        earlier_runs_out=earlier.outlook.runs_out() if earlier and earlier.outlook else None,
        moves=[],
        causes=[],
    )


def _is_news(part: PartChanges) -> bool:
    now, before = part.runs_out, part.earlier_runs_out
    runs_out_sooner = now is not None and (before is None or now.date < before.date)
    return bool(part.moves) or part.state == "new" or runs_out_sooner


def _urgency(part: PartChanges) -> tuple[bool, date, bool, str]:
    deadline = min((move.decision.act_by for move in part.moves if move.decision), default=date.max)
    return not any(move.redirected for move in part.moves), deadline, not part.moves, part.part


def _shared(parts: Sequence[PartChanges]) -> list[SharedCause]:
    aboard = defaultdict(list)
    for part in parts:
        for cause in part.causes:
            if cause.code in SHARED_CODES:
                aboard[cause.code, cause.message].append(part.part)
    shared = [
        SharedCause(code=code, message=message, parts=names) for (code, message), names in aboard.items()
    ]
    return sorted(shared, key=lambda cause: (-len(cause.parts), cause.message))
