"""Tells which of the ERP's transfers on a leg are which enacted moves."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import combinations, product

from supplyroute.contracts.planning.transport import Transfer
from supplyroute.contracts.routing.ledger import EnactedMove

# How far the ERP's departure date and quantity may be from those that were planned.
SLIP_DAYS = 3
SLIP_SHARE = 0.1
MAX_ROWS_COMBINED = 10
# What follows an order's number in the id of one of its lines: TO1-2, TO1/020 or TO1B, but not TO12.
LINE_SUFFIX = re.compile(r"[\W_].*|(?<=[0-9])[A-Za-z]")

# A test of whether a row looks like a move.
Sign = Callable[[EnactedMove, Transfer], bool]


class Matching:
    """Tries one sign after another, the surest first. A row that a move has claimed is open to no other.

    A row is known by its place in the input's `transfers`.
    """

    def __init__(self, moves: list[EnactedMove], rows: dict[int, Transfer], as_of: date = date.min) -> None:
        self.shown: dict[str, list[int]] = {}  # for each move that the ERP shows, the places of its rows
        self._moves = moves
        self._rows = rows
        self._as_of = as_of

        # In an order of their own, since the order of rows is no part of the hash.
        self._free = dict(sorted(rows.items(), key=lambda item: item[1].model_dump_json()))
        self._candidates = {move.id: _new_since(move, self._free, as_of) for move in moves}
        self._match()

    def _match(self) -> None:
        # By an order's number.
        self._pair(_is_named)
        self._gather_lines()

        # By the whole quantity: on the planned day, and then near it.
        self._pair(lambda move, row: _same_day(move, row) and row.quantity == move.quantity)
        self._add_up(_same_day)
        self._merge_days()
        self._pair(lambda move, row: _slipped(move, row) and row.quantity == move.quantity)
        self._add_up(_slipped)

        # With another quantity than was planned.
        self._pair(_same_day)
        self._pair(
            lambda move, row: _slipped(move, row) and _units_apart(move, row) <= SLIP_SHARE * row.quantity
        )
        self._pair(_is_line)
        self._take_remainders()
        self._join_merged_rows()

    def quantities(self, move: EnactedMove) -> tuple[int, int]:
        """The units of a shown move's rows, and those of all the moves that the rows stand for."""
        places = self.shown[move.id]
        sharing = [other for other in self._moves if self.shown.get(other.id) == places]
        return self._units_in(places), _units_of(sharing)

    def lookalikes(self, move: EnactedMove) -> list[Transfer]:
        """Rows that no move claims, and that leave about when this one does."""
        free = (self._free[at] for at in self._candidates[move.id] if at in self._free)
        return [row for row in free if abs(_days_late(move, row)) <= SLIP_DAYS]

    def _unmatched(self) -> list[EnactedMove]:
        return [move for move in self._moves if move.id not in self.shown]

    def _units_in(self, places: Iterable[int]) -> int:
        return sum(self._rows[place].quantity for place in places)

    def _open_to(self, move: EnactedMove, sign: Sign) -> list[int]:
        """The free rows that show this sign of being the move."""
        places = []
        for place in self._candidates[move.id]:
            row = self._free.get(place)
            if row and sign(move, row) and not _is_named_otherwise(move, row):
                places.append(place)
        return places

    def _claim(self, moves: list[EnactedMove], places: list[int]) -> None:
        self.shown |= {move.id: places for move in moves}
        for place in places:
            del self._free[place]

    def _pair(self, sign: Sign) -> None:
        """The nearest quantities first."""
        moves = self._unmatched()
        pairs = [(move, at) for move in moves for at in self._open_to(move, sign)]
        for move, place in sorted(pairs, key=lambda pair: _units_apart(pair[0], self._free[pair[1]])):
            if move.id not in self.shown and place in self._free:
                self._claim([move], [place])

    def _gather_lines(self) -> None:
        """All the lines of an order are its move, whatever their dates, unless several moves share it."""
        uses = Counter(move.reference for move in self._moves)
        # TO1-2-1 is a line of TO1-2 sooner than of TO1.
        for move in sorted(self._moves, key=lambda move: -len(move.reference or "")):
            is_shared = move.reference is not None and uses[move.reference] > 1
            if is_shared:
                continue
            if lines := self._open_to(move, _is_line):
                named = self.shown.get(move.id, [])
                self._claim([move], lines)
                self.shown[move.id] = named + lines

    def _add_up(self, sign: Sign) -> None:
        """The ERP may have a row for each truck of one move."""
        for move in self._unmatched():
            for chosen in _ways_to_combine(self._open_to(move, sign)):
                if self._units_in(chosen) == move.quantity:
                    self._claim([move], list(chosen))
                    break

    def _merge_days(self) -> None:
        """Or one row for several moves of a day."""
        days = dict.fromkeys(move.depart for move in self._unmatched())
        for day in days:
            moves = [move for move in self._unmatched() if move.depart == day]
            open_to_each = [set(self._open_to(move, _same_day)) for move in moves]
            places = sorted(set.intersection(*open_to_each))
            if places and self._units_in(places) == _units_of(moves):
                self._claim(moves, places)

    def _take_remainders(self) -> None:
        """Once part of a move is received, the ERP lists only the trucks that are still on the road."""
        for move in filter(self._may_be_partly_received, self._unmatched()):
            places = []
            room = move.quantity or 0
            for place in self._open_to(move, _slipped):
                row = self._free[place]
                if row.depart < self._as_of and row.quantity <= room:
                    places.append(place)
                    room -= row.quantity
            if places:
                self._claim([move], places)

    def _join_merged_rows(self) -> None:
        """A row that does not add up to its move may stand for others too, or for what is left of them."""
        for move, other in product(self._unmatched(), self._moves):
            if move.id in self.shown or other.id not in self.shown:
                continue

            erp_units, ledger_units = self.quantities(other)
            rows = [self._rows[at] for at in self.shown[other.id] if at in self._candidates[move.id]]
            is_named = any(_is_named(move, row) for row in rows)
            is_same_day = any(_same_day(move, row) and not _is_named_otherwise(move, row) for row in rows)
            if self._may_be_partly_received(move):
                is_merged = erp_units != ledger_units and (is_named or is_same_day)
            else:
                is_merged = erp_units > ledger_units and is_named
            if is_merged:
                self.shown[move.id] = self.shown[other.id]

    def _may_be_partly_received(self, move: EnactedMove) -> bool:
        has_left = move.depart is not None and move.depart < self._as_of
        return has_left and (move.arrive - self._as_of).days <= SLIP_DAYS


