"""Prices a routing plan exactly and checks it against the rules in docs/reference/routing-model.md.

It shares no code with the product, so it can judge the product's answers. It
reads clean instances with daily forecasts and the linear shortage cost only.
Usage: python -m benchmarks.referee INSTANCE.json RESULT.json
"""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr

Json = dict[str, Any]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TOLERANCE = 1e-6


class BrokenRule(Exception):
    """The plan cannot be carried out."""


@dataclass
class Part:
    """An instance as arrays; each is indexed [site, day]."""

    raw: Json
    sites: list[str]
    days: int
    working: np.ndarray
    demand: np.ndarray  # mean cumulative demand through the day
    sigma: np.ndarray  # its standard deviation
    rate: np.ndarray  # cost of one unit short on the day
    supply: np.ndarray  # at the start of the day, without the routable containers
    promised: np.ndarray  # committed to leave on the day or later
    routable: list[Json]

    def day(self, text: str) -> int:
        return (date.fromisoformat(text) - date.fromisoformat(self.raw["as_of"])).days

    def date(self, day: int) -> date:
        return date.fromisoformat(self.raw["as_of"]) + timedelta(days=day)

    @property
    def truck(self) -> int:
        part = self.raw["part"]
        return int(part["units_per_pallet"] * part["pallets_per_truck"])

    def routes(self, container: Json) -> list[tuple[str, str, float, int]]:
        """(site, mode, extra cost, arrival day) of each choice; staying put comes first."""
        port = next(p for p in self.raw["ports"] if p["id"] == container["port"])
        now = (container["site"], container["mode"])
        paid = next(r["cost"] for r in port["routes"] if (r["site"], r["mode"]) == now)
        docks = self.day(container["port_eta"])
        arrives = self.day(container["site_eta"])
        if arrives < docks:
            raise ValueError(f"{container['id']} reaches its site before its port: not a clean instance")
        in_sight = self.working[self.sites.index(now[0]), arrives + 1 :].any()
        return [(*now, 0.0, arrives)] + [
            (r["site"], r["mode"], max(r["cost"] - paid, 0), docks + r["lead_days"])
            for r in port["routes"]
            if (r["site"], r["mode"]) != now and (in_sight or r["site"] == now[0])
        ]

    def runs(self, milk_run: Json, day: int) -> bool:
        scheduled = WEEKDAYS[self.date(day).weekday()] in milk_run["days"]
        return scheduled and bool(self.working[self.sites.index(milk_run["from"]), day])


def _by_day(given: float | list[float], days: int) -> np.ndarray:
    values = np.atleast_1d(given)
    return values[np.minimum(np.arange(days), len(values) - 1)]


def read(raw: Json) -> Part:
    sites = [s["id"] for s in raw["sites"]]
    shape = (len(sites), raw["horizon_days"])
    part = Part(raw, sites, shape[1], np.zeros(shape, bool), *(np.zeros(shape) for _ in range(5)), [])
    for i, site in enumerate(raw["sites"]):
        for t in range(part.days):
            today = part.date(t)
            is_open = WEEKDAYS[today.weekday()] in site.get("working_days", WEEKDAYS[:5])
            part.working[i, t] = is_open and today.isoformat() not in site.get("holidays", [])
        forecast = np.cumsum([site["forecast"].get(part.date(t).isoformat(), 0) for t in range(part.days)])
        part.sigma[i] = forecast * _by_day(site["forecast_error"]["cv"], part.days)
        part.demand[i] = forecast * (1 + _by_day(site["forecast_error"].get("bias", 0), part.days))
        for order in site.get("firm_orders", []):
            part.demand[i, max(part.day(order["date"]), 0) :] += order["quantity"]
        part.rate[i] = site.get("shortage_cost", raw["shortage_cost"]) * part.working[i]
        part.supply[i] = site["on_hand"] - site.get("backlog", 0)

    def receive(site: str, when: str, quantity: float) -> None:
        arrives = part.day(when) if part.day(when) >= 0 else 1  # overdue: tomorrow
        part.supply[sites.index(site), arrives + 1 :] += quantity

    cutoff = {p["id"]: p["cutoff_days"] for p in raw.get("ports", [])}
    for container in raw.get("containers", []):
        if part.day(container["port_eta"]) >= cutoff[container["port"]]:
            part.routable.append(container)
        else:
            receive(container["site"], container["site_eta"], container["quantity"])
    for transfer in raw.get("transfers", []):
        receive(transfer["to"], transfer["arrive"], transfer["quantity"])
        if (leaves := part.day(transfer["depart"])) >= 0:
            part.promised[sites.index(transfer["from"]), : leaves + 1] += transfer["quantity"]
            part.supply[sites.index(transfer["from"]), leaves + 1 :] -= transfer["quantity"]
    return part


