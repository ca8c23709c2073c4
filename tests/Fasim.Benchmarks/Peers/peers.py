"""Times one piece of work in NumPy or HiGHS, and prints the seconds.

Arguments: the work, a file of doubles (X by columns, then y), n, p, and one parameter.
"""
import sys
import time

import numpy as np
from scipy import linalg, optimize, stats


def least_time(work):
    times = []
    while len(times) < (2 if sum(times) > 10 else 3) or sum(times) < 2:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def product(x):
    """A general p x n by n x p product, in tiles of at most 2,000."""
    p = x.shape[1]
    left = [np.array(x[:, i:i + 2000].T, order="C") for i in range(0, p, 2000)]
    right = [np.array(x[:, i:i + 2000], order="C") for i in range(0, p, 2000)]
    out = np.empty(min(p, 2000) ** 2)

    def work():
        for a in left:
            for b in right:
                np.dot(a, b, out=out[: len(a) * b.shape[1]].reshape(len(a), -1))

    return least_time(work)


def adequacy(x, y, draws=2000):
    n = len(y)
    rng = np.random.default_rng(1)

    def work():
        z = (x - x.mean(0)) / x.std(0)
        values, vectors = linalg.eigh(z @ z.T, subset_by_index=[n - 11, n - 1])
        count = np.argmax(values[:0:-1] / values[-2::-1]) + 1
        f = vectors[:, -count:]
        u = z - f @ (f.T @ z)
        share = stats.rankdata(y, "max") / n
        r = share - share.mean()
        r -= f @ (f.T @ r)
        order = np.argsort(-y)
        above = np.empty_like(u)
        above[order] = np.cumsum(u[order], axis=0)
        w = u * r[:, None] + (above - share @ u) / n
        sums = rng.standard_normal((draws, n)) @ w
        return np.mean(np.maximum(sums.max(1), -sums.min(1)) >= np.abs(r @ u).max())

    return least_time(work)


def clime(v, delta, sample=4):
    """Seconds for all columns, from a few evenly spaced ones."""
    n, p = v.shape
    s = v.T @ v / n
    constraints = np.block([[s, -s], [-s, s]])
    start = time.perf_counter()
    for j in np.linspace(0, p - 1, sample, dtype=int):
        unit = np.eye(p)[j]
        solved = optimize.linprog(np.ones(2 * p), A_ub=constraints, b_ub=np.r_[delta + unit, delta - unit], method="highs")
        assert solved.status == 0, solved.message
    return (time.perf_counter() - start) * p / sample


def main(work, file, n, p, parameter):
    table = np.fromfile(file).reshape(int(p) + 1, int(n)).T
    x, y = table[:, :-1], table[:, -1]
    works = {"product": lambda: product(x), "adequacy": lambda: adequacy(x, y), "clime": lambda: clime(x, float(parameter))}
    print(works[work]())


if __name__ == "__main__":
    main(*sys.argv[1:])
