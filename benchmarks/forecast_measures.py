"""Measures forecasts of growth, quantiles and recessions from FRED-MD, on the series that nothing was tuned on.

Usage: python3 benchmarks/forecast_measures.py FRED_MD_FILE RECESSIONS_FILE. FASIM names the program.
Needs pandas, scikit-learn and statsmodels.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from statsmodels.regression.quantile_regression import QuantReg

QUANTILES = (0.05, 0.95)
LONGEST_WINDOW = 360


def forecast(table: str, arguments: str, targets: list[str], result: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        command = [os.environ.get("FASIM", "fasim"), "forecast", table, "--target", ",".join(targets), *arguments.split()]
        command += ["--to", "2019-12", "--compare", "none", "--out", f"{scratch}/out"]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"FASIM_HOME": scratch})
        return pd.read_csv(f"{scratch}/out/{result}.csv")


def points_and_intervals(table: str, targets: list[str]) -> None:
    runs = [("growth", 1), ("growth", 3)] + [(each, 12) for each in ("growth", "annualised", "year-on-year", "change", "level")]
    for measure, horizon in runs:
        scores = forecast(table, f"--from 1980-01 --measure {measure} --horizon {horizon}", targets, "scores")
        own = scores[scores.method == "augmented"].set_index("target")
        over_no_change = own.mse / scores[scores.method == "no_change"].set_index("target").mse
        print(f"{measure}, {horizon} months: ratio {own.benchmark_ratio.median():.3f} (worst {own.benchmark_ratio.max():.2f}), "
              f"to no change {over_no_change.median():.2f}, "
              f"coverage {own.coverage.median():.3f} (worst {own.coverage.min():.2f})")


def inflation(table: str) -> None:
    for start in "1960-01", "1980-01", "1990-01":
        rows = forecast(table, f"--from {start} --measure year-on-year --horizon 12", ["CPIAUCSL"], "predictions")
        errors = rows[rows.date >= "1995"].pipe(lambda late: late[["augmented", "ar_bic", "no_change"]].sub(late.actual, axis=0))
        print(f"CPI inflation with data from {start}, root mean square error:", ((errors ** 2).mean() ** 0.5).round(2).to_dict())


def quantile_autoregression(levels: pd.Series, horizon: int, origins: list[str], level: float) -> list[float]:
    """On the newest monthly growth and its means over 3 and 12 months, fitted again once a year."""
    growth = 100 * (levels / levels.shift() - 1)
    terms = pd.concat([growth.rolling(months).mean() for months in (1, 3, 12)], axis=1).assign(constant=1.0)
    later = (100 * (levels.shift(-horizon) / levels - 1)).rename("later")
    values = []
    for count, origin in enumerate(origins):
        if count % 12 == 0:
            known = pd.concat([terms, later], axis=1).loc[:origin].iloc[:-horizon].dropna().tail(LONGEST_WINDOW)
            fit = QuantReg(known.later.to_numpy(), known.drop(columns="later").to_numpy()).fit(level, max_iter=200)
        values.append(float(terms.loc[origin].to_numpy() @ fit.params))
    return values


def quantiles(table: str, levels: pd.DataFrame, targets: list[str]) -> None:
    for horizon in 1, 3, 12:
        arguments = f"--from 1980-01 --measure growth --horizon {horizon} --quantiles {QUANTILES[0]},{QUANTILES[1]}"
        rows = forecast(table, arguments, targets, "quantiles").dropna(subset="actual").query("date >= '1995'")
        scores = []
        for (target, level), part in rows.groupby(["target", "quantile"]):
            rival = np.array(quantile_autoregression(levels[target]["1980-01":], horizon, list(part.origin), level))
            errors = (part.actual - part.value, part.actual - rival)
            own, other = (np.nanmean(np.maximum(level * error, (level - 1) * error)) for error in errors)
            scores.append((level, (part.actual <= part.value).mean(), (part.actual <= rival).mean(), own / other))
        medians = pd.DataFrame(scores, columns=["quantile", "below", "rival_below", "loss_ratio"]).groupby("quantile").median()
        print(f"Quantiles of growth over {horizon} months:\n{medians.round(3)}")


def recessions(table: pd.DataFrame, months: pd.Series, path: str) -> None:
    events = months.map(pd.read_csv(path).set_index("month").recession)
    with tempfile.TemporaryDirectory() as scratch:
        joined = Path(scratch) / "joined.csv"
        table.assign(recession=[1, *events]).to_csv(joined, index=False)
        rows = forecast(str(joined), "--horizon 12", ["recession"], "predictions").query("date >= '1985'")
    brier, base = (((rows.actual - rows[method]) ** 2).mean() for method in ("augmented", "mean"))
    print(f"Recessions: AUC {roc_auc_score(rows.actual, rows.augmented):.3f}, Brier score {brier:.4f}, base rate's {base:.4f}")


def main() -> None:
    warnings.simplefilter("ignore")
    table = pd.read_csv(sys.argv[1]).dropna(subset="sasdate")
    months = pd.to_datetime(table.sasdate[1:]).dt.strftime("%Y-%m")
    levels = table.iloc[1:, 1:].set_index(months)
    targets = [name for at, name in enumerate(levels) if at % 3 > 0 and (levels[name].dropna() > 0).all()]
    print(f"{len(targets)} positive series")
    points_and_intervals(sys.argv[1], targets)
    inflation(sys.argv[1])
    quantiles(sys.argv[1], levels, targets)
    recessions(table, months, sys.argv[2])


if __name__ == "__main__":
    main()
