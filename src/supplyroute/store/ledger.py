"""The ledger. Its keys never expire, and each write is all or nothing."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain, count
from typing import Any

from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.routing.ledger import (
    VOYAGE_DAYS,
    EnactedMove,
    LedgerChange,
    LedgerEntry,
    LedgerPage,
)
from supplyroute.store.connection import PREFIX, Connection

ENTRIES = f"{PREFIX}ledger"
FORMAT = 1


@dataclass(frozen=True)
class Draft:
    """An entry whose id is still its decision's."""

    entry: LedgerEntry
    is_recommended: bool  # by a job that knew of the entries in `known`
    known: Mapping[str, EnactedMove] = field(default_factory=dict)


class Ledger:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._redis = connection.redis

    def moves(self, part: str, since: date) -> list[EnactedMove]:
        return [entry.move() for entry in self._since(part, since)]

    def entries_since(self, asked: Sequence[tuple[str, date]]) -> list[list[LedgerEntry]]:
        """For each part and date, the entries that arrive then or later. Two round trips serve them all."""
        with self._redis.pipeline(transaction=False) as pipeline:
            for part, since in asked:
                pipeline.zrangebylex(_index(part), f"[{since}", "+")
            found = pipeline.execute()
        entries = {_place(entry): entry for entry in self._read(list(chain.from_iterable(found)))}
        return [[entries[place] for place in places if place in entries] for places in found]

    def lacking(self, entry_ids: Sequence[str]) -> list[str]:
        texts = self._redis.hmget(ENTRIES, entry_ids) if entry_ids else []
        return [entry_id for entry_id, text in zip(entry_ids, texts, strict=True) if text is None]

    def page(self, part: str | None, limit: int, cursor: str | None) -> LedgerPage:
        places = self._redis.zrevrangebylex(_index(part), f"({cursor}" if cursor else "+", "-", 0, limit + 1)
        following = places[limit - 1] if len(places) > limit else None
        return LedgerPage(entries=self._read(places[:limit]), next_cursor=following)

    def everything(self, part: str | None) -> list[LedgerEntry]:
        return self._read(self._redis.zrevrangebylex(_index(part), "+", "-"))

    def enact(self, drafts: Sequence[Draft]) -> LedgerChange:
        def settle() -> list[tuple[LedgerEntry, bool]]:
            placed: dict[str, tuple[LedgerEntry, bool]] = {}
            stored = self._by_decision([draft.entry for draft in drafts])
            for draft in drafts:
                entry, base = draft.entry, draft.entry.id
                subject = entry.subject(entry.part)
                if entry.type == "reroute" and any(
                    each.subject(each.part) == subject for each, _ in placed.values()
                ):
                    raise _rerouted_twice(entry)
                if old := _recorded(draft, [each for each in stored[subject] if each.id not in placed]):
                    placed[old.id] = old, False
                    continue
                ids = (base if number == 1 else f"{base}-{number}" for number in count(1))
                free = next(
                    each for each in ids if each not in placed and not self._redis.hexists(ENTRIES, each)
                )
                placed[free] = entry.model_copy(update={"id": free}), True
            return list(placed.values())

        return self._write(settle)

    def merge(self, entries: Sequence[LedgerEntry]) -> LedgerChange:
        def settle() -> list[tuple[LedgerEntry, bool]]:
            texts = self._redis.hmget(ENTRIES, [entry.id for entry in entries]) if entries else []
            pairs, stored = list(zip(entries, map(_entry, texts), strict=True)), self._by_decision(entries)
            for entry, old in pairs:
                if old and not (old.part == entry.part and old.does_the_same(entry)):
                    raise _conflict(old)
                if old is None and entry.type == "reroute":
                    others = stored[entry.subject(entry.part)]
                    if not all(_is_another_voyage(entry, old) or _is_respelt(entry, old) for old in others):
                        raise _rerouted_twice(entry)
                    others.append(entry)
            return [(old or entry, old is None) for entry, old in pairs]

        return self._write(settle)

    def _by_decision(self, entries: Sequence[LedgerEntry]) -> dict[str, list[LedgerEntry]]:
        """The stored entries that could be for the same container, or lane and day, as any of these."""
        found = defaultdict(list)
        since = min((each.depart or each.arrive for each in entries), default=date.max) - timedelta(
            VOYAGE_DAYS
        )
        for part in {entry.part for entry in entries}:
            for old in self._since(part, since):
                found[old.subject(part)].append(old)
        return found

    def _since(self, part: str, since: date) -> list[LedgerEntry]:
        return self._read(self._redis.zrangebylex(_index(part), f"[{since}", "+"))

    def take_back(self, entry_id: str) -> LedgerEntry:
        def remove(transaction: Any) -> LedgerEntry:
            if (entry := _entry(transaction.hget(ENTRIES, entry_id))) is None:
                raise ProblemError(problem("entry-not-found", 404, "The ledger has no such entry."))
            transaction.multi()
            transaction.hdel(ENTRIES, entry.id)
            for part in (entry.part, None):
                transaction.zrem(_index(part), _place(entry))
            return entry

        removed: LedgerEntry = self._redis.transaction(remove, ENTRIES, value_from_callable=True)
        return removed

    def _write(self, settle: Callable[[], list[tuple[LedgerEntry, bool]]]) -> LedgerChange:
        """`settle` gives each entry and whether it is new. It runs again if anyone else writes meanwhile."""

        def add(transaction: Any) -> LedgerChange:
            settled = settle()
            transaction.multi()
            for entry in (new := [entry for entry, is_new in settled if is_new]):
                text = entry.model_dump_json(exclude_none=True)
                transaction.hset(ENTRIES, entry.id, f'{{"format":{FORMAT},"entry":{text}}}')
                for part in (entry.part, None):
                    transaction.zadd(_index(part), {_place(entry): 0})
            return LedgerChange(entries=[entry for entry, _ in settled], added=len(new))

        change: LedgerChange = self._redis.transaction(add, ENTRIES, value_from_callable=True)
        return change

    def _read(self, places: list[str]) -> list[LedgerEntry]:
        texts = self._redis.hmget(ENTRIES, [place.partition("|")[2] for place in places]) if places else []
        return [entry for text in texts if (entry := _entry(text))]


