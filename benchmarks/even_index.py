"""The error on new rows of `fasim analyze --index even`, of the default model and of a random forest.

    python3 benchmarks/even_index.py PATH_OF_FASIM

Each figure is the median, over 20 tables, of the mean squared error on 1,000 new rows as a share of their variance.
"""
import io
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor

TABLES, NEW_ROWS, PREDICTORS = 20, 1000, 200


def errors(folder, rows, effects, seed):
    def fasim(*words):
        return subprocess.run([sys.argv[1], *map(str, words)], cwd=folder, check=True, capture_output=True, text=True).stdout

    design = ["--n", rows + NEW_ROWS, "--p", PREDICTORS, "--s", effects, "--omega", 1, "--link", "t^2 + e", "--seed", seed]
    table = pd.read_csv(io.StringIO(fasim("generate", "-", *design)))
    old, new = table[:rows], table[rows:]
    old.to_csv(f"{folder}/old.csv", index=False)
    new.to_csv(f"{folder}/new.csv", index=False)
    predictions = []
    for index in ("even", "monotone"):
        fasim("analyze", "old.csv", "--target", "y", "--index", index)
        predictions.append(pd.read_csv(io.StringIO(fasim("predict", "fasim-results/model.json", "new.csv"))).prediction)
    forest = RandomForestRegressor(200, max_features=1 / 3, min_samples_leaf=3, n_jobs=-1, random_state=seed)
    predictions.append(forest.fit(old.drop(columns="y"), old.y).predict(new.drop(columns="y")))
    return [np.mean((new.y.to_numpy() - np.asarray(one)) ** 2) / new.y.var() for one in predictions]


def main():
    print("rows effects even default forest")
    with tempfile.TemporaryDirectory() as folder:
        for rows, effects in ((200, 1), (200, 3), (500, 3)):
            medians = np.median([errors(folder, rows, effects, seed) for seed in range(1, TABLES + 1)], axis=0)
            print(rows, effects, *medians.round(2))


if __name__ == "__main__":
    main()
