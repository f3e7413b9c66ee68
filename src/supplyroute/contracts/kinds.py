"""The kinds of job. The queue, the cache and the routes know them only through this table."""

from dataclasses import dataclass

from supplyroute.contracts.fields import Output
from supplyroute.contracts.hashing import digest
from supplyroute.contracts.json_text import read_json
from supplyroute.contracts.routing import RoutingInstance
from supplyroute.contracts.routing_result import RoutingResult
from supplyroute.contracts.validation import JobInput, validate


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    input: type[JobInput]
    result: type[Output]
    model_version: int  # raise it when the same input should get another answer

    def read(self, data: bytes) -> JobInput:
        return validate(self.input, *read_json(data))

    def input_hash(self, instance: JobInput) -> str:
        return digest(self.name, self.model_version, instance)


ROUTING = Kind("routing", "Route one part", RoutingInstance, RoutingResult, model_version=1)
KINDS = {kind.name: kind for kind in [ROUTING]}
