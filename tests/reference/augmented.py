"""The next forecasts of the augmented method, with the constants of AugmentedForecast.cs, for a complete and undated table."""

import argparse
import json

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from sklearn.linear_model import Lasso
from statsmodels.api import OLS, RLM
from statsmodels.robust.norms import HuberT
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import adfuller

LAGS = 12


def clipper(values, ranges):
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    trimmed = 1 + len(values) // 100
    radius = ranges * max(high - low, 0.05 * np.sort(values)[trimmed:-trimmed].std())
    return lambda x: np.clip(x, median - radius, median + radius)


def form_of(levels):
    """'level', 'difference' or 'log'."""
    def spread(x):
        return np.abs(np.diff(x) - np.diff(x).mean()).sum()

    logs = levels.min() > 0 and spread(np.log(levels)) * np.exp(np.log(levels).mean()) < spread(levels)
    x = np.log(levels) if logs else levels
    most = min(LAGS, len(x) // 10)
    lags = adfuller(x, maxlag=most, autolag="BIC")[2]
    statistic, _, _, rows, _ = adfuller(x[most - lags:], maxlag=lags, autolag=None)
    wanders = (np.diff(x) ** 2).sum() / ((x - x.mean()) ** 2).sum() < min(0.6, 40 / len(x))
    if statistic < mackinnoncrit(nobs=rows)[1] and not wanders:
        return "level"
    return "log" if logs else "difference"


def changes(levels, form, span=1):
    x = pd.Series(np.log(levels) if form == "log" else levels)
    return (x if form == "level" else x.diff(span) / span).to_numpy()


def autoregression(terms, later):
    """The terms of the long fit, and the mean of both fits in every row. The last row of terms is the origin's."""
    response = later
    if np.corrcoef(later[1:], later[:-1])[0, 1] <= 0.9:
        clip = clipper(later, 10)
        response, terms = clip(later), np.column_stack([terms[:, 0], clip(terms[:, 1:])])
    counts = np.arange(2, terms.shape[1] + 1)
    misfits = np.array([len(later) * np.log(OLS(response, terms[:-1, :count]).fit().ssr) for count in counts])
    short, long = (counts[np.argmin(misfits + penalty * counts)] for penalty in (3.5, 0.5))

    def fitted(count):
        fit = RLM(later, terms[:-1, :count], HuberT(2.5)).fit(tol=1e-12, maxiter=500, conv="coefs")
        return terms[:, :count] @ fit.params

    return terms[:, :long], (fitted(short) + fitted(long)) / 2


def root_lasso(v, target):
    """Alternates between the lasso and the residual's size."""
    n, m = v.shape
    coefficients = np.zeros(m)
    for _ in range(100):
        alpha = 0.9 * np.sqrt(np.log(m) / n) * np.sqrt(np.mean((target - v @ coefficients) ** 2))
        coefficients = Lasso(alpha, fit_intercept=False, tol=1e-12, max_iter=100_000).fit(v, target).coef_
    return coefficients


def augmented(y, outcomes, others, horizon):
    """The forecast of the target's own past, and what each other series adds to it."""
    origin = len(y) - 1
    pairs = np.arange(np.isnan(y).sum(), origin - horizon + 1)
    lags = min(LAGS, len(pairs) // 5)
    pairs = pairs[lags - 1:]
    rows = np.append(pairs, origin)
    later = outcomes[pairs + horizon]
    terms, own = autoregression(np.column_stack([np.ones(len(rows))] + [y[rows - lag] for lag in range(lags)]), later)
    clipped = others.apply(lambda x: clipper(x[pairs[0] - 2:].to_numpy(), 4)(x))
    z = np.column_stack([clipped.loc[rows], clipped.rolling(3).mean().loc[rows]])
    z = z / z[:-1].std(axis=0)
    v = z - terms @ np.linalg.lstsq(terms[:-1], z[:-1], rcond=None)[0]
    v = v / np.maximum(0.02, v[:-1].std(axis=0))
    residual = later - own[:-1]
    ranks = rankdata(residual) - (len(pairs) + 1) / 2
    residual = clipper(residual, 3)(residual)
    n, m = v[:-1].shape
    ridge = np.linalg.solve(v[:-1].T @ v[:-1] / n + m / 40 * np.eye(m), v[:-1].T @ residual / n)
    sparse = root_lasso(v[:-1], ranks) * (residual @ ranks) / (ranks @ ranks)
    return own[-1], pd.Series((v[-1] * (ridge + sparse) / 2).reshape(2, -1).sum(axis=0), others.columns)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("table")
    parser.add_argument("--target")
    parser.add_argument("--horizon", type=int, default=1)
    parser.add_argument("--transform", choices=["unit-root"])
    parser.add_argument("--compare", choices=["none"])
    args = parser.parse_args()
    table = pd.read_csv(args.table)
    forms = {name: form_of(table[name].to_numpy()) if args.transform else "level" for name in table}
    panel = table.apply(lambda x: changes(x.to_numpy(), forms[x.name]))
    levels, form = table[args.target].to_numpy(), forms[args.target]
    outcomes = changes(levels, form, args.horizon)
    own, added = augmented(panel[args.target].to_numpy(), outcomes, panel.drop(columns=args.target), args.horizon)

    def level(value):
        moved = args.horizon * value
        return {"level": value, "difference": levels[-1] + moved, "log": levels[-1] * np.exp(moved)}[form]

    value = level(own + added.sum())
    added *= (value - level(own)) / added.sum()
    leading = [{"series": name, "contribution": added[name]} for name in added.abs().nlargest(10).index]
    print(json.dumps({"series": [{"next": {"value": value, "drivers": {"own_past": level(own), "leading": leading}}}]}))


if __name__ == "__main__":
    main()
