"""The functions. `data` is a data frame of any library, an AnnData object, an array or the location of a file.

`scan`, `analyze` and `test` also take many tables as one job, and then give `Tables`: a list, generator, folder or pattern.

`progress` says whether a long job shows a bar; by default it does in a terminal and in a notebook.
"""
from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, Union, overload

import pandas as pd

from . import _arguments, _foreign, _run
from ._errors import InputError
from ._options import (
    PRINTING, AnalyzeOptions, CheckOptions, ForecastOptions, Location, Names, ScanOptions, SimulateOptions, TestOptions
)
from ._results import Analysis, Forecast, Result, Scan, Scans, Simulation, Tables, TestResult, Traits

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    # A frame of another library has no type that is known here.
    Data = Union[pd.DataFrame, ArrayLike, Location, Any]
    Target = str | ArrayLike
    # `Data` admits anything, so an overload for `Frames` overlaps with it, and must come first.
    Frames = Sequence[pd.DataFrame] | Iterator[pd.DataFrame]

OfOne = TypeVar("OfOne", bound=Result)


@overload
def scan(  # type: ignore[misc]
    data: Frames, target: str, *, progress: bool | None = None, **options: Unpack[ScanOptions]
) -> Tables: ...


@overload
def scan(data: Data, target: Target, *, progress: bool | None = None, **options: Unpack[ScanOptions]) -> Scan: ...


def scan(data: Any, target: Any, *, progress: bool | None = None, **options: Any) -> Scan | Tables:
    """Finds the signals, and each predictor's association with the response. It suits tables of any width.

    `target` is the response's column, or its values. `scan_traits` takes several.
    """
    return _of_one(Scan, "scan", data, target, options, progress)


def scan_traits(
    data: Data, targets: Sequence[str] | None = None, *, progress: bool | None = None, **options: Unpack[ScanOptions]
) -> Scans:
    """Scans each of several responses; by default, every trait of `samples`."""
    return Scans(_of_several("scan", data, targets, options, progress))


@overload
def analyze(  # type: ignore[misc]
    data: Frames, target: str, *, progress: bool | None = None, **options: Unpack[AnalyzeOptions]
) -> Tables: ...


@overload
def analyze(data: Data, target: Target, *, progress: bool | None = None, **options: Unpack[AnalyzeOptions]) -> Analysis: ...


def analyze(data: Any, target: Any, *, progress: bool | None = None, **options: Any) -> Analysis | Tables:
    """Scans, tests whether common factors explain the response, tests each predictor given all others, and fits a model.

    `target` is the response's column, or its values. `analyze_traits` takes several.
    """
    return _of_one(Analysis, "analyze", data, target, options, progress)


def analyze_traits(
    data: Data, targets: Sequence[str] | None = None, *, progress: bool | None = None, **options: Unpack[AnalyzeOptions]
) -> Traits:
    """Analyses each of several responses; by default, every trait of `samples`."""
    return Traits(_of_several("analyze", data, targets, options, progress))


@overload
def test(  # type: ignore[misc]
    data: Frames, target: str, *, progress: bool | None = None, **options: Unpack[TestOptions]
) -> Tables: ...


@overload
def test(data: Data, target: Target, *, progress: bool | None = None, **options: Unpack[TestOptions]) -> TestResult: ...


def test(data: Any, target: Any, *, progress: bool | None = None, **options: Any) -> TestResult | Tables:
    """Only tests whether common factors explain the response."""
    return _of_one(TestResult, "test", data, target, options, progress)


def check(
    data: Data, target: Target | None = None, *, progress: bool | None = None, **options: Unpack[CheckOptions]
) -> Simulation:
    """Simulates known effects on the table, and reports the error rate, coverage and power to expect."""
    return Simulation(_of_response("check", data, target, options, progress))


