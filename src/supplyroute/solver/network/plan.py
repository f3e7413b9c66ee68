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
        """Its rerouted containers, and then its departures."""
        return [*sorted(self.reroutes), *sorted(self.transfers)]

    def choice(self, move: Move) -> int:
        """A container's route, or a departure's units; 0 if the plan has no such move."""
        return self.transfers.get(move, 0) if isinstance(move, Departure) else self.reroutes.get(move, 0)

    def choosing(self, choices: Mapping[Move, int]) -> "Plan":
        """This plan with other choices, as `choice` gives them, for some moves."""
        routes = {move: number for move, number in choices.items() if not isinstance(move, Departure)}
        loads = {move: units for move, units in choices.items() if isinstance(move, Departure)}
        return self.rerouting(routes).sending(loads)

    def rerouting(self, changes: Mapping[int, int]) -> "Plan":
        """This plan with some containers on other routes; route 0 leaves one alone."""
        routes = {**self.reroutes, **changes}
        return Plan({container: route for container, route in routes.items() if route}, self.transfers)

    def including(self, other: "Plan") -> "Plan":
        """This plan with the other's moves, which take the place of any of its own."""
        return self.rerouting(other.reroutes).sending(other.transfers)

    def sending(self, changes: Mapping[Departure, int]) -> "Plan":
        """This plan with other quantities on some departures."""
        loads = {**self.transfers, **changes}
        return Plan(self.reroutes, {departure: units for departure, units in loads.items() if units})