def _recorded(draft: Draft, others: list[LedgerEntry]) -> LedgerEntry | None:
    """Of the entries for the same container, or lane and day, the one that already records this move."""
    entry = draft.entry
    rivals = [old for old in others if not _is_another_move(draft, old)]
    for old in rivals:
        if old.does_the_same(entry) and entry.reference in (None, old.reference):
            return old
    if rivals:
        raise _conflict(rivals[0])
    return None


def _is_another_move(draft: Draft, old: LedgerEntry) -> bool:
    entry = draft.entry
    if entry.type == "reroute":
        return _is_another_voyage(entry, old)
    differs = not old.does_the_same(entry)
    if entry.reference and entry.reference != old.reference and (old.reference or differs):
        return True
    # An id is used again once its entry is taken back, so the job must have known the very move.
    known = draft.known.get(old.id)
    was_known = known is not None and known.does_the_same(old) and old.job_id != entry.job_id
    return was_known and (draft.is_recommended or differs or entry.reference is not None)


def _is_another_voyage(entry: LedgerEntry, old: LedgerEntry) -> bool:
    return abs((entry.arrive - old.arrive).days) > VOYAGE_DAYS


def _is_respelt(entry: LedgerEntry, old: LedgerEntry) -> bool:
    """An export may hold one reroute under two spellings. It counts once."""
    return entry.container != old.container and entry.does_the_same(old)


def _rerouted_twice(entry: LedgerEntry) -> ProblemError:
    detail = f"{entry.container} is rerouted twice. Nothing was entered."
    return ProblemError(problem("ledger-conflict", 409, detail))


def _conflict(old: LedgerEntry) -> ProblemError:
    what = (
        f"sends {old.container} to {old.to} by {old.mode}"
        if old.type == "reroute"
        else f"sends {old.quantity} units from {old.origin} to {old.to} on {old.depart}, due {old.arrive}"
    )
    further = "" if old.type == "reroute" else ", or give each transfer a `reference` of its own"
    detail = f"Entry {old.id} already {what}. Take it back first{further}. Nothing was entered."
    return ProblemError(problem("ledger-conflict", 409, detail))


def _index(part: str | None) -> str:
    return f"{ENTRIES}:all" if part is None else f"{ENTRIES}:part:{digest(part)}"


def _place(entry: LedgerEntry) -> str:
    return f"{entry.arrive}|{entry.id}"


def _entry(text: str | None) -> LedgerEntry | None:
    return None if text is None else LedgerEntry.model_validate(json.loads(text)["entry"])
