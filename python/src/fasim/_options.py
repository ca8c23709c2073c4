"""The keywords of each function, which are its command's flags. docs/commands.md describes them."""
# flake8: noqa: E501
import datetime
import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict, Union

import pandas as pd

Location = Union[str, "os.PathLike[str]"]
Names = str | Sequence[str]
Date = str | datetime.date

# Written from `fasim describe` by OptionListTests. With the PRINTING flags a command prints text in place of results, so only
# `command` takes them.
# describe:keywords
PRINTING = frozenset({"json", "quiet", "detach", "print", "dry_run", "replay", "cell", "export", "force"})


class RunOptions(TypedDict, total=False):
    out: Location
    threads: int
    cluster: str
    tls_cert: Location
    tls_key: Location
    tls_ca: Location


class ReadOptions(TypedDict, total=False):
    exclude: Names
    keep: Names
    date_column: str
    date_origin: Date
    date_zone: str
    from_: Date
    to: Date
    transform: Literal["auto", "none", "difference", "log-difference", "unit-root", "log-cpm"]
    series_column: str
    sheet: str | int
    transpose: bool
    name_column: str
    encoding: str
    separator: Literal["auto", "comma", "semicolon", "tab", "bar", "space"]
    decimal: Literal["auto", "point", "comma"]
    date_order: Literal["auto", "dmy", "mdy", "ymd"]
    header_row: int | range | str
    na: str | float | Sequence[str | float]


class ScanOptions(RunOptions, ReadOptions, total=False):
    each: bool
    samples: pd.DataFrame | Location | Sequence[pd.DataFrame | Location]
    id_column: str
    samples_header_row: int | range | str
    adjust: Names
    unit: str
    event: str
    horizon: int | range | str
    case: str | float
    missing: Literal["impute", "drop-columns", "drop-rows", "error"]
    outliers: bool
    factors: int
    standardize: bool
    dependence: Literal["auto", "none", "serial", "grouped"]
    alpha: float
    background: Literal["auto", "none", "always"]
    factor_scores: Literal["auto", "principal", "weighted"]
    robust_factors: bool
    approximate: Literal["auto", "never", "always"]
    maf: float
    max_missing: float
    extract: Location
    region: Names


class AnalyzeOptions(RunOptions, ReadOptions, total=False):
    each: bool
    samples: pd.DataFrame | Location | Sequence[pd.DataFrame | Location]
    id_column: str
    samples_header_row: int | range | str
    adjust: Names
    unit: str
    event: str
    horizon: int | range | str
    case: str | float
    groups: Mapping[str, Sequence[str]] | Location
    missing: Literal["impute", "drop-columns", "drop-rows", "error"]
    outliers: bool
    factors: int
    standardize: bool
    dependence: Literal["auto", "none", "serial", "grouped"]
    seed: int
    procedure: Literal["paper", "calibrated"]
    alpha: float
    lambda_: float
    bootstrap: int
    studentize: bool
    multiplier: Literal["gaussian", "rademacher", "auto"]
    background: Literal["auto", "none", "always"]
    delta: float
    debias: Literal["refit", "scaled", "paper"]
    coefficients: Names
    leading: int
    link: Literal["huber", "ls", "auto"]
    shape: bool
    index: Literal["monotone", "even"]
    factor_scores: Literal["auto", "principal", "weighted"]
    robust_factors: bool
    approximate: Literal["auto", "never", "always"]
    maf: float
    max_missing: float
    extract: Location
    region: Names


class TestOptions(RunOptions, ReadOptions, total=False):
    each: bool
    samples: pd.DataFrame | Location | Sequence[pd.DataFrame | Location]
    id_column: str
    samples_header_row: int | range | str
    adjust: Names
    unit: str
    event: str
    horizon: int | range | str
    case: str | float
    missing: Literal["impute", "drop-columns", "drop-rows", "error"]
    outliers: bool
    factors: int
    standardize: bool
    dependence: Literal["auto", "none", "serial", "grouped"]
    seed: int
    procedure: Literal["paper", "calibrated"]
    alpha: float
    lambda_: float
    bootstrap: int
    studentize: bool
    multiplier: Literal["gaussian", "rademacher", "auto"]
    factor_scores: Literal["auto", "principal", "weighted"]
    robust_factors: bool
    approximate: Literal["auto", "never", "always"]
    maf: float
    max_missing: float
    extract: Location
    region: Names
    method: Literal["fast", "fabtest"]


class CheckOptions(RunOptions, ReadOptions, total=False):
    adjust: Names
    unit: str
    event: str
    missing: Literal["impute", "drop-columns", "drop-rows", "error"]
    outliers: bool
    factors: int
    standardize: bool
    dependence: Literal["auto", "none", "serial", "grouped"]
    seed: int
    procedure: Literal["paper", "calibrated"]
    alpha: float
    background: Literal["auto", "none", "always"]
    factor_scores: Literal["auto", "principal", "weighted"]
    robust_factors: bool
    effects: int
    replications: int
    columns: int
    serial: float


class ForecastOptions(RunOptions, ReadOptions, total=False):
    missing: Literal["impute", "drop-columns", "drop-rows", "error"]
    outliers: bool
    factors: int
    standardize: bool
    dependence: Literal["auto", "none", "serial", "grouped"]
    seed: int
    lambda_: float
    link: Literal["huber", "ls", "auto"]
    all_targets: bool
    panel_column: str
    window: int
    horizon: int | range | str
    method: Literal["fasim", "farm", "factors", "sim", "mean", "ar", "combined", "augmented", "ar_bic", "no_change"]
    compare: Names
    level: float
    pollute: float
    measure: Literal["level", "change", "growth", "annualised", "year-on-year"]
    quantiles: float | str | Sequence[float]
    adjust: Names
    since: pd.DataFrame | Location


class SimulateOptions(RunOptions, total=False):
    preset: str
    replications: int
    seed: int
    procedure: Literal["paper", "calibrated"]


class PredictOptions(ReadOptions, total=False):
    id_column: str
    samples_header_row: int | range | str
    samples: pd.DataFrame | Location | Sequence[pd.DataFrame | Location]
# /describe
