"""The ledger. Its keys never expire, and each write is all or nothing.

One hash holds the entries by id. Indices, one for all and one for each part, hold their *places*,
`arrival|id`, which sort by date of arrival. Reroutes are also indexed by container. Each load has a
list of its entries' ids, in the order in which they were entered.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain, combinations, product
from typing import Any, NamedTuple

from pydantic_core import to_json

from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.routing.ledger import (
    VOYAGE_DAYS,
    EnactedMove,
    LedgerChange,
    LedgerEntry,
    LedgerPage,
    reroutes_by_container,
)
from supplyroute.contracts.routing.shared_reroutes import Voyage, may_share, with_shared_reroutes
from supplyroute.contracts.service.audit import Actor, AuditAction, Deed
from supplyroute.store.audit import record
from supplyroute.store.connection import Connection
from supplyroute.store.container_index import ENTRIES, ContainerIndex
from supplyroute.store.idempotency import first_outcome, once
from supplyroute.store.outbox import announce

FORMAT = 1


@dataclass(frozen=True)
class EntryDraft:
    """An entry whose id is still its decision's."""

    entry: LedgerEntry
    is_recommended: bool  # by a job that knew of the entries in `known`
    known: Mapping[str, EnactedMove] = field(default_factory=dict)


class EntriesWanted(NamedTuple):
    """A part's entries that arrive on a date or later, with other parts' reroutes of its containers."""

    part: str
    since: date
    voyages: Sequence[Voyage]
    shipments: bool | None = None  # only those, none of them, or either

    def among(self, entries: list[LedgerEntry]) -> list[LedgerEntry]:
        return [entry for entry in entries if self.shipments in (None, entry.is_shipment)]


class _Settled(NamedTuple):
    """What a write comes to for one entry: a new one, or one that the ledger already has."""

    entry: LedgerEntry
    is_new: bool


