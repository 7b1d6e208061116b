"""Gives the cells of a NumPy array the forms that the library takes."""

import datetime
import decimal
import numbers
import uuid
from typing import Any

import numpy

FORMATS = {"i1": "c", "u1": "C", "i2": "s", "u2": "S", "i4": "i", "u4": "I", "i8": "l", "u8": "L",
           "f2": "e", "f4": "f", "f8": "g"}
PLAIN = {type(None), bool, float, str, bytes}
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)


def wide(is_date: bool, scaled: int, decimals: int) -> object:
    return (is_date, scaled >> 64, scaled % 2**64, decimals) if abs(scaled) < 2**127 else object()


def plain(cell: Any) -> object:
    """A cell of a type in PLAIN, an integer of 64 bits, a tuple from `wide`, or a bare object."""
    if type(cell) in PLAIN:
        return cell
    if type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(cell, numpy.datetime64):
        return plain(cell.astype("datetime64[us]").item())
    if isinstance(cell, (str, uuid.UUID)):
        return str(cell)
    if isinstance(cell, numpy.generic) and not isinstance(cell, numpy.longdouble):
        return plain(cell.item())
    if isinstance(cell, numbers.Integral):
        return int(cell) if -2**63 <= int(cell) < 2**64 else str(cell)
    if isinstance(cell, decimal.Decimal):
        if not cell.is_finite():
            return float(cell)
        decimals = max(-int(cell.as_tuple().exponent), 0)
        numerator, denominator = cell.as_integer_ratio()
        return wide(False, numerator * 10**decimals // denominator, min(decimals, 255))
    if isinstance(cell, datetime.datetime):
        zoned = cell if cell.tzinfo else cell.replace(tzinfo=datetime.timezone.utc)
        microseconds = (zoned - EPOCH) // datetime.timedelta(microseconds=1)
        return wide(True, microseconds * 1000 + getattr(cell, "nanosecond", 0), 9)
    if isinstance(cell, datetime.date):
        return wide(True, (cell - EPOCH.date()).days * 86400, 0)
    return str(cell) if isinstance(cell, tuple) else object()


def format_of_objects(cells: Any) -> str:
    """The type that holds all of a column's objects."""
    kinds = set(map(type, cells))

    def has(*wanted: type) -> bool:
        return any(issubclass(kind, wanted) for kind in kinds if kind.__name__ != "NaTType")

    if has(str, bytes, uuid.UUID, tuple):
        return "u"
    if has(datetime.date, numpy.datetime64):
        return "tsn:"
    if has(bool, numpy.bool_) and not kinds & {int}:
        return "b"
    if int in kinds:
        whole = [cell for cell in cells if type(cell) is int]
        if min(whole) < -2**63 or max(whole) >= (2**63 if min(whole) < 0 else 2**64):
            return "u"
    return "d:38,0" if has(decimal.Decimal) else "g"


def objects_of(cells: Any, absent: Any) -> list[object]:
    objects: list[object] = cells.tolist()
    if absent is not None:
        objects = [None if is_absent else cell for cell, is_absent in zip(objects, absent)]
    return objects if set(map(type, objects)) <= PLAIN else list(map(plain, objects))


def buffers_of(cells: Any, absent: Any) -> tuple[str, int, int, object]:
    """Arrow's format, the addresses of the cells and of their bits of presence, and the owners."""
    kind = cells.dtype.kind
    if kind == "M":
        unit = numpy.datetime_data(cells.dtype)[0]
        unit = unit if unit in ("ms", "us", "ns") else "s"
        absent = numpy.isnat(cells) if absent is None else absent | numpy.isnat(cells)
        form, cells = f"ts{unit[0]}:", cells.astype(f"datetime64[{unit}]").view("int64")
    elif kind == "b":
        form, cells = "b", numpy.packbits(cells, bitorder="little")
    elif cells.dtype.str[1:] in FORMATS:
        form = FORMATS[cells.dtype.str[1:]]
    else:
        return "other", 0, 0, None
    present = None if absent is None else numpy.packbits(~absent, bitorder="little")
    cells = numpy.ascontiguousarray(cells, cells.dtype.newbyteorder("="))
    return form, cells.ctypes.data, 0 if present is None else present.ctypes.data, (cells, present)
