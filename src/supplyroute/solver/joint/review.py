"""Prices loads that a person gives, and says in words which rules they break. It loads no MIP solver."""

from collections import defaultdict

from supplyroute.contracts.joint.instance import GivenLoads
from supplyroute.contracts.joint.result import BrokenLoadRule, JointEvaluation
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.reviews import BrokenRule, PlanEvaluation
from supplyroute.solver.joint.account import Account, in_input_order, notes
from supplyroute.solver.joint.containers import why_closed
from supplyroute.solver.joint.controls import moves_by_part
from supplyroute.solver.joint.family import Family
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import NONE
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import LEFT_OUT, Review


def evaluate_loads(given: GivenLoads) -> JointEvaluation:
    """A load, or a part's share of one, that names something which does not exist is left out of the cost."""
    return _JointReview(given).evaluation()


class _JointReview:
    def __init__(self, given: GivenLoads) -> None:
        self._job = job = given.instance
        self._boxes = job.boxes()
        self._alone = [routing_network(part) for part in job.planned().values()]
        self._family = Family(job, self._boxes, self._alone)
        self._moves = moves_by_part(job, self._boxes, given.loads)
        self._violations: list[BrokenLoadRule] = []
        self._of_part: dict[int, list[BrokenRule]] = defaultdict(list)  # by its number
        self._given_as: dict[Departure, int] = {}  # the load that each departure was given in

        self._check_contents(given)
        closed = self._closed_reroutes()
        plans = [self._plan_of_part(number, closed) for number in range(len(self._family.parts))]
        self._plan = self._family.union.join(plans)
        self._check_milk_runs()

    def evaluation(self) -> JointEvaluation:
        family = self._family
        account = Account(family, self._plan, is_valid=not self._violations)
        plans = [
            PlanEvaluation(
                decisions=[*account.decisions[number]],
                violations=self._of_part[number],
                ledger_entries=part.supply().applied,
                **account.part_outlook(number),
            )
            for number, part in enumerate(family.parts)
        ]
        in_order = in_input_order(family, plans)
        outcome = account.outcome()
        return JointEvaluation(
            violations=sorted(dict.fromkeys(self._violations), key=lambda rule: rule.index),
            plans=in_order,
            **outcome,
            **notes(self._job, self._boxes, in_order, outcome["storage"]),
        )

    def _break(self, index: int, message: str, part: str | None = None) -> None:
        self._violations.append(BrokenLoadRule(message=message, index=index, part=part))

    def _check_contents(self, given: GivenLoads) -> None:
        planned = {part.label for part in self._family.parts}
        for index, load in enumerate(given.loads):
            if load.type == "reroute" and container_key(load.container or "") not in self._boxes.listings:
                self._break(
                    index, f"No part that is being planned is in a container {load.container}.{LEFT_OUT}"
                )
            for content in load.contents:
                if content.part not in planned:
                    self._break(index, f"{content.part} is faulty.{LEFT_OUT}", content.part)

    def _closed_reroutes(self) -> set[int]:
        """The loads that some part could send that way alone, but the box as a whole cannot go."""
        closed = set()
        for number, index in enumerate(self._family.indices):
            for load, move in self._moves[index]:
                is_open_alone = plan_of(self._alone[number], [move]).reroutes
                if is_open_alone and not plan_of(self._family.own[number], [move]).reroutes:
                    self._break(load, why_closed(move.container or "", self._boxes) + LEFT_OUT)
                    closed.add(load)
        return closed

    def _plan_of_part(self, number: int, closed: set[int]) -> Plan:
        family = self._family
        part = family.parts[number]
        given = [(load, move) for load, move in self._moves[family.indices[number]] if load not in closed]
        moves: list[PlannedMove] = [move for _, move in given]
        with_bars = part.model_copy(update={"barred": part.barred + self._job.barred})
        review = Review(with_bars, family.own[number], moves)

        for rule in review.violations:
            load, move = given[rule.index or 0]
            # What is wrong with a box is wrong for every part in it, and is told once.
            self._break(load, rule.message, None if move.type == "reroute" else part.label)
            self._of_part[number].append(rule.model_copy(update={"index": None}))

        first_lane = family.union.offsets[number].lane
        for row, place in review.placed.items():
            if isinstance(place, Departure):
                self._given_as[Departure(first_lane + place.lane, place.day)] = given[row][0]
        return review.plan

    def _check_milk_runs(self) -> None:
        """Each part has been checked by itself, which leaves only the room on the runs."""
        network = self._family.network
        for violation in evaluate(network, self._plan).violations:
            pool = network.lanes[violation.departure.lane].pool
            if pool != NONE and violation.message.startswith(network.pools[pool].name):
                self._break(self._given_as[violation.departure], violation.message)