class Ledger:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._redis = connection.redis
        self._containers = ContainerIndex(self._redis, lambda: self.everything(None))

    def moves(self, part: str, since: date, voyages: Sequence[Voyage]) -> list[EnactedMove]:
        """A `LedgerLookup`."""
        [entries] = self.entries_since([EntriesWanted(part, since, voyages)])
        return [entry.move() for entry in entries]

    def entries_since(self, asked: Sequence[EntriesWanted]) -> list[list[LedgerEntry]]:
        """The same few round trips serve any number of parts."""
        reroutes = self._reroutes({voyage.key for wanted in asked for voyage in wanted.voyages})
        return [
            with_shared_reroutes(wanted.part, wanted.since, wanted.voyages, wanted.among(own), reroutes)
            for wanted, own in zip(asked, self._own_entries(asked), strict=True)
        ]

    def _reroutes(self, container_keys: Collection[str]) -> dict[str, list[LedgerEntry]]:
        ids = chain.from_iterable(self._containers.entry_ids(container_keys).values())
        return reroutes_by_container(self._with_ids(list(ids)))

    def _own_entries(self, asked: Sequence[EntriesWanted]) -> list[list[LedgerEntry]]:
        with self._redis.pipeline(transaction=False) as pipeline:
            for part, since, *_ in asked:
                pipeline.zrangebylex(_index(part), f"[{since}", "+")
            places_by_part = pipeline.execute()

        every_place = list(chain.from_iterable(places_by_part))
        entries = {_place(entry): entry for entry in self._read(every_place)}
        # An entry may have been taken back between the two.
        return [[entries[place] for place in places if place in entries] for places in places_by_part]

    def departures(self, since: date) -> list[LedgerEntry]:
        """A `DepartureLookup`. Nothing arrives before it leaves."""
        return [entry for entry in self._since(None, since) if entry.leaves_since(since)]

    def of_load(self, load_id: str) -> list[LedgerEntry]:
        """The earliest first. One lane and day may be booked in several goes, and one box sails again."""
        entries = self._with_ids(self._redis.lrange(_load_index(load_id), 0, -1))
        return sorted(entries, key=lambda entry: entry.enacted_at)

    def lacking(self, entry_ids: Sequence[str]) -> list[str]:
        """Those of the ids that the ledger does not have."""
        texts = self._redis.hmget(ENTRIES, entry_ids) if entry_ids else []
        return [entry_id for entry_id, text in zip(entry_ids, texts, strict=True) if text is None]

    def page(self, part: str | None, limit: int, cursor: str | None) -> LedgerPage:
        before = f"({cursor}" if cursor else "+"
        places = self._redis.zrevrangebylex(_index(part), before, "-", 0, limit + 1)
        next_cursor = places[limit - 1] if len(places) > limit else None
        return LedgerPage(entries=self._read(places[:limit]), next_cursor=next_cursor)

    def everything(self, part: str | None) -> list[LedgerEntry]:
        return self._read(self._redis.zrevrangebylex(_index(part), "+", "-"))

    def enact(self, drafts: Sequence[EntryDraft], actor: Actor) -> LedgerChange:
        """Enters the moves that are not yet recorded. Raises if one conflicts with an entry."""
        return self._write(lambda: self._settle_drafts(drafts, actor), "enact", actor)

    def enacted_already(self) -> LedgerChange | None:
        """What this very request entered, if an API died before it could answer it."""
        return first_outcome(self._redis, LedgerChange)

    def conflict(self, drafts: Sequence[EntryDraft]) -> str | None:
        """Why they could not be enacted now, if they could not. Nothing is written."""
        try:
            self._settle_drafts(drafts, Actor())
        except ProblemError as error:
            return error.problem.detail
        return None

    def merge(self, entries: Sequence[LedgerEntry], actor: Actor) -> LedgerChange:
        """Adds an export's entries under their own ids. Raises if one conflicts with an entry."""
        return self._write(lambda: self._settle_export(entries), "import", actor)

    def _settle_drafts(self, drafts: Sequence[EntryDraft], actor: Actor) -> list[_Settled]:
        stored = self._by_subject([draft.entry for draft in drafts])
        settled: dict[str, _Settled] = {}  # by id
        subjects = set()
        for draft in drafts:
            entry = draft.entry
            subject = entry.subject(entry.part)
            if entry.type == "reroute" and subject in subjects:
                raise _rerouted_twice(entry)
            subjects.add(subject)

            # A stored entry can record only one of the drafts.
            unclaimed = [old for old in stored[subject] if old.id not in settled]
            if old := _recorded(draft, unclaimed):
                settled[old.id] = _Settled(old, is_new=False)
            else:
                entry_id = self._free_id(entry.id, besides=settled)
                new = entry.model_copy(update={"id": entry_id, "enacted_by": actor.name})
                settled[entry_id] = _Settled(new, is_new=True)

        self._refuse_second_ways([each.entry for each in settled.values() if each.is_new])
        return list(settled.values())

    def _refuse_second_ways(self, new_entries: Sequence[LedgerEntry]) -> None:
        """A container goes one way, whichever part it is rerouted for."""
        new = reroutes_by_container(new_entries)
        for entries in new.values():
            for entry, other in combinations(entries, 2):
                if _is_second_way(entry, other):
                    raise _rerouted_twice(entry)
        for key, stored in self._reroutes(new.keys()).items():
            for entry, old in product(new.get(key, ()), stored):
                if _is_second_way(entry, old):
                    raise _conflict(old, whose=f" of part {old.part}")

    def _free_id(self, decision_id: str, besides: Container[str]) -> str:
        """The decision's own id, or else the first that is free of those ending -2, -3 and so on."""
        entry_id = decision_id
        number = 1
        while entry_id in besides or self._redis.hexists(ENTRIES, entry_id):
            number += 1
            entry_id = f"{decision_id}-{number}"
        return entry_id

    def _settle_export(self, entries: Sequence[LedgerEntry]) -> list[_Settled]:
        texts = self._redis.hmget(ENTRIES, [entry.id for entry in entries]) if entries else []
        stored = self._by_subject(entries)
        settled = []
        for entry, text in zip(entries, texts, strict=True):
            if old := _entry(text):
                if old.part != entry.part or not old.does_the_same(entry):
                    raise _conflict(old)
                settled.append(_Settled(old, is_new=False))
                continue

            if entry.type == "reroute":
                others = stored[entry.subject(entry.part)]
                if not all(_is_another_voyage(entry, other) or _is_respelt(entry, other) for other in others):
                    raise _rerouted_twice(entry)
                others.append(entry)
            settled.append(_Settled(entry, is_new=True))
        return settled

    def _by_subject(self, entries: Sequence[LedgerEntry]) -> dict[str, list[LedgerEntry]]:
        """The stored entries that could be for the same container, or lane and day, as any of these."""
        earliest = min((entry.depart or entry.arrive for entry in entries), default=date.max)
        since = earliest - timedelta(VOYAGE_DAYS)
        by_subject = defaultdict(list)
        for part in {entry.part for entry in entries}:
            for old in self._since(part, since):
                by_subject[old.subject(part)].append(old)
        return by_subject

    def _since(self, part: str | None, since: date) -> list[LedgerEntry]:
        return self._read(self._redis.zrangebylex(_index(part), f"[{since}", "+"))

    def take_back(self, name: str, actor: Actor, job_id: str | None = None) -> list[LedgerEntry]:
        """Removes an entry or a load, by its id. `job_id` says which job's booking of a load is meant."""

        def remove(transaction: Any) -> list[LedgerEntry]:
            if entry := _entry(transaction.hget(ENTRIES, name)):
                entries = self._with_box_mates(entry)
            else:
                entries = _last_booking(self.of_load(name), job_id)
            if not entries:
                raise ProblemError(problem("entry-not-found", 404, "The ledger has no such entry or load."))

            transaction.multi()
            self._containers.change(transaction, removed=entries)
            for entry in entries:
                transaction.hdel(ENTRIES, entry.id)
                for part in (entry.part, None):
                    transaction.zrem(_index(part), _place(entry))
                if entry.load_id:
                    transaction.lrem(_load_index(entry.load_id), 0, entry.id)
            record(transaction, actor, *(Deed.on_entry("take_back", entry) for entry in entries))
            announce(self.connection, transaction, "move.taken_back", entries)
            return entries

        removed: list[LedgerEntry] = self._redis.transaction(remove, ENTRIES, value_from_callable=True)
        return removed

    def _with_box_mates(self, entry: LedgerEntry) -> list[LedgerEntry]:
        """A box that one job entered for several parts would stay rerouted while any of its entries did."""
        if not (entry.type == "reroute" and entry.load_id and entry.job_id):
            return [entry]
        aboard = [mate for mate in self.of_load(entry.load_id) if not _is_another_voyage(mate, entry)]
        return [mate for mate in aboard if mate.job_id == entry.job_id]

    def _write(self, settle: Callable[[], list[_Settled]], action: AuditAction, actor: Actor) -> LedgerChange:
        """`settle` runs again if anyone else writes meanwhile."""

        def add(transaction: Any) -> LedgerChange:
            settled = settle()
            new_entries = [each.entry for each in settled if each.is_new]
            transaction.multi()
            self._containers.change(transaction, added=new_entries)
            for entry in new_entries:
                transaction.hset(ENTRIES, entry.id, _record(entry))
                for part in (entry.part, None):
                    transaction.zadd(_index(part), {_place(entry): 0})
                if entry.load_id:
                    transaction.rpush(_load_index(entry.load_id), entry.id)
            record(transaction, actor, *(Deed.on_entry(action, entry) for entry in new_entries))
            if action == "enact":
                announce(self.connection, transaction, "move.enacted", new_entries)
            return LedgerChange(entries=[each.entry for each in settled], added=len(new_entries))

        return once(self._redis, add, LedgerChange, ENTRIES)

    def _read(self, places: list[str]) -> list[LedgerEntry]:
        return self._with_ids([place.partition("|")[2] for place in places])

    def _with_ids(self, ids: list[str]) -> list[LedgerEntry]:
        if not ids:
            return []
        entries = map(_entry, self._redis.hmget(ENTRIES, ids))
        return [entry for entry in entries if entry]


