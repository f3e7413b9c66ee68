"""The route that says who did what."""

from typing import Annotated

from fastapi import APIRouter, Query

from supplyroute.api.schema import Cursor, PageSize
from supplyroute.contracts.service.audit import AuditAction, AuditPage
from supplyroute.store.audit import Audit


def audit_routes(audit: Audit) -> APIRouter:
    router = APIRouter(prefix="/v1/audit", tags=["audit"])

    @router.get("", summary="List who did what, newest first", operation_id="list_audit")
    def list_audit(
        action: AuditAction | None = None,
        by: Annotated[str | None, Query(description="Only the deeds of this user or key.")] = None,
        part: Annotated[str | None, Query(description="Only those on this part number.")] = None,
        entry_id: Annotated[str | None, Query(description="Only those on this entry.")] = None,
        after: Annotated[int, Query(ge=0, description="Only records with a higher `number`.")] = 0,
        limit: PageSize = 100,
        cursor: Cursor = None,
    ) -> AuditPage:
        asked = {"action": action, "by": by, "part": part, "entry_id": entry_id}
        filters = {name: value for name, value in asked.items() if value}
        return audit.page(filters, limit, None if cursor is None else int(cursor), after)

    return router
