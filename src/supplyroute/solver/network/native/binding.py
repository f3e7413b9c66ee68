"""Calls the annealer, the pricer and the auction. The GIL is released while they run."""

import ctypes
import math
import weakref
from collections.abc import Collection
from ctypes import POINTER, c_double, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.delays.scenarios import Scenarios
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.native.layout import NetworkLayout
from supplyroute.solver.network.native.structs import CLattice, CNetwork, check_mirrors
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.shortlist import Shortlist

LIBRARY_PATH = Path(__file__).with_name("libannealer.so")

_HANDLE = c_void_p
_INTS = np.ctypeslib.ndpointer(np.int32, flags="C")
_DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")

# What each exported function returns, and what it takes.
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "annealer_new": (_HANDLE, [POINTER(CNetwork), c_uint64]),
    "annealer_free": (None, [_HANDLE]),
    "annealer_restart": (None, [_HANDLE, _INTS, c_int32, _INTS, _DOUBLES]),
    "annealer_allow": (None, [_HANDLE, c_double]),
    "annealer_run": (None, [_HANDLE, c_int64, c_double, c_double]),
    "annealer_reheat": (None, [_HANDLE, _INTS, c_int32, c_int32, c_int32, c_int64, c_double, c_double]),
    "annealer_tune": (None, [_HANDLE]),
    "annealer_best_count": (c_int32, [_HANDLE]),
    "annealer_best": (None, [_HANDLE, _INTS, _INTS, _DOUBLES]),
    "annealer_scenarios": (c_int32, []),
    "pricer_new": (_HANDLE, [POINTER(CNetwork), _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES]),
    "pricer_free": (None, [_HANDLE]),
    "pricer_run": (c_double, [_HANDLE, c_int32, c_double, c_double]),
    "pricer_bands": (c_int32, []),
    "ratchet_bound": (
        c_double,
        [c_int32, c_int32, c_int32, _DOUBLES, _DOUBLES, _INTS, _DOUBLES, _DOUBLES, c_double, c_int32],
    ),
    "auction_new": (_HANDLE, [POINTER(CLattice), _DOUBLES, _INTS, _DOUBLES, _DOUBLES, _DOUBLES]),
    "auction_free": (None, [_HANDLE]),
    "auction_open": (None, [_HANDLE]),
    "auction_restart": (None, [_HANDLE]),
    "auction_run": (c_double, [_HANDLE, c_double]),
    "auction_bound": (c_double, [_HANDLE]),
    "auction_effort": (c_double, [_HANDLE]),
}


def load_library(path: Path) -> ctypes.CDLL:
    library = ctypes.CDLL(str(path))
    check_mirrors(library)
    for name, (returns, takes) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype = returns
        function.argtypes = takes
    return library


_library = load_library(LIBRARY_PATH)
SCENARIOS: int = _library.annealer_scenarios()
BANDS: int = _library.pricer_bands()


def ratchet_bound(
    levels: Floats, costs: Floats, kept: Ints, pool: Floats, prices: Floats, target: float, steps: int
) -> float:
    """`levels` is [site, level], `costs` [site, day, level] and `kept` [site, day]. See ratchet.c."""
    bound: float = _library.ratchet_bound(
        *costs.shape,
        np.ascontiguousarray(levels),
        np.ascontiguousarray(costs),
        np.ascontiguousarray(kept, dtype=np.int32),
        np.ascontiguousarray(pool),
        prices.copy(),
        target,
        steps,
    )
    if math.isnan(bound):
        raise MemoryError
    return bound


