"""The kinds of job that have a template. The command lists them without importing any reader."""

from typing import TYPE_CHECKING, Literal

from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, POSTED_KINDS, PRIORITIZATION, ROUTING
from supplyroute.examples import has_example_sheets

PLANNING_KINDS = (ROUTING, JOINT_ROUTING, ALLOCATION, PRIORITIZATION)
TEMPLATE_KINDS = [
    kind.name for kind in POSTED_KINDS if kind in PLANNING_KINDS or has_example_sheets(kind.name)
]
TemplateKind = str if TYPE_CHECKING else Literal[tuple(TEMPLATE_KINDS)]
