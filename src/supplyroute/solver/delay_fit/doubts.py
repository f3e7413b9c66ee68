"""Signs that the fits of one stage should not be taken at their word."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.delay_fit_result import DelayFit, DelayTest
from supplyroute.solver.delay_fit.estimates import Fitted
from supplyroute.solver.delay_fit.held_back import FEW_HELD_BACK

SUBJECTS = {"vessel": "vessels", "inland": "inland routes", "shipping": "shipping routes"}
FEW_OBSERVATIONS = 20
MAX_NAMED = 8
MAX_EXACT_SHARE = 0.97  # of vessels, that dock on the very day
MIN_EXPECTED_UNDER_WAY = 4  # with so many expected, none at all is a chance of under 2%
MAX_STANDARD_ERRORS = 3


def doubts(whole: Fitted, fits: Sequence[DelayFit], test: DelayTest) -> Iterator[InputWarning]:
    subject = SUBJECTS[test.stage]
    found = {
        "few_observations": _thin_groups(fits),
        "promises_overwritten": _overwritten(whole) if test.stage == "vessel" else None,
        "none_under_way": _none_under_way(whole, subject),
        "long_overdue": _long_overdue(whole, subject),
        "no_late_arrival": _no_late_arrival(whole, subject),
        "few_held_back": _untested(test, subject),
        "delays_changed": _changed(test, subject),
    }
    for code, message in found.items():
        if message:
            yield InputWarning(code=code, path="history", message=message)


def _thin_groups(fits: Sequence[DelayFit]) -> str | None:
    thin = [fit for fit in fits if fit.observations < FEW_OBSERVATIONS]
    if not thin:
        return None

    def in_words(fit: DelayFit) -> str:
        lent = f" and takes {fit.borrowed_share:.0%} from {fit.borrowed_from}" if fit.borrowed_from else ""
        return f"{fit.name} has {fit.observations}{lent}"

    rest = f"; and {len(thin) - MAX_NAMED:,} more" if len(thin) > MAX_NAMED else ""
    named = "; ".join(map(in_words, thin[:MAX_NAMED]))
    return f"Fits on under {FEW_OBSERVATIONS} observations are rough: {named}{rest}."


def _overwritten(whole: Fitted) -> str | None:
    seen = whole.seen
    exact = seen.arrived_on[seen.max_days] / (seen.arrived_on.sum() or 1)
    if seen.count < FEW_OBSERVATIONS or exact <= MAX_EXACT_SHARE:
        return None
    return (
        f"{exact:.0%} of the vessels that docked did so on the very day of `port_eta`. Tracking may have "
        "updated it until they came. Give the date that it showed at about the port's cutoff."
    )


def _none_under_way(whole: Fitted, subject: str) -> str | None:
    seen = whole.seen
    last_days = np.minimum(seen.days_watched - 1, seen.max_days) + seen.max_days
    expected = float(seen.weights @ whole.estimate.later[last_days])
    if any(each.arrived is None for each in seen.arrivals) or expected < MIN_EXPECTED_UNDER_WAY:
        return None
    return (
        f"Nothing is overdue on {subject}, where about {expected:.0f} would be expected. If the history "
        "lists only what has arrived, the fit is too hopeful: add those still under way."
    )


def _long_overdue(whole: Fitted, subject: str) -> str | None:
    seen = whole.seen
    if seen.late_arrivals < FEW_OBSERVATIONS:
        return None
    longest = seen.days_late[seen.has_arrived].max()
    count = np.count_nonzero(seen.days_late > 2 * longest)
    if not count:
        return None
    return (
        f"On {subject}, nothing came over {longest} days late, and shipments that are overdue by more than "
        f"twice that, {count:,} in all, lengthen the fit. If they have come, give their dates."
    )


def _no_late_arrival(whole: Fitted, subject: str) -> str | None:
    if whole.seen.late_arrivals or not whole.seen.late:
        return None
    return (
        f"On {subject}, nothing that is late has arrived yet. The days late are only the least they can be."
    )


def _untested(test: DelayTest, subject: str) -> str | None:
    if test.held_back >= FEW_HELD_BACK:
        return None
    return f"The fits of {subject} were tested on {test.held_back} later observations, too few to judge them."


def _changed(test: DelayTest, subject: str) -> str | None:
    expected = test.expected_late_share
    if expected is None or test.late_share is None or test.held_back < FEW_HELD_BACK:
        return None

    middle = (expected + test.late_share) / 2
    standard_error = math.sqrt(max(middle * (1 - middle), 0) / test.held_back)
    if abs(test.late_share - expected) <= MAX_STANDARD_ERRORS * standard_error + 1e-9:
        return None
    return (
        f"On {subject}, {test.late_share:.0%} were late from {test.split} on, where the earlier ones "
        f"foretold {expected:.0%}. If that is to last, fit the recent shipments alone."
    )
