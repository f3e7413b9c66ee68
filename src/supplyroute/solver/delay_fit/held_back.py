"""Fits on what was known on one day, and scores that fit on the shipments that were due later."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from supplyroute.contracts.history.delay_fit_result import DelayForm, DelayTest, Stage
from supplyroute.solver.arrays import Floats
from supplyroute.solver.delay_fit.estimates import fit_groups, later_than, nearest_fit
from supplyroute.solver.delay_fit.observations import Group, Observations

MIN_OBSERVATIONS = 5  # on each side of the split
FEW_HELD_BACK = 20  # are too few to show that a table is better
FORMS: tuple[DelayForm, ...] = ("geometric", "table")

Forecasts = dict[Group, Floats]  # each group's chance of being later than each day


@dataclass(frozen=True)
class HeldBack:
    split: int
    earlier: Observations
    later: Observations

    @classmethod
    def latest(cls, share: float, seen: Observations) -> "HeldBack | None":
        """Those that travelled together stay on one side."""
        first_due: dict[Hashable, int] = {}
        for arrival in seen.arrivals:
            first_due[arrival.ride] = min(arrival.due, first_due.get(arrival.ride, arrival.due))
        count = round(share * len(first_due))
        if count < MIN_OBSERVATIONS:
            return None

        split = sorted(first_due.values())[-count]
        earlier = Observations.known_on(split, seen.arrivals, seen.max_days)
        later = [each for each in seen.arrivals if first_due[each.ride] >= split]
        if earlier.count < MIN_OBSERVATIONS:
            return None
        return cls(split, earlier, Observations(later, seen.today, seen.max_days))

    def test(self, stage: Stage, depths: Sequence[int], form: DelayForm | None) -> DelayTest:
        """With no `form`, it chooses one."""
        days = self.later.days
        fits = fit_groups(self.earlier, depths)
        groups = self.later.split_by(depths[-1])
        estimates = {group: nearest_fit(fits, _named(group, stage)).estimate for group in groups}
        forecasts = {
            each: {group: later_than(estimate.delay(each), days) for group, estimate in estimates.items()}
            for each in FORMS
        }
        errors = {each: self._error(forecasts[each]) for each in FORMS}
        if form is None:
            is_table_better = errors["table"] < errors["geometric"] and self.later.count >= FEW_HELD_BACK
            form = "table" if is_table_better else "geometric"

        pooled = later_than(fits[()].estimate.delay(form), days)
        on_time = (days < 0).astype(float)
        expected = [forecasts[form][each.group][self.later.max_days] for each in self.later.arrivals]
        return DelayTest(
            stage=stage,
            form=form,
            split=date.fromordinal(self.split),
            held_back=self.later.count,
            late_share=self.later.late / self.later.count,
            expected_late_share=float(self.later.weights @ expected) / self.later.count,
            on_time_error=self._error(dict.fromkeys(groups, on_time)),
            pooled_error=self._error(dict.fromkeys(groups, pooled)),
            geometric_error=errors["geometric"],
            table_error=errors["table"],
        )

    def _error(self, forecasts: Forecasts) -> float:
        """The ranked probability score: over days, the sum of (chance of being later - whether it was)^2.

        Each shipment is scored on the days that it has been watched for. That does not depend on how late
        it is, so the true distribution still scores best.
        """
        seen = self.later
        rows = {group: row for row, group in enumerate(forecasts)}
        chances = np.array(list(forecasts.values()))
        start = np.zeros((len(rows), 1))
        if_later = np.hstack([start, np.cumsum((1 - chances) ** 2, axis=1)])
        if_not = np.hstack([start, np.cumsum(chances**2, axis=1)])

        row = np.array([rows[each.group] for each in seen.arrivals])
        arrival = seen.days_late + seen.max_days
        end = np.minimum(seen.days_watched + seen.max_days, len(seen.days))
        scores = if_later[row, arrival] + if_not[row, end] - if_not[row, arrival]
        return float(seen.weights @ scores) / seen.count


def _named(group: Group, stage: Stage) -> Group:
    """A container of no known carrier is planned with its port's delay."""
    return group[:1] if stage == "vessel" and not group[1] else group
