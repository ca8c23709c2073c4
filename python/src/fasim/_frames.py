"""Data frames in the program's binary form: a magic, a header of JSON, and then the columns of numbers."""
import datetime
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ._errors import InputError

MAGIC = b"FASIMDF\x01"
LENGTH = struct.Struct("<i")
DOUBLE = "<f8"

# What pandas calls a column of Python objects that are all numbers.
NUMBERS_AS_OBJECTS = {"floating", "integer", "mixed-integer-float", "decimal", "boolean", "timedelta"}

TIMES_AS_OBJECTS = {"date", "datetime"}
DAY = pd.Timedelta(days=1)

# The columns that are converted at a time, so that a large table is never copied whole.
BLOCK = 4096


def write(frame: pd.DataFrame, path: Path) -> None:
    """Writes the frame. An index of dates or names comes first, as a column."""
    if isinstance(frame.columns, pd.MultiIndex):
        raise InputError("the columns have several levels of names. Give each column one name.")
    index = _index_columns(frame)
    is_number = _number_columns(frame)
    texts = [column for _, column in index] + [frame.iloc[:, j] for j in np.flatnonzero(~is_number)]
    header = json.dumps({
        "rows": len(frame),
        "names": [name for name, _ in index] + [str(name) for name in frame.columns],
        "kinds": ["text"] * len(index) + np.where(is_number, "number", "text").tolist(),
        "texts": [_texts(column) for column in texts],
        "levels": [_levels(column) for column in texts],
    }).encode()
    with path.open("wb") as file:
        file.write(MAGIC + LENGTH.pack(len(header)) + header)
        numbers = np.flatnonzero(is_number)
        for start in range(0, len(numbers), BLOCK):
            file.write(_doubles(frame.iloc[:, numbers[start:start + BLOCK]]).tobytes(order="F"))


def read(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        (length,) = LENGTH.unpack(file.read(len(MAGIC) + LENGTH.size)[len(MAGIC):])
        header = json.loads(file.read(length))
        texts = iter(header["texts"])
        dtypes = {"number": "float64", "integer": "int64", "boolean": "bool"}
        return pd.DataFrame({
            name: _text_column(next(texts)) if kind == "text"
            else np.frombuffer(file.read(8 * header["rows"]), DOUBLE).astype(dtypes[kind])
            for name, kind in zip(header["names"], header["kinds"])
        })


def _text_column(texts: list[str | None]) -> pd.Series:
    """Text gets the type that this version of pandas gives it."""
    return pd.Series(texts, dtype=pd.Series([""]).dtype)


def _index_columns(frame: pd.DataFrame) -> list[tuple[str, pd.Series]]:
    """Each level of the index that says more than the row's position."""
    columns = []
    for level in range(frame.index.nlevels):
        values = frame.index.get_level_values(level)
        if values.name in frame.columns or (values.name is None and types.is_numeric_dtype(values.dtype)):
            continue
        is_time = isinstance(values, pd.PeriodIndex) or _kind_of(values.to_series()) in TIMES_AS_OBJECTS
        unnamed = "date" if is_time and "date" not in frame.columns else ""
        columns.append((unnamed if values.name is None else str(values.name), values.to_series()))
    return columns


def _number_columns(frame: pd.DataFrame) -> "np.ndarray[Any, np.dtype[np.bool_]]":
    is_number = np.zeros(frame.shape[1], dtype=bool)
    for j, dtype in enumerate(frame.dtypes):
        if dtype.kind == "c":
            raise InputError(f"column {frame.columns[j]!r} holds complex numbers. Give their real parts or their moduli.")
        holds_objects = dtype.kind == "O" and not isinstance(dtype, pd.CategoricalDtype)
        is_number[j] = dtype.kind in "biufm" or (holds_objects and _kind_of(frame.iloc[:, j]) in NUMBERS_AS_OBJECTS)
    return is_number


def _kind_of(column: pd.Series) -> str:
    """What the column's values are as Python objects, which is the same for NumPy's types and Arrow's."""
    return str(types.infer_dtype(column.dropna().astype(object)))


def _doubles(block: pd.DataFrame) -> "np.ndarray[Any, np.dtype[np.float64]]":
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(block.dtypes)):
        return np.asarray(block, dtype=DOUBLE)
    return np.column_stack([_numbers(column) for _, column in block.items()])


def _numbers(column: pd.Series) -> Any:
    """A duration counts in days."""
    if column.dtype.kind not in "biuf":
        column = pd.Series([None if pd.isna(value) else value for value in column], dtype=object)
        column = pd.to_timedelta(column) / DAY if _kind_of(column) == "timedelta" else column
    return column.to_numpy(dtype=DOUBLE, na_value=np.nan)


def _levels(column: pd.Series) -> list[str] | None:
    is_ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    return [str(level) for level in column.dtype.categories] if is_ordered else None


def _texts(column: pd.Series) -> list[str | None]:
    # Only months, and quarters and years of the calendar, are written as what they are called.
    if isinstance(column.dtype, pd.PeriodDtype) and column.dtype.freq.name.split("-")[-1] not in ("M", "ME", "DEC"):
        column = column.dt.start_time
    if _kind_of(column) in TIMES_AS_OBJECTS:
        return _times([None if pd.isna(value) else pd.Timestamp(value) for value in column])
    return [None if missing else str(value) for value, missing in zip(column, column.isna())]


def _times(times: list[Any]) -> list[str | None]:
    """The clock on the wall, which says the day. Several times a day keep the earliest one's offset, as clocks change."""
    known = [time for time in times if time is not None]
    if all(time.tzinfo is not None for time in known) and len({time.date() for time in known}) < len(set(known)):
        zone = datetime.timezone(min(known).utcoffset())
        times = [None if time is None else time.tz_convert(zone) for time in times]
    form = "%Y-%m-%d" if all(time.time() == datetime.time() for time in known) else "%Y-%m-%d %H:%M:%S"
    return [None if time is None else time.strftime(form) for time in times]
