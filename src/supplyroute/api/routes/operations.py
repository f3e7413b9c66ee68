"""The routes that probes and Prometheus call. They need no key, and tell nothing about any part."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4
from prometheus_client.registry import CollectorRegistry

from supplyroute.store.connection import Connection


def operation_routes(connection: Connection, registry: CollectorRegistry) -> APIRouter:
    router = APIRouter(tags=["operations"])

    @router.get("/healthz", summary="The process is alive", operation_id="health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @router.get("/readyz", summary="Redis would take a write", operation_id="readiness")
    def readiness() -> dict[str, str]:
        connection.redis.check_ready()
        return {"status": "ok"}

    @router.get(
        "/metrics", summary="Metrics for Prometheus", operation_id="metrics", response_class=PlainTextResponse
    )
    def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    return router
