"""Solves and prices joint documents in this process."""

from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.joint.instance import GivenLoads, JointRoutingInput
from supplyroute.solver.control import Control
from supplyroute.solver.joint.review import evaluate_loads
from supplyroute.solver.joint.solve import solve_joint_routing


def solved(document, **options):
    """The result, as JSON has it."""
    document = document | {"options": document.get("options", {}) | options}
    return solve_joint_routing(validate(JointRoutingInput, document), Control()).model_dump(mode="json")


def priced(document, loads):
    return evaluate_loads(validate(GivenLoads, {"instance": document, "loads": loads})).model_dump(
        mode="json"
    )


def loads_of(document, plans):
    """What the carriers are told, from each part's decisions."""
    loads = {}
    for part, plan in zip(document["parts"], plans, strict=True):
        for move in plan:
            way = {key: value for key, value in move.items() if key != "quantity"}
            load = loads.setdefault(str(sorted(way.items())), way | {"contents": []})
            if "quantity" in move:
                load["contents"].append({"part": part["part"]["id"], "quantity": move["quantity"]})
    return list(loads.values())
