"""Tables and columns of other libraries as those of pandas: polars, Arrow and others through narwhals, and AnnData."""
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError


def is_annotated(data: Any) -> bool:
    """Whether it is an AnnData object."""
    return all(hasattr(data, name) for name in ("obs", "var_names", "to_df"))


def is_frame(data: Any) -> bool:
    """Whether it is a table with named columns, other than one of pandas."""
    is_plain = isinstance(data, (pd.DataFrame, np.ndarray, Mapping))
    return not is_plain and (is_annotated(data) or hasattr(type(data), "columns") or hasattr(type(data), "schema"))


def to_frame(data: Any) -> pd.DataFrame:
    if is_annotated(data):
        return data.to_df().rename_axis(index=None, columns=None)
    import narwhals

    frame = narwhals.from_native(data, pass_through=True)
    if frame is data and hasattr(data, "__arrow_c_stream__"):
        import pyarrow

        frame = narwhals.from_native(pyarrow.table(data))
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        raise InputError(f"a {type(data).__name__} cannot be read by its names. Convert it to pandas, polars or Arrow.")
    return pd.DataFrame({name: _column(frame[name]) for name in frame.columns})


def to_series(values: Any) -> Any:
    """A column of another library as a Series. Anything else stays as it is."""
    if isinstance(values, (pd.Series, pd.Index, pd.Categorical)) or not hasattr(values, "to_numpy") or is_frame(values):
        return values
    import narwhals

    series = narwhals.from_native(values, series_only=True, pass_through=True)
    return pd.Series(np.asarray(values)) if series is values else _column(series).rename(series.name or None)


def _column(series: Any) -> pd.Series:
    import narwhals

    if series.dtype.is_numeric() or series.dtype == narwhals.Boolean:
        return pd.Series(series.cast(narwhals.Float64).to_numpy(), dtype=float)
    if series.dtype == narwhals.Enum:
        return pd.Series(pd.Categorical(series.to_list(), list(series.dtype.categories), ordered=True))
    if series.dtype == narwhals.Categorical and series.implementation.is_pyarrow():
        return series.to_native().to_pandas()
    return pd.Series(series.to_list(), dtype=None if series.dtype.is_temporal() else object)
