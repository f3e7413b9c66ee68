"""The structs of network.h and lattice.h, mirrored for ctypes, and the check that the two agree."""

import ctypes
from collections.abc import Iterator, Sequence
from ctypes import POINTER, Structure, c_char_p, c_double, c_float, c_int32, c_size_t, c_uint8
from itertools import count, zip_longest
from typing import Any, NamedTuple


class CCell(Structure):
    _fields_ = (
        ("excess", c_double),
        ("sigma", c_double),
        ("rate", c_double),
        ("spare", c_double),
        ("pinned", c_double),
    )


class COrders(Structure):
    _fields_ = (
        ("through", c_double),
        ("orders", c_double),
        ("sigma", c_double),
        ("supply", c_double),
        ("quote_cost", c_double),
    )


class CLane(Structure):
    _fields_ = (
        ("cost", c_double),
        ("size", c_double),
        ("step", c_double),
        ("max_units", c_double),
        ("lot", c_double),
        ("space", c_double),
        ("origin", c_int32),
        ("to", c_int32),
        ("lead", c_int32),
        ("quota", c_int32),
        ("pool", c_int32),
        ("padding", c_int32),
    )


class CRoute(Structure):
    _fields_ = (
        ("cost", c_double),
        ("container", c_int32),
        ("site", c_int32),
        ("usable", c_int32),
        ("fee", c_int32),
    )


class CContainer(Structure):
    _fields_ = (
        ("quantity", c_double),
        ("first_route", c_int32),
        ("end_route", c_int32),
        ("first_on_bill", c_int32),
        ("end_of_bill", c_int32),
        ("next_in_box", c_int32),
        ("padding", c_int32),
    )


class CShelf(Structure):
    _fields_ = (
        ("stock", c_double),
        ("pallets_per_unit", c_double),
    )


class CFloor(Structure):
    _fields_ = (
        ("capacity", c_double),
        ("rate", c_double),
    )


class CGroups(Structure):
    _fields_ = (
        ("start", POINTER(c_int32)),
        ("items", POINTER(c_int32)),
    )


class CNetwork(Structure):
    _fields_ = (
        ("sites", c_int32),
        ("days", c_int32),
        ("lane_count", c_int32),
        ("container_count", c_int32),
        ("fee_count", c_int32),
        ("quota_count", c_int32),
        ("pool_count", c_int32),
        ("first_fleet", c_int32),
        ("floor_count", c_int32),
        ("is_shared", c_int32),
        ("has_delays", c_int32),
        ("step_count", c_int32),
        ("fee", c_double),
        ("cells", POINTER(CCell)),
        ("lanes", POINTER(CLane)),
        ("runs", POINTER(c_uint8)),
        ("containers", POINTER(CContainer)),
        ("routes", POINTER(CRoute)),
        ("quotas", POINTER(c_double)),
        ("capacities", POINTER(c_double)),
        ("booked", POINTER(c_double)),
        ("truck_costs", POINTER(c_double)),
        ("floors", POINTER(CFloor)),
        ("floor_of", POINTER(c_int32)),
        ("shelves", POINTER(CShelf)),
        ("lanes_in_pool", CGroups),
        ("lanes_into", CGroups),
        ("lanes_from", CGroups),
        ("routes_into", CGroups),
        ("orders", POINTER(COrders)),
        ("steps", POINTER(c_double)),
        ("passage_of_route", POINTER(c_int32)),
        ("passage_of_departure", POINTER(c_int32)),
        ("usable_chances", POINTER(c_double)),
        ("usable_days", POINTER(c_float)),
        ("surprises", POINTER(c_float)),
    )


class CWindow(Structure):
    _fields_ = (
        ("lowest", c_int32),
        ("levels", c_int32),
        ("first_cost", c_int32),
    )


class CStock(Structure):
    _fields_ = (
        ("excess", c_double),
        ("sigma", c_double),
        ("rate", c_double),
        ("keeps", c_double),
    )


class CTail(Structure):
    _fields_ = (
        ("least", c_double),
        ("most", c_double),
        ("cost_at_least", c_double),
        ("cost_at_most", c_double),
        ("slope_at_least", c_double),
        ("slope_at_most", c_double),
    )


class CLot(Structure):
    _fields_ = (
        ("from", c_int32),
        ("first_way", c_int32),
        ("end_way", c_int32),
        ("first_parcel", c_int32),
        ("end_parcel", c_int32),
        ("first_split", c_int32),
        ("end_split", c_int32),
    )


