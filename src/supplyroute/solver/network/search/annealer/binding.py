"""Calls the annealer. The GIL is released while it runs."""

import ctypes
import weakref
from collections.abc import Collection
from ctypes import c_double, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path

import numpy as np

from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.search.annealer.layout import NetworkLayout

_INTS = np.ctypeslib.ndpointer(np.int32, flags="C")
_DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")
_library = ctypes.CDLL(str(Path(__file__).with_name("libannealer.so")))
for _function, _returns, _takes in (
    (_library.annealer_new, c_void_p, [c_uint64]),
    (_library.annealer_free, None, []),
    (_library.annealer_restart, None, [_INTS, c_int32, _INTS, _DOUBLES]),
    (_library.annealer_allow, None, [c_double]),
    (_library.annealer_run, None, [c_int64, c_double, c_double]),
    (_library.annealer_reheat, None, [_INTS, c_int32, c_int32, c_int32, c_int64, c_double, c_double]),
    (_library.annealer_tune, None, []),
    (_library.annealer_best_count, c_int32, []),
    (_library.annealer_best, None, [_INTS, _INTS, _DOUBLES]),
):
    _function.restype, _function.argtypes = _returns, [c_void_p, *_takes]


class Annealer:
    def __init__(self, network: Network, seed: int) -> None:
        self._network = network
        self._layout = NetworkLayout(network)
        self._route_index = {choice: index for index, choice in enumerate(self._layout.choices)}
        self._handle = _library.annealer_new(ctypes.byref(self._layout.struct), seed)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, _library.annealer_free, self._handle)

    def restart(self, plan: Plan) -> None:
        """Starts again from as much of the plan as is useful and keeps the rules."""
        network, index = self._network, self._route_index
        routes = [
            index.get((number, plan.reroutes.get(number, 0)), index[number, int(container.is_pinned)])
            for number, container in enumerate(network.containers)
        ]
        running = [key for key, units in plan.transfers.items() if units > 0 and self._layout.runs[key]]
        running.sort(key=lambda departure: (departure.day, departure.lane))
        departures = np.array([lane * network.days + day for lane, day in running], dtype=np.int32)
        loads = np.array([plan.transfers[departure] for departure in running], dtype=float)
        _library.annealer_restart(
            self._handle, np.array(routes, dtype=np.int32), len(running), departures, loads
        )
        if network.allowance is not None:
            # Its table overstates shortage a little, so it is told how much is left, not how much is allowed.
            left = network.allowance - evaluate(network, self.best()).cost.shortage
            _library.annealer_allow(self._handle, left)

    def run(self, moves: int, hot: float, cold: float) -> None:
        _library.annealer_run(self._handle, moves, hot, cold)

    def reheat(self, sites: Collection[int], days: range, moves: int, hot: float, cold: float) -> None:
        focus = np.array(sorted(sites), dtype=np.int32), len(sites), days.start, len(days)
        _library.annealer_reheat(self._handle, *focus, moves, hot, cold)

    def tune_loads(self) -> None:
        _library.annealer_tune(self._handle)

    def best(self) -> Plan:
        """The cheapest plan since the last restart."""
        count = _library.annealer_best_count(self._handle)
        routes = np.empty(len(self._network.containers), dtype=np.int32)
        departures, loads = np.empty(count, dtype=np.int32), np.empty(count)
        _library.annealer_best(self._handle, routes, departures, loads)
        choices = (self._layout.choices[route] for route in routes.tolist())
        loaded = sorted(zip(departures.tolist(), loads.tolist(), strict=True))
        return Plan(
            {container: number for container, number in choices if number},
            {Departure(*divmod(departure, self._network.days)): int(load) for departure, load in loaded},
        ).sending(self._network.pinned.transfers)
