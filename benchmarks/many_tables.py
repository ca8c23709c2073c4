"""Times 1,000 tables from Python against as many replications of `simulate`, at n = p = 200.

Usage: python3 benchmarks/many_tables.py. Needs the Python package.
"""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import fasim

TABLES, ROWS, PREDICTORS = 1000, 200, 200


def frames() -> Iterator[pd.DataFrame]:
    """The paper's design, which is `simulate`'s default."""
    random = np.random.default_rng(1)
    for _ in range(TABLES):
        factors, own = random.normal(size=(ROWS, 2)), random.normal(size=(ROWS, PREDICTORS))
        x = factors @ random.uniform(-1, 1, size=(2, PREDICTORS)) + own
        y = 0.5 * (factors.sum(axis=1) + own[:, :3].sum(axis=1) + random.normal(size=ROWS))
        yield pd.DataFrame(np.column_stack([y, x]), columns=["y", *(f"x{j}" for j in range(PREDICTORS))])


def milliseconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start) / TABLES


def simulate(study: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.toml")
        path.write_text(f"study = '{study}'\nreplications = {TABLES}\n[grid]\nn = {ROWS}\np = {PREDICTORS}")
        fasim.simulate(path)


def main() -> None:
    warnings.simplefilter("ignore")
    tables = list(frames())
    studies = {study: milliseconds(lambda: simulate(study)) for study in ("adequacy", "coverage")}
    runs = [
        ("test", "adequacy", lambda: fasim.test(tables, "y")),
        ("scan", "coverage", lambda: fasim.scan(tables, "y")),
        ("analyze", "coverage", lambda: fasim.analyze(tables, "y")),
        ("analyze, no shape", "coverage", lambda: fasim.analyze(tables, "y", shape=False)),
    ]
    for name, study, work in runs:
        cost = milliseconds(work)
        print(f"{name}: {cost:.1f} ms for each table, {cost / studies[study]:.2f} times the {study} study's {studies[study]:.1f}")


if __name__ == "__main__":
    main()
