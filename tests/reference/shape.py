#!/usr/bin/python3 -B
"""A plain reference for the tests of the link's shape in docs/shape.md, on independent rows.

    shape.py TABLE.csv --target NAME --dependence none [--exclude A,B] [--adjust A,B]  > expected.json
"""
import json

import numpy as np
from scipy import linalg, stats

from calibrated import fit_table
from reference import residualize


def row_weights(columns):
    return np.maximum(1 - (linalg.orth(columns) ** 2).sum(1), 0.05) ** -0.5


def linear(y, Q):
    """Huber's regression by reweighted least squares, and then the score test of the fit's square and cube."""
    residual = residualize(y, Q)
    for _ in range(500):
        limit = 1.345 * np.median(abs(residual)) / 0.6745
        root = np.sqrt(np.minimum(1, limit / abs(residual)))
        residual = y - Q @ np.linalg.lstsq(Q * root[:, None], y * root, rcond=None)[0]
    e, t = np.clip(residual, -limit, limit), np.clip(stats.zscore(y - residual), -3, 3)
    H = residualize(np.column_stack([t**2, t**3]), Q)
    W = H * (e * row_weights(Q))[:, None]
    statistic = H.T @ e @ np.linalg.solve(W.T @ W, H.T @ e)
    return dict(statistic=statistic, p_value=stats.chi2.sf(statistic, 2))


def symmetric(fit, Q, draws=100_000):
    fitted = fit.percentile - residualize(fit.r, Q)
    factors = fit.C[:, fit.C.shape[1] - fit.factors:]
    Q = np.column_stack([Q, factors**2, (fit.V**2).mean(1), fitted**2, fitted**3])
    e, squares = residualize(fit.r, Q), np.minimum(fit.V**2, 9)
    H = np.column_stack([residualize(square, np.column_stack([Q, v])) for square, v in zip(squares.T, fit.V.T)])
    H = (H / H.std(0))[:, H.std(0) > 0.3 * squares.std(0)] / np.sqrt(fit.n)
    statistic = abs(H.T @ e).max()
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (draws, fit.n))
    maxima = abs((signs * e * row_weights(Q)) @ H).max(1)
    return dict(statistic=statistic, p_value=(1 + (maxima >= statistic).sum()) / (draws + 1))


def main():
    _, _, y, fit = fit_table(__doc__)
    Q = np.column_stack([fit.C, fit.V[:, fit.selected]])
    print(json.dumps(dict(shape=dict(linear=linear(y, Q), symmetric=symmetric(fit, Q))), indent=1))


if __name__ == "__main__":
    main()
