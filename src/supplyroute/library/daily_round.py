"""The client's calls for the daily round."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.daily.changes import Changes
from supplyroute.contracts.daily.holds import Hold, HoldChange, HoldList
from supplyroute.contracts.daily.network import NetworkView
from supplyroute.contracts.routing.ledger import EntryTracking, LedgerChange, LedgerPage
from supplyroute.contracts.service.worklist import LoadEntry, WorklistEntry
from supplyroute.contracts.what_if.requests import Corrected, WhatIf
from supplyroute.library.calls import Calls, given, path_of, polls
from supplyroute.library.documents import as_document
from supplyroute.library.errors import public_errors

PartKind = Literal["routing", "allocation"]
Change = Mapping[str, Any]
LEDGER_PAGE = 500


class DailyRound(Calls):
    def changes(self, kind: PartKind = "routing", *, provisional: bool = False) -> Changes:
        """What is new, changed or gone since each part's plan of an earlier day, and why."""
        return self._ask(
            Changes, "GET", "/v1/worklist/changes", params={"kind": kind, "provisional": provisional}
        )

    def network(self, kind: PartKind = "routing", *, provisional: bool = False) -> NetworkView:
        """Sites against weeks, and vessels, over each part's latest plan."""
        terms = {"kind": kind, "provisional": provisional}
        return self._ask(NetworkView, "GET", "/v1/worklist/network", params=terms)

    def enact_many(
        self,
        entries: Iterable[WorklistEntry | LoadEntry],
        *,
        booking_reference: str | None = None,
        note: str | None = None,
    ) -> LedgerChange:
        """Records rows or loads of a worklist, of any parts, all or none. With none, nothing is recorded."""
        moves = [
            {"job_id": entry.job_id, "id": _move_id(entry), "plan_id": getattr(entry, "plan_id", None)}
            for entry in entries
        ]
        if not moves:
            return LedgerChange(entries=[], added=0)
        request = {"moves": moves, "booking_reference": booking_reference, "note": note}
        return self._ask(LedgerChange, "POST", "/v1/worklist/enact", request)

    def export_worklist(
        self,
        path: str | PathLike[str],
        entries: Iterable[WorklistEntry | LoadEntry] | None = None,
        *,
        view: Literal["plan", "carrier"] = "plan",
        kind: PartKind = "routing",
        provisional: bool = False,
        **filters: Any,
    ) -> None:
        """Saves the worklist as an `.xlsx` or a `.csv` file.

        Args:
            path: The file.
            entries: Only these rows or loads of it.
            view: `carrier` has only what is needed to book the moves.
            kind: The worklist's kind.
            provisional: Whether to include plans that are being proved.
            **filters: Those of the export's route, such as `due_within=0` or `mode=["rail"]`.
        """
        file = Path(path)
        choice = as_document(filters) | ({} if entries is None else {"id": list(map(_move_id, entries))})
        terms = {"format": file.suffix.lower()[1:], "view": view, "kind": kind, "provisional": provisional}
        with public_errors():
            if terms["format"] not in ("xlsx", "csv"):
                raise invalid_input([fault(["path"], str(path), "should end in .xlsx or .csv")])
            content = self._caller.call(
                "POST", "/v1/worklist/export", params=terms, content=json.dumps(choice)
            )
        file.write_bytes(content)

    def tracking(self, part: str | None = None) -> dict[str, EntryTracking]:
        """Whether the latest data has caught up with each of the ledger's entries, by the entry's id."""
        found: dict[str, EntryTracking] = {}
        terms = {"part": part, "limit": LEDGER_PAGE}
        while True:
            page = self._ask(LedgerPage, "GET", "/v1/ledger", params=given(terms))
            found |= page.tracking
            if page.next_cursor is None:
                return found
            terms["cursor"] = page.next_cursor

    def bar(
        self, part: str, move: Any, *, until: date | str, note: str | None = None, replan: bool = True
    ) -> HoldChange:
        """Keeps a decision, or a pattern of them, out of the part's plans through a date."""
        request = {"part": part, "kind": "bar", "move": move, "until": until, "note": note, "replan": replan}
        return self._ask(HoldChange, "POST", "/v1/holds", as_document(request))

    def snooze(
        self, part: str, move: Any = None, *, until: date | str, note: str | None = None
    ) -> HoldChange:
        """Marks a part's moves, or those that fit a pattern, as put off through a date."""
        request = {"part": part, "kind": "snooze", "move": move, "until": until, "note": note}
        return self._ask(HoldChange, "POST", "/v1/holds", as_document(request))

    def holds(self, part: str | None = None, *, ended: bool = False) -> list[Hold]:
        """The bars and snoozes that are in force, and with `ended` the others too."""
        return self._ask(HoldList, "GET", "/v1/holds", params=given({"part": part, "ended": ended})).holds

    def lift(self, hold: Hold | str, *, replan: bool = True) -> HoldChange:
        """Ends a bar or a snooze."""
        return self._ask(HoldChange, "DELETE", path_of("holds", hold), params={"replan": replan})

    def what_if(
        self,
        *changes: Change,
        parts: Iterable[str] | None = None,
        name: str | None = None,
        seconds_per_part: float | None = None,
        timeout: float | None = None,
    ) -> WhatIf:
        """Tries changes to the data of some parts or of all, and waits. The live plans stay as they are.

        Raises:
            TimeoutError: It has not ended in `timeout` seconds. It goes on.
        """
        request = {"changes": changes, "parts": parts, "name": name, "seconds_per_part": seconds_per_part}
        what_if = self._ask(WhatIf, "POST", "/v1/what-ifs", as_document(given(request)))
        for seconds in polls(timeout):
            what_if = self._poll(WhatIf, path_of("what-ifs", what_if), seconds)
            if what_if.finished_at:
                return what_if
        raise TimeoutError(f"What-if {what_if.id} has not ended in {timeout} seconds.")

    def correct(
        self, *changes: Change, parts: Iterable[str] | None = None, note: str | None = None
    ) -> Corrected:
        """Changes figures or a vessel's date in the live data, and does not wait for the new plans."""
        request = {"changes": changes, "parts": parts, "note": note}
        return self._ask(Corrected, "POST", "/v1/corrections", as_document(request))


def _move_id(entry: WorklistEntry | LoadEntry) -> str:
    return entry.load.id if isinstance(entry, LoadEntry) else entry.decision.id