def _units_of(moves: list[EnactedMove]) -> int:
    return sum(move.quantity or 0 for move in moves)


def _ways_to_combine(places: list[int]) -> Iterator[Iterable[int]]:
    """Two or more rows, the fewest first. Too many to search are tried only all together."""
    if len(places) > MAX_ROWS_COMBINED:
        yield places
        return
    for size in range(2, len(places) + 1):
        yield from combinations(places, size)


def _is_named(move: EnactedMove, row: Transfer) -> bool:
    return row.id is not None and row.id in (move.id, move.reference)


def _is_line(move: EnactedMove, row: Transfer) -> bool:
    return _is_line_of(move.reference, row)


def _is_line_of(order: str | None, row: Transfer) -> bool:
    return bool(order and row.id and row.id.startswith(order) and LINE_SUFFIX.fullmatch(row.id, len(order)))


def _is_named_otherwise(move: EnactedMove, row: Transfer) -> bool:
    return bool(move.reference and row.id and not row.id.startswith((move.reference, move.id)))


def _days_late(move: EnactedMove, row: Transfer) -> int:
    return (row.depart - (move.depart or row.depart)).days


def _same_day(move: EnactedMove, row: Transfer) -> bool:
    return row.depart == move.depart


def _slipped(move: EnactedMove, row: Transfer) -> bool:
    """Unless the rows that were there before the move are known, an earlier row may be one of them."""
    max_days_early = 0 if move.other_transfers is None else SLIP_DAYS
    return -max_days_early <= _days_late(move, row) <= SLIP_DAYS


def _units_apart(move: EnactedMove, row: Transfer) -> int:
    return abs(row.quantity - (move.quantity or 0))


def _new_since(move: EnactedMove, rows: dict[int, Transfer], as_of: date) -> list[int]:
    """The rows that were not yet there when the move was enacted, and any that name it."""
    places = list(rows)
    for old in move.other_transfers or ():
        same = [at for at in places if _is_unchanged(old, rows[at])]
        if not same:
            same = [
                at for at in places if _is_left_of(old, rows[at], as_of) and _units_apart(move, rows[at]) > 0
            ]
        if not same:
            continue

        row = rows[same[0]]
        if not _is_named(move, row) and not _is_line(move, row):
            places.remove(same[0])
    return places


def _is_unchanged(old: Transfer, row: Transfer) -> bool:
    if row.id != old.id:
        return False
    return bool(old.id) or (row.depart, row.quantity) == (old.depart, old.quantity)


def _is_left_of(old: Transfer, row: Transfer, as_of: date) -> bool:
    """Whether the row is what a partial receipt would leave open of an older one."""
    is_alike = _is_line_of(old.id, row) if old.id else row.id is None and row.depart == old.depart
    return is_alike and old.depart < as_of and row.quantity < old.quantity
