"""Lives through a plan many times, with late arrivals. It shares no code with the product."""

import random
from datetime import date

import numpy as np

from benchmarks.synthetic import routing

VESSELS = {"late_share": 0.38, "mean_days_late": 5}
TRAINS = {"late_share": 0.4, "mean_days_late": 3}
EITHER_WAY = {"days": {"-2": 0.1, "0": 0.5, "1": 0.1, "6": 0.3}}


def with_delays(document, vessels=VESSELS, trains=TRAINS):
    """Changes it in place."""
    for port in document["ports"]:
        port["delay"] = vessels
        for route in port["routes"]:
            if route["mode"] == "rail":
                route["delay"] = trains
    return document


def messy(seed, days=28):
    """Named vessels whose boxes differ in date and delay, boxes of any size, early ones and overdue ones."""
    draw = random.Random(seed)
    document = routing(seed, sites=3, days=days, boxes_per_week=2.5)
    with_delays(document, draw.choice([VESSELS, EITHER_WAY]), draw.choice([TRAINS, EITHER_WAY]))
    for box in document["containers"]:
        if seed % 2:
            box["quantity"] += draw.randrange(100)
        if draw.random() < 0.6:
            box["vessel"] = draw.choice(["Anna", "Berta"])
        if draw.random() < 0.2:
            box["delay"] = draw.choice(
                [EITHER_WAY, {"late_share": 0.9, "mean_days_late": 2}, {"late_share": 0}]
            )
    today = document["as_of"]
    overdue = {"id": "overdue", "port_eta": _days_after(today, -12), "site_eta": _days_after(today, -2)}
    document["containers"].append(document["containers"][0] | overdue)
    return document


def _days_after(day, count):
    return date.fromordinal(date.fromisoformat(day).toordinal() + count).isoformat()


class Simulation:
    def __init__(self, document, runs=20_000):
        self.document = document
        self.runs = runs
        self._random = np.random.default_rng(1)
        self._luck = {}

    def day(self, text):
        return (date.fromisoformat(text) - date.fromisoformat(self.document["as_of"])).days

    def wait(self, due, delay, *carrier):
        """[run]: `due` plus the delay, given that this is not negative."""
        if delay is None:
            chances = {0: 1}
        elif "days" in delay:
            chances = {int(days): chance for days, chance in delay["days"].items()}
        else:
            late, mean = delay["late_share"], delay.get("mean_days_late", 1)
            chances = {0: 1 - late} | {k: late / mean * (1 - 1 / mean) ** (k - 1) for k in range(1, 400)}
        left = sorted((due + days, chance) for days, chance in chances.items() if due + days >= 0 and chance)
        if not left:
            return np.full(self.runs, due if due >= 0 else 1)

        days, chances = np.array(left).T
        luck = self._luck.setdefault(carrier, self._random.random(self.runs))
        return days[np.searchsorted(chances.cumsum() / chances.sum(), luck)]

    def arrival(self, box, reroute):
        (port,) = self.document["ports"]
        to, mode = (reroute["to"], reroute["mode"]) if reroute else (box["site"], box["mode"])
        route = next(each for each in port["routes"] if (each["site"], each["mode"]) == (to, mode))
        vessel = box.get("vessel") or box["port_eta"]

        at_port = self.day(box["port_eta"])
        docks = self.wait(at_port, box.get("delay") or port.get("delay"), vessel) if at_port >= 0 else 0
        inland = route["lead_days"] if reroute else self.day(box["site_eta"]) - max(at_port, 0)
        return to, docks + self.wait(inland, route.get("delay"), vessel, to, mode)

    def shortfalls(self, moves):
        """By site, [run, day]: demand through the day less supply at its start."""
        document = self.document
        days = np.arange(document["horizon_days"])
        short = {}
        for site in document["sites"]:
            forecast = np.cumsum(
                [site["forecast"].get(_days_after(document["as_of"], int(t)), 0) for t in days]
            )
            cv = np.atleast_1d(site["forecast_error"]["cv"])
            noise = self._random.standard_normal((self.runs, len(days))) * cv[days.clip(max=len(cv) - 1)]
            short[site["id"]] = forecast * (1 + noise) - site["on_hand"] + site.get("backlog", 0)

        reroutes = {move["container"]: move for move in moves if move.get("type") == "reroute"}
        for box in document.get("containers", []):
            to, arrives = self.arrival(box, reroutes.get(box["id"]))
            short[to] -= box["quantity"] * (days > arrives[:, None])

        shipping = {route["id"]: route for route in document.get("shipping_routes", [])}
        for move in moves:
            if "route" in move:
                route = shipping[move["route"]]
                transit = self.wait(route["lead_days"], route.get("delay"), move["route"], move["depart"])
                arrives = self.day(move["depart"]) + transit
                short[route["site"]] -= move["loads"] * route["units_per_load"] * (days > arrives[:, None])
            elif move["type"] != "reroute":
                short[move["from"]] += move["quantity"] * (days > self.day(move["depart"]))
                short[move["to"]] -= move["quantity"] * (days > self.day(move["arrive"]))
        return short

    def shortage_cost(self, moves):
        """Its mean, and four standard errors."""
        document = self.document
        first = date.fromisoformat(document["as_of"]).weekday()
        weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
        cost = np.zeros(self.runs)
        shortfalls = self.shortfalls(moves)
        for site in document["sites"]:
            working = site.get("working_days", weekdays[:5])
            works = [weekdays[(first + t) % 7] in working for t in range(document["horizon_days"])]
            rate = site.get("shortage_cost", document["shortage_cost"])
            cost += rate * shortfalls[site["id"]].clip(min=0) @ np.array(works)
        return cost.mean(), 4 * cost.std() / np.sqrt(self.runs)
