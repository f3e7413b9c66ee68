"""Turns decisions in the user's terms into the solver's plan."""

from datetime import date

from supplyroute.solver.routing.plan import Departure, Plan


def as_plan(network, decisions):
    reroutes, transfers = {}, {}
    for move in decisions:
        to = network.site_index[move["to"]]
        if move["type"] == "reroute":
            index = [box.id for box in network.containers].index(move["container"])
            ways = [(route.site, route.mode) for route in network.containers[index].routes]
            reroutes[index] = ways.index((to, move["mode"]))
        else:
            legs = [(lane.origin, lane.to, lane.mode) for lane in network.lanes]
            index = legs.index((network.site_index[move["from"]], to, move.get("mode")))
            transfers[Departure(index, network.day(date.fromisoformat(move["depart"])))] = move["quantity"]
    return Plan(reroutes, transfers)
