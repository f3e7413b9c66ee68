"""The part of the OpenAPI document that describes what the workers send."""

from typing import Any

from pydantic.json_schema import models_json_schema

from supplyroute.contracts.service.webhooks import EVENTS

HEADERS = {
    "webhook-id": "The event's identifier. It is the same on every try, so that a repeat can be dropped.",
    "webhook-timestamp": "When this try was sent, in seconds since 1970.",
    "webhook-signature": "For each secret, `v1,` and the HMAC-SHA256 of `id.timestamp.body` in base64, as "
    "Standard Webhooks specifies. They are separated by spaces.",
}
RESPONSES = {
    "2XX": {"description": "The event is taken, and is not sent again."},
    "default": {"description": "The event is sent again later. A redirect is not followed."},
}


def describe_webhooks(document: dict[str, Any]) -> None:
    """FastAPI's own `webhooks` would take the events for inputs, and rename the schemas that they share."""
    references, schemas = models_json_schema(
        [(model, "serialization") for model in EVENTS.values()], ref_template="#/components/schemas/{model}"
    )
    document["components"]["schemas"] = schemas["$defs"] | document["components"]["schemas"]

    parameters = [
        {"name": name, "in": "header", "required": True, "description": text, "schema": {"type": "string"}}
        for name, text in HEADERS.items()
    ]
    document["webhooks"] = {}
    for event, model in EVENTS.items():
        content = {"application/json": {"schema": references[model, "serialization"]}}
        operation = {
            "summary": model.__doc__,
            "operationId": event.replace(".", "_"),
            "parameters": parameters,
            "requestBody": {"required": True, "content": content},
            "responses": RESPONSES,
        }
        document["webhooks"][event] = {"post": operation}