class CParcel(Structure):
    _fields_ = (
        ("steps", c_double),
        ("containers", c_double),
    )


class CHaul(Structure):
    _fields_ = (
        ("most", c_double),
        ("cost", c_double),
        ("fare", c_double),
        ("pieces", c_double),
        ("usual_pieces", c_double),
        ("from", c_int32),
        ("to", c_int32),
        ("least", c_int32),
        ("padding", c_int32),
    )


class CLattice(Structure):
    _fields_ = (
        ("sites", c_int32),
        ("days", c_int32),
        ("sizes", c_int32),
        ("flow_count", c_int32),
        ("lot_count", c_int32),
        ("way_count", c_int32),
        ("fee_count", c_int32),
        ("haul_count", c_int32),
        ("limit_count", c_int32),
        ("largest_vehicle", c_int32),
        ("fee", c_double),
        ("windows", POINTER(CWindow)),
        ("stocks", POINTER(CStock)),
        ("tails", POINTER(CTail)),
        ("costs", POINTER(c_double)),
        ("flow_sizes", CGroups),
        ("flow_of", POINTER(c_int32)),
        ("lots", POINTER(CLot)),
        ("parcels", POINTER(CParcel)),
        ("splits", POINTER(c_int32)),
        ("way_slots", POINTER(c_int32)),
        ("way_costs", POINTER(c_double)),
        ("ways_on_fee", CGroups),
        ("hauls", POINTER(CHaul)),
        ("hauls_in_limit", CGroups),
        ("uses", POINTER(c_double)),
        ("capacity", POINTER(c_double)),
    )


MIRRORS: tuple[type[Structure], ...] = (
    CCell,
    COrders,
    CLane,
    CRoute,
    CContainer,
    CShelf,
    CFloor,
    CGroups,
    CNetwork,
    CWindow,
    CStock,
    CTail,
    CLot,
    CParcel,
    CHaul,
    CLattice,
)

_SCALARS = {c_double: "double", c_float: "float", c_int32: "int32_t", c_uint8: "uint8_t"}
_ADVICE = "Rebuild it (`make setup` in a checkout), or bring network.h, fields.c and structs.py into line."


class _CField(Structure):
    """A row of the table in fields.c."""

    _fields_ = (
        ("name", c_char_p),
        ("type", c_char_p),
        ("offset", c_size_t),
        ("size", c_size_t),
    )


class _Placement(NamedTuple):
    """Of a whole struct, or of one field."""

    name: str
    type: str
    offset: int
    size: int

    def __str__(self) -> str:
        return f"{self.name} ({self.type}, {self.size} bytes at {self.offset})"


def check_mirrors(library: ctypes.CDLL, mirrors: Sequence[type[Structure]] = MIRRORS) -> None:
    """Raises ImportError unless each struct's size and each field's name, type and place are the same.

    A mismatch would otherwise show as a poor plan or a crash, far from its cause.
    """
    if not hasattr(library, "annealer_fields"):
        raise ImportError(f"The compiled annealer is out of date. {_ADVICE}")

    for in_c, in_python in zip_longest(_compiled(library), _mirrored(mirrors), fillvalue="nothing"):
        if in_c != in_python:
            raise ImportError(f"The compiled annealer has {in_c} where Python has {in_python}. {_ADVICE}")


def _compiled(library: ctypes.CDLL) -> Iterator[_Placement]:
    library.annealer_fields.restype = POINTER(_CField)
    table = library.annealer_fields()
    for index in count():
        row = table[index]
        if row.name is None:
            return
        yield _Placement(row.name.decode(), row.type.decode(), row.offset, row.size)


def _mirrored(mirrors: Sequence[type[Structure]]) -> Iterator[_Placement]:
    for mirror in mirrors:
        struct = _c_name(mirror)
        yield _Placement(struct, "struct", 0, ctypes.sizeof(mirror))
        for name, kind, *_ in mirror._fields_:
            field = getattr(mirror, name)
            yield _Placement(f"{struct}.{name}", _c_name(kind), field.offset, field.size)


def _c_name(kind: Any) -> str:
    if issubclass(kind, ctypes._Pointer):
        return f"{_c_name(kind._type_)} *"
    return _SCALARS.get(kind) or str(kind.__name__).removeprefix("C")
