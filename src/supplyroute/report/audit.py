"""The audit trail, for the terminal."""

from rich.text import Text

from supplyroute.contracts.service.audit import AuditRecord
from supplyroute.report.tables import table
from supplyroute.report.terminal import console


def print_audit(records: list[AuditRecord]) -> None:
    rows = [
        [
            str(record.number),
            f"{record.at:%Y-%m-%d %H:%M:%S}",
            record.by or "-",
            record.action,
            record.part or "",
            record.entry_id or record.batch_id or record.job_id or "",
        ]
        for record in records
    ]
    headings = ["Number", "When (UTC)", "By", "Action", "Part", "Id"]
    console().print(table(headings, rows) if rows else Text("No records."))