def loss(excess: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """E[max(X, 0)] for X ~ N(excess, sigma)."""
    z = excess / np.where(sigma > 0, sigma, 1)
    smooth = sigma * np.exp(-z * z / 2) / np.sqrt(2 * np.pi) + excess * ndtr(z)
    return np.where(sigma > 0, smooth, np.maximum(excess, 0))


def _containers(part: Part, decisions: list[Json], supply: np.ndarray) -> float:
    chosen = {d["container"]: (d["to"], d["mode"]) for d in decisions}
    if len(chosen) < len(decisions) or set(chosen) - {c["id"] for c in part.routable}:
        raise BrokenRule("a container is rerouted twice, is unknown or is past its cutoff")
    cost, new_bills = 0.0, set()
    for container in part.routable:
        routes = {r[:2]: r[2:] for r in part.routes(container)}
        now = (container["site"], container["mode"])
        route = chosen.get(container["id"], now)
        if route not in routes or chosen.get(container["id"]) == now:
            raise BrokenRule(f"no route {route} for {container['id']}")
        extra, arrives = routes[route]
        cost += extra
        supply[part.sites.index(route[0]), arrives + 1 :] += container["quantity"]
        if route != now:
            new_bills.add((container["bol"], route))
    return cost + part.raw.get("bol_fee", 0) * len(new_bills)


def _transfers(part: Part, decisions: list[Json], supply: np.ndarray, sent: np.ndarray) -> float:
    cost, pallets_on_run = 0.0, {}
    for d in decisions:
        t, origin, leg = part.day(d["depart"]), part.sites.index(d["from"]), (d["from"], d["to"])
        if not (0 <= t < part.days and part.working[origin, t]):
            raise BrokenRule(f"departure outside the horizon or on a closed day: {d}")
        if d["quantity"] <= 0 or d["quantity"] != int(d["quantity"]):
            raise BrokenRule(f"quantity is not a positive whole number: {d}")
        if d["type"] == "truck":
            lanes = [
                x for x in part.raw["truck_lanes"] if (x["from"], x["to"], x["mode"]) == (*leg, d["mode"])
            ]
            if not lanes:
                raise BrokenRule(f"no such lane: {d}")
            cost += lanes[0]["cost"] * -(-d["quantity"] // part.truck)
        else:
            lanes = [x for x in part.raw["milk_runs"] if (x["from"], x["to"]) == leg and part.runs(x, t)]
            pallets, loose = divmod(d["quantity"], part.raw["part"]["units_per_pallet"])
            pallets_on_run[leg, t] = pallets_on_run.get((leg, t), 0) + pallets
            if not lanes or loose or pallets_on_run[leg, t] > lanes[0]["max_pallets"]:
                raise BrokenRule(f"no such run, a part pallet, or too many pallets: {d}")
            cost += lanes[0]["cost_per_pallet"] * pallets
        sent[origin, t] += d["quantity"]
        supply[origin, t + 1 :] -= d["quantity"]
        supply[part.sites.index(d["to"]), t + lanes[0]["lead_days"] + 1 :] += d["quantity"]
    return cost


def price(part: Part, decisions: list[Json]) -> Json:
    """The exact cost of a plan; raises BrokenRule where it cannot be carried out."""
    if unknown := {d["type"] for d in decisions} - {"reroute", "truck", "milk_run"}:
        raise BrokenRule(f"unknown decision type {unknown}")
    supply, sent = part.supply.copy(), np.zeros_like(part.supply)
    transport = _containers(part, [d for d in decisions if d["type"] == "reroute"], supply)
    transport += _transfers(part, [d for d in decisions if d["type"] != "reroute"], supply, sent)
    opening = supply - np.pad(part.demand[:, :-1], ((0, 0), (1, 0))) - part.promised
    for i, t in np.argwhere(sent > np.maximum(opening, 0) + TOLERANCE):
        raise BrokenRule(
            f"{part.sites[i]} sends {sent[i, t]:g} on {part.date(int(t))} and holds {opening[i, t]:g}"
        )
    short = loss(part.demand - supply, part.sigma) * part.working
    shortage = float((short * part.rate).sum())
    return {
        "transport": float(transport),
        "shortage": shortage,
        "total": float(transport) + shortage,
        "shortage_unit_days": float(short.sum()),
    }


if __name__ == "__main__":
    with Path(sys.argv[1]).open() as instance, Path(sys.argv[2]).open() as result:
        print(json.dumps(price(read(json.load(instance)), json.load(result)["decisions"])))
