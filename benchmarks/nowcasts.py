"""Compares fasim's rehearsed nowcasts of GDP growth with statsmodels' DynamicFactorMQ, which gets the same hidden values.

Usage: python3 benchmarks/nowcasts.py VINTAGE..., with the New York Fed's files. FASIM names the program.
Needs pandas and statsmodels.
"""

import io
import os
import subprocess
import sys
import tempfile
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

GDP = "GDPC1"
QUARTERLY = [GDP, "ULCNFB", "A261RX1Q020SBEA"]
RATES = ["UNRATE", "TCU"]
SURVEYS = ["GACDISA066MSFRBNY", "GACDFSA066MSFRBPHI"]
FEWEST_MONTHS = 24


def fasim(*arguments: str) -> str:
    return subprocess.run([os.environ.get("FASIM", "fasim"), *arguments], check=True, capture_output=True, text=True).stdout


def rewound(table: pd.DataFrame, origin: pd.Period) -> pd.DataFrame:
    """The table at an earlier origin, with each series as late as it is now."""
    months = (table.index[-1] - origin).n
    earlier = table.loc[:origin].copy()
    for name in table:
        earlier.loc[table[name].last_valid_index() - months + 1:, name] = np.nan
    return earlier


def changes(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    levels = table.drop(columns=QUARTERLY)
    monthly = 100 * np.log(levels.where(levels > 0)).diff()
    monthly[RATES] = levels[RATES].diff()
    monthly[SURVEYS] = levels[SURVEYS]
    gdp = table.loc[table.index.month % 3 == 0, [GDP]]
    gdp.index = gdp.index.asfreq("Q")
    return monthly.iloc[1:], (100 * ((gdp / gdp.shift()) ** 4 - 1)).iloc[1:]


def factor_nowcasts(table: pd.DataFrame, rehearsals: pd.DataFrame, factors: int) -> list[float]:
    """The model is fitted again once a year."""
    values = []
    for count, (origin, date) in enumerate(zip(rehearsals.origin, rehearsals.date)):
        monthly, quarterly = changes(rewound(table, pd.Period(origin)))
        if count % 4 == 0:
            names = monthly.columns[monthly.count() >= FEWEST_MONTHS]
            model = DynamicFactorMQ(monthly[names], endog_quarterly=quarterly, factor_multiplicities=factors, factor_orders=2)
            fit = model.fit(disp=False, maxiter=100, tolerance=1e-5)
        month = pd.Period(date)
        values.append(fit.apply(monthly[names], endog_quarterly=quarterly).predict(month, month)[GDP].iloc[0])
    return values


def main() -> None:
    warnings.simplefilter("ignore")
    for vintage in sys.argv[1:]:
        as_read = io.StringIO(fasim("prepare", vintage, "-", "--as-read"))
        table = pd.read_csv(as_read, index_col=0, parse_dates=True).to_period("M")
        with tempfile.TemporaryDirectory() as out:
            fasim("forecast", vintage, "--target", GDP, "--measure", "annualised", "--compare", "none", "--out", out)
            rows = pd.read_csv(f"{out}/rehearsals.csv")
        rivals = {f"{factors} factors": factor_nowcasts(table, rows, factors) for factors in (1, 2, 3)}
        errors = rows[["augmented", "ar_bic"]].assign(**rivals).sub(rows.actual, axis=0)
        print(f"{table.index[-1]}, {len(rows)} quarters from {rows.date[0]}:", ((errors ** 2).mean() ** 0.5).round(2).to_dict())


if __name__ == "__main__":
    main()
