"""The ledger's reroutes by container, whatever their part, so that no lookup scans the ledger.

It is made from the entries, and holds nothing of its own. Earlier releases write entries without it, so it
notes how many entries it has seen, and is made again when the ledger has another number.
"""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from supplyroute.contracts.routing.ledger import LedgerEntry, reroutes_by_container
from supplyroute.store.connection import PREFIX

ENTRIES = f"{PREFIX}ledger"
CONTAINERS = f"{ENTRIES}:containers"  # a hash, of each container's key to a JSON list of entry ids
ENTRIES_SEEN = f"{CONTAINERS}:seen"


class ContainerIndex:
    def __init__(self, redis: Any, every_entry: Callable[[], Iterable[LedgerEntry]]) -> None:
        self._redis = redis
        self._every_entry = every_entry

    def entry_ids(self, keys: Collection[str]) -> dict[str, list[str]]:
        """For those of the containers that have any."""
        if not keys:
            return {}
        self.bring_up_to_date()
        texts = self._redis.hmget(CONTAINERS, list(keys))
        return {key: json.loads(text) for key, text in zip(keys, texts, strict=True) if text}

    def bring_up_to_date(self) -> None:
        count, seen = self._redis.pipeline().hlen(ENTRIES).get(ENTRIES_SEEN).execute()
        if count != int(seen or 0):
            self._redis.transaction(self._make_again, ENTRIES)

    def change(
        self, transaction: Any, *, added: Sequence[LedgerEntry] = (), removed: Sequence[LedgerEntry] = ()
    ) -> None:
        """Joins a transaction that watches the entries."""
        self.bring_up_to_date()
        keys = reroutes_by_container([*added, *removed]).keys()
        stored = self.entry_ids(keys)
        new = reroutes_by_container(added)
        removed_ids = {entry.id for entry in removed}

        for key in keys:
            ids = [entry_id for entry_id in stored.get(key, ()) if entry_id not in removed_ids]
            ids += [entry.id for entry in new.get(key, ())]
            if ids:
                transaction.hset(CONTAINERS, key, json.dumps(ids))
            else:
                transaction.hdel(CONTAINERS, key)
        transaction.incrby(ENTRIES_SEEN, len(added) - len(removed))

    def _make_again(self, transaction: Any) -> None:
        count = transaction.hlen(ENTRIES)
        reroutes = reroutes_by_container(self._every_entry())

        transaction.multi()
        transaction.delete(CONTAINERS)
        for key, entries in reroutes.items():
            transaction.hset(CONTAINERS, key, json.dumps([entry.id for entry in entries]))
        transaction.set(ENTRIES_SEEN, count)
