#!/usr/bin/python3 -B
"""A slow, plain reference for the calibrated procedure in docs/method.md, on scikit-learn's LARS and SciPy's root finders.

    calibrated.py TABLE.csv --target NAME --dependence none|serial [flags]  > expected.json
    reference.py compare expected.json actual.json

It reads clean, complete CSV only. It leaves out the lasso column, the link and the joint intervals.
"""
import argparse
import json
import warnings

import numpy as np
import pandas as pd
from scipy import linalg, optimize, signal, stats
from sklearn.linear_model import lars_path

from reference import block_sums, residualize, tie_groups


def factor_count(eigenvalues, n, p):
    most = min(10, min(n, p) // 2)
    edge = 1.1 * eigenvalues.sum() / p * (1 + np.sqrt(p / n)) ** 2
    most = min(most, int((eigenvalues > edge).sum()))
    return int(np.argmax(eigenvalues[:most] / eigenvalues[1:most + 1])) + 1 if most else 0


def root_lasso(V, r, penalty, most, without=()):
    """Minimises |r - Vb|/sqrt(n) + penalty * |b|_1, or stops at the knot where the support would pass `most`."""
    n, p = V.shape
    allowed = np.setdiff1d(np.arange(p), without)
    b = np.zeros(p)
    if not len(allowed):
        return b
    # LARS has absolute tolerances, so it gets a large response.
    scale = 1e4 / r.std()
    W, r = V[:, allowed], r * scale
    knots, _, path = lars_path(W, r, method="lasso", max_iter=10 * most + 10)
    path[abs(path) < 1e-9] = 0

    def at(k, s):
        return path[:, k] + s * (path[:, k + 1] - path[:, k])

    def excess(s, k):
        return knots[k] + s * (knots[k + 1] - knots[k]) - penalty * np.sqrt(np.mean((r - W @ at(k, s)) ** 2))

    for k in range(len(knots) - 1):
        if excess(0, k) <= 0 or np.count_nonzero(at(k, 0.5)) > most:
            b[allowed] = path[:, k]
            break
        if excess(1, k) <= 0:
            b[allowed] = at(k, optimize.brentq(excess, 0, 1, args=(k,), xtol=1e-15))
            break
    else:
        b[allowed] = path[:, -1]
    return b / scale


def noise_correlations(e, fitted):
    n = len(e)
    most = max(1, min(12, n // 10))
    g = np.array([e[:n - lag] @ e[lag:] for lag in range(most + 1)]) / (e @ e)
    fits = [linalg.solve_toeplitz(g[:q], g[1:q + 1]) for q in range(1, most + 1)]
    a = min(fits, key=lambda a: n * np.log(1 - a @ g[1:len(a) + 1]) + len(a) * np.log(n))
    raised = a.copy()
    raised[0] += min((fitted * (1 + a.sum()) + 2 * a.sum()) / n, max(0, 0.97 - a.sum()))
    if abs(np.roots(np.r_[1, -raised])).max() < 1:
        a = raised
    impulse = signal.lfilter([1], np.r_[1, -a], np.r_[1, np.zeros(20_000)])
    covariances = np.array([impulse[:len(impulse) - lag] @ impulse[lag:] for lag in range(n)])
    return linalg.toeplitz(covariances / covariances[0])


def sign_flip_tail(psi, x):
    if x <= 2:
        return 2 * stats.norm.sf(x)
    a = abs(psi) / linalg.norm(psi)
    x = min(x, 0.95 * a.sum())
    t = optimize.brentq(lambda t: a @ np.tanh(a * t) - x, 0, 1e9, xtol=1e-14)
    w = np.sqrt(2 * (t * x - (np.logaddexp(a * t, -a * t) - np.log(2)).sum()))
    u = t * np.sqrt(a**2 @ (1 - np.tanh(a * t) ** 2))
    return 2 * stats.norm.sf(w + np.log(u / w) / w)


def holm(p):
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return adjusted


def censored_percentiles(y, event, weights):
    """Peto and Prentice's scores, from a Kaplan-Meier estimate in which the rows have weights."""
    g = tie_groups(y)
    after = np.cumprod(1 - np.bincount(g, weights * event) / np.cumsum(np.bincount(g, weights)[::-1])[::-1])
    return 1 - (after[g] + event * np.r_[1, after[:-1]][g]) / 2


class Calibrated:
    def __init__(self, X, y, covariates, args, units=None, event=None):
        self.sums = None if units is None else np.eye(units.max() + 1)[units].T
        self.n, self.p = n, p = X.shape
        self.alpha, self.serial = args.alpha, args.dependence == "serial"
        known = np.column_stack([np.ones(n), covariates])
        X = residualize(X, known)
        spread = np.ones(p) if args.no_standardize else X.std(0)
        X = X / spread
        eigenvalues, vectors = (a[..., ::-1] for a in linalg.eigh(X @ X.T / n))
        independent = n if units is None else len(self.sums)
        self.factors = factor_count(eigenvalues, independent, p) if args.factors is None else args.factors
        self.C = np.column_stack([known, vectors[:, :self.factors]])
        U = residualize(X, self.C)
        self.V, self.unit = U / U.std(0), U.std(0) * spread
        g = tie_groups(y)
        above = (g[None, :] > g[:, None]) + 0.5 * (g[None, :] == g[:, None])
        percentile = above.mean(0)
        self.m = (above - percentile) / n
        if event is not None:
            percentile, step = censored_percentiles(y, event, np.ones(n)), 1e-5
            moved = [[censored_percentiles(y, event, 1 + sign * step * row) for row in np.eye(n)] for sign in (1, -1)]
            self.m = np.subtract(*moved) / (2 * step)
        self.percentile, self.r = percentile, residualize(percentile, self.C)
        self.most = (n - self.C.shape[1]) // 2
        self.node_penalty = max(0.8 * np.sqrt(np.log(p)), stats.norm.isf(min(n, 200, p) / (2 * p))) / np.sqrt(n)
        self.penalty, self.R = np.sqrt(2 * np.log(p) / n), None
        if self.serial:
            R = self.noise()
            self.penalty *= np.sqrt(max(1, np.quantile((self.V * (R @ self.V)).mean(0), 0.9)))
            self.R = self.noise()
        if units is not None:
            ratios = [self.sum_ratio(self.V * self.r[:, None]), self.kappa(self.V, self.r)]
            self.penalty *= np.sqrt(max(np.median(ratios[0]), np.quantile(ratios[1], 0.9)))
        self.selected = self.select()
        self.e = e = residualize(self.r, np.column_stack([self.C, self.V[:, self.selected]]))
        fitted = percentile - e
        G = np.column_stack([np.ones(n), fitted, fitted**2, np.log(np.maximum((self.V**2).mean(1), 1e-6))])
        variance = np.maximum(G @ np.linalg.lstsq(G, abs(e), rcond=1e-10)[0], 0.4 * abs(e).mean()) ** 2
        self.variance = variance / variance.mean()

    def select(self, without=()):
        return np.flatnonzero(root_lasso(self.V, self.r, self.penalty, self.most, without))

    def sum_ratio(self, z):
        return ((self.sums @ z) ** 2).sum(0) / (z**2).sum(0)

    def kappa(self, z, e):
        sizes = self.sums.sum(1)
        rho = np.clip((self.sum_ratio(e) - 1) * self.n / (sizes @ (sizes - 1)), 0, 1)
        return np.maximum(1, 1 - rho + rho * self.sum_ratio(z))

    def noise(self):
        controls = np.column_stack([self.C, self.V[:, self.select()]])
        return noise_correlations(residualize(self.r, controls), controls.shape[1])

    def test(self, draws=100_000):
        statistic = abs(self.V.T @ self.r).max() / np.sqrt(self.n)
        W, length = block_sums(self.V * self.r[:, None] + self.m @ self.V, self.serial)
        if self.sums is not None:
            count = len(self.sums)
            W, length = self.sums @ W * np.sqrt(count / (count - 1 - self.factors)), int(self.sums.sum(1).max())
        normal = np.random.default_rng(0).standard_normal((draws // 1000, 1000, len(W)))
        maxima = np.concatenate([abs((g if self.serial else np.sign(g)) @ W).max(1) for g in normal]) / np.sqrt(self.n)
        return dict(statistic=statistic, critical_value=np.quantile(maxima, 1 - self.alpha), block_length=length,
                    p_value=(1 + (maxima >= statistic).sum()) / (draws + 1))

    def score(self, j, group, selected):
        """Column j against all columns outside `group`, which holds j."""
        V = self.V
        Q = linalg.orth(np.column_stack([self.C, V[:, selected]]))
        own = V[:, j] - V @ root_lasso(V, V[:, j], self.node_penalty, self.most, group)
        z, v, e = residualize(np.column_stack([own, V[:, j], self.r]), Q).T
        w = np.maximum(1 - (Q**2).sum(1), 0.05) ** -0.5

        def summed(terms):
            return terms if self.sums is None else self.sums @ terms

        def psi(t):
            return summed(w * z * (e - t * v) + self.m @ z)

        estimate, kappa = z @ e / (z @ v), 1
        if self.serial:
            a = psi(estimate)
            rho = np.clip(a[1:] @ a[:-1] / (a @ a), 0, 0.95)
            kappa = max(z @ self.R @ z / (z @ z), (1 + rho) / (1 - rho))

        def x(t):
            return abs(z @ (e - t * v)) / (np.sqrt(kappa) * linalg.norm(psi(t)))

        df, c2 = self.n - Q.shape[1] - 1, (z @ e) ** 2 / (kappa * max(z @ z, z**2 @ self.variance) * (e @ e))
        c2 /= 1 if self.sums is None else self.kappa(z, self.e)
        guard = sign_flip_tail(psi(0), x(0))
        softened = min(guard, 0.05 * (guard / 0.05) ** (1 + min(1, (60 / self.n) ** 2)))
        p = max(softened, 2 * stats.t.sf(np.sqrt(df * c2 / (1 - c2)), df))
        c, lower, upper = stats.norm.isf(self.alpha / 2), None, None
        if abs(z @ v) > c * np.sqrt(kappa) * linalg.norm(summed(w * z * v)):
            ends = (optimize.brentq(lambda t: x(t) - c, estimate, far, xtol=1e-14, maxiter=500) for far in (-1e12, 1e12))
            lower, upper = (end / self.unit[j] for end in ends)
            if p > self.alpha:
                lower, upper = min(lower, 0.0), max(upper, 0.0)
        error = np.sqrt(kappa) * linalg.norm(psi(estimate)) / abs(z @ v)
        return dict(estimate=estimate / self.unit[j], std_error=error / self.unit[j], lower=lower, upper=upper, p_value=p)

    def group_p(self, j, group):
        return self.score(j, group, self.select(group))["p_value"]

    def clusters(self, single):
        found = []
        for j in self.selected[~single[self.selected]]:
            closeness = abs(self.V.T @ self.V[:, j]) / self.n
            near = [j] + [k for k in np.argsort(-closeness, kind="stable") if k != j and closeness[k] >= 0.5 and not single[k]]
            sizes = sorted({min(2**k, len(near)) for k in range(1, 8)} - {1})
            for size in sizes:
                adjusted = self.group_p(j, near[:size]) * self.p * len(sizes)
                if adjusted <= self.alpha:
                    found.append((adjusted, near[:size]))
                    break
        kept = []
        for adjusted, members in sorted(found, key=lambda c: (len(c[1]), c[0])):
            if not any(set(other) <= set(members) for _, other in kept):
                kept.append((adjusted, members))
        return sorted(kept)


def listed(text):
    return list(filter(None, text.split(",")))


def fit_table(description):
    """The arguments, the predictors' names, the response and the fit."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table")
    parser.add_argument("--target", required=True)
    parser.add_argument("--exclude", default="")
    parser.add_argument("--adjust", default="")
    parser.add_argument("--unit")
    parser.add_argument("--event")
    parser.add_argument("--groups")
    parser.add_argument("--no-standardize", action="store_true")
    parser.add_argument("--factors", type=int)
    parser.add_argument("--alpha", type=float, default=0.05)
    parser.add_argument("--dependence", choices=["none", "serial", "grouped"], required=True)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    table = pd.read_csv(args.table)
    adjust = listed(args.adjust)
    covariates = pd.get_dummies(table[adjust], drop_first=True).to_numpy(float) if adjust else np.empty((len(table), 0))
    others = [args.target, *adjust, *listed(args.exclude), *filter(None, [args.unit, args.event])]
    X, y = table.drop(columns=others).select_dtypes("number"), table[args.target].to_numpy(float)
    units = pd.factorize(table[args.unit])[0] if args.unit else None
    event = table[args.event].to_numpy(float) if args.event else None
    return args, list(X.columns), y, Calibrated(X.to_numpy(float), y, covariates, args, units, event)


def main():
    args, names, _, fit = fit_table(__doc__)
    rows = [dict(name=name, **fit.score(j, [j], fit.selected[fit.selected != j])) for j, name in enumerate(names)]
    adjusted = holm(np.array([row["p_value"] for row in rows]))
    result = dict(
        n=fit.n, p=fit.p, procedure="calibrated", factors=dict(count=fit.factors), test=fit.test(),
        intervals=dict(selected=[names[j] for j in fit.selected]),
        coefficients=[dict(row, p_holm=p) for row, p in zip(rows, adjusted)],
        clusters=[dict(members=[names[j] for j in G], p_adjusted=p) for p, G in fit.clusters(adjusted <= args.alpha)],
    )
    if args.groups:
        parts = pd.read_csv(args.groups).groupby("group", sort=False)
        groups = {name: [names.index(m) for m in part.predictor] for name, part in parts}
        p = np.array([min(1, len(G) * min(fit.group_p(j, G) for j in G)) for G in groups.values()])
        result["groups"] = [dict(name=name, p_value=raw, p_holm=held) for name, raw, held in zip(groups, p, holm(p))]
    print(json.dumps(result, indent=1))


if __name__ == "__main__":
    main()
