"""Keeps the import paths of earlier releases working. Nothing in the package itself uses them."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

PACKAGE = "supplyroute."

# Where each released module's names are now.
MOVED = {
    "api.batches": "api.routes.batches",
    "api.console": "api.routes.console",
    "api.downloads": "api.routes.downloads",
    "api.evaluation": "api.routes.evaluation",
    "api.jobs": "api.routes.jobs",
    "api.ledger": "api.routes.ledger",
    "api.operations": "api.routes.operations",
    "api.submissions": "api.routes.submissions",
    "api.worklist": "api.routes.worklist",
    "contracts.allocation": "contracts.warehouse.allocation",
    "contracts.allocation_result": "contracts.warehouse.allocation_result",
    "contracts.backtest": "contracts.history.backtest",
    "contracts.backtest_result": "contracts.history.backtest_result",
    "contracts.batches": "contracts.service.batches",
    "contracts.consumption": "contracts.routing.consumption",
    "contracts.controls": "contracts.routing.controls",
    "contracts.cross_checks": "contracts.base.cross_checks",
    "contracts.enacted": "contracts.routing.enacted",
    "contracts.fields": "contracts.base.fields",
    "contracts.forecast_fit": "contracts.history.forecast_fit",
    "contracts.hashing": "contracts.base.hashing",
    "contracts.headline": "contracts.service.headline",
    "contracts.instance": "contracts.planning.instance",
    "contracts.jobs": "contracts.service.jobs",
    "contracts.json_text": "contracts.base.json_text",
    "contracts.keys": "contracts.service.keys",
    "contracts.ledger": "contracts.routing.ledger",
    "contracts.matching": "contracts.routing.matching",
    "contracts.metrics": "contracts.service.metrics",
    "contracts.moves": "contracts.planning.moves",
    "contracts.options": "contracts.base.options",
    "contracts.prioritization": "contracts.warehouse.prioritization",
    "contracts.prioritization_result": "contracts.warehouse.prioritization_result",
    "contracts.problems": "contracts.base.problems",
    "contracts.reasons": "contracts.routing.reasons",
    "contracts.results": "contracts.planning.results",
    "contracts.reviews": "contracts.routing.reviews",
    "contracts.routing": "contracts.routing.instance",
    "contracts.routing_result": "contracts.routing.result",
    "contracts.routing_sites": "contracts.routing.sites",
    "contracts.service_parts": "contracts.stock.service_parts",
    "contracts.service_parts_result": "contracts.stock.service_parts_result",
    "contracts.settings": "contracts.service.settings",
    "contracts.shortage_fit": "contracts.history.shortage_fit",
    "contracts.sites": "contracts.planning.sites",
    "contracts.size": "contracts.base.size",
    "contracts.stock_targets": "contracts.stock.stock_targets",
    "contracts.stock_targets_result": "contracts.stock.stock_targets_result",
    "contracts.tracking": "contracts.planning.tracking",
    "contracts.transport": "contracts.planning.transport",
    "contracts.validation": "contracts.base.validation",
    "solver.checks": "solver.kinds",
}


def forward(old_module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`. A folder that has taken an old module's name needs it in its `__init__`."""

    def find(name: str) -> Any:
        if not name.startswith("_"):
            module = import_module(PACKAGE + MOVED[old_module.removeprefix(PACKAGE)])
            for spelling in (name, name.replace("MOST_", "MAX_")):
                if hasattr(module, spelling):
                    return getattr(module, spelling)
        raise AttributeError(f"module {old_module!r} has no attribute {name!r}")

    return find


class _OldModules:
    """An import finder and loader. It comes last, so it sees only the paths that no longer exist."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        is_moved = name.startswith(PACKAGE) and name.removeprefix(PACKAGE) in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forward(module.__name__)


def install() -> None:
    sys.meta_path.append(_OldModules())