class Annealer:
    """Walks from plan to plan, and remembers the best. Temperatures are in money."""

    def __init__(self, network: Network, seed: int, shortlist: Shortlist | None = None) -> None:
        self._network = network
        scenarios = Scenarios(SCENARIOS, network.days, seed) if network.has_delays else None
        self._layout = NetworkLayout(network, scenarios, shortlist)

        self._handle = _library.annealer_new(ctypes.byref(self._layout.struct), seed)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, _library.annealer_free, self._handle)

    def restart(self, plan: Plan) -> None:
        """Starts again from as much of the plan as is useful and keeps the rules."""
        network = self._network
        routes = self._routes_of(plan).astype(np.int32)

        running = [each for each, units in plan.transfers.items() if units > 0 and self._layout.runs[each]]
        running.sort(key=lambda departure: (departure.day, departure.lane))
        departures = np.array([lane * network.days + day for lane, day in running], dtype=np.int32)
        loads = np.array([plan.transfers[departure] for departure in running], dtype=float)

        _library.annealer_restart(self._handle, routes, len(running), departures, loads)
        if network.allowance is not None:
            # Its table overstates shortage a little, so it is told how much is left, not how much is allowed.
            left = network.allowance - evaluate(network, self.best()).cost.shortage
            _library.annealer_allow(self._handle, left)

    def run(self, moves: int, hot: float, cold: float) -> None:
        """Anneals onward from where the walk stands."""
        _library.annealer_run(self._handle, moves, hot, cold)

    def reheat(self, sites: Collection[int], days: range, moves: int, hot: float, cold: float) -> None:
        """Anneals from the best plan, with moves that begin at those sites and days."""
        site_array = np.array(sorted(sites), dtype=np.int32)
        _library.annealer_reheat(
            self._handle, site_array, len(sites), days.start, len(days), moves, hot, cold
        )

    def tune_loads(self) -> None:
        """Gives each of the best plan's loads its cheapest size."""
        _library.annealer_tune(self._handle)

    def best(self) -> Plan:
        """The cheapest plan since the last restart."""
        network = self._network
        load_count = _library.annealer_best_count(self._handle)
        routes = np.empty(len(network.containers), dtype=np.int32)
        departures = np.empty(load_count, dtype=np.int32)
        loads = np.empty(load_count)
        _library.annealer_best(self._handle, routes, departures, loads)

        numbers = network.route_table.number[self._layout.route_rows[routes]]
        reroutes = {container: number for container, number in enumerate(numbers.tolist()) if number}

        transfers = {}
        for departure, load in sorted(zip(departures.tolist(), loads.tolist(), strict=True)):
            lane, day = divmod(departure, network.days)
            transfers[Departure(lane, day)] = int(load)
        return Plan(reroutes, transfers).sending(network.pinned.transfers)

    def _routes_of(self, plan: Plan) -> Ints:
        """Each container's, in the layout. If the plan's is not there, it stays put or follows its pin."""
        start = self._network.route_table.start
        rows = self._layout.route_rows
        wanted = start[:-1].copy()
        wanted[list(plan.reroutes)] += np.fromiter(plan.reroutes.values(), int)

        places = np.searchsorted(rows, wanted).clip(max=len(rows) - 1)
        is_there = (rows[places] == wanted) & (wanted < start[1:])
        return np.where(is_there, places, np.searchsorted(rows, start[:-1]))


class Pricer:
    """Improves the prices from which prices.h derives a bound."""

    def __init__(
        self, network: Network, levels: Floats, min_moved: Floats, max_moved: Floats, moved: Floats
    ) -> None:
        """`levels` is [site, BANDS + 1]. The rest are [site, day], on top of the pins."""
        self._layout = NetworkLayout(network)
        self._arrays = [
            np.ascontiguousarray(each, dtype=float) for each in (levels, min_moved, max_moved, moved)
        ]
        self._handle = _library.pricer_new(ctypes.byref(self._layout.struct), *self._arrays)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, _library.pricer_free, self._handle)

    def run(self, steps: int, first_size: float, last_size: float) -> float:
        """The best bound that it meets on the way, less what the pinned moves cost."""
        return float(_library.pricer_run(self._handle, steps, first_size, last_size))


class Auction:
    """Steers the prices of the bound by site. It changes its arrays, those of trade.h, in place."""

    def __init__(self, lattice: CLattice, levels: Ints) -> None:
        """`levels` is the number in each site's window. What `lattice` points to must outlive the auction."""
        self._lattice = lattice
        cells = lattice.sites * lattice.days
        ends = np.cumsum([cells, lattice.flow_count + 1, lattice.way_count, lattice.limit_count])
        self.prices = np.zeros(ends[-1])
        self.rents, self.frictions, self.charges, self.tolls = np.split(self.prices, ends[:-1])

        self.allowed = np.zeros((lattice.sites, lattice.days, 2), dtype=np.int32)
        self.allowed[..., 1] = levels[:, None] - 1
        self.chances = np.zeros(lattice.days * int(levels.sum()))
        self.carried = np.zeros(lattice.way_count)
        self.hauled = np.zeros((lattice.haul_count, 2))

        arrays = self.prices, self.allowed, self.chances, self.carried, self.hauled
        self._handle = _library.auction_new(ctypes.byref(lattice), *arrays)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, _library.auction_free, self._handle)

    @property
    def effort(self) -> float:
        """A count of the simple operations that it has taken."""
        return float(_library.auction_effort(self._handle))

    def open(self) -> None:
        """Call it after setting rough `prices`."""
        _library.auction_open(self._handle)

    def restart(self) -> None:
        """Call it after changing `prices` or `allowed`."""
        _library.auction_restart(self._handle)

    def run(self, temperature: float) -> float:
        """Holds one round. Gives the smooth bound, which only tells how the prices are coming on."""
        return float(_library.auction_run(self._handle, temperature))

    def bound(self) -> float:
        """On the plans whose levels are `allowed`, less what the pinned moves cost."""
        if not np.isfinite(self.prices).all():
            return -np.inf
        return float(_library.auction_bound(self._handle))
