"""Turns tables and keywords into a command line. Tables in memory become files in the run's folder."""
import csv
import datetime
import difflib
import keyword
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _foreign, _frames
from ._errors import InputError


def as_frame(data: Any) -> pd.DataFrame:
    """An array's columns are named x1, x2, …."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        return pd.DataFrame({name: _foreign.to_series(values) for name, values in data.items()})
    if _foreign.is_frame(data):
        return _foreign.to_frame(data)
    array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)  # type: ignore
    if array.ndim != 2:
        raise InputError("`data` must be a data frame, a two-dimensional array or a path.")
    return pd.DataFrame(array, columns=[f"x{j + 1}" for j in range(array.shape[1])]).infer_objects()


def is_location(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def with_response(data: Any, target: Any) -> tuple[Any, Any]:
    """The table and the target's name. A target that holds the values themselves joins the table."""
    has_index = isinstance(target, pd.Series)
    target = _foreign.to_series(target)
    if not isinstance(target, (np.ndarray, pd.Series, pd.Categorical, list, tuple)):
        return data, target
    if is_location(data):
        raise InputError("`target` must be a column's name when `data` is a path.")
    frame = as_frame(data)
    if np.ndim(target) != 1 or len(target) != len(frame):
        raise InputError(f"`target` must be a column's name, or one value for each of the {len(frame):,} rows.")
    if has_index and isinstance(data, pd.DataFrame) and not target.index.equals(frame.index):
        raise InputError("`target` and `data` have different indexes. Align them, or pass `target.to_numpy()`.")
    response = pd.Series(target).set_axis(frame.index)
    name = "y" if response.name is None else str(response.name)
    if response.name is not None and response.name in frame.columns:
        if not frame[response.name].equals(response):
            raise InputError(f"`data` has a column {name!r} too, which differs from `target`. Drop or replace that column.")
        return frame, name
    taken = set(map(str, frame.columns))
    while name in taken:
        name += "_"
    return pd.concat([response.rename(name), frame], axis=1), name


def with_annotations(data: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """An AnnData object describes its samples itself."""
    if not _foreign.is_annotated(data) or options.get("samples") is not None or data.obs.shape[1] == 0:
        return dict(options)
    name = "sample"
    while name in data.obs.columns:
        name += "_"
    return {**options, "samples": data.obs.rename_axis(name), "id_column": name}


def table(data: Any, name: str, folder: Path) -> str:
    if is_location(data):
        return str(os.fspath(data))
    _frames.write(as_frame(data), folder / name)
    return str(folder / name)


@dataclass(frozen=True)
class Many:
    """Tables that are stored one at a time, so that a generator's are never all in memory."""

    tables: Iterable[Any]

    def store(self, folder: Path) -> list[str]:
        """A table in memory is named by its place, from 1. One pattern finds them all, as a command line is short."""
        words = []
        for number, data in enumerate(self.tables, 1):
            stored = table(data, f"{number}.frame", folder)
            words.append(stored if is_location(data) else str(folder / "*.frame"))
        if not words:
            raise InputError("`data` holds no table.")
        return list(dict.fromkeys(words))


def name_of(flag: str) -> str:
    """--no-standardize is `standardize`, and --lambda is `lambda_`."""
    name = flag.removeprefix("--").removeprefix("no-").replace("-", "_")
    return name + "_" if keyword.iskeyword(name) else name


def flags(options: Mapping[str, Any], kinds: Mapping[str, str], folder: Path) -> list[str]:
    """`kinds` says what each flag of the command takes. None stands for the default."""
    known = {name_of(flag): flag for flag in kinds}
    words = []
    for name, value in options.items():
        if name not in known:
            hint = "".join(f" Did you mean `{near}`?" for near in difflib.get_close_matches(name, known, n=1))
            raise TypeError(f"there is no argument `{name}`.{hint}")
        if value is not None:
            words += _flag(known[name], kinds[known[name]], _stored(name, value, folder))
    return words


def _stored(name: str, value: Any, folder: Path) -> Any:
    if name == "samples" and isinstance(value, (list, tuple)):
        return [table(sheet, f"{name}-{number}", folder) for number, sheet in enumerate(value, 1)]
    if name in ("samples", "since"):
        return table(value, name, folder)
    if name == "groups" and isinstance(value, Mapping):
        with (folder / "groups.csv").open("w", encoding="utf-8", newline="") as file:
            pairs = [(group, member) for group, members in value.items() for member in _each(members)]
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("group", "predictor"), *pairs])
        return folder / "groups.csv"
    takes_range = name in ("horizon", "header_row", "samples_header_row")
    if takes_range and isinstance(value, range) and len(value) > 0 and value.step == 1:
        return f"{value[0]}..{value[-1]}"
    return value


def _flag(flag: str, kind: str, value: Any) -> list[str]:
    name = name_of(flag)
    if kind == "switch":
        if not isinstance(value, (bool, np.bool_)):
            raise InputError(f"`{name}` must be True or False.")
        return [flag] if value != flag.startswith("--no-") else []
    values = _each(value)
    if kind != "texts" and len(values) != 1:
        raise InputError(f"`{name}` takes one value.")
    if name == "coefficients" and not values:
        raise InputError("`coefficients` names no predictor. Name at least one, or leave it out for all.")
    return [f"{flag}={_text(each)}" for each in values]


def _each(value: Any) -> list[Any]:
    value = _foreign.to_series(value)
    return list(value) if isinstance(value, Iterable) and not is_location(value) else [value]


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, (float, np.floating)):
        return repr(float(value)).removesuffix(".0")
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)
