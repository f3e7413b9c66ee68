"""A plan, as indices into its network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Departure(NamedTuple):
    lane: int
    day: int


Move = int | Departure  # a rerouted container, or a load


@dataclass(frozen=True)
class Plan:
    """The empty plan does nothing."""

    reroutes: Mapping[int, int] = field(default_factory=dict)  # container -> its new route
    transfers: Mapping[Departure, int] = field(default_factory=dict)  # -> units

    def __bool__(self) -> bool:
        return bool(self.reroutes or self.transfers)

    def moves(self) -> list[Move]:
        return [*sorted(self.reroutes), *sorted(self.transfers)]

    def choice(self, move: Move) -> int:
        """A container's route, or a departure's units; 0 if the plan has no such move."""
        return self.transfers.get(move, 0) if isinstance(move, Departure) else self.reroutes.get(move, 0)

    def choosing(self, choices: Mapping[Move, int]) -> "Plan":
        routes = {move: number for move, number in choices.items() if not isinstance(move, Departure)}
        loads = {move: units for move, units in choices.items() if isinstance(move, Departure)}
        return self.rerouting(routes).sending(loads)

    def rerouting(self, changes: Mapping[int, int]) -> "Plan":
        """This plan with some containers on other routes; route 0 leaves one alone."""
        return Plan(
            {key: route for key, route in {**self.reroutes, **changes}.items() if route}, self.transfers
        )

    def including(self, other: "Plan") -> "Plan":
        """This plan with the other's moves, which take the place of any of its own."""
        return self.rerouting(other.reroutes).sending(other.transfers)

    def sending(self, changes: Mapping[Departure, int]) -> "Plan":
        """This plan with other quantities on some departures."""
        return Plan(
            self.reroutes, {key: units for key, units in {**self.transfers, **changes}.items() if units}
        )