def _last_booking(entries: list[LedgerEntry], job_id: str | None) -> list[LedgerEntry]:
    """Of a load's entries: all of a box's last voyage, or those that the last job put on a truck or a run."""
    of_job = [entry for entry in entries if job_id in (None, entry.job_id)]
    if not of_job:
        return []
    last = of_job[-1]
    entries = [entry for entry in entries if may_share(entry.part, last.part)]
    if last.type == "reroute":
        return [entry for entry in entries if not _is_another_voyage(entry, last)]
    return [entry for entry in entries if entry.job_id == last.job_id] if last.job_id else [last]


def _recorded(draft: EntryDraft, others: list[LedgerEntry]) -> LedgerEntry | None:
    """Of the entries for the same container, or lane and day, the one that already records this move."""
    entry = draft.entry
    rivals = [old for old in others if not _is_another_move(draft, old)]
    for old in rivals:
        if old.does_the_same(entry) and entry.reference in (None, old.reference):
            return old
    if rivals:
        raise _conflict(rivals[0])
    return None


def _is_another_move(draft: EntryDraft, old: LedgerEntry) -> bool:
    """Whether a draft with the same subject is a further move, and not that entry again or a rival to it."""
    entry = draft.entry
    if entry.type == "reroute":
        return _is_another_voyage(entry, old)

    differs = not old.does_the_same(entry)
    has_own_reference = entry.reference and entry.reference != old.reference
    if has_own_reference and (old.reference or differs):
        return True

    # An id is used again once its entry is taken back, so the job must have known the very move.
    known = draft.known.get(old.id)
    was_known = known is not None and known.does_the_same(old) and old.job_id != entry.job_id
    return was_known and (draft.is_recommended or differs or entry.reference is not None)


