"""The parts of a workbook, and which of them each row belongs to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from supplyroute.contracts.base.problems import Fault, InputWarning, suggestion
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Table

MAX_UNKNOWN_PARTS = 50  # how many are listed as faults


@dataclass(eq=False)
class PartDraft:
    """One part's input, while the sheets are adding to it."""

    row: Record  # in the sheet `parts`
    document: Record
    faults: list[Fault]
    sites: dict[str, Record] = field(default_factory=dict)
    unknown_sites: set[str] = field(default_factory=set)  # each is a fault once
    carriers: dict[str, str] = field(default_factory=dict)  # by container

    def site(self, record: Record, name: str | None) -> Record | None:
        """The site that a row names. If the part has no such site, that is a fault of the part."""
        if name in self.sites:
            return self.sites[name]
        if record.faults or name in self.unknown_sites:
            return None

        if name:
            self.unknown_sites.add(name)
            hint = suggestion(name, self.sites)
            message = f"unknown site: {self.row['part']} has no row in inventory for it; {hint}"
        else:
            message = "is required"
        self.faults.append(record.fault("site", message))
        return None


class Parts:
    """A fault that is no one part's own is a fault of the file, and nothing is solved."""

    def __init__(self, drafts: list[PartDraft], faults: list[Fault], *, ignores_others: bool) -> None:
        self.drafts = drafts
        self.faults = faults
        self.ignored: dict[Table, InputWarning] = {}  # for each table that has rows of other parts
        self._ignores_others = ignores_others
        self._by_name: dict[str, PartDraft] = {}
        self._unknown: set[str] = set()
        for draft in drafts:
            self._register(draft)

    def _register(self, draft: PartDraft) -> None:
        row = draft.row
        for name in (row["part"], *row.get("aliases", ())):
            earlier = self._by_name.setdefault(name, draft)
            if earlier is not draft:
                column = "part" if name == row["part"] else "aliases"
                self.faults.append(row.fault(column, f"{name} is already in row {earlier.row.home.row}"))

    def numbered(self, number: str | None) -> PartDraft | None:
        """The part of a row that has this number, or none at all. An unknown number is no fault here."""
        if number is None:
            return self.drafts[0] if len(self.drafts) == 1 else None
        return self._by_name.get(number)

    def owned(self, records: Iterable[Record]) -> Iterator[tuple[PartDraft, Record]]:
        """Each row with its part, which takes on the row's faults. Rows of no known part are left out."""
        for record in records:
            if owner := self._owner(record):
                owner.faults += record.faults
                yield owner, record

    def shared(self, records: list[Record]) -> tuple[list[Record], dict[PartDraft, list[Record]]]:
        """The rows that name no part, and each part's own."""
        common = [record for record in records if "part" not in record]
        for record in common:
            self.faults += record.faults

        own: dict[PartDraft, list[Record]] = {draft: [] for draft in self.drafts}
        for owner, record in self.owned(record for record in records if "part" in record):
            own[owner].append(record)
        return common, own

    def _owner(self, record: Record) -> PartDraft | None:
        name = record.get("part")
        if name is None:
            return self._only_part(record)
        if name in self._by_name:
            return self._by_name[name]

        if self._ignores_others and not self._with_zeros(name):
            table = record.home.table
            message = f"{table.sheet.name} has rows of other parts, such as {name}; they are not used."
            self.ignored.setdefault(table, record.place("part").warning("row_ignored", message))
        elif name not in self._unknown and len(self._unknown) < MAX_UNKNOWN_PARTS:
            self._unknown.add(name)
            self.faults.append(record.fault("part", self._unknown_part_message(name)))
        return None

    def _only_part(self, record: Record) -> PartDraft | None:
        """A row need not name its part if the file has just one."""
        unreadable = [fault for fault in record.faults if fault.cell == record.place("part").cell()]
        if len(self.drafts) == 1 and not unreadable:
            return self.drafts[0]
        self.faults += unreadable or [record.fault("part", "is required when there are several parts")]
        return None

    def _with_zeros(self, name: str) -> str | None:
        """The known part number that differs from this one only in its leading zeros."""
        if not name.isdigit():
            return None
        return next((known for known in self._by_name if known.lstrip("0") == name.lstrip("0")), None)

    def _unknown_part_message(self, name: str) -> str:
        if known := self._with_zeros(name):
            return f"is {known} in parts, so one has lost its zeros; format the column as Text and retype it"
        return (
            f"unknown part; {suggestion(name, self._by_name)} (to pass over parts that are not in parts, "
            "give `other_parts` in settings as ignore)"
        )
