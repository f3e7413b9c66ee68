"""Reads one part's input out of the job that planned it, alone or with others."""

import json
from typing import Any, TypeVar

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import job_key
from supplyroute.store.posts import Post

Model = TypeVar("Model", bound=PartInstance)


class PartInputs:
    """For one request. A joint job's input is read once, however many of its parts are asked for."""

    def __init__(self, connection: Connection) -> None:
        self._redis = connection.redis
        self._joint_parts: dict[str, dict[str, Any]] = {}

    def read(self, model: type[Model], part: str, post: Post) -> Model | None:
        """None if the job has just expired."""
        if not post.is_joint:
            text = self._text(post.job_id)
            return model.model_validate_json(text) if text else None

        if post.job_id not in self._joint_parts:
            documents = json.loads(self._text(post.job_id) or "{}").get("parts", ())
            self._joint_parts[post.job_id] = {each["part"]["id"]: each for each in documents if each}
        document = self._joint_parts[post.job_id].get(part)
        return model.model_validate(document) if document else None

    def _text(self, job_id: str) -> str | None:
        text: str | None = self._redis.hget(job_key(job_id), "input")
        return text
