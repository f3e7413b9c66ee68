"""What all the client's calls have in common."""

import json
import math
import time
from collections.abc import Iterator
from typing import Any, TypeVar, cast
from urllib.parse import quote

from pydantic import BaseModel, ValidationError

from supplyroute.library.errors import public_errors
from supplyroute.library.http import Caller

POLL_SECONDS = 10

Answer = TypeVar("Answer", bound=BaseModel)


class Calls:
    _caller: Caller

    def _poll(self, model: type[Answer], path: str, seconds: float, **terms: Any) -> Answer:
        return self._ask(model, "GET", path, params={"wait": seconds} | terms, rides_out_outage=True)

    def _ask(self, model: type[Answer], method: str, path: str, body: Any = None, **request: Any) -> Answer:
        if body is not None:
            request["content"] = json.dumps(body)
        with public_errors():
            answer = self._caller.call(method, path, **request)
        try:
            return model.model_validate(json.loads(answer))
        except (ValueError, ValidationError):
            raise self._caller.unexpected() from None


def polls(timeout: float | None) -> Iterator[float]:
    """How long each poll may wait. There is always one."""
    deadline = math.inf if timeout is None else time.monotonic() + timeout
    while True:
        yield round(min(POLL_SECONDS, max(deadline - time.monotonic(), 0)), 3)
        if time.monotonic() >= deadline:
            return


def id_of(thing: Any) -> str:
    return cast(str, thing if isinstance(thing, str) else thing.id)


def path_of(collection: str, thing: Any) -> str:
    return f"/v1/{collection}/{quote(id_of(thing), safe='')}"


def given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
