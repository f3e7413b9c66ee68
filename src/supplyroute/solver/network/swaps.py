"""Finds the moves of a plan that cross, and so make up for each other.

Leaving out one of them opens a hole that the other dug, so each alone seems to be worth more than both.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.plan import Move
from supplyroute.solver.network.undoing import StockLeg, Undoing, Undone, leg_of

MAX_MOVES = 5  # in one swap
MAX_PARTNERS = 6  # tried as a swap's next move, the nearest in time
MAX_TRIALS = 1500  # beyond one for each move; the most urgent moves get them
# A site that gets back this share of what it gives has exchanged stock, not passed it on.
MIN_SHARE_RETURNED = 0.75


def find_swaps(undoing: Undoing, among: Iterable[Move] | None = None) -> list[Undone]:
    """No move is in two of them. The baseline must be empty."""
    return list(_SwapFinder(undoing, undoing.plan.moves() if among is None else among).swaps())


class _SwapFinder:
    def __init__(self, undoing: Undoing, among: Iterable[Move]) -> None:
        self._undoing = undoing
        plan = undoing.plan
        legs = {move: leg_of(undoing.network, move, plan.choice(move)) for move in among}
        self._legs = _on_a_round_trip(legs)
        self._leaving = defaultdict(list)
        for move, leg in self._legs.items():
            self._leaving[leg.origin].append(move)

        self._alone = {move: undoing.undo([move]).total for move in self._legs}
        self._last_trial = undoing.trial_count + MAX_TRIALS
        self._taken: set[Move] = set()

    def swaps(self) -> Iterator[Undone]:
        """The best first. One that has lost a move to a better swap is grown again from its seed."""
        seeds = sorted(self._legs, key=self._undoing.network.last_day_for)
        queue: list[tuple[tuple[int, int, float], int, Undone]] = []

        def enqueue(seed_number: int) -> None:
            swap = self._grow(seeds[seed_number])
            if swap:
                heapq.heappush(queue, (self._rank(swap), seed_number, swap))

        for seed_number in range(len(seeds)):
            enqueue(seed_number)

        while queue:
            _, seed_number, swap = heapq.heappop(queue)
            if self._taken.isdisjoint(swap.moves):
                self._taken.update(swap.moves)
                yield swap
            elif seeds[seed_number] not in self._taken:
                enqueue(seed_number)

    def _rank(self, swap: Undone) -> tuple[int, int, float]:
        """Small swaps whose moves are due together tie a planner's hands least."""
        days = list(map(self._undoing.network.last_day_for, swap.moves))
        return len(days), max(days) - min(days), swap.total

    def _grow(self, seed: Move) -> Undone | None:
        """Follows the stock on from the seed, by whichever move best makes up for it, until it is back."""
        moves = [seed]
        while len(moves) < MAX_MOVES and self._undoing.trial_count < self._last_trial:
            trials = {partner: self._undoing.undo([*moves, partner]) for partner in self._partners(moves)}
            swaps = [trial for trial in trials.values() if self._is_swap(trial)]
            if swaps:
                return min(swaps, key=self._rank)
            if not trials:
                break
            moves.append(min(trials, key=lambda partner: trials[partner].total))
        return None

    def _partners(self, moves: list[Move]) -> list[Move]:
        """Moves out of the sites that these leave better stocked."""
        gives, gets = self._exchange(moves)
        free = []
        for site in gets - gives:
            free += [move for move in self._leaving[site] if move not in moves and move not in self._taken]

        arrives = self._legs[moves[0]].arrives
        return heapq.nsmallest(MAX_PARTNERS, free, key=lambda move: abs(self._legs[move].leaves - arrives))

    def _is_swap(self, trial: Undone) -> bool:
        """Each site both gives and gets, and the moves save less together than alone.

        In an even exchange that means less than the best of them; otherwise, less than each.
        """
        gives, gets = self._exchange(trial.moves)
        if gives.keys() != gets.keys():
            return False
        alone = [self._alone[move] for move in trial.moves]
        is_even = all(gets[site] >= MIN_SHARE_RETURNED * gives[site] for site in gives)
        saving_alone = max(alone) if is_even else min(alone)
        return trial.total < saving_alone - TIE

    def _exchange(self, moves: list[Move]) -> tuple[Counter[int], Counter[int]]:
        """The units that each site gives, and gets."""
        gives: Counter[int] = Counter()
        gets: Counter[int] = Counter()
        for move in moves:
            leg = self._legs[move]
            gives[leg.origin] += leg.units
            gets[leg.to] += leg.units
        return gives, gets


def _on_a_round_trip(legs: dict[Move, StockLeg]) -> dict[Move, StockLeg]:
    """Those between two sites, from whose end other legs lead back to their start."""
    reaches = defaultdict(set)
    for leg in legs.values():
        reaches[leg.origin].add(leg.to)

    # Warshall's closure: whoever reaches a site reaches all that it does.
    for middle in list(reaches):
        for onward in reaches.values():
            if middle in onward:
                onward |= reaches[middle]

    return {move: leg for move, leg in legs.items() if leg.origin != leg.to and leg.origin in reaches[leg.to]}