def _is_second_way(entry: LedgerEntry, other: LedgerEntry) -> bool:
    is_same_box = may_share(entry.part, other.part) and not _is_another_voyage(entry, other)
    return is_same_box and not other.does_the_same(entry)


def _is_another_voyage(entry: LedgerEntry, old: LedgerEntry) -> bool:
    return abs((entry.arrive - old.arrive).days) > VOYAGE_DAYS


def _is_respelt(entry: LedgerEntry, old: LedgerEntry) -> bool:
    """An export may hold one reroute under two spellings. It counts once."""
    return entry.container != old.container and entry.does_the_same(old)


def _rerouted_twice(entry: LedgerEntry) -> ProblemError:
    detail = f"{entry.container} is rerouted twice. Nothing was entered."
    return ProblemError(problem("ledger-conflict", 409, detail))


def _conflict(old: LedgerEntry, whose: str = "") -> ProblemError:
    origin = old.origin or "the warehouse"
    what = (
        f"sends {old.container} to {old.to} by {old.mode}"
        if old.type == "reroute"
        else f"sends {old.quantity} units from {origin} to {old.to} on {old.depart}, due {old.arrive}"
    )
    further = "" if old.type == "reroute" else ", or give each transfer a `reference` of its own"
    detail = f"Entry {old.id}{whose} already {what}. Take it back first{further}. Nothing was entered."
    return ProblemError(problem("ledger-conflict", 409, detail))


def _index(part: str | None) -> str:
    return f"{ENTRIES}:all" if part is None else f"{ENTRIES}:part:{digest(part)}"


def _load_index(load_id: str) -> str:
    return f"{ENTRIES}:load:{digest(load_id)}"


def _place(entry: LedgerEntry) -> str:
    return f"{entry.arrive}|{entry.id}"


def _record(entry: LedgerEntry) -> bytes:
    return to_json({"format": FORMAT, "entry": entry.model_dump(mode="json", exclude_none=True)})


def _entry(text: str | None) -> LedgerEntry | None:
    return None if text is None else LedgerEntry.model_validate(json.loads(text)["entry"])