def forecast(
    data: Data | Sequence[pd.DataFrame | Location],
    target: Names | None = None,
    *,
    progress: bool | None = None,
    **options: Unpack[ForecastOptions],
) -> Forecast:
    """Backtests rolling forecasts of one or many panels, and forecasts the next periods.

    `horizon=range(1, 13)` gives a path. The frames of a list are the panels data, data2, ….
    """
    is_list = isinstance(data, (list, tuple)) and all(_is_table(each) for each in data)
    panels: Any = data if is_list else [data]
    return Forecast(_job("forecast", panels, {"target": target, **options}, progress))


def simulate(study: Location | None = None, *, progress: bool | None = None, **options: Unpack[SimulateOptions]) -> Simulation:
    """Runs the Monte Carlo study of a file, or of a `preset`."""
    return Simulation(_job("simulate", [] if study is None else [study], options, progress))


def command(name: str, *inputs: Data, progress: bool | None = None, **options: Any) -> str:
    """Runs any command, such as "generate" or "jobs wait", with any of its flags, and gives what it prints."""
    return _run.run(name, inputs, options, progress).text


def _is_table(value: Any) -> bool:
    return isinstance(value, pd.DataFrame) or _foreign.is_frame(value) or _arguments.is_location(value)


def _are_names(data: Any, target: Any) -> bool:
    if not isinstance(target, (list, tuple)) or not all(isinstance(name, str) for name in target):
        return False
    return _arguments.is_location(data) or len(target) != len(_arguments.as_frame(data))


def _are_tables(data: Any) -> bool:
    """A list of rows, or of numbers, is one table."""
    is_list = isinstance(data, (list, tuple)) and len(data) > 0
    return isinstance(data, Iterator) or (is_list and all(_is_table(each) or getattr(each, "ndim", 0) == 2 for each in data))


def _of_one(
    result: type[OfOne], name: str, data: Any, target: Any, options: Mapping[str, Any], progress: bool | None
) -> OfOne | Tables:
    if _are_tables(data):
        if not isinstance(target, str):
            raise InputError("with many tables, `target` must be the name of a column that each has.")
        return Tables(_job(name, [_arguments.Many(data)], {"target": target, **options, "each": True}, progress))
    if name != "test" and ("all_targets" in options or _are_names(data, target)):
        raise InputError(f"`{name}` takes one `target`. For several, call `{name}_traits`.")
    output = _of_response(name, data, target, options, progress)
    if "traits" in output.tables:
        raise InputError(f"`target` names several columns. For several, call `{name}_traits`.")
    return Tables(output) if "tables" in output.tables else result(output)


def _of_several(name: str, data: Any, targets: Any, options: Mapping[str, Any], progress: bool | None) -> _run.Output:
    options = _arguments.with_annotations(data, options)
    output = _job(name, [data], {"target": targets, "all_targets": targets is None, **options}, progress)
    if "traits" not in output.tables:
        raise InputError(f"there is only one response. For one, call `{name}`.")
    return output


def _of_response(name: str, data: Any, target: Any, options: Mapping[str, Any], progress: bool | None) -> _run.Output:
    if name == "check" and _foreign.is_annotated(data):
        # A check takes no sample sheet, so the columns that it names join the table.
        given = str([target if isinstance(target, str) else None, *map(options.get, ("adjust", "unit", "event"))])
        named = [column for column in data.obs.columns if re.search(rf"(?<=[',(]){re.escape(column)}(?=[',)=])", given)]
        data = pd.concat([data.obs[named].rename_axis(None), _foreign.to_frame(data)], axis=1)
    options = _arguments.with_annotations(data, options)
    data, target = _arguments.with_response(data, target)
    return _job(name, [data], {"target": target, **options}, progress)


def _job(name: str, inputs: Sequence[Any], options: Mapping[str, Any], progress: bool | None) -> _run.Output:
    for argument in PRINTING.intersection(options):
        raise TypeError(f"`{argument}` concerns what the command prints. Pass it to `fasim.command({name!r}, ...)`.")
    return _run.run(name, inputs, options, progress)


# pytest would run this function in any module that imports it.
setattr(test, "__test__", False)
