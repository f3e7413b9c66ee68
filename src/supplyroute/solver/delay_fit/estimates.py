"""Estimates a group's delay in both forms, with help from the wider group that it is part of.

Both are Bayesian: the wider group's estimate counts as `strength` further observations. With no strength, the
two figures are those of greatest censored likelihood, and the table is Kaplan and Meier's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from supplyroute.contracts.history.delay_fit_result import DelayForm, DelayTable, GeometricDelay
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.delay_fit.observations import Group, Observations

STRENGTHS = (4, 8, 16, 32, 64)
# Where the data end with some still under way, the table goes on as the two figures would.
TAIL_STRENGTH = 1
SHARE_DIGITS = 3
TINY = 1e-6


@dataclass(frozen=True)
class Estimate:
    late_share: float
    mean_days_late: float
    later: Floats  # [day]: the table, as the chance of being later than that

    def delay(self, form: DelayForm) -> GeometricDelay | DelayTable:
        if form == "geometric":
            mean = round(self.mean_days_late, 2)
            return GeometricDelay(late_share=round(self.late_share, SHARE_DIGITS), mean_days_late=mean)

        # Rounding the running sum keeps the total at 1, and the weight of a long thin tail.
        chances = np.diff(1 - self.later.round(SHARE_DIGITS), prepend=0).round(SHARE_DIGITS)
        days = enumerate(chances.tolist(), start=-(len(chances) // 2))
        return DelayTable(days={str(day): chance for day, chance in days if chance})


def later_than(delay: GeometricDelay | DelayTable, days: Ints) -> Floats:
    """[day]: the chance of being later than that."""
    if isinstance(delay, DelayTable):
        listed = np.array(list(map(int, delay.days)))
        later: Floats = (listed > days[:, None]) @ np.array(list(delay.days.values()))
        return later
    return np.where(days < 0, 1, delay.late_share * (1 - 1 / delay.mean_days_late) ** days.clip(min=0))


class Fitted(NamedTuple):
    seen: Observations
    estimate: Estimate
    lender: Group | None = None
    borrowed_share: float = 0.0


def fit_groups(seen: Observations, depths: Sequence[int]) -> dict[Group, Fitted]:
    """The whole stage under (), and then the groups that have so many names, each within the one before."""
    fits: dict[Group, Fitted] = {(): Fitted(seen, _alone(seen))}
    parents: list[Group] = [()]
    for depth in depths:
        families = {parent: fits[parent].seen.split_by(depth) for parent in parents}
        rivals = [
            (child, fits[parent].estimate)
            for parent, children in families.items()
            for child in children.values()
            if len(children) > 1
        ]
        strength = _likeliest_strength(rivals)

        for parent, children in families.items():
            for group, child in children.items():
                if len(children) == 1:
                    fits[group] = fits[parent]
                else:
                    estimate = _leaning(child, fits[parent].estimate, strength)
                    fits[group] = Fitted(child, estimate, parent, strength / (strength + child.count))
        parents = [group for children in families.values() for group in children]
    return fits


def nearest_fit(fits: dict[Group, Fitted], group: Group) -> Fitted:
    """Its own, or else that of the narrowest group that it is part of."""
    return next(fits[group[:depth]] for depth in range(len(group), -1, -1) if group[:depth] in fits)


def _alone(seen: Observations) -> Estimate:
    share = min(seen.late / seen.count, 1)
    if seen.late_arrivals:
        mean = seen.days_overdue / seen.late_arrivals
    else:  # as if those that are overdue came today
        mean = 1 + seen.days_overdue / (seen.late or 1)
    mean = min(max(mean, 1), seen.max_days)

    geometric = later_than(GeometricDelay(late_share=share, mean_days_late=mean), seen.days)
    return Estimate(share, mean, _table(seen, geometric, TAIL_STRENGTH))


def _leaning(seen: Observations, parent: Estimate, strength: float) -> Estimate:
    lent_late = strength * max(parent.late_share, TINY)
    share = (seen.late + strength * parent.late_share) / (seen.count + strength)
    mean = (seen.days_overdue + lent_late * parent.mean_days_late) / (seen.late_arrivals + lent_late)
    return Estimate(min(share, 1), min(max(mean, 1), seen.max_days), _table(seen, parent.later, strength))


def _table(seen: Observations, prior: Floats, strength: float) -> Floats:
    """Each day's hazard is its arrivals over those awaited, with the prior's added to both."""
    lent_awaited = strength * np.concatenate([[1], prior[:-1]])
    arrived = seen.arrived_on + lent_awaited - strength * prior
    awaited = seen.awaited_on + lent_awaited

    hazard = np.divide(arrived, awaited, out=np.ones(len(prior)), where=awaited > 0)
    hazard[-1] = 1
    return np.cumprod(1 - hazard.clip(0, 1))


def _likeliest_strength(groups: Sequence[tuple[Observations, Estimate]]) -> int:
    """By the marginal likelihood of the two figures, so groups borrow less the more they plainly differ."""

    def log_likelihood(strength: int) -> float:
        total = 0.0
        for seen, parent in groups:
            late = strength * parent.late_share
            total += _beta_binomial(seen.late, seen.count, late, strength)
            total += _beta_binomial(seen.late_arrivals, seen.days_overdue, late, late * parent.mean_days_late)
        return total

    return max(STRENGTHS, key=log_likelihood)


def _beta_binomial(hits: float, trials: float, prior_hits: float, prior_trials: float) -> float:
    alpha = max(prior_hits, TINY)
    beta = max(prior_trials - prior_hits, TINY)
    return float(betaln(alpha + hits, beta + max(trials - hits, 0)) - betaln(alpha, beta))
