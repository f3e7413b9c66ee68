"""The parts of a workbook, and which of them each row belongs to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from supplyroute.contracts.base.problems import Fault, InputWarning, suggestion
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Table

MAX_UNKNOWN = 50


@dataclass(eq=False)
class PartDraft:
    row: Record
    document: Record
    faults: list[Fault]
    sites: dict[str, Record] = field(default_factory=dict)
    unknown_sites: set[str] = field(default_factory=set)  # each is a fault once

    def site(self, record: Record, name: str | None) -> Record | None:
        """The site that a row names. If the part has no such site, that is a fault of the part."""
        if name not in self.sites and name not in self.unknown_sites and not record.faults:
            self.unknown_sites |= {name} if name else set()
            absent = f"{self.row['part']} has no row in inventory for it"
            message = f"unknown site: {absent}; {suggestion(name, self.sites)}" if name else "is required"
            self.faults.append(record.fault("site", message))
        return self.sites.get(name or "")


class Parts:
    """A fault that is no one part's own is a fault of the file, and nothing is solved."""

    def __init__(self, drafts: list[PartDraft], faults: list[Fault], *, ignores_others: bool) -> None:
        self.drafts, self.faults, self._ignores_others = drafts, faults, ignores_others
        self.ignored: dict[Table, InputWarning] = {}
        self._by_name: dict[str, PartDraft] = {}
        self._hints: dict[str, str] = {}
        for draft in drafts:
            for name in (draft.row["part"], *draft.row.get("aliases", ())):
                if (earlier := self._by_name.setdefault(name, draft)) is not draft:
                    key = "part" if name == draft.row["part"] else "aliases"
                    faults.append(draft.row.fault(key, f"{name} is already in row {earlier.row.home.row}"))

    def owned(self, records: Iterable[Record]) -> Iterator[tuple[PartDraft, Record]]:
        for record in records:
            if owner := self._owner(record):
                owner.faults += record.faults
                yield owner, record

    def shared(self, records: Iterable[Record]) -> tuple[list[Record], dict[PartDraft, list[Record]]]:
        """The rows that name no part, and each part's own."""
        records = list(records)
        common = [record for record in records if "part" not in record]
        self.faults += [fault for record in common for fault in record.faults]
        own: dict[PartDraft, list[Record]] = {draft: [] for draft in self.drafts}
        for owner, record in self.owned(record for record in records if "part" in record):
            own[owner].append(record)
        return common, own

    def _owner(self, record: Record) -> PartDraft | None:
        if (name := record.get("part")) is None:
            unread = [fault for fault in record.faults if fault.cell == record.place("part").cell()]
            if len(self.drafts) == 1 and not unread:
                return self.drafts[0]
            self.faults += unread or [record.fault("part", "is required when there are several parts")]
        elif name in self._by_name:
            return self._by_name[name]
        elif self._ignores_others and not self._with_zeros(name):
            message = (
                f"{record.home.table.sheet.name} has rows of other parts, such as {name}; they are not used."
            )
            self.ignored.setdefault(record.home.table, record.place("part").warning("row_ignored", message))
        elif name not in self._hints and len(self._hints) < MAX_UNKNOWN:
            self._hints[name] = self._hint(name)
            self.faults.append(record.fault("part", self._hints[name]))
        return None

    def _with_zeros(self, name: str) -> str | None:
        if not name.isdigit():
            return None
        return next((known for known in self._by_name if known.lstrip("0") == name.lstrip("0")), None)

    def _hint(self, name: str) -> str:
        if known := self._with_zeros(name):
            return f"is {known} in parts, so one has lost its zeros; format the column as Text and retype it"
        return (
            f"unknown part; {suggestion(name, self._by_name)} (to pass over parts that are not in parts, "
            "give `other_parts` in settings as ignore)"
        )
