"""Marks the moves of a daily plan as for now or only expected, and fits their reasons to that."""

from supplyroute.contracts.routing.reasons import Reason
from supplyroute.contracts.routing.result import Decision
from supplyroute.solver.routing.reasons import KEPT, PINNED

PAYS_LATER = "It pays once the plans of later days, and any recent consumption, are allowed for."
REST_IS_EXPECTED = "Make this move now. The rest of the swap is left to a later day's plan."
REST_IS_DUE = "Part of the swap is due now. This move is left to a later day's plan."


def with_timing(decisions: list[Decision]) -> list[Decision]:
    due = {move.id for move in decisions if move.days_to_act == 0}
    held = {move.id for move in decisions if move.reason and move.reason.message.startswith((PINNED, KEPT))}

    timed = []
    for move in decisions:
        reason = move.reason and _fitted(move.reason, move.id, due, chosen=due - held)
        timed.append(
            move.model_copy(update={"timing": "now" if move.id in due else "expected", "reason": reason})
        )
    return timed


def _fitted(reason: Reason, name: str, due: set[str], chosen: set[str]) -> Reason:
    """`chosen` are the moves that the lookahead put in, which need not pay by the exact cost."""
    swap = reason.swap
    members = set(swap.decision_ids) if swap else {name}
    message = reason.message

    if ((swap or reason).cost_if_left_out or 0) < 0 and members & due and members & due <= chosen:
        message = f"{message} {PAYS_LATER}"
        swap = swap and swap.model_copy(update={"message": f"{swap.message} {PAYS_LATER}"})

    # Whatever shows or enacts a swap takes it whole, which would book an expected move today.
    if members & due and members - due:
        message = f"{message} {REST_IS_EXPECTED if name in due else REST_IS_DUE}"
        swap = None
    return reason.model_copy(update={"message": message, "swap": swap})
